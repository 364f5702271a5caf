//! From a description to heights: the base, then the strokes, the nudges to the given heights, and the beds of
//! rivers and lakes.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};

use super::base::{self, Base, Finest};
use super::erosion::flow_over;
use super::facet::Facet;
use super::held::HeldPins;
use super::sculpted::{self, Blurs, SculptedTiles, Strokes, changed_areas};
use super::tile::{Mosaic, Patch, Region, TileId};
use super::water::{BuiltLake, BuiltRiver, WaterSample, Waters};
use super::watered::{self, Watered};
use super::{Grid, HeightRange, Heightfield, Heights, Missed, Snapshot, Terrain, TerrainMap, Window};
use crate::scatter::FittedSurface;
use crate::{Bounds, Error, MapFrame, Monitor, Result, check};

/// A terrain's ground before any road is cut into it.
///
/// It keeps the costly stages of its build, so that [`Terrain::rebuild`] can start from them. Clones share them all.
#[derive(Clone)]
pub struct BuiltTerrain(Arc<Parts>);

struct Parts {
    snapshot: Snapshot,
    base: Arc<Base>,
    pins: HeldPins,
    ground: Sculpted,
    watered: Watered,
    range: HeightRange,
    /// These two are put together only if they are asked for.
    description: OnceLock<Terrain>,
    whole: OnceLock<Arc<Heightfield>>,
}

enum Sculpted {
    Resident { strokes: SculptedTiles, nudged: Mosaic },
    Streamed(Blurs),
}

impl Terrain {
    /// Builds the ground, on every core. Of a streamed terrain, that is only the base.
    pub fn build(&self) -> Result<BuiltTerrain> {
        self.rebuild(None, &Monitor::default())
    }

    /// Builds the ground, reusing what it shares with an earlier build. The result has the same
    /// bits as a fresh one.
    pub fn rebuild(&self, earlier: Option<&BuiltTerrain>, monitor: &Monitor) -> Result<BuiltTerrain> {
        Snapshot::of(self, earlier.map(|earlier| &earlier.0.snapshot)).build(earlier, monitor)
    }
}

impl Snapshot {
    pub fn build(&self, earlier: Option<&BuiltTerrain>, monitor: &Monitor) -> Result<BuiltTerrain> {
        self.check()?;
        if let Some(unchanged) = earlier.filter(|earlier| earlier.0.snapshot == *self) {
            return Ok(unchanged.clone());
        }
        let earlier = earlier.map(|earlier| &*earlier.0);
        let base = self.base(earlier, monitor)?;
        let earlier = earlier.filter(|earlier| Arc::ptr_eq(&earlier.base, &base));

        let no_layers = Default::default();
        let old_layers = earlier.map_or(&no_layers, |earlier| &earlier.snapshot.layers);
        let changes = self.layers.changes_since(old_layers);
        let areas = changed_areas(&changes, old_layers, &self.layers);
        let earlier_pins = earlier.map(|earlier| (&earlier.pins, &areas[..]));
        let pins = HeldPins::new(&base, &self.layers, self.settings.exact, earlier_pins);

        let strokes = Strokes { base: &base, layers: &self.layers };
        let ground = match &base.finest {
            Finest::Resident(bare) => {
                let result = earlier.and_then(Parts::resident).map(|(strokes, _)| strokes);
                let before = result.map(|result| sculpted::Earlier { result, layers: old_layers, changes: &changes });
                let strokes = SculptedTiles::new(strokes, bare, before, monitor)?;
                Sculpted::Resident { nudged: nudged(&strokes.ground, &pins, earlier), strokes }
            }
            Finest::Streamed(refinement) => {
                let result = earlier.and_then(Parts::blurs);
                let before = result.map(|result| sculpted::Earlier { result, layers: old_layers, changes: &changes });
                Sculpted::Streamed(Blurs::new(strokes, refinement, before, monitor)?)
            }
        };
        let dry = Dry { snapshot: self, base: &base, pins: &pins, ground: &ground };
        let has_drawn_water = !self.settings.rivers.is_empty() || !self.settings.lakes.is_empty();
        let changed =
            earlier.filter(|_| has_drawn_water).and_then(|earlier| dry.differences(&earlier.dry())).unwrap_or_default();
        let earlier = earlier.map(|earlier| watered::Earlier {
            watered: &earlier.watered,
            dry: earlier.dry().resident(),
            changed: &changed,
        });
        let watered =
            Watered::new(&self.settings, &base, &|region| dry.patch(region), dry.resident(), earlier, monitor)?;
        let range = watered.resident.as_ref().map_or(Ok(base.range), checked_range)?;
        let snapshot = self.clone();
        let parts = Parts {
            snapshot,
            base,
            pins,
            ground,
            watered,
            range,
            description: OnceLock::new(),
            whole: OnceLock::new(),
        };
        Ok(BuiltTerrain(Arc::new(parts)))
    }

