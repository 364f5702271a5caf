//! Tests of everything that needs no Bevy.

mod chunks;
mod conversion;
mod earthworks;
mod files;
mod fractal;
mod implicit;
mod intersections;
mod junctions;
mod offsets;
mod ph_curves;
mod road;
mod routes;
mod lagrange;
mod scatter;
mod untidy_samples;
mod spans;
mod spline;
mod support;
mod terrain;
