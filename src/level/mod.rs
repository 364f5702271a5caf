//! A terrain with its roads and paths, built together, and kept in a file.

mod build;
mod description;
mod export;
mod file;
mod import;
mod picture;
mod showcase;
mod window;

pub use build::{BuiltLevel, BuiltPath};
pub use description::{Level, LevelPath};
pub use export::Export;
