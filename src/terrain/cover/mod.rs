//! What covers the ground: the surfaces that its shape calls for, and those painted by rule and by brush.
//!
//! `terrain.wgsl` and `paint.wgsl` draw it. [`query`] works out the same at single points.

mod detail;
mod maps;
mod painted;
mod query;
mod rule;
mod scales;
mod surface;

pub(crate) use detail::detail_at;
#[cfg(feature = "render")]
pub(crate) use detail::{DETAIL_SIDE, detail_texels};
pub(super) use maps::hollow;
#[cfg(feature = "render")]
pub(super) use maps::{GroundMaps, Texel, Texels};
pub(super) use painted::Marks;
#[cfg(feature = "render")]
pub(super) use painted::painted_texels;
#[cfg(feature = "render")]
pub(super) use query::CoverReader;
pub use rule::PaintRule;
pub(super) use rule::check_rules;
pub(crate) use scales::CoverScales;
pub use surface::Surface;
