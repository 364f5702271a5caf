//! The quadtree of square tiles in which vegetation is drawn, more simply the further off it is.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashSet};

use glam::{DVec2, I64Vec2};

use super::super::{CutGround, Heights, Viewer};
use super::sowing::Coarseness;
use super::{PlantKind, Sown};
use crate::Bounds;

const FINEST_SIDE: f64 = 16.0;
/// A tile of each level is drawn while a viewer is within this distance of its parent. The last is the whole reach.
const REACHES: [f64; 8] = [30.0, 100.0, 240.0, 480.0, 900.0, 1500.0, 3000.0, 6400.0];
const ROOT_LEVEL: u8 = REACHES.len() as u8 - 1;
/// A tile that has been split stays so this much further, so that pacing to and fro makes none again.
const HYSTERESIS: f64 = 1.12;
/// A tile reads its heights from at most this many cells a side, and judges its habitats on half as many.
const MOST_CELLS: f64 = 128.0;
/// A kind is left out of tiles that are drawn from more than this many times its height away. It would be a pixel or two.
const HEIGHTS_AWAY: f64 = 330.0;
/// A kind is thinned until a tile has no more than this many of its places along a side.
const MOST_PLACES: f64 = 100.0;

/// A square of the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PlantTile {
    /// 0 is the finest.
    pub level: u8,
    /// Counted east and north from the map's origin.
    pub place: [i64; 2],
}

/// How the plants of a tile are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tier {
    Full,
    Reduced,
    /// Each is a picture that faces the camera.
    Impostor,
}

impl PlantTile {
    fn side(self) -> f64 {
        FINEST_SIDE * f64::from(1u32 << self.level)
    }

    pub fn area(self) -> Bounds {
        let corner = I64Vec2::from(self.place).as_dvec2();
        Bounds { min: corner * self.side(), max: (corner + 1.0) * self.side() }
    }

    pub fn tier(self) -> Tier {
        match self.level {
            0 => Tier::Full,
            1 => Tier::Reduced,
            _ => Tier::Impostor,
        }
    }

    /// How many times three in every four of a kind are left out. `None` if all are.
    pub fn thinning(self, kind: &PlantKind) -> Option<u32> {
        let nearest = self.level.checked_sub(1).map_or(0.0, |finer| REACHES[usize::from(finer)]);
        let excess = (self.side() / kind.spacing / MOST_PLACES).ceil() as u32;
        let is_seen = !kind.form.is_ground_cover() && nearest < HEIGHTS_AWAY * kind.height;
        is_seen.then(|| excess.next_power_of_two().ilog2())
    }

    pub(super) fn coarseness(self, ground: &CutGround) -> Coarseness {
        let cells = self.side() / ground.grid().spacing().min_element();
        let lod_for = |most: f64| ((cells / most).ceil().min(1e6) as u32).next_power_of_two().ilog2() as u8;
        // Far tiles are many, and a streamed terrain's heights are dear.
        let most = if self.tier() == Tier::Impostor { MOST_CELLS / 2.0 } else { MOST_CELLS };
        Coarseness { ground_lod: lod_for(most), habitat_lod: lod_for(MOST_CELLS / 2.0) }
    }

    /// The coarsest level of detail of the ground that it reads.
    pub fn ground_lod(self, ground: &CutGround) -> u8 {
        self.coarseness(ground).habitat_lod
    }

    fn parent(self) -> Self {
        Self { level: self.level + 1, place: self.place.map(|place| place >> 1) }
    }

    fn children(self) -> [Self; 4] {
        let [x, y] = self.place.map(|place| 2 * place);
        [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]].map(|place| Self { level: self.level - 1, place })
    }
}

impl CutGround {
    /// The trees, bushes and rocks that a tile shows.
    pub fn plants(&self, tile: PlantTile) -> Vec<Sown> {
        self.sow(tile.area(), tile.coarseness(self), |kind| tile.thinning(kind))
    }
}

/// The tiles to show. None overlaps another.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TileChoice {
    pub tiles: BTreeSet<PlantTile>,
    /// Those of them that are near enough for their ground cover to be seen.
    pub with_ground_cover: BTreeSet<PlantTile>,
    /// Whether this is all that the viewers call for, and not a step on the way.
    pub is_complete: bool,
}

impl TileChoice {
    /// Ground cover has shrunk to nothing at this distance, times the range.
    pub const GROUND_COVER_REACH: f64 = 70.0;

