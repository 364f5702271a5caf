//! The rivers and lakes that a terrain's drainage gives.

use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::course::Valley;
use super::flood::{self, Flood};
use super::river::{Confluence, NARROWEST, Outfall, Survey};
use super::{BuiltLake, BuiltRiver, DryGround, Mouth, NaturalRivers};
use crate::terrain::base::Base;
use crate::terrain::erosion::{Drainage, Routing};
use crate::terrain::random::Octave;
use crate::terrain::{Grid, Heightfield, Heights};
use crate::{Bounds, Monitor, Result};

/// Water is routed on at most this many cells a side.
const DRAINAGE_CELLS: usize = 1024;
/// A river's width over the root of its catchment. Real ones have about a third of this, but drain far more than a
/// game's map.
const WIDTH_PER_ROOT_AREA: f64 = 0.005;
/// By default a river rises where it would be this fraction of the narrowest that the grid can hold, and between these
/// fractions of the terrain.
const SOURCE_WIDTH: f64 = 0.3;
const SOURCE_AREAS: [f64; 2] = [1.0 / 600.0, 1.0 / 50.0];
/// Nor can any setting make one rise from less than this fraction, or than this many cells of the drainage.
const LEAST_SOURCE_AREA: f64 = 1.0 / 10_000.0;
const LEAST_SOURCE_CELLS: f64 = 16.0;
/// A river of fewer cells than this is left out, unless another depends on it.
const SHORTEST: usize = 6;
/// A smaller basin is drained by its river instead: as a fraction of the relief, and of a source's catchment.
const SHALLOWEST_LAKE: f32 = 0.004;
const SMALLEST_LAKE: f32 = 0.03;
const MOST_LAKES: usize = 256;
/// Between control heights that are fewer cells apart, a river that went round them would have to leave its valley.
const ROOM_TO_AVOID: f64 = 14.0;

pub struct NaturalWater {
    pub settings: NaturalRivers,
    pub sea: f64,
    pub rivers: Vec<Arc<BuiltRiver>>,
    pub lakes: Vec<Arc<BuiltLake>>,
}

/// The coarse ground that water is routed on.
struct Catchments {
    ground: Heightfield,
    drainage: Drainage,
    /// In cells.
    source_area: f32,
}

/// A river's samples from its source, and what the last of them is.
struct Path {
    samples: Vec<usize>,
    outfall: Outfall,
}

impl NaturalWater {
    /// `keeps_pins` is whether the base's pins are control heights, which the rivers must go round.
    pub(in super::super) fn new(
        settings: NaturalRivers,
        base: &Base,
        sea: f64,
        keeps_pins: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let dry = DryGround { grid: base.grid(), patch: &|region| base.finest.patch(region), sea };
        let catchments = Catchments::new(&settings, base, &dry);
        monitor.check()?;
        let lakes = catchments.lakes(&dry, monitor)?;
        let lake_at = |position: DVec2| lakes.iter().find(|lake| lake.covers(position)).map(|lake| lake.level);
        let paths = catchments.paths(sea, lake_at);

        let cells_to_a_pin =
            dry.grid.bounds().size().element_product() / base.source.pins.len() as f64 / (dry.cell() * dry.cell());
        let avoids_pins = keeps_pins && cells_to_a_pin >= ROOM_TO_AVOID * ROOM_TO_AVOID;
        let pins_near = |position: DVec2, distance: f64| {
            let near = base.pins_in(Bounds::of([position]).grown(distance)).take_while(|_| avoids_pins);
            let positions = near.map(|pin| base.source.pins[pin].truncate());
            positions.filter(|pin| pin.distance(position) < distance).collect()
        };
        let valley = Valley {
            ground: &base.land.heights,
            cell: dry.cell(),
            drainage_cell: catchments.ground.grid().spacing().max_element(),
            meanders: settings.meanders,
            noise: Octave::new(base.source.seed.branch(20), 1.3),
            pins_near: &pins_near,
        };
        let survey = |path: &Path| {
            monitor.check()?;
            let mut points = Vec::with_capacity(path.samples.len());
            for (number, &sample) in path.samples.iter().enumerate() {
                // The last sample may be a larger river's.
                let own = path.samples[number.min(path.samples.len() - 2)];
                points.push(valley.point(catchments.position(sample), settings.width * catchments.width(own)));
            }
            Ok(Survey::new(valley.shape(points, path.outfall.mouth), &dry, lake_at))
        };
        let surveys = paths.par_iter().map(survey).collect::<Result<Vec<Survey>>>()?;
        let rivers = join(surveys, &paths, &dry);
        let rivers =
            rivers.into_iter().map(|river| Arc::new(BuiltRiver { spares_pins: keeps_pins, ..river })).collect();
        Ok(Self { settings, sea, rivers, lakes: lakes.into_iter().map(Arc::new).collect() })
    }
}

