//! A triangle mesh that knows its neighbours.

mod build;
mod locate;

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};

pub use self::locate::MeshPoint;
use self::locate::Patch;
pub(super) use self::locate::Place;

/// Stands for no side or no vertex.
pub(super) const NONE: u32 = u32::MAX;

/// A checked triangle mesh, over which distances can be measured. Clones share their storage.
///
/// It may have holes, separate parts, unused vertices, slivers, and faces wound either way. Faces that
/// repeat another or have two corners in one place are left out. An edge with three faces is refused.
/// Any axes will do, as results come in those of the vertices.
///
/// ```
/// use bevy_landform::surface::{MeshPoint, SurfaceMesh};
///
/// let corners = (0..8).map(|bits| [bits & 1, bits >> 1 & 1, bits >> 2].map(f64::from));
/// let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
/// let cube = SurfaceMesh::new(corners, faces)?;
/// let path = cube.shortest_path(MeshPoint::Vertex(0), MeshPoint::Vertex(7))?.expect("it is in one part");
/// assert!((path.length - 5f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone)]
pub struct SurfaceMesh(pub(super) Arc<Topology>);

pub(super) struct Topology {
    pub vertices: Vec<DVec3>,
    /// For each vertex, the one that the triangles use in its place.
    pub stand_ins: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
    /// Side k of triangle t, at 3t + k, runs from its corner k to the next.
    pub sides: Vec<Side>,
    /// The sides that face each vertex, one vertex after another.
    facing: Vec<u32>,
    facing_starts: Vec<u32>,
    pub bends: Vec<Bend>,
    patches: OnceLock<Vec<Patch>>,
}

/// A triangle laid flat on one of its sides, which runs along x from zero.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub length: f64,
    /// The third corner. Its y is positive.
    pub apex: DVec2,
    /// The same edge as a side of the triangle across it.
    pub twin: u32,
    /// Whether the twin runs the other way, as it does if both are wound alike.
    pub is_opposed: bool,
}

/// Whether a shortest path can turn at a vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bend {
    /// The angles round it come to no more than a full turn.
    Never,
    /// They come to more.
    Saddle,
    /// It is on a boundary, or joins fans of triangles that share no edge.
    AnyWay,
}

/// The side that starts where this one ends.
pub(super) fn next(side: u32) -> u32 {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

pub(super) fn previous(side: u32) -> u32 {
    next(next(side))
}

impl Side {
    /// The angle at the apex.
    pub fn angle(&self) -> f64 {
        angle_between(-self.apex, DVec2::X * self.length - self.apex)
    }
}

pub(super) fn angle_between(first: DVec2, second: DVec2) -> f64 {
    libm::atan2(first.perp_dot(second).abs(), first.dot(second))
}

impl Topology {
    pub fn side(&self, side: u32) -> &Side {
        &self.sides[side as usize]
    }

    pub fn start(&self, side: u32) -> u32 {
        self.triangles.as_flattened()[side as usize]
    }

    /// A side's start, end and apex.
    pub fn corners(&self, side: u32) -> [u32; 3] {
        [side, next(side), previous(side)].map(|side| self.start(side))
    }

    pub fn position(&self, vertex: u32) -> DVec3 {
        self.vertices[vertex as usize]
    }

    pub fn facing(&self, vertex: u32) -> &[u32] {
        &self.facing[self.facing_starts[vertex as usize] as usize..self.facing_starts[vertex as usize + 1] as usize]
    }

    /// The vertices that share an edge with one, most of them twice.
    pub fn neighbors(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.facing(vertex).iter().flat_map(|side| [self.start(*side), self.start(next(*side))])
    }

    /// From a side that faces a vertex, the next such round it, across the edge from the vertex to `through`.
    pub fn round(&self, side: u32, through: u32) -> Option<u32> {
        let spoke = if self.start(side) == through { previous(side) } else { next(side) };
        let twin = Some(self.side(spoke).twin).filter(|twin| *twin != NONE)?;
        Some(if self.start(twin) == through { previous(twin) } else { next(twin) })
    }

    /// The end of a side that is not `end`.
    pub fn other_end(&self, side: u32, end: u32) -> u32 {
        self.start(side) ^ self.start(next(side)) ^ end
    }

    /// Where the x and y of a side's flat triangle point in space.
    pub fn axes(&self, side: u32) -> [DVec3; 2] {
        let [start, end, apex] = self.corners(side).map(|corner| self.position(corner));
        let along = (end - start) / self.side(side).length;
        [along, (apex - start).reject_from_normalized(along).normalize_or_zero()]
    }
}

impl SurfaceMesh {
    /// The vertices, as they were given.
    pub fn vertices(&self) -> &[DVec3] {
        &self.0.vertices
    }

    /// The triangles that are left of the faces, in their order. [`MeshPoint::Face`] counts these.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.0.triangles
    }
}

impl std::fmt::Debug for SurfaceMesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "SurfaceMesh({} vertices, {} triangles)", self.vertices().len(), self.triangles().len())
    }
}
