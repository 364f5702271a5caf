//! What a road asks of the ground.

use glam::{DVec2, DVec3};

use super::sections::{Section, Side};
use super::{BuiltRoad, Junction, Span};
use crate::surface::triangulate;
use crate::terrain::{Ceiling, CrossSection, Grid, Roadbed, SideSlopes, Stretch};

/// The bed lies this share of the road's width below its surface.
const CLEARANCE: f64 = 0.008;
/// An embankment ends this many times as steeply under a bridge, and a cutting over a tunnel.
const ABUTMENT_STEEPENING: f64 = 2.5;

impl BuiltRoad {
    /// Its earthworks, for ground on this grid.
    pub(crate) fn roadbed(&self, grid: Grid) -> Roadbed {
        // Every corner of a triangle that the road crosses lies within a cell's diagonal of it.
        Roadbed::new(self.stretches(grid.spacing().length()), self.ceilings())
    }

    fn stretches(&self, margin: f64) -> Vec<Stretch> {
        let road = self.description();
        let slopes = SideSlopes { width: road.width, cut: road.cut_slope, fill: road.fill_slope };
        let quantum = self.quantum();
        let stretch = |fills, from, to| Stretch { slopes, fills, quantum, from, to };
        let across = |section: &Section| self.cross_section(section, margin);
        let open = |section: CrossSection| CrossSection { gate: DVec2::ZERO, ..section };

        let mut stretches = Vec::new();
        for run in self.runs(|distance| Some(self.span_at(distance)).filter(|span| *span != Span::Tunnel)) {
            let fills = run.kind == Span::Ground;
            stretches.extend(run.sections.windows(2).map(|pair| stretch(fills, across(&pair[0]), across(&pair[1]))));
            let [starts, ends] = run.ends;
            if starts {
                let first = self.end_section(&run.sections[0], margin);
                stretches.push(stretch(fills, open(first), first));
            }
            if ends {
                let last = self.end_section(&run.sections[run.sections.len() - 1], margin);
                stretches.push(stretch(fills, last, open(last)));
            }
        }
        for rim in &self.rims {
            stretches.extend(rim.windows(2).map(|pair| stretch(true, across(&pair[0]), across(&pair[1]))));
        }
        stretches
    }

    fn cross_section(&self, section: &Section, margin: f64) -> CrossSection {
        let road = self.description();
        let level = section.pose.right.truncate().length();
        CrossSection {
            center: section.center(),
            heading: section.heading,
            gate: section.heading,
            bed: section.pose.position.z - CLEARANCE * road.width,
            grade: section.pose.grade,
            tilt: section.pose.right.z / level,
            reach: Side::BOTH.map(|side| (section.width(side) + road.shoulder_width()) * level + margin),
            margin,
            steepening: 1.0,
        }
    }

    fn end_section(&self, section: &Section, margin: f64) -> CrossSection {
        let distance = section.pose.distance;
        let meets_a_span = self.plan().is_closed() || (distance > 0.0 && distance < self.plan_length());
        let steepening = if meets_a_span { ABUTMENT_STEEPENING } else { 1.0 };
        CrossSection { steepening, ..self.cross_section(section, margin) }
    }

    /// What the ground must stay under: a little below the surface, outside tunnels.
    fn ceilings(&self) -> Vec<Ceiling> {
        let below = DVec3::Z * 0.5 * CLEARANCE * self.description().width;
        let halves = |pair: &[Section]| {
            let [[left, right], [next_left, next_right]] =
                [&pair[0], &pair[1]].map(|section| Side::BOTH.map(|side| section.point(section.offset(side, 0.0))));
            [[left, right, next_left], [right, next_right, next_left]]
        };
        let mut triangles: Vec<[DVec3; 3]> =
            self.paved(|span| span != Span::Tunnel).flat_map(|sections| sections.windows(2).flat_map(halves)).collect();
        for outline in self.own_junctions().map(Junction::outline) {
            let flat: Vec<DVec2> = outline.iter().map(|corner| corner.truncate()).collect();
            triangles.extend(triangulate(&flat).into_iter().map(|corners| corners.map(|corner| outline[corner])));
        }
        let quantum = self.quantum();
        triangles
            .into_iter()
            .map(|corners| Ceiling { corners: corners.map(|corner| corner - below), quantum })
            .collect()
    }

    /// A power of two near a thousandth of the road's width.
    fn quantum(&self) -> f64 {
        libm::exp2(libm::floor(libm::log2(self.description().width)) - 10.0)
    }
}
