use std::collections::HashMap;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DVec2, DVec3};

use super::super::base::Finest;
use super::super::tile::TileCache;
use super::super::{BuiltTerrain, CutGround, Grid, HeightRange, Heightfield, Heights};
use super::ChunkId;
use super::id::{chunk_counts, root_lod};
use super::nodes::{Node, Nodes};
use super::sinking::Sinkings;
use crate::{Bounds, MapFrame};

/// The measures of a streamed terrain's chunks are forgotten when there are this many.
const MOST_ESTIMATES: usize = 8192;

/// Finished ground, ready to be meshed at any level of detail and to have rays cast at it.
///
/// A streamed terrain's chunks are made as they are asked for. Their heights are kept within a
/// [budget](Self::set_tile_budget), and no answer depends on which are kept.
#[derive(Debug)]
pub struct ChunkTree {
    pub(super) ground: Arc<CutGround>,
    pub(super) sinkings: Arc<Sinkings>,
    measures: Measures,
    grid: Grid,
    frame: MapFrame,
    root: ChunkId,
}

// It holds the terrain's fitted surface, which promises nothing, but only reads it. Its caches change no answer.
impl UnwindSafe for ChunkTree {}
impl RefUnwindSafe for ChunkTree {}

#[derive(Debug)]
enum Measures {
    Resident(Nodes),
    Streamed(Mutex<HashMap<ChunkId, Node>>),
}

impl ChunkTree {
    /// The [tile budget](Self::set_tile_budget) that a streamed terrain starts with: 24 MB.
    pub const DEFAULT_TILE_BUDGET: usize = TileCache::DEFAULT_BUDGET;

    /// The tree of a terrain that has no roads.
    pub fn new(terrain: &BuiltTerrain) -> Self {
        Self::of(Arc::new(CutGround::as_it_is(terrain.clone(), Arc::default())), None)
    }

    /// What is the same in an `earlier` tree is not measured again.
    pub(crate) fn of(ground: Arc<CutGround>, earlier: Option<&Self>) -> Self {
        let grid = ground.grid();
        let mut tree = Self {
            sinkings: Arc::new(Sinkings::new(ground.clone())),
            measures: Measures::Streamed(Mutex::default()),
            grid,
            frame: ground.terrain.frame(),
            root: ChunkId { lod: root_lod(grid), row: 0, column: 0 },
            ground,
        };
        let earlier = earlier.filter(|earlier| earlier.ground.terrain.shares_base_with(&tree.ground.terrain));
        let changes = tree.changes_since(earlier);
        if let Some(earlier) = earlier {
            tree.sinkings.keep_from(&earlier.sinkings, |id| changes.changed_depths(id));
        }
        tree.measures = match (earlier.map(|earlier| &earlier.measures), tree.ground.resident()) {
            (Some(Measures::Streamed(estimates)), _) => {
                let mut estimates = estimates.lock().unwrap_or_else(PoisonError::into_inner).clone();
                estimates.retain(|id, _| !changes.touch_samples(id.window(grid)));
                Measures::Streamed(Mutex::new(estimates))
            }
            (_, None) => Measures::Streamed(Mutex::default()),
            (_, Some(_)) => Measures::Resident(tree.measured_after(earlier)),
        };
        tree
    }

    /// Starts from the measures of an earlier tree on the same base, or else from those of the bare base.
    fn measured_after(&self, earlier: Option<&Self>) -> Nodes {
        let base = self.ground.terrain.base();
        let (mut nodes, changed) = match (earlier, &base.finest, self.ground.resident()) {
            (Some(Self { measures: Measures::Resident(nodes), ground, .. }), ..) => {
                (nodes.clone(), self.ground.differences(ground).unwrap_or_else(|| vec![self.grid.all()]))
            }
            (_, Finest::Resident(bare), Some(ground)) => {
                // Waiting for another task here could deadlock the threads that both run on, so at worst both measure.
                let nodes = base.nodes.get().cloned().unwrap_or_else(|| Nodes::new(bare));
                let changed = ground.unshared_tiles(bare).into_iter().map(|tile| tile.region(self.grid).window());
                (base.nodes.get_or_init(|| nodes).clone(), changed.collect())
            }
            _ => unreachable!("ground that is held whole has a base that is held whole"),
        };
        nodes.measure(self.grid, &changed, |region| self.ground.tile(region));
        nodes
    }

    /// The ground with the roads cut into it, as one heightfield, which is put together at the first call. Of a
    /// streamed terrain this is only the coarse base, with no strokes or roads.
    pub fn heights(&self) -> &Arc<Heightfield> {
        self.ground.heights()
    }

