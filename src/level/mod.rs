//! A terrain with its roads and paths, built together.

mod build;
mod description;
mod picture;
mod showcase;

pub use build::{BuiltLevel, BuiltPath};
pub use description::{Level, LevelPath};
