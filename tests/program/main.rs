//! Tests of the `landform` program, run as a user runs it.

mod commands;
#[cfg(all(feature = "editor", feature = "window"))]
mod editor;
mod landscapes;
#[cfg(target_os = "linux")]
mod limits;
mod networks;
mod peers;
mod real_data;
mod release;
#[cfg(all(feature = "editor", feature = "window"))]
mod rendering;
mod routing;
#[cfg(all(feature = "editor", feature = "window"))]
mod screen;
#[path = "../geometry/soundness.rs"]
mod soundness;
mod support;
