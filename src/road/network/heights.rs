//! Brings roads to one plane in each junction, and keeps them apart at each overpass.
//!
//! Each road's profile is fitted again with firm targets there. Where a road's limits or pins keep it
//! from its target, the target goes to that road and the others come to it.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::super::alignment::Flat;
use super::super::profile::Target;
use super::meetings::Overpass;
use super::outline::Outline;
use super::{Draft, Visit};
use crate::terrain::BuiltTerrain;

const ROUNDS: usize = 6;
/// A miss of this share of a road's width is close enough.
const CLOSE: f64 = 0.005;
/// No junction is steeper than this, or than half of what any of its roads allows.
const STEEPEST: f64 = 0.06;

#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub through: DVec3,
    pub gradient: DVec2,
}

impl Plane {
    pub fn height_at(&self, position: DVec2) -> f64 {
        self.through.z + self.gradient.dot(position - self.through.truncate())
    }

    fn first_guess(outline: &Outline, drafts: &[Draft]) -> Self {
        let pose =
            |visit: &Visit| drafts[visit.road].alignment.pose(drafts[visit.road].alignment.plan.at(visit.middle()));
        let (main, roads) =
            (pose(&outline.visits[outline.main]), || outline.visits.iter().map(|visit| &drafts[visit.road].road));
        let steepest = roads().map(|road| road.max_grade / 2.0).fold(STEEPEST, f64::min);
        // Wide roads, and roads that go on, have more say.
        let say = |index: usize| {
            outline
                .branches
                .iter()
                .filter(|branch| branch.visit == index)
                .map(|branch| drafts[branch.road].road.width.powi(2))
                .sum::<f64>()
        };
        let total = outline
            .visits
            .iter()
            .enumerate()
            .map(|(index, visit)| DVec2::new(pose(visit).position.z, 1.0) * say(index))
            .sum::<DVec2>();
        Self {
            through: main.position.with_z(total.x / total.y),
            gradient: main.forward.truncate().normalize() * main.grade.clamp(-steepest, steepest),
        }
    }
}

/// The heights that an overpass's upper and lower road are held to, where they are.
#[derive(Clone, Copy, Default)]
struct Holds {
    upper: Option<f64>,
    lower: Option<f64>,
}

/// The plane of each junction.
pub fn agree(
    drafts: &mut [Draft],
    outlines: &[Outline],
    overpasses: &[Overpass],
    terrain: Option<&BuiltTerrain>,
) -> Vec<Plane> {
    let mut planes: Vec<Plane> = outlines.iter().map(|outline| Plane::first_guess(outline, drafts)).collect();
    let mut holds = vec![Holds::default(); overpasses.len()];
    let mut fitted: Vec<Vec<Target>> = vec![Vec::new(); drafts.len()];
    for round in 0..ROUNDS {
        if round > 0 {
            outlines.iter().zip(&mut planes).for_each(|(outline, plane)| follow_the_furthest(plane, outline, drafts));
        }
        overpasses.iter().zip(&mut holds).for_each(|(overpass, holds)| holds.widen(overpass, drafts));
        let targets = targets(drafts, outlines.iter().zip(&planes), overpasses.iter().zip(&holds));
        if targets == fitted {
            break;
        }
        let stale = drafts.par_iter_mut().zip(&targets).zip(&fitted).filter(|((_, targets), fitted)| targets != fitted);
        stale.for_each(|((draft, targets), _)| draft.alignment.aim_for(&draft.road, terrain, targets));
        fitted = targets;
    }
    for (outline, plane) in outlines.iter().zip(&planes) {
        outline.covers.iter().for_each(|cover| {
            drafts[cover.road].alignment.flats.push(Flat {
                stretch: cover.from..=cover.to,
                gradient: plane.gradient,
                easing: 3.0 * drafts[cover.road].road.width,
            })
        });
    }
    planes
}

fn follow_the_furthest(plane: &mut Plane, outline: &Outline, drafts: &[Draft]) {
    let miss = |visit: &Visit| {
        let Draft { road, alignment } = &drafts[visit.road];
        let distance = alignment.plan.wrap(visit.middle());
        Some(alignment.profile.at(distance).height - plane.height_at(alignment.plan.position_at(distance)))
            .filter(|miss| miss.abs() > CLOSE * road.width)
    };
    let misses = || outline.visits.iter().filter_map(miss);
    plane.through.z += misses().fold(0.0, f64::max) + misses().fold(0.0, f64::min);
}

impl Holds {
    /// Raises the upper road, or if that has failed lowers the other.
    fn widen(&mut self, overpass: &Overpass, drafts: &[Draft]) {
        let [upper, lower] =
            [overpass.upper, overpass.lower].map(|visit| drafts[visit.road].alignment.profile.at(visit.from));
        let close = CLOSE * drafts[overpass.upper.road].road.width;
        let needed =
            overpass.clearance(drafts) + (upper.grade.abs() + lower.grade.abs()) * overpass.reach(drafts) / 2.0;
        let short = needed - overpass.gap(drafts);
        match self.upper {
            _ if short <= 0.0 => {}
            Some(held) if upper.height < held - close => self.lower = Some(lower.height - short - 4.0 * close),
            _ => self.upper = Some(upper.height + short + 4.0 * close),
        }
    }
}

fn targets<'a>(
    drafts: &[Draft],
    junctions: impl Iterator<Item = (&'a Outline, &'a Plane)>,
    overpasses: impl Iterator<Item = (&'a Overpass, &'a Holds)>,
) -> Vec<Vec<Target>> {
    let mut targets = vec![Vec::new(); drafts.len()];
    for (cover, plane) in junctions.flat_map(|(outline, plane)| outline.covers.iter().map(move |cover| (cover, plane)))
    {
        let Draft { road, alignment } = &drafts[cover.road];
        let steps = (4.0 * (cover.to - cover.from) / road.width).ceil().max(1.0);
        let distances = (0..=steps as usize)
            .map(|step| alignment.plan.wrap(crate::blend::lerp(cover.from, cover.to, step as f64 / steps)));
        targets[cover.road].extend(
            distances
                .map(|distance| Target { distance, height: plane.height_at(alignment.plan.position_at(distance)) }),
        );
    }
    for (visit, held) in
        overpasses.flat_map(|(overpass, holds)| [(overpass.upper, holds.upper), (overpass.lower, holds.lower)])
    {
        targets[visit.road].extend(held.map(|height| Target { distance: visit.from, height }));
    }
    targets
}
