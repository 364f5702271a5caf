//! All of a terrain that needs the whole map: its source, and its layers up to the last that is not a stroke.

use std::sync::{Arc, OnceLock};

use super::chunk::Nodes;
use super::erosion::Pyramid;
use super::facet::Facet;
use super::layer::Surroundings;
use super::maps::Land;
use super::source::PlacedSource;
use super::stream::Refinement;
use super::tile::{Mosaic, Patch, Region};
use super::{Grid, HeightRange, Heightfield, Heights, Layer, Terrain};
use crate::{Bounds, Error, Monitor, Result};

pub(super) struct Base {
    pub source: Arc<PlacedSource>,
    pub layers: Vec<Layer>,
    /// The costly steps on the way, for a later build to start from.
    stages: Vec<Stage>,
    pub land: Land,
    pub range: HeightRange,
    pub finest: Finest,
    /// The numbers of the pins, from south to north.
    pins_by_northing: OnceLock<Vec<usize>>,
    /// The chunks' measures of this ground, with no stroke or road on it.
    pub nodes: OnceLock<Nodes>,
}

/// The heights on the finest grid.
pub(super) enum Finest {
    /// They are the base's own.
    Resident(Mosaic),
    Streamed(Box<Refinement>),
}

impl Finest {
    pub fn patch(&self, region: Region) -> Patch {
        match self {
            Self::Resident(ground) => ground.patch(region),
            Self::Streamed(refinement) => refinement.patch(region),
        }
    }
}

/// The ground with this many layers on it.
#[derive(Clone)]
struct Stage {
    layers: usize,
    land: Land,
}

/// An earlier build's base.
#[derive(Clone, Copy)]
pub(super) struct Earlier<'a> {
    pub base: &'a Base,
    pub has_same_source: bool,
}

impl Base {
    pub fn new(settings: &Terrain, layers: Vec<Layer>, earlier: Option<Earlier>, monitor: &Monitor) -> Result<Self> {
        check_streamable(settings, &layers)?;
        let (source, mut stages) = match earlier {
            Some(Earlier { base, has_same_source: true }) => {
                let shared = layers.iter().zip(&base.layers).take_while(|(own, other)| own == other).count();
                (base.source.clone(), base.stages.iter().filter(|stage| stage.layers <= shared).cloned().collect())
            }
            _ => {
                let source = PlacedSource::new(settings, earlier.map(|earlier| &*earlier.base.source), monitor)?;
                let bare = Stage { layers: 0, land: source.sample(source.coarse, monitor)? };
                (Arc::new(source), vec![bare])
            }
        };
        let land = apply_layers(&source, &layers, &mut stages, monitor)?;
        land.heights.check_finite()?;

        let finest = match settings.streaming {
            None => Finest::Resident(Mosaic::new(land.heights.clone())),
            Some(streaming) => {
                let on_base = layers.iter().rposition(Layer::needs_guide).map_or(0, |last| last + 1);
                let eroded = stages.iter().rfind(|stage| stage.layers <= on_base).unwrap_or(&stages[0]);
                let holds_pins = layers.iter().all(|layer| layer.pinned || !layer.enabled);
                Finest::Streamed(Box::new(Refinement::new(
                    source.clone(),
                    &stages[0].land.heights,
                    &eroded.land.heights,
                    &layers[on_base..],
                    streaming,
                    holds_pins,
                )))
            }
        };
        let range = match &finest {
            Finest::Resident(mosaic) => mosaic.range(),
            Finest::Streamed(_) => land.heights.range(),
        };
        Ok(Self {
            source,
            layers,
            stages,
            land,
            range,
            finest,
            pins_by_northing: OnceLock::new(),
            nodes: OnceLock::new(),
        })
    }

    /// The numbers of the pins in an area.
    pub fn pins_in(&self, area: Bounds) -> impl Iterator<Item = usize> {
        let pins = &self.source.pins;
        let sorted = self.pins_by_northing.get_or_init(|| {
            let mut numbers: Vec<usize> = (0..pins.len()).collect();
            numbers.sort_unstable_by(|a, b| pins[*a].y.total_cmp(&pins[*b].y));
            numbers
        });
        let first = sorted.partition_point(|pin| pins[*pin].y < area.min.y);
        let strip = sorted[first..].iter().copied().take_while(move |pin| pins[*pin].y <= area.max.y);
        strip.filter(move |pin| area.contains(pins[*pin].truncate()))
    }
}

impl Heights for Base {
    fn grid(&self) -> Grid {
        self.source.fine
    }

    fn corners(&self, facet: &Facet) -> [f32; 3] {
        match &self.finest {
            Finest::Resident(_) => self.land.heights.corners(facet),
            Finest::Streamed(refinement) => refinement.corners(facet),
        }
    }
}

/// Refuses layers that would need all of a streamed terrain at full detail.
fn check_streamable(settings: &Terrain, layers: &[Layer]) -> Result<()> {
    if settings.streaming.is_some() && layers.iter().any(|layer| layer.stroke().is_some()) {
        return Err(Error::Unsolvable(
            "a streamed terrain's noise, erosion, talus and terraces cannot lie over its strokes, as they would need \
             the whole map at full detail: move them before the first stroke",
        ));
    }
    if settings.is_endless() && layers.iter().any(Layer::needs_guide) {
        return Err(Error::Unsolvable(
            "erosion and talus need the whole map, so an endless terrain cannot have them: give it a size instead",
        ));
    }
    Ok(())
}

/// Carries on from the last stage, and adds one after each costly layer.
fn apply_layers(source: &PlacedSource, layers: &[Layer], stages: &mut Vec<Stage>, monitor: &Monitor) -> Result<Land> {
    let Stage { layers: done, mut land } = stages[stages.len() - 1].clone();
    if done == layers.len() {
        return Ok(land);
    }
    let around = Surroundings { pins: &source.pins, relief: source.relief(), seed: source.seed, guide: None, monitor };
    let mut guide = Guide { source, stage: None };
    for (index, layer) in layers.iter().enumerate().skip(done) {
        monitor.check()?;
        let guide = if layer.needs_guide() { Some(guide.under(&layers[..index], &around)?) } else { None };
        layer.apply(&mut land, &Surroundings { guide, ..around })?;
        if layer.is_costly() {
            stages.push(Stage { layers: index + 1, land: land.clone() });
        }
    }
    Ok(land)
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
                land: self.source.sample(Pyramid::new(self.source.coarse).guide_grid(), around.monitor)?,
            },
        };
        for layer in &layers[stage.layers..] {
            layer.apply(&mut stage.land, around)?;
        }
        stage.layers = layers.len();
        Ok(&self.stage.insert(stage).land.heights)
    }
}
