//! From a description to heights: the source, then each layer, then the pins.

use std::sync::Arc;

use glam::DVec3;

use super::erosion::{Pyramid, flow_over};
use super::layer::Surroundings;
use super::maps::Land;
use super::pin::{self, Missed};
use super::random::Seed;
use super::source::PlacedSource;
use super::{HeightRange, Heightfield, Layer, Terrain, TerrainMap};
use crate::scatter::FittedSurface;
use crate::{Error, MapFrame, Monitor, Result, check};

/// A terrain's ground before any road is cut into it.
///
/// It keeps the costly stages of its build, so that [`Terrain::rebuild`] can start from them.
#[derive(Clone)]
pub struct BuiltTerrain {
    description: Terrain,
    source: Arc<PlacedSource>,
    relief: f64,
    stages: Vec<Stage>,
    pub(super) land: Land,
    missed: Missed,
    range: HeightRange,
}

/// The ground with this many layers on it.
#[derive(Clone)]
struct Stage {
    layers: usize,
    land: Land,
}

impl Terrain {
    /// Builds the ground, on every core.
    pub fn build(&self) -> Result<BuiltTerrain> {
        self.rebuild(None, &Monitor::default())
    }

    /// Builds the ground, reusing what it shares with an earlier build. The result has the same
    /// bits as a fresh one.
    pub fn rebuild(&self, earlier: Option<&BuiltTerrain>, monitor: &Monitor) -> Result<BuiltTerrain> {
        self.check_extras()?;
        let earlier_source = earlier.map(|earlier| earlier.source.as_ref());
        let earlier = earlier.filter(|earlier| self.has_source_of(&earlier.description));
        if let Some(earlier) = earlier
            .filter(|earlier| (&earlier.description.layers, earlier.description.exact) == (&self.layers, self.exact))
        {
            return Ok(BuiltTerrain { description: self.clone(), ..earlier.clone() });
        }
        let (source, relief, mut stages) = match earlier {
            Some(earlier) => {
                let shared =
                    self.layers.iter().zip(&earlier.description.layers).take_while(|(own, other)| own == other).count();
                let stages = earlier.stages.iter().filter(|stage| stage.layers <= shared).cloned().collect();
                (earlier.source.clone(), earlier.relief, stages)
            }
            None => {
                let source = PlacedSource::new(self, earlier_source, monitor)?;
                let stages = vec![Stage { layers: 0, land: source.sample(source.grid, monitor)? }];
                let relief = source.relief();
                (Arc::new(source), relief, stages)
            }
        };

        let Stage { layers: done, mut land } = stages[stages.len() - 1].clone();
        let around = Surroundings { pins: &source.pins, relief, seed: Seed(self.seed), guide: None, monitor };
        let mut guide = Guide { source: &source, stage: None };
        for (index, layer) in self.layers.iter().enumerate().skip(done) {
            monitor.check()?;
            let guide = if layer.needs_guide() { Some(guide.under(&self.layers[..index], &around)?) } else { None };
            layer.apply(&mut land, &Surroundings { guide, ..around })?;
            if layer.is_costly() {
                stages.push(Stage { layers: index + 1, land: land.clone() });
            }
        }
        let missed = self.meet_pins(&mut land, &source.pins);
        land.heights.check_finite()?;
        let range = land.heights.range();
        Ok(BuiltTerrain { description: self.clone(), source, relief, stages, land, missed, range })
    }

    fn check_extras(&self) -> Result<()> {
        check::point("the terrain's origin", self.origin.unwrap_or_default())?;
        check::finite("the water level", self.water.map_or(0.0, |water| water.level))?;
        self.look.check()?;
        self.layers
            .iter()
            .enumerate()
            .try_for_each(|(index, layer)| layer.check().map_err(|error| error.within(format_args!("layer {index}"))))
    }

    fn has_source_of(&self, other: &Self) -> bool {
        (self.size, self.center, self.resolution, self.seed) == (other.size, other.center, other.resolution, other.seed)
            && self.source == other.source
    }

