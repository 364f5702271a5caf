//! Tests of the `landform` program, run as a user runs it.

mod commands;
mod real_data;
#[cfg(all(feature = "editor", feature = "window"))]
mod rendering;
mod support;
