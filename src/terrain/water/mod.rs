//! The sea, rivers and lakes.
//!
//! Rivers and lakes are worked out from the ground, and their beds are then cut into it one sample at a time. So they
//! stream, and one that is removed leaves no trace.

mod bed;
mod course;
mod description;
mod drawn;
mod flood;
mod lake;
mod mesh;
mod natural;
mod river;
mod sheet;
mod waters;

pub use self::description::{Lake, NaturalRivers, River};
pub(super) use self::drawn::Sources;
pub use self::lake::BuiltLake;
#[cfg(feature = "bevy")]
pub(crate) use self::mesh::WaterMesh;
pub(super) use self::natural::NaturalWater;
pub use self::river::{BuiltRiver, Mouth, RiverPoint};
#[cfg(feature = "bevy")]
pub(super) use self::sheet::HORIZON;
pub use self::sheet::Water;
pub use self::waters::WaterSample;
pub(crate) use self::waters::Waters;
use super::facet::Facet;
use super::tile::{Patch, Region};
use super::{Grid, Heights};

/// The ground before any bed is cut into it.
#[derive(Clone, Copy)]
pub(super) struct DryGround<'a> {
    pub grid: Grid,
    pub patch: &'a (dyn Fn(Region) -> Patch + Sync),
    /// The level of the terrain's sheet of water, or minus infinity.
    pub sea: f64,
}

impl DryGround<'_> {
    fn cell(&self) -> f64 {
        self.grid.spacing().max_element()
    }
}

impl Heights for DryGround<'_> {
    fn grid(&self) -> Grid {
        self.grid
    }

    fn corners(&self, facet: &Facet) -> [f32; 3] {
        (self.patch)(Region::round(self.grid, facet)).corners(facet)
    }
}