/// Each sample is the lowest that it stands for, so that no narrow valley is closed.
fn coarsened(ground: &Heightfield) -> Heightfield {
    let grid = ground.grid();
    let stride = (grid.columns().max(grid.rows()) - 1).div_ceil(DRAINAGE_CELLS);
    let coarse = grid.with_counts((grid.columns() - 1).div_ceil(stride) + 1, (grid.rows() - 1).div_ceil(stride) + 1);
    let scale = grid.last() / coarse.last();
    Heightfield::from_fn(coarse, |column, row| {
        let place = (DVec2::new(column as f64, row as f64) * scale).round();
        let block = |middle: f64| (middle as usize).saturating_sub(stride / 2)..=middle as usize + stride / 2;
        let mut lowest = f32::INFINITY;
        for row in block(place.y) {
            lowest = block(place.x).map(|column| ground.height(column, row)).fold(lowest, f32::min);
        }
        lowest
    })
}

/// A hollow of the coarse ground.
struct Basin {
    bottom: usize,
    level: f32,
    cells: usize,
}

impl Catchments {
    fn new(settings: &NaturalRivers, base: &Base, dry: &DryGround) -> Self {
        let ground = coarsened(&base.land.heights);
        let routing = Routing { base_level: dry.sea as f32, ..Routing::to_edges(base.source.seed.branch(21)) };
        let whole = ground.grid().bounds().size().element_product();
        let cell_area = ground.grid().spacing().element_product();
        let root = SOURCE_WIDTH * NARROWEST * dry.cell() / WIDTH_PER_ROOT_AREA;
        let area = settings.catchment.unwrap_or((root * root).clamp(SOURCE_AREAS[0] * whole, SOURCE_AREAS[1] * whole));
        let source_area = (area.max(LEAST_SOURCE_AREA * whole) / cell_area).max(LEAST_SOURCE_CELLS) as f32;
        Self { drainage: Drainage::new(&ground, routing), ground, source_area }
    }

    fn grid(&self) -> Grid {
        self.ground.grid()
    }

    fn position(&self, sample: usize) -> DVec2 {
        self.grid().position(sample % self.grid().columns(), sample / self.grid().columns())
    }

    fn is_on_edge(&self, sample: usize) -> bool {
        let columns = self.grid().columns();
        (sample % columns).is_multiple_of(columns - 1) || (sample / columns).is_multiple_of(self.grid().rows() - 1)
    }

    /// It starts from almost nothing at the source.
    fn width(&self, sample: usize) -> f64 {
        let cells = (self.drainage.areas[sample] - 0.95 * self.source_area).max(0.0);
        WIDTH_PER_ROOT_AREA * (f64::from(cells) * self.grid().spacing().element_product()).sqrt()
    }