    fn check(&self) -> Result<()> {
        let settings = &self.settings;
        check::point("the terrain's origin", settings.origin.unwrap_or_default())?;
        check::finite("the water level", settings.water.map_or(0.0, |water| water.level))?;
        settings.look.check()?;
        settings.streaming.unwrap_or_default().check()?;
        watered::check(settings)?;
        super::cover::check_rules(&settings.paint)?;
        self.layers.check()?;
        super::vegetation::check(settings.vegetation.as_ref(), &self.layers)
    }

    fn base(&self, earlier: Option<&Parts>, monitor: &Monitor) -> Result<Arc<Base>> {
        let layers = || self.layers.range(0..self.layers.base_count());
        let Some(Parts { snapshot, base, .. }) = earlier else {
            return Base::new(&self.settings, layers().cloned().collect(), None, monitor).map(Arc::new);
        };
        let has_same_source =
            Arc::ptr_eq(&self.settings, &snapshot.settings) || self.settings.has_source_of(&snapshot.settings);
        if has_same_source && layers().eq(&base.layers) {
            return Ok(base.clone());
        }
        let earlier = base::Earlier { base, has_same_source };
        Base::new(&self.settings, layers().cloned().collect(), Some(earlier), monitor).map(Arc::new)
    }
}

/// The ground before any bed is cut into it.
struct Dry<'a> {
    snapshot: &'a Snapshot,
    base: &'a Arc<Base>,
    pins: &'a HeldPins,
    ground: &'a Sculpted,
}

impl<'a> Dry<'a> {
    fn resident(&self) -> Option<&'a Mosaic> {
        match self.ground {
            Sculpted::Resident { nudged, .. } => Some(nudged),
            Sculpted::Streamed(_) => None,
        }
    }

    fn patch(&self, region: Region) -> Patch {
        let Self { snapshot, base, pins, ground } = self;
        match ground {
            Sculpted::Resident { nudged, .. } => nudged.patch(region),
            Sculpted::Streamed(blurs) => {
                let mut patch = base.finest.patch(region);
                blurs.apply(0..snapshot.layers.len(), Strokes { base, layers: &snapshot.layers }, &mut patch);
                // Heights that are held whole are refused past this, but these are made too late for that.
                const LARGEST: f32 = crate::limits::MAGNITUDE as f32;
                patch.heights.iter_mut().for_each(|height| *height = height.clamp(-LARGEST, LARGEST));
                pins.nudges.apply(&mut patch);
                patch
            }
        }
    }

    /// Windows that hold every sample that differs from another build's. `None` unless they have the same base.
    fn differences(&self, old: &Self) -> Option<Vec<Window>> {
        match (self.ground, old.ground) {
            _ if !Arc::ptr_eq(self.base, old.base) => None,
            (Sculpted::Streamed(blurs), Sculpted::Streamed(old_blurs)) => {
                let layers = &self.snapshot.layers;
                let mut areas =
                    changed_areas(&layers.changes_since(&old.snapshot.layers), &old.snapshot.layers, layers);
                areas.extend(blurs.areas_not_in(old_blurs, layers));
                let mut windows: Vec<Window> =
                    areas.into_iter().filter_map(|area| self.base.grid().window(area)).collect();
                windows.extend(self.pins.nudges.differences(&old.pins.nudges).into_iter().map(Window::from));
                Some(windows)
            }
            _ => Some(self.resident()?.differences(old.resident()?)),
        }
    }
}

impl Parts {
    fn dry(&self) -> Dry<'_> {
        Dry { snapshot: &self.snapshot, base: &self.base, pins: &self.pins, ground: &self.ground }
    }

    fn resident(&self) -> Option<(&SculptedTiles, &Mosaic)> {
        match &self.ground {
            Sculpted::Resident { strokes, nudged } => Some((strokes, nudged)),
            Sculpted::Streamed(_) => None,
        }
    }

    fn blurs(&self) -> Option<&Blurs> {
        match &self.ground {
            Sculpted::Resident { .. } => None,
            Sculpted::Streamed(blurs) => Some(blurs),
        }
    }
}

