//! Erosion by running water, from coarse to fine.

mod description;
mod drainage;
mod fluvial;
mod pyramid;
mod talus;

pub use description::Erosion;
pub(super) use drainage::{Drainage, Routing};
pub(super) use fluvial::flow_over;
pub(super) use pyramid::{Bedrock, Pyramid};
pub use talus::Talus;
