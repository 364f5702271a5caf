//! Finds a road's way over the land.
//!
//! 1. A [survey](survey) reads the land, its water and its roads, a tile at a time.
//! 2. A coarse [guide](guide) gives the cost of reaching the goal from anywhere.
//! 3. A [search](search) follows it with arcs that keep the grade and the radius.
//! 4. [Refining](refine) eases those into a smooth line.
//! 5. A few [points](points) of that line make an ordinary road, which is [inspected](settle) as it will be built.

mod arc;
mod barred;
mod beam;
mod description;
mod finder;
mod guide;
mod limits;
mod line;
mod newton;
mod others;
mod points;
mod refine;
mod rules;
mod search;
mod segment;
mod settle;
mod survey;
mod trail;

use std::borrow::Cow;
use std::sync::Arc;

pub use self::description::{Routing, Way};
use self::finder::Finder;
pub(super) use self::rules::grade_in_bend;
use super::{Draft, Drafter, Network, Road};
pub use crate::hindrance::Hindrance;
use crate::terrain::BuiltTerrain;
use crate::{Error, Monitor, Result};

const TRUNK_REFUSED: Error =
    Error::Unsolvable("a branch waits until the other roads of its terrain have found their ways");

/// For each road that [wants a way](Road::wants_a_way), the road that is found or why none is. `known_refusal` spares
/// a road, by its number, a search that has failed before.
///
/// Each goes among the roads that have their lines by then. Branches come last, the nearest to those roads first, which
/// makes a short network whatever order they are given in.
pub(crate) fn find_ways(
    roads: &[&Road],
    terrain: Option<&BuiltTerrain>,
    earlier: Option<&Network>,
    known_refusal: impl Fn(usize) -> Option<Error>,
    monitor: &Monitor,
) -> Vec<Option<Result<Road>>> {
    let mut found: Vec<Option<Result<Road>>> = vec![None; roads.len()];
    let mut waiting: Vec<usize> = (0..roads.len()).filter(|number| roads[*number].wants_a_way()).collect();
    if waiting.is_empty() {
        return found;
    }
    let drawn: Vec<&Road> = roads.iter().copied().filter(|road| !road.wants_a_way()).collect();
    let mut drafts: Vec<Arc<Draft>> = Drafter::new(&drawn, terrain, earlier).drafts().into_iter().flatten().collect();
    let mut lacks_a_trunk = false;
    while !waiting.is_empty() {
        let number = waiting.remove(next_in_turn(&waiting, roads, &drafts));
        let road = roads[number];
        let is_branch = road.routing.way == Way::Branch;
        let result = match known_refusal(number) {
            Some(error) => Err(error),
            // It would settle for some other road, and keep to that.
            None if is_branch && lacks_a_trunk => Err(TRUNK_REFUSED),
            None => Finder::new(road, terrain, &drafts, monitor).and_then(|finder| finder.find()),
        };
        lacks_a_trunk |= result.is_err() && !is_branch;
        found[number] = Some(match result {
            Ok(draft) => {
                drafts.push(draft.clone());
                Ok(draft.road.clone())
            }
            Err(error) => Err(error.in_road(&road.name)),
        });
    }
    found
}

/// The place in `waiting` of the road to find next.
fn next_in_turn(waiting: &[usize], roads: &[&Road], drafts: &[Arc<Draft>]) -> usize {
    let mut next = 0;
    let mut least = f64::INFINITY;
    for (place, &number) in waiting.iter().enumerate() {
        let road = roads[number];
        let is_waiting = |name: &str| waiting.iter().any(|other| *other != number && roads[*other].name == name);
        if road.starts_on.iter().chain(&road.ends_on).any(|host| is_waiting(&host.road)) {
            continue;
        }
        if road.routing.way == Way::Wanted {
            return place;
        }
        let Some(position) = road.points.first().map(|point| point.waypoint.position) else { continue };
        let Some(on_road) = others::nearest_on(drafts, position) else { continue };
        if on_road.position.distance(position) < least {
            least = on_road.position.distance(position);
            next = place;
        }
    }
    next
}

/// The roads, each with its way if it wanted one.
pub(crate) fn with_ways<'a>(
    roads: &[&'a Road],
    terrain: Option<&BuiltTerrain>,
    earlier: Option<&Network>,
    monitor: &Monitor,
) -> Result<Vec<Cow<'a, Road>>> {
    let found = find_ways(roads, terrain, earlier, |_| None, monitor);
    // A branch that waits is not the cause.
    if let Some(error) =
        found.iter().flatten().filter_map(|found| found.as_ref().err()).find(|error| **error != TRUNK_REFUSED)
    {
        return Err(error.clone());
    }
    let mut finished = Vec::with_capacity(roads.len());
    for (road, found) in roads.iter().zip(found) {
        finished.push(found.transpose()?.map_or(Cow::Borrowed(*road), Cow::Owned));
    }
    Ok(finished)
}