    /// A step from this choice towards the one for some viewers, the nearest tiles first. It has about `budget` new tiles.
    /// All distances are multiplied by `range`.
    pub fn next(&self, ground: &CutGround, viewers: &[Viewer], range: f64, mut budget: usize) -> Self {
        let eyes = Eyes::new(ground, viewers, range);
        let split_before = self.ancestors();
        let mut next = Self { is_complete: true, ..Self::default() };
        let mut queue = BinaryHeap::new();
        let queued = |tile: PlantTile| Reverse((eyes.distance_to(tile).to_bits(), tile));
        for root in eyes.roots(ground.grid().bounds()) {
            let is_shown = self.tiles.contains(&root) || split_before.contains(&root);
            let reach = REACHES[usize::from(ROOT_LEVEL)] * if is_shown { HYSTERESIS } else { 1.0 };
            if eyes.distance_to(root) < reach {
                queue.push(queued(root));
            }
        }

        while let Some(Reverse((distance, tile))) = queue.pop() {
            let distance = f64::from_bits(distance);
            let was_split = split_before.contains(&tile);
            let is_new = !was_split && !self.tiles.contains(&tile);
            let slack = if was_split { HYSTERESIS } else { 1.0 };
            let wants_split = tile.level > 0 && distance < slack * REACHES[usize::from(tile.level - 1)];
            let is_new_root = is_new && tile.level == ROOT_LEVEL;
            let must_wait = budget == 0 && (wants_split != was_split || is_new_root);
            next.is_complete &= !must_wait;
            if must_wait && is_new_root {
                continue;
            }
            let is_split = if must_wait { was_split } else { wants_split };
            if is_split {
                budget = budget.saturating_sub(if was_split { 0 } else { 3 });
                let children = tile.children().into_iter();
                queue.extend(children.filter(|child| child.area().touches(&ground.grid().bounds())).map(queued));
                continue;
            }
            budget = budget.saturating_sub(usize::from(was_split || is_new_root));
            next.tiles.insert(tile);
            if tile.tier() != Tier::Impostor && distance < HYSTERESIS * Self::GROUND_COVER_REACH {
                next.with_ground_cover.insert(tile);
            }
        }
        next
    }

    fn ancestors(&self) -> HashSet<PlantTile> {
        let mut ancestors = HashSet::new();
        for mut tile in self.tiles.iter().copied() {
            while tile.level < ROOT_LEVEL && ancestors.insert(tile.parent()) {
                tile = tile.parent();
            }
        }
        ancestors
    }
}

/// The viewers, each with how far it is above the treetops.
struct Eyes {
    all: Vec<(DVec2, f64)>,
    range: f64,
}

impl Eyes {
    fn new(ground: &CutGround, viewers: &[Viewer], range: f64) -> Self {
        const TREETOPS: f64 = 20.0;
        let mut all = Vec::new();
        for viewer in viewers.iter().filter(|viewer| viewer.position.abs().max_element() < crate::limits::MAGNITUDE) {
            let position = viewer.position.truncate();
            all.push((position, (viewer.position.z - ground.height_near(position) - TREETOPS).max(0.0)));
        }
        Self { all, range }
    }

    /// From the nearest, over the range.
    fn distance_to(&self, tile: PlantTile) -> f64 {
        let from = |(position, altitude): &(DVec2, f64)| {
            DVec2::new(tile.area().distance_to(&Bounds::of([*position])), *altitude).length()
        };
        self.all.iter().map(from).fold(f64::INFINITY, f64::min) / self.range
    }

    /// The coarsest tiles on some land that any of them could see.
    fn roots(&self, land: Bounds) -> BTreeSet<PlantTile> {
        let side = PlantTile { level: ROOT_LEVEL, place: [0, 0] }.side();
        let reach = HYSTERESIS * REACHES[usize::from(ROOT_LEVEL)] * self.range;
        let mut roots = BTreeSet::new();
        for (position, _) in &self.all {
            let first = ((*position - reach).max(land.min) / side).floor().as_i64vec2();
            let last = ((*position + reach).min(land.max) / side).floor().as_i64vec2();
            for y in first.y..=last.y {
                roots.extend((first.x..=last.x).map(|x| PlantTile { level: ROOT_LEVEL, place: [x, y] }));
            }
        }
        roots
    }
}
