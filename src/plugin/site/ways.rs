//! Finds the ways of a site's roads that want one, and writes them into the roads' components.

use bevy::prelude::*;

use super::build::SiteBuild;
use super::plan::{Placed, Plan};
use crate::road::{Road, Way, find_ways};
use crate::terrain::{BuiltTerrain, Snapshot};
use crate::{Bounds, MapFrame, Monitor, Result};

/// A road is taken to stay within this many widths of the box round its points.
const BULGE: f64 = 10.0;

/// A road that wanted a way, and what came of it.
pub struct Search {
    request: Placed<Road>,
    hosts: Vec<Road>,
    /// On the map.
    pub found: Result<Road>,
}

impl Search {
    pub fn entity(&self) -> Entity {
        self.request.entity
    }
}

/// One for each of the roads that wants a way. Fails only if it is cancelled.
pub fn search_for_ways(
    roads: &[&Placed<Road>],
    terrain: Option<&BuiltTerrain>,
    frame: MapFrame,
    earlier: Option<&SiteBuild>,
    monitor: &Monitor,
) -> Result<Vec<Search>> {
    if !roads.iter().any(|placed| placed.description.wants_a_way()) {
        return Ok(Vec::new());
    }
    let on_map: Vec<_> = roads.iter().map(|placed| placed.on_map(frame)).collect();
    let on_map: Vec<&Road> = on_map.iter().map(AsRef::as_ref).collect();
    let on_same_land = earlier.filter(|earlier| is_of(terrain, earlier.level.terrain().map(BuiltTerrain::snapshot)));
    // A search that fails is the longest kind, and must not hold up every edit of the other roads.
    let known_refusal = |number: usize| {
        let search = on_same_land?.searches.iter().find(|search| search.request == *roads[number])?;
        let is_the_same =
            on_map[number].routing.way == Way::Wanted && search.hosts == possible_hosts(on_map[number], &on_map);
        search.found.as_ref().err().filter(|_| is_the_same).cloned()
    };
    let network = earlier.map(|earlier| &**earlier.level.network());
    let found = find_ways(&on_map, terrain, network, known_refusal, monitor);
    monitor.check()?;

    let mut searches = Vec::new();
    for (number, found) in found.into_iter().enumerate() {
        if let Some(found) = found {
            searches.push(Search {
                request: roads[number].clone(),
                hosts: possible_hosts(on_map[number], &on_map),
                found,
            });
        }
    }
    Ok(searches)
}

fn is_of(terrain: Option<&BuiltTerrain>, description: Option<&Snapshot>) -> bool {
    terrain.map(BuiltTerrain::snapshot) == description
}

/// The roads that a road's places may lie on or be attached to, which then have a say in their heights.
fn possible_hosts(road: &Road, all: &[&Road]) -> Vec<Road> {
    let mut hosts = Vec::new();
    for &other in all {
        let reach = Bounds::of(other.points.iter().map(|point| point.waypoint.position)).grown(BULGE * other.width);
        let is_named = road.starts_on.iter().chain(&road.ends_on).any(|host| host.road == other.name);
        if is_named || road.points.iter().any(|place| reach.contains(place.waypoint.position)) {
            hosts.push(other.clone());
        }
    }
    hosts
}

/// Gives each road the way that was found for it, if the `plan` still asks for that. Returns whether any took one.
pub fn write_ways(built: &SiteBuild, plan: &Plan, world: &mut World) -> bool {
    if built.searches.is_empty() || !is_of(built.level.terrain(), plan.terrain.as_ref()) {
        return false;
    }
    let mut has_written = false;
    for Search { request, found, .. } in &built.searches {
        let (Ok(found), Some(mut road)) = (found, world.get_mut::<Road>(request.entity)) else { continue };
        if *road == request.description && plan.roads.contains(request) {
            *road = request.off_map(found, built.frame);
            has_written = true;
        }
    }
    has_written
}
