//! Tests of the plugin, in apps that have no window and no renderer.

mod assets;
mod copies;
mod distances;
mod lifecycle;
mod living;
#[cfg(feature = "avian")]
mod physics;
mod processor;
mod props;
mod queries;
mod routing;
mod streaming;
mod support;
mod towns;
mod traffic;
#[cfg(feature = "render")]
mod viewers;
mod water;
