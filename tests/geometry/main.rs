//! Tests of everything that needs no Bevy.

mod chunks;
mod conversion;
mod earthworks;
mod files;
mod fractal;
mod implicit;
mod intersections;
mod offsets;
mod ph_curves;
mod road;
mod scatter;
mod spline;
mod support;
mod terrain;
