//! Tests of the plugin, in apps that have no window and no renderer.

mod assets;
mod distances;
mod lifecycle;
#[cfg(feature = "avian")]
mod physics;
mod queries;
mod support;
mod traffic;
