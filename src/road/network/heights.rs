//! Brings roads to one plane in each junction, and keeps them apart at each overpass.
//!
//! Each road's profile is fitted again with firm targets there. Where a road's limits or pins keep it
//! from its target, the target goes to that road and the others come to it.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::super::Warning;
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

/// How far each road that is not close to a junction's plane lies above it.
fn misses(plane: &Plane, outline: &Outline, drafts: &[Draft]) -> impl Iterator<Item = f64> {
    outline.visits.iter().filter_map(|visit| {
        let Draft { road, alignment } = &drafts[visit.road];
        let distance = alignment.plan.wrap(visit.middle());
        Some(alignment.profile.at(distance).height - plane.height_at(alignment.plan.position_at(distance)))
            .filter(|miss| miss.abs() > CLOSE * road.width)
    })
}

fn follow_the_furthest(plane: &mut Plane, outline: &Outline, drafts: &[Draft]) {
    plane.through.z +=
        misses(plane, outline, drafts).fold(0.0, f64::max) + misses(plane, outline, drafts).fold(0.0, f64::min);
}

impl Holds {
    /// Raises the upper road. If that is not enough, holds the lower one down too, and then does no more:
    /// on one short road, each would only drag the other along.
    fn widen(&mut self, overpass: &Overpass, drafts: &[Draft]) {
        let [upper, lower] =
            [overpass.upper, overpass.lower].map(|visit| drafts[visit.road].alignment.profile.at(visit.from));
        let needed =
            overpass.clearance(drafts) + (upper.grade.abs() + lower.grade.abs()) * overpass.reach(drafts) / 2.0;
        let ample = needed + 4.0 * CLOSE * drafts[overpass.upper.road].road.width;
        match (self.upper, self.lower) {
            _ if overpass.gap(drafts) >= needed => {}
            (None, _) => self.upper = Some(lower.height + ample),
            (Some(_), None) => self.lower = Some(upper.height - ample),
            _ => {}
        }
    }
}

/// What could not be agreed.
pub fn warnings(drafts: &[Draft], outlines: &[Outline], planes: &[Plane], overpasses: &[Overpass]) -> Vec<Warning> {
    let uneven = outlines.iter().zip(planes).filter_map(|(outline, plane)| {
        let miss = misses(plane, outline, drafts).map(f64::abs).reduce(f64::max)?;
        Some(Warning::UnevenJunction { position: plane.through.truncate(), miss })
    });
    let low = overpasses.iter().filter_map(|overpass| {
        let (gap, needed) = (overpass.gap(drafts), overpass.clearance(drafts));
        let position = drafts[overpass.upper.road].alignment.plan.position_at(overpass.upper.from);
        (gap < 0.99 * needed).then_some(Warning::LowOverpass { position, gap, needed })
    });
    uneven.chain(low).collect()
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
