//! Tests of everything that needs no Bevy.

mod chunks;
mod conversion;
mod distance;
mod earthworks;
mod files;
mod fractal;
mod implicit;
mod intersections;
mod junctions;
mod lagrange;
mod mesh_values;
mod offsets;
mod ph_curves;
mod road;
mod routes;
mod scatter;
mod spans;
mod spline;
mod support;
mod terrain;
mod untidy_samples;