    fn basins(&self) -> Vec<Basin> {
        let heights = self.ground.heights();
        let mut basins: Vec<Basin> = Vec::new();
        let mut basin_of = vec![u32::MAX; heights.len()];
        for step in self.drainage.downstream().rev().filter(|step| !self.is_on_edge(step.sample)) {
            let mut number = basin_of[step.receiver] as usize;
            let level = basins.get(number).map_or(heights[step.receiver], |basin| basin.level);
            if heights[step.sample] >= level {
                continue;
            }
            if number >= basins.len() {
                number = basins.len();
                basins.push(Basin { bottom: step.sample, level, cells: 0 });
            }
            let basin = &mut basins[number];
            basin_of[step.sample] = number as u32;
            basin.cells += 1;
            if heights[step.sample] < heights[basin.bottom] {
                basin.bottom = step.sample;
            }
        }
        basins
    }

    /// Each basin is filled again on finer ground, which has the true height of its outlet.
    fn lakes(&self, dry: &DryGround, monitor: &Monitor) -> Result<Vec<BuiltLake>> {
        let heights = self.ground.heights();
        let shallowest = SHALLOWEST_LAKE * self.ground.range().relief();
        let fewest_cells = SMALLEST_LAKE * self.source_area;
        let cell_area = self.grid().spacing().element_product();
        let mut basins = self.basins();
        basins.retain(|basin| basin.level - heights[basin.bottom] > shallowest && basin.cells as f32 > fewest_cells);
        basins.sort_by_key(|basin| std::cmp::Reverse(basin.cells));
        basins.truncate(MOST_LAKES);
        let fill = |basin: &Basin| {
            monitor.check().ok()?;
            let bottom = heights[basin.bottom];
            let samples = basin.cells as f64 * cell_area / dry.grid.spacing().element_product();
            // With room for the way down from the outlet.
            let lod = (0.5 * libm::log2(4.0 * samples / flood::MOST_SAMPLES as f64)).ceil() as u8;
            let limits = flood::Limits { level: f32::INFINITY, floor: bottom - 0.5 * (basin.level - bottom) };
            let lake = BuiltLake::flooded(Flood::new(dry, self.position(basin.bottom), limits, lod)?);
            let is_large = lake.deepest > f64::from(shallowest) && lake.area() > f64::from(fewest_cells) * cell_area;
            is_large.then_some(lake)
        };
        let filled: Vec<Option<BuiltLake>> = basins.par_iter().map(fill).collect();
        monitor.check()?;
        let mut lakes: Vec<BuiltLake> = Vec::new();
        for (lake, basin) in filled.into_iter().zip(&basins) {
            let is_new = !lakes.iter().any(|earlier| earlier.covers(self.position(basin.bottom)));
            lakes.extend(lake.filter(|_| is_new));
        }
        Ok(lakes)
    }

    /// The largest first, so that each comes after the one that it joins.
    fn paths(&self, sea: f64, lake_at: impl Fn(DVec2) -> Option<f64>) -> Vec<Path> {
        let areas = &self.drainage.areas;
        let standing = |mouth: Mouth, level: f64| Outfall { mouth, level, backwater: 0.0 };
        let outfall_at = |sample: usize| match lake_at(self.position(sample)) {
            Some(level) => Some(standing(Mouth::Lake, level)),
            None if f64::from(self.ground.heights()[sample]) <= sea => Some(standing(Mouth::Sea, sea)),
            None => self.is_on_edge(sample).then_some(Outfall::dry(Mouth::Edge)),
        };
        let steps =
            self.drainage.downstream().filter(|step| areas[step.sample] >= self.source_area && !step.is_outlet());
        let mut steps = Vec::from_iter(steps);
        steps.sort_by(|a, b| areas[b.sample].total_cmp(&areas[a.sample]));
        let mut main_donor = vec![u32::MAX; areas.len()];
        for step in steps.iter().rev() {
            main_donor[step.receiver] = step.sample as u32;
        }

        let mut paths = Vec::new();
        let mut is_on_a_path = vec![false; areas.len()];
        for step in steps {
            if is_on_a_path[step.sample] || outfall_at(step.sample).is_some() {
                continue;
            }
            let confluence = is_on_a_path[step.receiver].then_some(Outfall::dry(Mouth::River));
            let Some(outfall) = outfall_at(step.receiver).or(confluence) else { continue };
            let mut samples = vec![step.receiver];
            let mut next = Some(step.sample);
            while let Some(sample) = next {
                samples.push(sample);
                next = Some(main_donor[sample] as usize)
                    .filter(|donor| *donor < areas.len() && outfall_at(sample).is_none());
            }
            samples.reverse();
            let leaves_a_lake = lake_at(self.position(samples[0])).is_some();
            let is_a_link = leaves_a_lake || areas[samples[0]] > 2.0 * self.source_area && !self.is_on_edge(samples[0]);
            if samples.len() >= SHORTEST || is_a_link || areas[step.sample] > areas[samples[0]] + self.source_area {
                for sample in &samples[..samples.len() - 1] {
                    is_on_a_path[*sample] = true;
                }
                paths.push(Path { samples, outfall });
            }
        }
        paths
    }
}

