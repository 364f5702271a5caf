//! Where a stroke lies, and how strongly it acts there.

use glam::DVec2;

use super::super::tile::Region;
use super::{Brush, Stroke};
use crate::Bounds;
use crate::blend::smoothstep;
use crate::surface::{Bore, triangulate};

/// Consecutive legs of a long stroke that are searched as one.
const RUN: usize = 64;
/// The sides of the half circle at each end of a hole. They stray from it by under 2% of its radius.
const HALF_CIRCLE_SIDES: u32 = 8;

/// Where a stroke lies, so that its path need not be read to find that out.
#[derive(Debug)]
pub struct Footprint {
    pub area: Bounds,
    /// The area of each run of legs, if there are several.
    runs: Vec<Bounds>,
    /// What it takes out of the ground, if it makes a hole.
    pub holes: Vec<Bore>,
}

impl Stroke {
    /// The straight pieces of the path. The first closes an outline, or else has no length, so that a dab has one too.
    pub(in super::super) fn legs(&self) -> impl Iterator<Item = [DVec2; 2]> {
        (0..self.path.len()).map(|index| self.leg(index))
    }

    fn leg(&self, index: usize) -> [DVec2; 2] {
        let before = if index == 0 && self.filled { self.path.len() - 1 } else { index.saturating_sub(1) };
        [self.path[before], self.path[index]]
    }

    pub(in super::super) fn footprint(&self) -> Footprint {
        let mut runs = Vec::new();
        if self.path.len() > RUN && !self.filled {
            for start in (0..self.path.len()).step_by(RUN) {
                let points = &self.path[start.saturating_sub(1)..self.path.len().min(start + RUN)];
                runs.push(Bounds::of(points.iter().copied()).grown(self.radius));
            }
        }
        let holes = if self.brush == Brush::Hole { self.holes() } else { Vec::new() };
        Footprint { area: self.area(), runs, holes }
    }

    fn holes(&self) -> Vec<Bore> {
        if self.filled {
            return outline_holes(&self.path);
        }
        let legs = self.legs().skip(usize::from(self.path.len() > 1));
        legs.map(|leg| Bore::upright(&round_ended(leg, self.radius))).collect()
    }

    /// Every leg that can change anything in an area, and some that cannot.
    pub(in super::super) fn legs_near<'a>(
        &'a self,
        footprint: &'a Footprint,
        area: Bounds,
    ) -> impl Iterator<Item = [DVec2; 2]> {
        let is_near = move |run: &usize| footprint.runs.get(*run).is_none_or(|bounds| bounds.touches(&area));
        let runs = (0..self.path.len().div_ceil(RUN)).filter(is_near);
        runs.flat_map(|run| run * RUN..self.path.len().min((run + 1) * RUN)).map(|index| self.leg(index))
    }

    /// All that it can change.
    pub(in super::super) fn area(&self) -> Bounds {
        Bounds::of(self.path.iter().copied()).grown(self.radius)
    }

    /// All that it reads. Smoothing takes twice the radius, so that the blur under its rim sees the ground outside.
    pub(in super::super) fn input_area(&self) -> Bounds {
        let radii = if self.brush == Brush::Smooth { 2.0 } else { 1.0 };
        Bounds::of(self.path.iter().copied()).grown(radii * self.radius)
    }

    /// The area of the legs that it has gained, if it is otherwise the same as `before`, as it is during a drag.
    pub(super) fn extension_of(&self, before: &Self) -> Option<Bounds> {
        let is_longer = !self.filled && self.path.starts_with(&before.path);
        let without_path = |stroke: &Self| Self { path: Vec::new(), kind: stroke.kind.clone(), stamp: None, ..*stroke };
        let gained = self.path.get(before.path.len().checked_sub(1)?..)?;
        (is_longer && without_path(self) == without_path(before))
            .then(|| Bounds::of(gained.iter().copied()).grown(self.radius))
    }

    /// Whether it is filled, and a position is inside its outline.
    pub(in super::super) fn encloses(&self, position: DVec2) -> bool {
        if !self.filled {
            return false;
        }
        let crosses_the_ray_east = |[from, to]: &[DVec2; 2]| {
            (from.y > position.y) != (to.y > position.y)
                && position.x < from.x + (to.x - from.x) * (position.y - from.y) / (to.y - from.y)
        };
        self.legs().filter(crosses_the_ray_east).count() % 2 == 1
    }

    /// How much of its effect there is at a distance from it.
    #[inline]
    pub(in super::super) fn weight(&self, distance: f64) -> f64 {
        self.strength * smoothstep(self.radius, self.core(0.0), distance)
    }

    /// How far it has its full effect: at `least` so far, as long as that leaves it something to fade over.
    #[inline]
    pub(super) fn core(&self, least: f64) -> f64 {
        self.hardness.max(least / self.radius).min(1.0 - 1e-6) * self.radius
    }

    /// The same at a position.
    pub(in super::super) fn weight_at(&self, footprint: &Footprint, position: DVec2) -> f64 {
        if !footprint.area.contains(position) {
            return 0.0;
        }
        if self.encloses(position) {
            return self.strength;
        }
        let legs = self.legs_near(footprint, Bounds { min: position, max: position });
        self.weight(legs.map(|leg| distance_to_leg(position, leg)).fold(self.radius, f64::min))
    }

    /// Each sample's distance from it, or its radius if that is less. `None` if it comes near none.
    pub(in super::super) fn distances(&self, footprint: &Footprint, region: Region) -> Option<Vec<f64>> {
        let legs = self.legs_near(footprint, region.area().grown(region.grid.spacing().max_element()));
        let from_legs = distances(region, legs, self.radius);
        if !self.filled {
            return from_legs;
        }
        let mut all = from_legs.unwrap_or_else(|| vec![self.radius; region.steps.len()]);
        let eastings = region.eastings();
        for (row, northing) in all.chunks_mut(eastings.len()).zip(region.northings()) {
            for (distance, easting) in row.iter_mut().zip(&eastings) {
                if self.encloses(DVec2::new(*easting, northing)) {
                    *distance = 0.0;
                }
            }
        }
        Some(all)
    }
}

