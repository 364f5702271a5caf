//! The land as a road feels it, on a square lattice that is filled in a tile at a time, wherever the search goes.

use glam::{DVec2, UVec2, Vec4};

use super::barred::Barred;
use super::others::Others;
use super::rules::Rules;
use super::segment::Segment;
use crate::Bounds;
use crate::blend::{lerp, smoothstep};
use crate::road::land::FREEBOARD;
use crate::terrain::BuiltTerrain;

/// Cells along a tile's side, and its samples.
const TILE: usize = 32;
const SIDE: usize = TILE + 1;
/// A tile is worked out with this many more samples all round, for slopes and for the distance to a shore.
const APRON: usize = 2;
const SHEET: usize = SIDE + 2 * APRON;

/// The barrier at the very edge of a lake, a barred area or the terrain. It fades within this many widths.
const BARRIER: f64 = 150.0;
const BARRIER_REACH: f64 = 1.5;
/// The barrier in a lake. A spot is closed if it has more than half of this.
const CLOSED: f64 = 1000.0;
/// The toll over another road. It is high, so that a way crosses one squarely and never runs along it.
const ROAD_TOLL: f64 = 40.0;
/// The toll over a river is this, and this fraction of the price of a bridge.
const RIVER_TOLL: f64 = 6.0;
const RIVER_BRIDGE: f64 = 0.5;
/// A toll fades within this many widths of its river or road.
const TOLL_REACH: f64 = 1.5;

/// Everything that a way is found over and among.
pub(super) struct Scene<'a> {
    /// With none, the land is level at zero.
    pub terrain: Option<&'a BuiltTerrain>,
    /// The part of the map that the way stays within.
    pub area: Bounds,
    pub barred: Barred<'a>,
    pub others: Others<'a>,
    pub crosses_lakes: bool,
    pub rules: Rules,
}

/// The land at one place.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spot {
    /// Where a road would lie: on the ground, clear of any water, or on the road that it crosses.
    pub height: f64,
    pub slope_squared: f64,
    /// What a river or another road adds to the cost of a road near the ground.
    pub toll: f64,
    /// What the nearness of somewhere forbidden adds, at any height.
    pub barrier: f64,
}

impl Spot {
    pub fn is_closed(&self) -> bool {
        self.barrier > CLOSED / 2.0
    }

    fn packed(&self) -> Vec4 {
        Vec4::new(self.height as f32, self.slope_squared as f32, self.toll as f32, self.barrier as f32)
    }

    fn unpacked(packed: Vec4) -> Self {
        let [height, slope_squared, toll, barrier] = packed.to_array().map(f64::from);
        Self { height, slope_squared, toll, barrier }
    }
}

pub(super) struct Survey<'a> {
    pub scene: &'a Scene<'a>,
    pub cell: f64,
    /// Samples each way, counted from the area's south-west corner.
    pub counts: UVec2,
    tile_columns: usize,
    /// For each tile, one more than its place in `tiles`, or zero until it is made.
    places: Vec<u32>,
    tiles: Vec<Box<[Vec4; SIDE * SIDE]>>,
}

impl<'a> Survey<'a> {
    pub fn new(scene: &'a Scene<'a>, cell: f64) -> Self {
        let counts = (scene.area.size() / cell).as_uvec2() + 2;
        let tile_columns = counts.x as usize / TILE + 1;
        let tile_rows = counts.y as usize / TILE + 1;
        Self { scene, cell, counts, tile_columns, places: vec![0; tile_columns * tile_rows], tiles: Vec::new() }
    }

    pub fn position(&self, sample: UVec2) -> DVec2 {
        self.scene.area.min + sample.as_dvec2() * self.cell
    }

    /// In cells from the first sample.
    #[inline]
    pub fn place(&self, position: DVec2) -> DVec2 {
        let area = self.scene.area;
        (position.max(area.min).min(area.max) - area.min) / self.cell
    }

    #[inline]
    pub fn sample(&mut self, sample: UVec2) -> Spot {
        let (tile, index) = self.tile_of(sample);
        Spot::unpacked(tile[index])
    }

    /// Outside the area, the spot at its edge.
    #[inline]
    pub fn at(&mut self, position: DVec2) -> Spot {
        let place = self.place(position);
        let sample = place.as_uvec2();
        let fraction = (place - sample.as_dvec2()).as_vec2();
        let (tile, index) = self.tile_of(sample);
        let south = tile[index] + (tile[index + 1] - tile[index]) * fraction.x;
        let north = tile[index + SIDE] + (tile[index + SIDE + 1] - tile[index + SIDE]) * fraction.x;
        Spot::unpacked(south + (north - south) * fraction.y)
    }

