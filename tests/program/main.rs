//! Tests of the `landform` program, run as a user runs it.

mod commands;
#[cfg(all(feature = "editor", feature = "window"))]
mod editor;
#[cfg(target_os = "linux")]
mod landscapes;
mod limits;
mod networks;
mod peers;
mod real_data;
mod release;
#[cfg(all(feature = "editor", feature = "window"))]
mod rendering;
#[cfg(all(feature = "editor", feature = "window"))]
mod routing;
mod screen;
#[path = "../geometry/soundness.rs"]
mod soundness;
mod support;
