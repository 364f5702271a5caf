//! Terrains whose finest heights are made only where they are needed.

mod description;
mod detail;
mod refinement;

pub use self::description::Streaming;
pub(super) use self::refinement::Refinement;
