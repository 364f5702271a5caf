//! Tests of everything that needs no Bevy.

mod chunks;
mod earthworks;
mod files;
mod fractal;
mod offsets;
mod road;
mod scatter;
mod spline;
mod support;
mod terrain;
