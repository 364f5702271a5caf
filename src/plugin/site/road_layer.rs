//! Lays a site's roads. One that is refused falls back on its last good description, and the others go ahead.

use std::borrow::Cow;
use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::math::I64Vec2;
use bevy::prelude::*;
use rayon::prelude::*;

use super::build::{Laid, SiteBuild};
use super::plan::Placed;
use super::road_pieces::Tiling;
use super::ways::Search;
use crate::level::BuiltLevel;
use crate::road::{BuiltRoad, Road};
use crate::terrain::BuiltTerrain;
use crate::{Error, MapFrame, Monitor, Result};

#[derive(Deref)]
pub struct TiledRoad {
    #[deref]
    pub laid: Laid<BuiltRoad>,
    /// `None` unless it is on a streamed terrain.
    pub tiling: Option<Tiling>,
    /// The tiles that it has anything in.
    pub tiles: Arc<[I64Vec2]>,
}

pub struct RoadLayer<'a> {
    pub terrain: Option<BuiltTerrain>,
    pub frame: MapFrame,
    pub earlier: Option<&'a SiteBuild>,
    pub monitor: &'a Monitor,
}

struct Candidate<'a> {
    placed: &'a Placed<Road>,
    road: Cow<'a, Road>,
    shown: Option<&'a TiledRoad>,
}

impl<'a> Candidate<'a> {
    /// The description that is shown, unless that is the one in hand.
    fn fallback(&self) -> Option<&'a Road> {
        self.shown.map(|shown| shown.built.description()).filter(|shown| **shown != *self.road)
    }
}

impl<'a> RoadLayer<'a> {
    /// Fails only if it is cancelled.
    pub fn lay(
        &self,
        roads: &[&'a Placed<Road>],
        searches: &'a [Search],
        outcomes: &mut EntityHashMap<Result<()>>,
    ) -> Result<(BuiltLevel, Vec<TiledRoad>)> {
        let shown = self.earlier.iter().flat_map(|earlier| &earlier.roads);
        let shown: EntityHashMap<&TiledRoad> = shown.map(|road| (road.entity, road)).collect();
        let mut candidates = Vec::with_capacity(roads.len());
        for &placed in roads {
            let shown = shown.get(&placed.entity).copied();
            let road = match searches.iter().find(|search| search.entity() == placed.entity).map(|search| &search.found)
            {
                None => placed.on_map(self.frame),
                Some(Ok(found)) => Cow::Borrowed(found),
                Some(Err(error)) => {
                    outcomes.insert(placed.entity, Err(error.clone()));
                    let Some(shown) = shown else { continue };
                    Cow::Borrowed(shown.built.description())
                }
            };
            candidates.push(Candidate { placed, road, shown });
        }
        loop {
            let refusals = match self.try_all(&candidates)? {
                Ok(level) => {
                    let tiled = candidates.par_iter().zip(level.roads()).map(|(own, built)| self.tiled(own, built));
                    let tiled = tiled.collect();
                    return Ok((level, tiled));
                }
                Err(refusals) => refusals,
            };
            let mut refusals = refusals.into_iter();
            candidates.retain_mut(|candidate| {
                let Some(error) = refusals.next().flatten() else { return true };
                let outcome = outcomes.entry(candidate.placed.entity).or_insert(Ok(()));
                *outcome = outcome.clone().and(Err(error));
                let Some(fallback) = candidate.fallback() else { return false };
                candidate.road = Cow::Borrowed(fallback);
                true
            });
        }
    }

    /// The level, or else for each road why it is refused, if it is. At least one is.
    fn try_all(&self, candidates: &[Candidate]) -> Result<Result<BuiltLevel, Vec<Option<Error>>>> {
        let earlier = self.earlier.map(|earlier| &earlier.level);
        let roads: Vec<&Road> = candidates.iter().map(|candidate| &*candidate.road).collect();
        let drafts = BuiltLevel::draft(&roads, self.terrain.as_ref(), earlier);
        if drafts.iter().any(Result::is_err) {
            return Ok(Err(drafts.into_iter().map(Result::err).collect()));
        }
        let drafts = drafts.into_iter().flatten().collect();
        let error = match BuiltLevel::assemble(self.terrain.clone(), drafts, earlier, self.monitor) {
            Ok(level) => return Ok(Ok(level)),
            Err(error) if candidates.is_empty() => return Err(error),
            Err(error) => error,
        };
        self.monitor.check()?;
        // Roads that are refused together are blamed on those that have changed, or failing that on all.
        let has_changed = |candidate: &Candidate| candidate.shown.is_none() || candidate.fallback().is_some();
        let blames_all = !candidates.iter().any(has_changed);
        Ok(Err(candidates.iter().map(|own| (blames_all || has_changed(own)).then(|| error.clone())).collect()))
    }

    fn tiled(&self, candidate: &Candidate, built: &Arc<BuiltRoad>) -> TiledRoad {
        built.prepare_queries();
        let tiling = self.terrain.as_ref().and_then(|terrain| Tiling::of(built, terrain));
        let tiles = match candidate.shown {
            Some(shown) if Arc::ptr_eq(&shown.built, built) && shown.tiling == tiling => shown.tiles.clone(),
            _ => tiling.map_or_else(Arc::default, |tiling| tiling.tiles_of(built)),
        };
        let Candidate { placed, .. } = candidate;
        let laid = Laid { entity: placed.entity, built: built.clone(), local_from_site: placed.local_from_site() };
        TiledRoad { laid, tiling, tiles }
    }
}
