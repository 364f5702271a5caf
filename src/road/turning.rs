//! Finds where each leg of a route leaves its lane for the next.

use std::sync::Arc;

use super::lanes::Setbacks;
use super::paving::Paving;
use super::{BuiltRoad, Leg};
use crate::{Error, Result, check};

type BuiltLeg = Leg<Arc<BuiltRoad>>;

/// A leg that has less than this fraction of the length that its two turns want is left out, and one turn crosses it.
const TOO_SHORT: f64 = 0.35;

/// What is driven of one leg: between two distances, which on a loop may lie past its ends.
pub(super) struct Run<'a> {
    pub leg: &'a BuiltLeg,
    pub from: f64,
    pub to: f64,
    /// What the turn after it lies on.
    pub paving: Option<Arc<Paving>>,
}

/// A way from one leg into the next.
struct Crossing {
    /// From the start of the leg.
    ahead: f64,
    /// Where the next begins.
    entry: f64,
    /// How long before that the turn leaves the one, and how long after it joins the other.
    setbacks: [f64; 2],
    paving: Arc<Paving>,
}

pub(super) fn runs(legs: &[BuiltLeg]) -> Result<Vec<Run<'_>>> {
    for distance in legs.iter().flat_map(|leg| [leg.from, leg.to]).flatten() {
        check::finite("a distance of a leg", distance)?;
    }
    let first = &legs[0].road;
    let mut from = first.plan().wrap(legs[0].from.unwrap_or(if legs[0].backwards { first.plan_length() } else { 0.0 }));
    let mut after_turn = 0.0;
    let mut runs: Vec<Run> = Vec::new();
    for (index, leg) in legs.iter().enumerate() {
        let crossing = match legs.get(index + 1) {
            Some(next) => Some(crossing(leg, from, next).ok_or(Error::NoTurn { leg: index + 1 })?),
            None => None,
        };
        let length = crossing.as_ref().map_or_else(|| rest_of(leg, from), |crossing| crossing.ahead);
        let before_turn = crossing.as_ref().map_or(0.0, |crossing| crossing.setbacks[0]);
        let wanted = after_turn + before_turn;
        let fraction = if length < wanted { length / wanted } else { 1.0 };
        if fraction >= TOO_SHORT || index == 0 || crossing.is_none() {
            runs.push(Run {
                leg,
                from: from + leg.sign() * fraction * after_turn,
                to: from + leg.sign() * (length - fraction * before_turn),
                paving: crossing.as_ref().map(|crossing| crossing.paving.clone()),
            });
        }
        if let Some(crossing) = crossing {
            from = crossing.entry;
            after_turn = crossing.setbacks[1];
        }
    }
    Ok(runs)
}

/// The length of the last leg.
fn rest_of(leg: &BuiltLeg, from: f64) -> f64 {
    let road = &leg.road;
    match leg.to {
        Some(to) => road.ahead(from, road.plan().wrap(to), leg.backwards).unwrap_or(0.0),
        None if road.plan().is_closed() => road.plan_length(),
        None if leg.backwards => from,
        None => road.plan_length() - from,
    }
}

/// The one nearest to where the leg says that it ends, or else the first.
fn crossing(leg: &BuiltLeg, from: f64, next: &BuiltLeg) -> Option<Crossing> {
    let mut found = at_links(leg, from, next);
    if found.is_empty() {
        found = between_arms(leg, from, next);
    }
    let wanted = leg.to.and_then(|to| leg.road.ahead(from, leg.road.plan().wrap(to), leg.backwards)).unwrap_or(0.0);
    let miss = |crossing: &Crossing| {
        (crossing.ahead - wanted).abs() + next.from.map_or(0.0, |entry| (crossing.entry - entry).abs())
    };
    found.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))
}

/// Where the two roads themselves meet.
fn at_links(leg: &BuiltLeg, from: f64, next: &BuiltLeg) -> Vec<Crossing> {
    let mut found = Vec::new();
    for link in leg.road.links.iter().filter(|link| link.road == next.road.number) {
        let [here, there]: [Setbacks; 2] = [link.here, link.there];
        let passages = leg.road.passage_at(here.distance).zip(next.road.passage_at(there.distance));
        if let Some((passage, _)) = passages.filter(|(own, other)| Arc::ptr_eq(&own.paving, &other.paving))
            && let Some(ahead) = leg.road.ahead(from, here.distance, leg.backwards).filter(|ahead| *ahead > 0.0)
            && next.road.goes_on_from(there.distance, next.backwards)
        {
            let setbacks = [here.lengths[usize::from(leg.backwards)], there.lengths[usize::from(!next.backwards)]];
            found.push(Crossing { ahead, entry: there.distance, setbacks, paving: passage.paving.clone() });
        }
    }
    found
}

/// From mouth to mouth of a junction that they both enter, such as a staggered crossroads.
fn between_arms(leg: &BuiltLeg, from: f64, next: &BuiltLeg) -> Vec<Crossing> {
    let mut found = Vec::new();
    for junction in
        leg.road.junctions().filter(|junction| next.road.junctions().any(|other| Arc::ptr_eq(junction, other)))
    {
        let arms = junction.arms();
        let Some(exit) = arms.iter().find(|arm| arm.road == next.road.number && arm.backwards == next.backwards) else {
            continue;
        };
        for entry in arms.iter().filter(|arm| arm.road == leg.road.number && arm.backwards != leg.backwards) {
            if let Some(ahead) = leg.road.ahead(from, entry.distance, leg.backwards) {
                found.push(Crossing {
                    ahead,
                    entry: exit.distance,
                    setbacks: [0.0; 2],
                    paving: junction.paving.clone(),
                });
            }
        }
    }
    found
}