/// One point of one river.
#[derive(Clone, Copy)]
struct PointId {
    river: usize,
    point: usize,
}

/// Ends each tributary where it first touches a larger river, and finds every river's levels.
fn join(surveys: Vec<Survey>, paths: &[Path], dry: &DryGround) -> Vec<BuiltRiver> {
    let mut all = Vec::new();
    for (river, survey) in surveys.iter().enumerate() {
        let positions = survey.points.iter().map(|point| point.position.to_array());
        all.extend(
            positions.enumerate().map(|(point, position)| GeomWithData::new(position, PointId { river, point })),
        );
    }
    let all = RTree::bulk_load(all);
    let widest = surveys.iter().flat_map(|survey| &survey.points).map(|point| point.banks()).fold(0.0, f64::max);

    let mut rivers: Vec<BuiltRiver> = Vec::with_capacity(surveys.len());
    for (mut survey, path) in surveys.into_iter().zip(paths) {
        let built = |entry: &GeomWithData<[f64; 2], PointId>| {
            rivers.get(entry.data.river)?.points.get(entry.data.point).copied()
        };
        let nearest = |position: DVec2| {
            all.nearest_neighbor_iter(&position.to_array()).find_map(|entry| Some((entry.data, built(entry)?)))
        };
        let touches = |own: &super::RiverPoint| {
            let mut near = all.locate_within_distance(own.position.to_array(), 4.0 * widest * widest).filter_map(built);
            near.any(|other| other.presence > 0.0 && other.position.distance(own.position) < other.banks() + own.width)
        };
        let mut outfall = path.outfall;
        let mut confluence = None;
        let last = survey.points.len() - 1;
        let first_touch = survey.points.iter().position(|point| point.presence > 0.0 && touches(point));
        if let Some(end) = first_touch.or((outfall.mouth == Mouth::River).then_some(last))
            && let Some((PointId { river, point }, main)) = nearest(survey.points[end].position)
        {
            survey.points.truncate(end + 1);
            survey.ground.truncate(end + 1);
            let from = survey.points[end];
            let gap = from.position.distance(main.position);
            let steps = (2.0 * gap / from.width).ceil().clamp(1.0, 64.0);
            for step in 1..=steps as usize {
                let position = from.position.lerp(main.position, step as f64 / steps);
                let presence = f64::from(position.distance(main.position) > 0.4 * main.width);
                survey.points.push(super::RiverPoint { position, presence, ..from });
                survey.ground.push(survey.ground[end]);
            }
            outfall = Outfall { mouth: Mouth::River, level: main.level, backwater: gap.max(main.banks()) + from.width };
            confluence = Some(Confluence { river, point, backwater: outfall.backwater });
        }
        rivers.push(BuiltRiver { confluence, ..survey.into_river(outfall, dry) });
    }
    rivers
}
