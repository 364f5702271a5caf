//! What stands beside an edge of pavement: a shoulder, a kerb, a parapet or a wall. The edge of a ribbon and the rim of
//! a junction are alike here.

use glam::DVec3;

use super::Road;
use super::sections::{Section, Side};
use super::structures::{DECK_DEPTH, LINING};

// These are fractions of the road's width.
const KERB_WIDTH: f64 = 0.085;
const KERB_HEIGHT: f64 = 0.005;
/// How far a shoulder's outer slope runs on below the ground.
const FOOTING: f64 = 0.04;
/// The furthest that it reaches out, however far down it has to go.
const FOOT_REACH: f64 = 0.25;
const PARAPET_THICKNESS: f64 = 0.03;
const PARAPET_HEIGHT: f64 = 0.085;
const WALL_THICKNESS: f64 = 0.05;
/// A retaining wall goes this far into the ground.
const WALL_FOOTING: f64 = 0.3;
/// Its face leans back by this fraction of its height.
const WALL_BATTER: f64 = 0.1;

/// A vertex of a cross-section.
pub(super) struct Rib {
    pub position: DVec3,
    pub normal: DVec3,
    pub u: f64,
}

/// A place on an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verge {
    pub edge: DVec3,
    /// The unit direction away from the pavement, in its plane.
    pub outward: DVec3,
    pub up: DVec3,
    /// The distance along the edge, for textures.
    pub along: f64,
    /// How far it can reach before it meets other pavement.
    pub room: f64,
    pub sizes: Sizes,
}

/// Those of the road, or at a rim a blend of its roads'.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sizes {
    pub width: f64,
    pub shoulder: f64,
    pub headroom: f64,
}

impl Sizes {
    pub fn of(road: &Road) -> Self {
        Self { width: road.width, shoulder: road.shoulder_width(), headroom: road.room_overhead() }
    }
}

impl Verge {
    pub fn beside(section: &Section, side: Side, road: &Road) -> Self {
        Self {
            edge: section.edge(side),
            outward: side.sign() * section.pose.right,
            up: section.pose.up,
            along: section.pose.distance,
            room: section.room[side as usize],
            sizes: Sizes::of(road),
        }
    }

    /// The furthest that anything reaches from the edge, where there is room.
    pub fn widest(&self) -> f64 {
        self.sizes.shoulder + FOOT_REACH * self.sizes.width
    }

    /// The point this far out, or as far as there is room.
    pub fn point(&self, beyond: f64) -> DVec3 {
        self.edge + self.outward * beyond.min(self.room)
    }

    /// The outside of the shoulder.
    pub fn brink(&self) -> DVec3 {
        self.point(self.sizes.shoulder)
    }

    /// `drop` is how far the ground lies below the brink, and `None` where a wall stands there.
    pub fn shoulder(&self, drop: Option<f64>) -> [Rib; 3] {
        let Sizes { width, shoulder, .. } = self.sizes;
        let depth = drop.unwrap_or(0.0) + FOOTING * width;
        let reach = if drop.is_some() { FOOT_REACH } else { WALL_THICKNESS / 2.0 } * width;
        let foot = self.point(shoulder + (2.0 * depth).min(reach)).with_z(self.brink().z - depth);
        [
            Rib { position: self.edge, normal: self.up, u: 0.0 },
            Rib { position: self.brink(), normal: self.up, u: 1.0 },
            Rib { position: foot, normal: (self.up + 0.4 * self.outward).normalize(), u: 2.0 },
        ]
    }

    /// `fraction` of its full size, so that it can taper.
    pub fn kerb(&self, fraction: f64) -> [Rib; 3] {
        let size = fraction * self.sizes.width;
        [(0.0, 0.0), (0.7, 1.0), (1.0, 0.1)].map(|(u, rise)| Rib {
            position: self.point(u * KERB_WIDTH * size) + self.up * (rise * KERB_HEIGHT * size),
            normal: self.up,
            u,
        })
    }

    /// How far out the inside and the outside of a wall of some thickness stand.
    pub fn wall(&self, thickness: f64) -> [f64; 2] {
        let outside = (self.sizes.shoulder + thickness).min(self.room);
        [(outside - thickness).max(0.0), outside]
    }

    /// From the edge over the walkway and the parapet, and down its outside.
    pub fn parapet(&self) -> [DVec3; 5] {
        let width = self.sizes.width;
        let [inside, outside] = self.wall(PARAPET_THICKNESS * width).map(|beyond| self.point(beyond));
        let top = DVec3::Z * PARAPET_HEIGHT * width;
        [self.edge, inside, inside + top, outside + top, outside - DVec3::Z * 0.35 * DECK_DEPTH * width]
    }

    /// Where the ground at the foot of a retaining wall is sounded.
    pub fn wall_toe(&self) -> DVec3 {
        self.edge + self.outward * self.widest()
    }

    /// From its heel up over its parapet and down its face. `drop` is how far the ground lies below the brink.
    pub fn retaining_wall(&self, drop: f64) -> [DVec3; 4] {
        let width = self.sizes.width;
        let [inside, outside] = self.wall(WALL_THICKNESS * width).map(|beyond| self.point(beyond));
        let top = DVec3::Z * PARAPET_HEIGHT * width;
        let depth = drop + WALL_FOOTING * width;
        let lean = self.outward * (WALL_BATTER * depth).min((FOOT_REACH - WALL_THICKNESS) * width);
        [inside - DVec3::Z * depth, inside + top, outside + top, outside + lean - DVec3::Z * depth]
    }

    /// From the edge over the walkway, up the wall of a chamber in the rock and back along its roof. Then out again
    /// over the top, and down the outside.
    pub fn chamber_wall(&self) -> [DVec3; 7] {
        let lining = LINING * self.sizes.width;
        let [inside, outside] = self.wall(lining).map(|beyond| self.point(beyond));
        let roof = DVec3::Z * self.sizes.headroom;
        let top = roof + DVec3::Z * lining;
        [
            self.edge,
            inside,
            inside + roof,
            self.edge + roof,
            self.edge + top,
            outside + top,
            outside - DVec3::Z * lining,
        ]
    }
}