    /// The spot at the end of a move. `None` if no road may go there.
    #[inline]
    pub fn after(&mut self, step: Segment) -> Option<Spot> {
        let spot = self.at(step.to);
        let is_open = self.scene.area.contains(step.to) && !spot.is_closed() && !self.scene.barred.is_crossed_by(step);
        is_open.then_some(spot)
    }

    #[inline]
    fn tile_of(&mut self, sample: UVec2) -> (&[Vec4; SIDE * SIDE], usize) {
        let tile = sample / TILE as u32;
        let number = tile.y as usize * self.tile_columns + tile.x as usize;
        if self.places[number] == 0 {
            self.make_tile(tile, number);
        }
        let index = sample.y as usize % TILE * SIDE + sample.x as usize % TILE;
        (&self.tiles[self.places[number] as usize - 1], index)
    }

    #[cold]
    fn make_tile(&mut self, tile: UVec2, number: usize) {
        let origin = self.position(tile * TILE as u32) - APRON as f64 * self.cell;
        let mut sheet =
            Sheet { scene: self.scene, origin, cell: self.cell, spots: vec![Spot::default(); SHEET * SHEET] };
        if let Some(terrain) = self.scene.terrain {
            sheet.read_ground(terrain);
            sheet.mark_lakes(terrain);
            sheet.mark_rivers(terrain);
        }
        sheet.mark_roads();
        sheet.mark_outlines();
        let inner = |index: usize| sheet.spots[(index / SIDE + APRON) * SHEET + index % SIDE + APRON].packed();
        self.tiles.push(Box::new(std::array::from_fn(inner)));
        self.places[number] = self.tiles.len() as u32;
    }
}

/// A tile with its apron, while it is being made. Its rows run from the south.
struct Sheet<'a> {
    scene: &'a Scene<'a>,
    origin: DVec2,
    cell: f64,
    spots: Vec<Spot>,
}

