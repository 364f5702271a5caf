//! What a road asks of the ground.

use glam::{DVec2, DVec3};

use super::Span;
use super::extent::rounded;
use super::paving::{Corner, Paving};
use super::ribbon::Ribbon;
use super::sections::{Section, Side};
use crate::terrain::{Ceiling, Clearing, CrossSection, Grid, Roadbed, SideSlopes, Stretch};

/// The bed lies this fraction of the road's width below its surface.
const CLEARANCE: f64 = 0.008;
/// An embankment ends this many times as steeply under a bridge, and a cutting over a tunnel.
const ABUTMENT_STEEPENING: f64 = 2.5;
/// The bed of a junction's corner reaches this fraction of its chord inwards, which is as far as the roads' own.
const CORNER_DEPTH: f64 = 0.4;
/// Positions are rounded to this fraction of the road's quantum, and directions and slopes to this much. An edit then
/// leaves the earthworks of the rest of the road exactly as they were.
const POSITION_QUANTUM: f64 = 1.0 / 8.0;
const SLOPE_QUANTUM: f64 = 1.0 / 65_536.0;

impl Ribbon {
    /// Its earthworks, for ground on this grid, with those of the pavings of which it is member 0.
    pub fn roadbed<'a>(&self, pavings: impl Iterator<Item = (&'a Paving, usize)>, grid: Grid) -> Roadbed {
        let pavings: Vec<&Paving> = pavings.filter(|(_, member)| *member == 0).map(|(paving, _)| paving).collect();
        let mut bores = self.bores();
        bores.extend(pavings.iter().flat_map(|paving| paving.bores()));
        let clearings = self.clearings(&pavings);
        if !self.road().earthworks {
            return Roadbed::new(Vec::new(), Vec::new(), bores, clearings);
        }
        // Every corner of a triangle that the road crosses lies within a cell's diagonal of it.
        let margin = grid.spacing().length();
        let mut stretches = self.stretches(margin);
        for corner in pavings.iter().flat_map(|paving| &paving.corners).filter(|corner| corner.span != Span::Tunnel) {
            stretches.push(self.corner_stretch(corner, margin));
        }
        Roadbed::new(stretches, self.ceilings(&pavings), bores, clearings)
    }

    fn stretch(&self, span: Span, from: CrossSection, to: CrossSection) -> Stretch {
        let road = self.road();
        let slopes = SideSlopes { width: road.width, cut: road.cut_slope, fill: road.fill_slope };
        Stretch {
            slopes,
            fills: span == Span::Ground,
            walls: [false; 2],
            quantum: road.quantum(),
            from: self.tidied(from),
            to: self.tidied(to),
        }
    }

    pub fn tidied_point(&self, point: DVec3) -> DVec3 {
        point.map(|axis| rounded(axis, POSITION_QUANTUM * self.road().quantum()))
    }

    fn tidied(&self, section: CrossSection) -> CrossSection {
        let quantum = POSITION_QUANTUM * self.road().quantum();
        CrossSection {
            center: section.center.map(|axis| rounded(axis, quantum)),
            heading: section.heading.map(|axis| rounded(axis, SLOPE_QUANTUM)),
            gate: section.gate.map(|axis| rounded(axis, SLOPE_QUANTUM)),
            bed: rounded(section.bed, quantum),
            grade: rounded(section.grade, SLOPE_QUANTUM),
            tilt: rounded(section.tilt, SLOPE_QUANTUM),
            reach: section.reach.map(|reach| rounded(reach, quantum)),
            ..section
        }
    }

    fn stretches(&self, margin: f64) -> Vec<Stretch> {
        let across = |section: &Section| self.cross_section(section, margin);
        let open = |section: CrossSection| CrossSection { gate: DVec2::ZERO, ..section };
        let mut stretches = Vec::new();
        for run in self.runs(|pair| Some(self.span_between(pair)).filter(|span| *span != Span::Tunnel)) {
            for pair in run.sections.windows(2) {
                let stretch = self.stretch(run.kind, across(&pair[0]), across(&pair[1]));
                stretches.push(Stretch { walls: self.walls_between(pair), ..stretch });
            }
            let [starts, ends] = run.ends;
            if starts {
                let first = self.end_section(&run.sections[0], margin);
                stretches.push(self.stretch(run.kind, open(first), first));
            }
            if ends {
                let last = self.end_section(&run.sections[run.sections.len() - 1], margin);
                stretches.push(self.stretch(run.kind, last, open(last)));
            }
        }
        stretches
    }

    /// Along the chord of a corner's arc, which lies outside the pavement.
    fn corner_stretch(&self, corner: &Corner, margin: f64) -> Stretch {
        let road = self.road();
        let [start, end] = corner.ends;
        let heading = (end - start).truncate().normalize_or(DVec2::X);
        let tilt = corner.normal.truncate().dot(heading.perp()) / corner.normal.z;
        let [from, to] = [start, end].map(|point| CrossSection {
            center: point.truncate(),
            heading,
            gate: heading,
            bed: point.z - CLEARANCE * road.width,
            grade: 0.0,
            tilt,
            reach: [CORNER_DEPTH * start.distance(end), road.shoulder_width().max(margin)],
            margin,
            steepening: 1.0,
        });
        self.stretch(corner.span, from, to)
    }

    fn cross_section(&self, section: &Section, margin: f64) -> CrossSection {
        let road = self.road();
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
        let is_dead_end =
            self.graded.draft.end_distances().is_some_and(|[start, end]| distance <= start || distance >= end)
                && self.cover_at(distance).is_none();
        let steepening = if is_dead_end { 1.0 } else { ABUTMENT_STEEPENING };
        CrossSection { steepening, ..self.cross_section(section, margin) }
    }

    /// Where nothing may grow.
    fn clearings(&self, pavings: &[&Paving]) -> Vec<Clearing> {
        let clearing = |corners: [DVec3; 3], span: Span| Clearing {
            corners: corners.map(|corner| self.tidied_point(corner).truncate()),
            shoulder: self.road().shoulder_width(),
            is_overhead: span == Span::Bridge,
        };
        let mut clearings = Vec::new();
        for pair in self.sections.windows(2) {
            if let Some(span) = self.open_span_between(pair).filter(|span| *span != Span::Tunnel) {
                let [left, right] = Side::BOTH.map(|side| pair[0].edge(side));
                let [next_left, next_right] = Side::BOTH.map(|side| pair[1].edge(side));
                clearings.push(clearing([left, right, next_left], span));
                clearings.push(clearing([right, next_right, next_left], span));
            }
        }
        for paving in pavings {
            let open = paving.faces.iter().filter(|face| face.span != Span::Tunnel);
            clearings.extend(open.map(|face| clearing(paving.triangle(face), face.span)));
        }
        clearings
    }

    /// What the ground must stay under: a little below the surface, outside tunnels.
    fn ceilings(&self, pavings: &[&Paving]) -> Vec<Ceiling> {
        let mut triangles: Vec<[DVec3; 3]> = Vec::new();
        for pair in self.sections.windows(2) {
            if self.open_span_between(pair).is_some_and(|span| span != Span::Tunnel) {
                let [[left, right], [next_left, next_right]] =
                    [&pair[0], &pair[1]].map(|section| Side::BOTH.map(|side| section.edge(side)));
                triangles.extend([[left, right, next_left], [right, next_right, next_left]]);
            }
        }
        triangles.extend(pavings.iter().flat_map(|paving| &paving.underside));
        let below = DVec3::Z * 0.5 * CLEARANCE * self.road().width;
        let quantum = self.road().quantum();
        let lowered = |corner: DVec3| self.tidied_point(corner - below);
        triangles.into_iter().map(|corners| Ceiling { corners: corners.map(lowered), quantum }).collect()
    }
}
