//! Tests of everything that needs no Bevy.

mod chunks;
mod conversion;
mod distance;
mod earthworks;
mod fractal;
mod implicit;
mod intersections;
mod junctions;
mod lagrange;
mod layers;
mod level_file;
mod mesh_values;
mod offsets;
mod path_files;
mod ph_curves;
mod rasters;
mod release;
mod road;
mod routes;
mod scatter;
mod spans;
mod spline;
mod support;
mod tables;
mod terrain;
mod untidy_samples;