    fn meet_pins(&self, land: &mut Land, pins: &[DVec3]) -> Missed {
        // A pin that an unpinned layer may have moved is let go.
        let unpinned: Vec<&Layer> = self.layers.iter().filter(|layer| layer.enabled && !layer.pinned).collect();
        let margin = land.heights.grid().spacing().length();
        let held: Vec<DVec3> = pins
            .iter()
            .copied()
            .filter(|pin| !unpinned.iter().any(|layer| layer.reaches(pin.truncate(), margin)))
            .collect();
        if self.exact && Missed::measure(&land.heights, &held).count > 0 {
            pin::pass_through(land.heights_mut(), &held);
        }
        Missed::measure(&land.heights, &held)
    }
}

/// The same build on the guide grid, carried only as far as some layer asks for it.
struct Guide<'a> {
    source: &'a PlacedSource,
    stage: Option<Stage>,
}

impl Guide<'_> {
    fn under(&mut self, layers: &[Layer], around: &Surroundings) -> Result<&Heightfield> {
        let mut stage = match self.stage.take() {
            Some(stage) => stage,
            None => Stage {
                layers: 0,
                land: self.source.sample(Pyramid::new(self.source.grid).guide_grid(), around.monitor)?,
            },
        };
        for layer in &layers[stage.layers..] {
            layer.apply(&mut stage.land, around)?;
        }
        stage.layers = layers.len();
        Ok(&self.stage.insert(stage).land.heights)
    }
}

impl BuiltTerrain {
    /// What it was built from.
    pub fn description(&self) -> &Terrain {
        &self.description
    }

    /// The ground.
    pub fn heights(&self) -> &Arc<Heightfield> {
        &self.land.heights
    }

    /// Its lowest and highest height.
    pub fn range(&self) -> HeightRange {
        self.range
    }

    /// How its map lies in its entity's local space.
    pub fn frame(&self) -> MapFrame {
        self.description.origin.map_or(MapFrame::suited_to(self.source.grid.bounds()), |origin| MapFrame { origin })
    }

    /// The control heights or samples, as points on the map.
    pub fn pins(&self) -> &[DVec3] {
        &self.source.pins
    }

    /// The control heights or samples that the triangles do not pass through, because they lie
    /// closer together than the grid can show or because [`Terrain::exact`] is off.
    pub fn missed(&self) -> Missed {
        self.missed
    }

    /// For a terrain from samples, the surface fitted to them, before any layer.
    pub fn surface(&self) -> Option<&FittedSurface> {
        self.source.surface()
    }

    /// For a terrain from samples by kriging, the variance of each height, in height units squared.
    pub fn variance_map(&self, monitor: &Monitor) -> Result<TerrainMap> {
        let surface = self.surface().ok_or(Error::Unsolvable("only a terrain from samples has a variance"))?;
        Heightfield::from_surface(self.source.grid, surface.variance(monitor)?.as_ref(), monitor).map(TerrainMap)
    }

    /// The area that drains through each place, in map units squared.
    pub fn flow_map(&self) -> TerrainMap {
        TerrainMap(self.land.maps.as_ref().map_or_else(|| flow_over(self.heights()), |maps| maps.flow.clone()))
    }

    /// The slope at each sample, as rise over run.
    pub fn slope_map(&self) -> TerrainMap {
        TerrainMap(self.heights().slopes())
    }

    /// The depth of what the last erosion laid down, in height units. Zero if there was none.
    pub fn sediment_map(&self) -> TerrainMap {
        TerrainMap(
            self.land.maps.as_ref().map_or_else(|| Heightfield::zero(self.source.grid), |maps| maps.sediment.clone()),
        )
    }
}

impl std::fmt::Debug for BuiltTerrain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BuiltTerrain")
            .field("grid", &self.source.grid)
            .field("missed", &self.missed)
            .finish_non_exhaustive()
    }
}