impl Sheet<'_> {
    fn position(&self, index: usize) -> DVec2 {
        self.origin + DVec2::new((index % SHEET) as f64, (index / SHEET) as f64) * self.cell
    }

    fn area(&self) -> Bounds {
        Bounds { min: self.origin, max: self.position(SHEET * SHEET - 1) }
    }

    /// Visits the samples within an area.
    fn for_each_in(&mut self, area: Bounds, mut visit: impl FnMut(DVec2, &mut Spot)) {
        let first = ((area.min - self.origin) / self.cell).ceil().as_uvec2();
        let end = ((area.max - self.origin) / self.cell + 1.0).as_uvec2().min(UVec2::splat(SHEET as u32));
        for row in first.y as usize..end.y as usize {
            for index in row * SHEET + first.x as usize..row * SHEET + end.x as usize {
                visit(self.position(index), &mut self.spots[index]);
            }
        }
    }

    fn read_ground(&mut self, terrain: &BuiltTerrain) {
        let ground = terrain.coarse_ground(self.area(), self.cell);
        for index in 0..self.spots.len() {
            self.spots[index].height = ground.height_near(self.position(index));
        }
        for index in SHEET + 1..self.spots.len() - SHEET - 1 {
            let eastwards = self.spots[index + 1].height - self.spots[index - 1].height;
            let northwards = self.spots[index + SHEET].height - self.spots[index - SHEET].height;
            self.spots[index].slope_squared = (DVec2::new(eastwards, northwards) / (2.0 * self.cell)).length_squared();
        }
    }

    fn mark_lakes(&mut self, terrain: &BuiltTerrain) {
        let rules = self.scene.rules;
        let sea = terrain.settings().water.map_or(f64::NEG_INFINITY, |water| water.level);
        let has_lakes = terrain.waters().has_lake_in(self.area());
        for index in 0..self.spots.len() {
            let position = self.position(index);
            let lake = if has_lakes { terrain.waters().lake_level(position) } else { None };
            let level = lake.unwrap_or(sea).max(sea);
            let spot = &mut self.spots[index];
            let is_wet = lake.is_some() || spot.height < level;
            spot.height = spot.height.max(level + FREEBOARD * rules.width);
            if is_wet && self.scene.crosses_lakes {
                spot.toll = 2.0 * rules.fill.price;
            } else if is_wet {
                spot.barrier = CLOSED;
                // The shore is half a cell from the last sample in the water.
                let shore = self.cell / 2.0;
                self.for_each_in(Bounds::of([position]).grown(shore + BARRIER_REACH * rules.width), |at, spot| {
                    spot.barrier = spot.barrier.max(barrier(at.distance(position) - shore, &rules));
                });
            }
        }
    }

    fn mark_rivers(&mut self, terrain: &BuiltTerrain) {
        let rules = self.scene.rules;
        let toll = RIVER_TOLL + RIVER_BRIDGE * rules.fill.price;
        for [from, to] in terrain.waters().river_steps_in(self.area().grown(TOLL_REACH * rules.width)) {
            let segment = Segment { from: from.position, to: to.position };
            let band = Band::new(segment, (from.width + rules.width) / 2.0, self.cell, &rules);
            self.for_each_in(band.bounds(), |position, spot| {
                let presence = band.presence_at(position);
                spot.toll = spot.toll.max(toll * presence);
                let level = lerp(from.level, to.level, segment.nearest_fraction(position));
                spot.height =
                    spot.height.max(level + FREEBOARD * rules.width * presence - (1.0 - presence) * rules.width);
            });
        }
    }

    fn mark_roads(&mut self) {
        let Scene { rules, others, .. } = self.scene;
        let mut presences = vec![0.0; 0];
        let mut road_heights = vec![0.0; 0];
        for piece in others.pieces_in(self.area().grown((1.0 + TOLL_REACH) * rules.width)) {
            presences.resize(self.spots.len(), 0.0);
            road_heights.resize(self.spots.len(), 0.0);
            let band = Band::new(piece.segment, piece.half_width + rules.width / 2.0, self.cell, rules);
            let origin = self.origin;
            let cell = self.cell;
            self.for_each_in(band.bounds(), |position, _| {
                let sample = ((position - origin) / cell).round();
                let index = sample.y as usize * SHEET + sample.x as usize;
                let presence = band.presence_at(position);
                if presence > presences[index] {
                    presences[index] = presence;
                    road_heights[index] = piece.height_near(position);
                }
            });
        }
        for ((spot, presence), road_height) in self.spots.iter_mut().zip(presences).zip(road_heights) {
            spot.toll += ROAD_TOLL * presence;
            spot.height = lerp(spot.height, road_height, presence);
        }
    }

    /// Those of the barred areas, and the edge of the area itself.
    fn mark_outlines(&mut self) {
        let Scene { rules, barred, area, .. } = self.scene;
        let reach = BARRIER_REACH * rules.width;
        for edge in barred.edges_in(self.area().grown(reach)) {
            self.for_each_in(edge.bounds().grown(reach), |position, spot| {
                spot.barrier = spot.barrier.max(barrier(edge.distance_to(position), rules));
            });
        }
        self.for_each_in(self.area(), |position, spot| {
            let inside = (position - area.min).min(area.max - position).min_element();
            spot.barrier = spot.barrier.max(barrier(inside, rules));
        });
    }
}

/// At some distance from somewhere forbidden.
fn barrier(distance: f64, rules: &Rules) -> f64 {
    let nearness = (1.0 - distance / (BARRIER_REACH * rules.width)).clamp(0.0, 1.0);
    BARRIER * nearness * nearness
}

/// The strip along a piece of river or road in which a way pays its toll.
struct Band {
    segment: Segment,
    /// The toll is whole this near, and fades from there over `fade`.
    half_width: f64,
    fade: f64,
    /// A band that is narrower than a cell would fall between the samples. It is widened, and weakened to match.
    strength: f64,
}

impl Band {
    fn new(segment: Segment, half_width: f64, cell: f64, rules: &Rules) -> Self {
        let true_fade = TOLL_REACH * rules.width;
        let fade = true_fade.max(1.5 * cell - half_width);
        Self { segment, half_width, fade, strength: (2.0 * half_width + true_fade) / (2.0 * half_width + fade) }
    }

    fn bounds(&self) -> Bounds {
        self.segment.bounds().grown(self.half_width + self.fade)
    }

    fn presence_at(&self, position: DVec2) -> f64 {
        self.strength * smoothstep(self.half_width + self.fade, self.half_width, self.segment.distance_to(position))
    }
}