/// The outline of all within `radius` of a leg, anticlockwise.
fn round_ended([from, to]: [DVec2; 2], radius: f64) -> Vec<DVec2> {
    let right = -(to - from).normalize_or(DVec2::X).perp() * radius;
    let mut outline = Vec::new();
    for (end, start) in [(to, right), (from, -right)] {
        for step in 0..=HALF_CIRCLE_SIDES {
            let (sine, cosine) = libm::sincos(std::f64::consts::PI * f64::from(step) / f64::from(HALF_CIRCLE_SIDES));
            outline.push(end + DVec2::new(cosine, sine).rotate(start));
        }
        // The halves of a dab share their ends.
        if from.distance(to) < 1e-6 * radius {
            outline.pop();
        }
    }
    outline
}

fn outline_holes(outline: &[DVec2]) -> Vec<Bore> {
    let first = outline[0];
    let turn = |a: DVec2, b: DVec2, c: DVec2| (b - a).perp_dot(c - a);
    let mut corners = outline.to_vec();
    if outline.windows(2).map(|pair| turn(first, pair[0], pair[1])).sum::<f64>() < 0.0 {
        corners.reverse();
    }
    let triangles = triangulate(&corners).into_iter().map(|triangle| triangle.map(|corner| corners[corner]));
    triangles.filter(|[a, b, c]| turn(*a, *b, *c) > 0.0).map(|triangle| Bore::upright(&triangle)).collect()
}

pub fn distance_to_leg(position: DVec2, [from, to]: [DVec2; 2]) -> f64 {
    let (leg, offset) = (to - from, position - from);
    offset.distance(leg * (offset.dot(leg) / leg.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
}

/// Each sample's distance from the nearest leg, or `reach` if none is closer. `None` if no leg comes near.
pub fn distances(region: Region, legs: impl Iterator<Item = [DVec2; 2]>, reach: f64) -> Option<Vec<f64>> {
    let mut found: Option<Vec<f64>> = None;
    for leg in legs {
        let Some(near) = region.inside(Bounds::of(leg).grown(reach)) else { continue };
        let distances = found.get_or_insert_with(|| vec![reach; region.steps.len()]);
        let eastings = near.eastings();
        for (y, northing) in (near.steps.north..).zip(near.northings()) {
            for (distance, easting) in distances[region.index(near.steps.west, y)..].iter_mut().zip(&eastings) {
                *distance = distance.min(distance_to_leg(DVec2::new(*easting, northing), leg));
            }
        }
    }
    found
}
