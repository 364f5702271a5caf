//! Follows a paving's boundary, for what stands along it.

use glam::DVec3;

use super::blend::Blend;
use super::faces::ContourCorner;
use super::outline::{Beyond, Boundary, Point};
use super::plot::Plot;
use super::{Paving, Rim};
use crate::road::graded::Neighbors;
use crate::road::verge::Verge;

pub(super) fn add(
    paving: &mut Paving,
    boundary: &Boundary,
    corners: &[Vec<ContourCorner>],
    plot: &Plot,
    blend: &Blend,
    neighbors: &Neighbors,
) {
    for ((points, beyond), corners) in boundary.contours.iter().zip(&boundary.beyond).zip(corners) {
        let count = points.len();
        paving.contours.push(corners.iter().map(|corner| corner.vertex).collect());
        for mouth in points.iter().filter_map(|point| point.mouth).map(|point| plot.openings[point.opening].mouth) {
            if !paving.mouths.contains(&mouth) {
                paving.mouths.push(mouth);
            }
        }

        // Read from where a rim begins, so that none is cut in two.
        let kind = |edge: usize| (beyond[edge % count] == Beyond::Verge).then(|| corners[edge % count].span);
        let start = (0..count).find(|edge| kind(*edge) != kind(edge + count - 1)).unwrap_or(0);
        let edges: Vec<usize> = (start..start + count).collect();
        let tracer = Tracer { points, beyond, plot, blend, neighbors };
        for run in edges.chunk_by(|a, b| kind(*a) == kind(*b)) {
            let Some(span) = kind(run[0]) else { continue };
            let mut verges: Vec<Verge> = Vec::with_capacity(run.len() + 1);
            for index in (run[0]..=run[0] + run.len()).map(|index| index % count) {
                let verge = tracer.verge(index, paving.vertices[corners[index].vertex as usize].position);
                let along = verges.last().map_or(0.0, |last| last.along + last.edge.distance(verge.edge));
                verges.push(Verge { along, ..verge });
            }
            paving.rims.push(Rim { span, verges });
        }
    }
}

struct Tracer<'a> {
    points: &'a [Point],
    beyond: &'a [Beyond],
    plot: &'a Plot<'a>,
    blend: &'a Blend,
    neighbors: &'a Neighbors<'a>,
}

impl Tracer<'_> {
    fn verge(&self, index: usize, edge: DVec3) -> Verge {
        let count = self.points.len();
        if let Some(mouth) = self.points[index].mouth
            && let Some(side) = mouth.side
        {
            let opening = &self.plot.openings[mouth.opening];
            return Verge::beside(&opening.section, side, opening.ribbon.road());
        }
        let heading_of = |edge: usize| {
            let chord = self.points[(edge + 1) % count].position - self.points[edge].position;
            if self.beyond[edge] == Beyond::Verge { chord.normalize_or_zero() } else { glam::DVec2::ZERO }
        };
        let arriving = heading_of((index + count - 1) % count);
        let outward = -(arriving + heading_of(index)).perp().try_normalize().unwrap_or(-arriving);
        let blended = self.blend.at(edge.truncate());
        let rise = -blended.normal.truncate().dot(outward) / blended.normal.z;
        let verge = Verge {
            edge,
            outward: outward.extend(rise).normalize_or(DVec3::X),
            up: blended.normal,
            along: 0.0,
            room: f64::INFINITY,
            sizes: blended.sizes,
        };
        Verge { room: self.neighbors.room(edge, outward, verge.widest(), |_, _| false), ..verge }
    }
}