    /// The height of the finest triangles at a map position, streamed or not. `None` off the terrain.
    pub fn height_at(&self, position: DVec2) -> Option<f64> {
        self.ground.height_at(position)
    }

    /// The upward unit normal of the finest triangle at a map position, or at the nearest one on the terrain.
    pub fn normal_near(&self, position: DVec2) -> DVec3 {
        self.ground.normal_near(position)
    }

    /// Whether a [hole](crate::terrain::Stroke::hole) has taken the ground away at a map position. It still has a height.
    pub fn has_hole_at(&self, position: DVec2) -> bool {
        position.is_finite()
            && self.ground.holes_in(Bounds::of([position])).any(|hole| hole.contains(position.extend(0.0)))
    }

    /// What covers the ground at a map position, as it is drawn from close by. `None` off the terrain and in holes.
    #[doc(alias = "footsteps", alias = "grip", alias = "material")]
    pub fn surface_at(&self, position: DVec2) -> Option<crate::terrain::Surface> {
        self.ground.surface_at(position)
    }

    /// The trees, bushes and rocks in an area of the map: see [`BuiltLevel::instances`](crate::level::BuiltLevel::instances).
    ///
    /// # Errors
    /// If the area is not finite, or could hold more than [`INSTANCES`](crate::limits::INSTANCES).
    pub fn instances(&self, area: Bounds) -> crate::Result<Vec<crate::terrain::Instance>> {
        self.ground.instances(area)
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn ground(&self) -> &Arc<CutGround> {
        &self.ground
    }

    /// How the map lies in the meshes' space.
    pub fn frame(&self) -> MapFrame {
        self.frame
    }

    /// The lowest and highest height. Of a streamed terrain, those of its base.
    pub fn range(&self) -> HeightRange {
        match &self.measures {
            Measures::Resident(nodes) => nodes.get(self.root).range,
            Measures::Streamed(_) => self.ground.range(),
        }
    }

    /// The part of the map that a chunk covers.
    pub fn bounds(&self, id: ChunkId) -> Bounds {
        self.grid.area(id.window(self.grid))
    }

    /// The coarsest chunk, which covers everything.
    pub fn root(&self) -> ChunkId {
        self.root
    }

    /// The root's level, but a small terrain can be exported more coarsely than that.
    pub(super) fn coarsest_mesh(&self) -> u8 {
        self.root.lod.max(3)
    }

    /// All the chunks of one level, the north row first.
    pub fn at_lod(&self, lod: u8) -> impl Iterator<Item = ChunkId> + use<> {
        let [columns, rows] = chunk_counts(self.grid, lod);
        (0..rows).flat_map(move |row| (0..columns).map(move |column| ChunkId { lod, row, column }))
    }

    /// The chunks of one level that touch an area of the map, the north row first.
    pub fn over(&self, area: Bounds, lod: u8) -> impl Iterator<Item = ChunkId> {
        let window = self.grid.window(area.grown(self.grid.spacing().max_element()));
        let near =
            window.into_iter().flat_map(move |window| ChunkId::over(self.grid, lod.min(self.root.lod + 1), window));
        near.filter(move |id| self.bounds(*id).touches(&area))
    }

    /// Sets the most bytes of a streamed terrain's heights that are kept. Those used longest ago are dropped first.
    pub fn set_tile_budget(&self, bytes: usize) {
        if let Some(mut cache) = self.ground.cache() {
            cache.set_budget(bytes);
        }
    }

    /// The bytes of a streamed terrain's heights that are kept now, its base aside.
    pub fn tile_bytes(&self) -> usize {
        self.ground.cache().map_or(0, |cache| cache.bytes())
    }

    pub(crate) fn grid(&self) -> Grid {
        self.grid
    }

    pub(super) fn has(&self, id: ChunkId) -> bool {
        id.is_on(self.grid)
    }

    #[inline]
    pub(super) fn node(&self, id: ChunkId) -> Node {
        let estimates = match &self.measures {
            Measures::Resident(nodes) => return nodes.get(id),
            Measures::Streamed(estimates) => || estimates.lock().unwrap_or_else(PoisonError::into_inner),
        };
        if let Some(node) = estimates().get(&id) {
            return *node;
        }
        let node = Node::estimated(&self.ground.tile(id.region(self.grid)));
        let mut estimates = estimates();
        if estimates.len() >= MOST_ESTIMATES {
            estimates.clear();
        }
        estimates.insert(id, node);
        node
    }
}
