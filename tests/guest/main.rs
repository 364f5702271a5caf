//! The plugin as a guest in games that draw, under baseline WebGPU limits.
//!
//! These need a graphics adapter, but no display. `LANDFORM_PICTURES` names a folder to keep their pictures in.

mod busy_game;
mod cameras;
mod game;
mod living;
mod materials;
#[path = "../plugin/processor.rs"]
mod processor;
mod sky;
mod streaming;
mod water;