/// The sculpted ground with the nudges on it. `earlier` has the same base.
fn nudged(sculpted: &Mosaic, pins: &HeldPins, earlier: Option<&Parts>) -> Mosaic {
    let (mut nudged, mut dirty) = match earlier.and_then(Parts::resident) {
        Some((strokes, nudged)) => (nudged.clone(), BTreeSet::from_iter(sculpted.unshared_tiles(&strokes.ground))),
        None => (sculpted.clone(), BTreeSet::new()),
    };
    let old_nudges = earlier.map_or_else(Arc::default, |earlier| earlier.pins.nudges.clone());
    dirty.extend(pins.nudges.differences(&old_nudges).into_iter().map(TileId::of));
    for id in dirty {
        let mut tile = sculpted.tile(id);
        if pins.nudges.apply(&mut tile) {
            nudged.set(id, tile);
        } else {
            nudged.copy_from(sculpted, id);
        }
    }
    nudged
}

fn checked_range(ground: &Mosaic) -> Result<HeightRange> {
    let range = ground.range();
    if range.low.abs().max(range.high.abs()) > crate::limits::MAGNITUDE as f32 {
        ground.assembled().check_finite()?;
    }
    Ok(range)
}

impl BuiltTerrain {
    /// What it was built from.
    pub fn description(&self) -> &Terrain {
        self.0.description.get_or_init(|| self.0.snapshot.to_terrain())
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn snapshot(&self) -> &Snapshot {
        &self.0.snapshot
    }

    /// The layers that make holes in an area.
    pub(crate) fn hole_layers(&self, area: Bounds) -> Vec<super::Layer> {
        let holes = self.layers().marks_over(area, super::Medium::Holes);
        holes.into_iter().map(|(stroke, _)| stroke.clone().into()).collect()
    }

    pub(super) fn layers(&self) -> &super::layer::Layers {
        &self.0.snapshot.layers
    }

    /// The description less its layers, which costs nothing.
    pub(crate) fn settings(&self) -> &Terrain {
        &self.0.snapshot.settings
    }

    /// The ground as one heightfield, which is put together at the first call.
    ///
    /// Of a streamed terrain this is only the coarse base, with no strokes or beds. [`height_at`](Self::height_at) and
    /// [`BuiltLevel::window`](crate::level::BuiltLevel::window) give its finest heights.
    pub fn heights(&self) -> &Arc<Heightfield> {
        match self.resident() {
            Some(ground) => self.0.whole.get_or_init(|| ground.assembled()),
            None => &self.0.base.land.heights,
        }
    }

    /// Where its finest samples are.
    pub fn grid(&self) -> Grid {
        self.0.base.grid()
    }

    /// The part of the map that it covers. Of an endless terrain, the part that its base covers.
    pub fn bounds(&self) -> Bounds {
        self.0.base.source.coarse.bounds()
    }

    /// Whether its finest heights are made only when they are asked for.
    pub fn is_streamed(&self) -> bool {
        self.resident().is_none()
    }

    /// The height of its finest triangles at a map position, streamed or not. `None` off the terrain.
    pub fn height_at(&self, position: DVec2) -> Option<f64> {
        Heights::height_at(self, position)
    }

    /// Its lowest and highest height. Of a streamed terrain, those of the base.
    pub fn range(&self) -> HeightRange {
        self.0.range
    }

    /// How its map lies in its entity's local space.
    pub fn frame(&self) -> MapFrame {
        self.settings().origin.map_or(MapFrame::suited_to(self.bounds()), |origin| MapFrame { origin })
    }

    /// Its rivers: the natural ones and then those that are drawn, each after the one that it joins.
    pub fn rivers(&self) -> &[Arc<BuiltRiver>] {
        self.waters().rivers()
    }

    /// Its lakes: the natural ones, and then those drawn ones that hold any water.
    pub fn lakes(&self) -> &[Arc<BuiltLake>] {
        self.waters().lakes()
    }

    /// The river, lake or sea at a map position. `None` on dry land, and off the terrain.
    #[doc(alias = "buoyancy", alias = "swimming", alias = "flow")]
    pub fn water_at(&self, position: DVec2) -> Option<WaterSample> {
        self.water_over(position, self.height_at(position)?)
    }

    /// The same, where roads may have moved the ground to another height.
    pub(crate) fn water_over(&self, position: DVec2, ground: f64) -> Option<WaterSample> {
        self.waters().sample(position, ground, self.settings().water.map(|water| water.level))
    }

    pub(crate) fn waters(&self) -> &Arc<Waters> {
        &self.0.watered.waters
    }

    /// A window of another terrain, which has that one's beds in it already, is given its water.
    pub(crate) fn with_water_of(mut self, whole: &Self) -> Self {
        if let Some(parts) = Arc::get_mut(&mut self.0) {
            parts.watered.waters = whole.waters().clone();
        }
        self
    }

    /// The control heights or samples, as points on the map.
    pub fn pins(&self) -> &[DVec3] {
        &self.0.base.source.pins
    }

    /// The control heights or samples that the triangles do not pass through, because they lie
    /// closer together than the grid can show or because [`Terrain::exact`] is off.
    pub fn missed(&self) -> Missed {
        self.0.pins.nudges.missed
    }

    /// For a terrain from samples, the surface fitted to them, before any layer.
    pub fn surface(&self) -> Option<&FittedSurface> {
        self.0.base.source.surface()
    }

    /// For a terrain from samples by kriging, the variance of each height, in height units squared.
    pub fn variance_map(&self, monitor: &Monitor) -> Result<TerrainMap> {
        let surface = self.surface().ok_or(Error::Unsolvable("only a terrain from samples has a variance"))?;
        let variance = surface.variance(monitor)?;
        Heightfield::from_surface(self.0.base.source.coarse, variance.as_ref(), monitor).map(TerrainMap)
    }

    /// The area that drains through each place, in map units squared.
    pub fn flow_map(&self) -> TerrainMap {
        TerrainMap(self.base().land.maps.as_ref().map_or_else(|| flow_over(self.heights()), |maps| maps.flow.clone()))
    }

    /// The slope at each sample of [`heights`](Self::heights), as rise over run.
    pub fn slope_map(&self) -> TerrainMap {
        TerrainMap(self.heights().slopes())
    }

    /// The depth of what the last erosion laid down, in height units. Zero if there was none.
    pub fn sediment_map(&self) -> TerrainMap {
        let Base { land, source, .. } = self.base();
        TerrainMap(land.maps.as_ref().map_or_else(|| Heightfield::zero(source.coarse), |maps| maps.sediment.clone()))
    }

    /// The first failure of a streamed terrain's height function in the places asked for so far.
    pub(crate) fn fault(&self) -> Option<&Error> {
        match &self.0.base.finest {
            Finest::Resident(_) => None,
            Finest::Streamed(refinement) => refinement.fault(),
        }
    }

    /// Fails if that function does within a window.
    pub(super) fn check_function(&self, window: Window) -> Result<()> {
        for row in (window.north..=window.south).filter(|_| self.fault().is_some()) {
            let line = Region::covering(self.grid(), 0, Window { north: row, south: row, ..window });
            self.0.base.source.fill(&mut Patch::zero(line))?;
        }
        Ok(())
    }

    /// The base's heights, which stay the same allocation while only strokes change.
    #[cfg(feature = "editor")]
    pub(crate) fn base_heights(&self) -> &Arc<Heightfield> {
        &self.0.base.land.heights
    }

    pub(super) fn base(&self) -> &Base {
        &self.0.base
    }

    /// All the heights, unless it is streamed.
    pub(super) fn resident(&self) -> Option<&Mosaic> {
        self.0.watered.resident.as_ref()
    }

    pub(super) fn patch(&self, region: Region) -> Patch {
        if let Some(ground) = self.resident() {
            return ground.patch(region);
        }
        let mut patch = self.0.dry().patch(region);
        watered::carve(self.waters(), self.base(), &mut patch);
        patch
    }

    /// Windows that hold every sample that differs from another build's, or whose water does. `None` if they cannot be
    /// compared.
    pub(crate) fn differences(&self, other: &Self) -> Option<Vec<Window>> {
        let mut windows = match (self.resident(), other.resident()) {
            (Some(own), Some(others)) => (self.grid() == other.grid()).then(|| own.differences(others))?,
            _ => self.0.dry().differences(&other.0.dry())?,
        };
        windows
            .extend(self.waters().differences(other.waters()).into_iter().filter_map(|area| self.grid().window(area)));
        Some(windows)
    }

    pub(crate) fn shares_base_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.base, &other.0.base)
    }
}

impl Heights for BuiltTerrain {
    fn grid(&self) -> Grid {
        self.grid()
    }

    fn corners(&self, facet: &Facet) -> [f32; 3] {
        match self.resident() {
            Some(ground) => ground.corners(facet),
            None => self.patch(Region::round(self.grid(), facet)).corners(facet),
        }
    }
}

impl std::fmt::Debug for BuiltTerrain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BuiltTerrain")
            .field("grid", &self.grid())
            .field("missed", &self.missed())
            .finish_non_exhaustive()
    }
}
