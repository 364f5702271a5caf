//! Keeps cross-sections from crossing inside bends that are tighter than the road is wide.
//!
//! Each stops where it is as near to another part of the same bend as to its own place: on the
//! medial axis. Such sections never cross, and together they still cover all of the road.

use glam::DVec2;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Road;
use super::alignment::Alignment;
use super::sections::{Section, Side, TOLERANCE};
use crate::blend::lerp;

/// Sections stop this share short of meeting, as the lines between their ends cut corners.
const SEAM: f64 = 0.004;
/// Stretches this many widths apart in height pass over each other instead of meeting.
const HEADROOM: f64 = 0.4;
const MAX_DEPTH: u32 = 7;

/// The sections with their room, and more of them where it changes quickly.
pub(super) fn fit_into_bends(road: &Road, alignment: &Alignment, sections: &[Section]) -> Vec<Section> {
    let starts = sections[..sections.len() - 1]
        .iter()
        .enumerate()
        .map(|(index, section)| GeomWithData::new(section.center().into(), index));
    let bends = Bends { road, alignment, sections, starts: RTree::bulk_load(starts.collect()) };
    let mut fitted: Vec<Section> = sections.par_iter().map(|section| bends.fitted(*section)).collect();
    if alignment.plan.is_closed() {
        fitted[0].room = fitted[fitted.len() - 1].room;
    }
    let refined = fitted.par_windows(2).flat_map_iter(|pair| {
        let mut refined = Vec::new();
        bends.refine(&pair[0], &pair[1], 0, &mut refined);
        refined
    });
    rayon::iter::once(fitted[0]).chain(refined).collect()
}

struct Bends<'a> {
    road: &'a Road,
    alignment: &'a Alignment,
    sections: &'a [Section],
    /// The start of each chord of the centre line.
    starts: RTree<GeomWithData<[f64; 2], usize>>,
}

impl Bends<'_> {
    fn fitted(&self, section: Section) -> Section {
        let (width, pose, plan) = (self.road.width, section.pose, &self.alignment.plan);
        let period = if plan.is_closed() { plan.length() } else { f64::INFINITY };
        let reach = pose.widths.left.max(pose.widths.right) + self.road.shoulder_width() + 0.25 * width;
        let search = 2.0 * reach + 1.25 * width;
        let mut most_curved = [pose.curvature, -pose.curvature];
        for chord in self.starts.locate_within_distance(section.center().into(), search * search) {
            let (from, to) = (&self.sections[chord.data], &self.sections[chord.data + 1]);
            let apart = (from.pose.distance - pose.distance).abs();
            let same_bend = apart.min(period - apart) < 4.0 * reach;
            let abreast = from.heading.dot(section.heading) < -0.8
                && (from.pose.position.z - pose.position.z).abs() < HEADROOM * width;
            for side in Side::BOTH.into_iter().filter(|_| same_bend || abreast) {
                let curved = &mut most_curved[side as usize];
                *curved = curved.max(self.curvature_to_touch(&section, side, [from, to]));
            }
        }
        let level = pose.right.truncate().length();
        let room = |side: usize| {
            if most_curved[side] > 0.0 { (1.0 - SEAM) / (most_curved[side] * level) } else { f64::INFINITY }
        };
        Section { room: [0, 1].map(|side| room(side).min(section.room[side])), ..section }
    }

    /// Adds the sections after `from`, up to and including `to`.
    fn refine(&self, from: &Section, to: &Section, depth: u32, refined: &mut Vec<Section>) {
        let shoulder = self.road.shoulder_width();
        let is_cramped = |section: &Section| {
            Side::BOTH.into_iter().any(|side| section.room[side as usize] < section.width(side) + shoulder)
        };
        if depth < MAX_DEPTH && to.pose.distance > from.pose.distance && (is_cramped(from) || is_cramped(to)) {
            let middle = self.fitted(Section::new(
                self.alignment,
                self.alignment.plan.at((from.pose.distance + to.pose.distance) / 2.0),
            ));
            let strays = |(side, beyond)| {
                let [from, middle, to] = [from, &middle, to].map(|section| section.offset(side, beyond));
                (middle - (from + to) / 2.0).abs() > TOLERANCE * self.road.width
            };
            if Side::BOTH.into_iter().flat_map(|side| [(side, 0.0), (side, shoulder)]).any(strays) {
                self.refine(from, &middle, depth + 1, refined);
                return self.refine(&middle, to, depth + 1, refined);
            }
        }
        refined.push(*to);
    }

    /// Of the largest circle that touches the centre line at a section, on one side, and stays clear of
    /// the centre line between two others.
    fn curvature_to_touch(&self, section: &Section, side: Side, chord: [&Section; 2]) -> f64 {
        let outward = -side.sign() * section.heading.perp();
        let is_own = |point: DVec2| point.length() < 1e-4 * self.road.width;
        let through =
            |point: DVec2| if is_own(point) { 0.0 } else { 2.0 * point.dot(outward) / point.length_squared() };
        let [from, to] = chord.map(|end| end.center() - section.center());
        let along = (to - from).normalize_or_zero();
        let facing = along.perp() * -along.perp().dot(from).signum();
        let radius = -from.dot(facing) / (1.0 - outward.dot(facing));
        let share = (outward * radius - from).dot(along) / from.distance(to);
        // The chord says where it touches. The point is taken on the curve, which the chord cuts inside.
        let touch = (share > 0.0 && share < 1.0)
            .then(|| self.alignment.plan.position_at(lerp(chord[0].pose.distance, chord[1].pose.distance, share)));
        [from, to].into_iter().chain(touch.map(|touch| touch - section.center())).map(through).fold(0.0, f64::max)
    }
}
