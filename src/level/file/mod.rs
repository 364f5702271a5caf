//! The level file, `*.landform.ron`.

mod fields;
mod layout;
mod links;

use std::path::Path;

use ron::extensions::Extensions;
use serde::{Deserialize, Serialize};

use super::{Level, LevelPath};
use crate::curve::CenterLine;
use crate::io::{CoordinateSystem, Input, Reading, write_whole};
use crate::road::Road;
use crate::terrain::{Brush, Effect, Look, Size, Source, Stroke, Style, Terrain};
use crate::{Error, FilePlace, Monitor, Result};

/// Raise it for any change that an older reader would misread or refuse, and for a changed default, which
/// then needs a migration: files leave defaults out.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Level", deny_unknown_fields)]
struct Stored {
    version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    system: Option<CoordinateSystem>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    credits: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    terrain: Option<Terrain>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    roads: Vec<Road>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paths: Vec<LevelPath>,
}

#[derive(Deserialize)]
#[serde(rename = "Level")]
struct VersionOnly {
    version: u32,
}

fn dialect() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
}

impl Terrain {
    /// No file can hold a function, so its heights take its place, unless they are streamed and far too many.
    fn bake_function(&mut self) -> Result<()> {
        if let Source::Function { function } = &self.source
            && !function.is_missing()
            && self.streaming.is_none()
        {
            self.source = Source::Raster { heights: self.sampled(function, &Monitor::default())?.into() };
            // The raster has the bounds now. Working them out again from these could change their last bits.
            self.size = Size::Auto;
            self.center = None;
        }
        Ok(())
    }
}

impl Terrain {
    fn fits_version_1(&self) -> bool {
        let has_new_source =
            matches!(self.source, Source::Function { .. } | Source::Fractal { style: Style::Fluvial(_), .. });
        let has_inland_water = self.natural_rivers.is_some() || !self.rivers.is_empty() || !self.lakes.is_empty();
        let has_new_strokes = self.layers.iter().any(|layer| match &layer.effect {
            Effect::Stroke(stroke) => !stroke.fits_version_1(),
            _ => false,
        });
        let is_alive = self.vegetation.is_some() || !self.paint.is_empty();
        self.streaming.is_none()
            && !has_new_source
            && !has_inland_water
            && !has_new_strokes
            && !is_alive
            && self.look.water == Look::default().water
    }
}

impl Stroke {
    fn fits_version_1(&self) -> bool {
        matches!(self.brush, Brush::Raise(_) | Brush::Lower(_) | Brush::Smooth | Brush::Flatten(_))
            && !self.filled
            && self.kind.is_empty()
            && self.stamp.is_none()
    }
}

impl Road {
    fn fits_version_1(&self) -> bool {
        let plain = Self::through([glam::DVec2::ZERO; 0]);
        self.center_line == CenterLine::Classic
            && (self.layer, self.headroom) == (plain.layer, plain.headroom)
            && (self.one_way, self.oncoming_lanes, self.driving_side)
                == (plain.one_way, plain.oncoming_lanes, plain.driving_side)
            && self.starts_on.is_none()
            && self.ends_on.is_none()
            && !self.retaining_walls
            && !self.guard_rails
            && self.routing == plain.routing
            && !self.points.iter().any(|point| point.found)
    }
}

impl Level {
    /// Reads a level file and the files that it names, or makes a level of any other file as
    /// [`Input::level`] does.
    pub fn load(path: impl AsRef<Path>) -> Result<Reading<Self>> {
        Input::open(path)?.level()
    }

    /// Writes a level file, whole or not at all. Numbers that came from a file are left there if it still
    /// has them, and are otherwise written into the level. No other file is touched. Under a
    /// folder called `assets` it names no file outside that folder, which Bevy would refuse to load. A terrain
    /// [from a function](Terrain::from_fn) is written as a raster of its heights, or if it is streamed with no heights.
    /// A road that [wants a way](Road::wants_a_way) is written with the way that it finds, or as it is if it finds none.
    ///
    /// ```
    /// use bevy_landform::prelude::*;
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("hills.landform.ron");
    /// let level = Level::new(Terrain::preset(TerrainPreset::Hills, 3)).road(Road::through([[0.0, 0.0], [900.0, 400.0]]));
    /// level.save(&path)?;
    /// assert_eq!(Level::load(&path)?.value, level);
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.with_the_ways_that_can_be_found().save_as_it_is(path.as_ref())
    }

    /// The same with no search for ways, which could take seconds.
    pub(crate) fn save_as_it_is(&self, path: &Path) -> Result<()> {
        let Self { system, credits, mut terrain, mut roads, paths } = self.with_links_from(path);
        if let Some(terrain) = &mut terrain {
            terrain.bake_function()?;
        }
        // The oldest version that holds the level, so that older releases open what they can.
        let is_old = terrain.as_ref().is_none_or(Terrain::fits_version_1)
            && credits.is_empty()
            && paths.iter().all(|path| path.path.style == crate::road::PathStyle::Plain)
            && roads.iter().all(Road::fits_version_1);
        let version = if is_old { 1 } else { 2 };
        for road in roads.iter_mut().filter(|_| is_old) {
            // Version 1 has no such field, and a default is left out.
            road.center_line = CenterLine::default();
        }
        let config = ron::ser::PrettyConfig::new().new_line("\n").escape_strings(true);
        let text = dialect()
            .to_string_pretty(&Stored { version, system, credits, terrain, roads, paths }, config)
            .map_err(|cause| FilePlace::new(path).error(cause))?;
        write_whole(path, |file| write!(file, "Level{}", layout::folded(&text)))
    }

    /// The level as it is written, with nothing yet read from the files that it names.
    pub(crate) fn parse(input: &Input) -> Result<Self> {
        let text = input.decoded()?;
        let check_version = |version: u32| {
            match version {
            1..=VERSION => Ok(()),
            0 => Err(input.error("format versions count from 1")),
            _ => Err(input.error(format_args!(
                "this level has format version {version}, but only up to {VERSION} can be read here: update bevy_landform"
            ))),
        }
        };
        let Stored { version, system, credits, terrain, mut roads, paths } =
            dialect().from_str(&text).map_err(|error| -> Error {
                // A newer file's new fields are not misspellings.
                let newer =
                    dialect().from_str(&text).ok().and_then(|VersionOnly { version }| check_version(version).err());
                let start = error.span.start;
                newer.unwrap_or_else(|| input.place().line(start.line).column(start.col).error(error.code))
            })?;
        check_version(version)?;
        if let Some(road) = paths.iter().filter_map(|path| path.road).find(|road| *road >= roads.len()) {
            return Err(
                input.error(format_args!("a path follows road {road}, but the {} roads count from 0", roads.len()))
            );
        }
        for road in roads.iter_mut().filter(|road| version == 1 && road.center_line == CenterLine::default()) {
            road.center_line = CenterLine::Classic;
        }
        Ok(Self { system, credits, terrain, roads, paths })
    }
}
