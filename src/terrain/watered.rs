//! The step of a build that adds rivers and lakes to the dry ground.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::base::Base;
use super::tile::{Mosaic, Patch, Region, TileId};
use super::water::{DryGround, NaturalWater, Sources, Waters};
use super::{Heights, Source, Terrain, Window};
use crate::{Bounds, Error, Monitor, Result, check, limits};

pub(super) struct Watered {
    sources: Arc<Sources>,
    pub waters: Arc<Waters>,
    /// The ground with the beds in it, unless it is streamed.
    pub resident: Option<Mosaic>,
}

/// An earlier build on the same base.
pub(super) struct Earlier<'a> {
    pub watered: &'a Watered,
    pub dry: Option<&'a Mosaic>,
    /// Where the dry ground has changed since. It is needed only if there is drawn water.
    pub changed: &'a [Window],
}

pub(super) fn check(settings: &Terrain) -> Result<()> {
    if let Some(natural) = settings.natural_rivers {
        natural.check()?;
        if settings.is_endless() {
            return Err(Error::Unsolvable(
                "natural rivers need the whole map, so an endless terrain cannot have them: give it a size, or draw its rivers",
            ));
        }
    }
    check::at_most("drawn rivers", settings.rivers.len(), limits::WATERS)?;
    check::at_most("drawn lakes", settings.lakes.len(), limits::WATERS)?;
    for (number, river) in settings.rivers.iter().enumerate() {
        river.check(number)?;
    }
    for (number, lake) in settings.lakes.iter().enumerate() {
        lake.check(number)?;
    }
    Ok(())
}

/// Cuts the beds into a patch of dry ground, and says whether any was near.
pub(super) fn carve(waters: &Waters, base: &Base, patch: &mut Patch) -> bool {
    waters.carve(patch, |area| base.pins_in(area).map(|pin| base.source.pins[pin].truncate()).collect())
}

impl Watered {
    /// `patch` gives the dry ground, and `resident` is all of that unless it is streamed.
    pub fn new(
        settings: &Terrain,
        base: &Base,
        patch: &(dyn Fn(Region) -> Patch + Sync),
        resident: Option<&Mosaic>,
        earlier: Option<Earlier>,
        monitor: &Monitor,
    ) -> Result<Self> {
        let grid = base.grid();
        let sea = settings.water.map_or(f64::NEG_INFINITY, |water| water.level);
        let kept = earlier.as_ref().and_then(|earlier| earlier.watered.sources.natural.as_ref());
        let natural = match (settings.natural_rivers, kept) {
            (None, _) => None,
            (Some(wanted), Some(kept)) if kept.settings == wanted && kept.sea == sea => Some(kept.clone()),
            (Some(wanted), _) => {
                // Surveyed samples lie in the rivers too.
                let keeps_pins = matches!(settings.source, Source::Fractal { .. });
                Some(Arc::new(NaturalWater::new(wanted, base, sea, keeps_pins, monitor)?))
            }
        };
        let changed = earlier.iter().flat_map(|earlier| earlier.changed);
        let changed: Vec<Bounds> = changed.map(|window| grid.felt_area(*window)).collect();
        let before = earlier.as_ref().map(|earlier| (&earlier.watered.sources, &changed[..]));
        let dry = DryGround { grid, patch, sea };
        let sources = Sources::new(natural, &settings.rivers, &settings.lakes, &dry, before, monitor)?;

        let waters = sources.waters.clone();
        let resident = resident.map(|dry| carved(dry, &waters, base, earlier));
        monitor.check()?;
        Ok(Self { sources, waters, resident })
    }
}

/// Only the tiles whose dry ground or water has changed are cut again.
fn carved(dry: &Mosaic, waters: &Waters, base: &Base, earlier: Option<Earlier>) -> Mosaic {
    let mut ground = dry.clone();
    if waters.is_empty() {
        return ground;
    }
    let grid = dry.grid();
    let mut dirty = BTreeSet::new();
    let areas = match earlier {
        Some(Earlier {
            watered: Watered { resident: Some(old), waters: old_waters, .. }, dry: Some(old_dry), ..
        }) => {
            ground = old.clone();
            dirty.extend(dry.unshared_tiles(old_dry));
            waters.differences(old_waters)
        }
        _ => waters.areas(),
    };
    dirty.extend(areas.into_iter().filter_map(|area| grid.window(area)).flat_map(|window| TileId::over(grid, window)));
    let remake = |id: TileId| {
        let mut tile = dry.tile(id);
        (id, carve(waters, base, &mut tile).then_some(tile))
    };
    for (id, tile) in dirty.into_par_iter().map(remake).collect::<Vec<_>>() {
        match tile {
            Some(tile) => ground.set(id, tile),
            None => ground.copy_from(dry, id),
        }
    }
    ground
}
