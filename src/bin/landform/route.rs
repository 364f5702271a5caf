//! The flags of `road` that have it find its own way.

use std::path::PathBuf;

use bevy_landform::level::Level;
use bevy_landform::{DVec2, Error};

use crate::Outcome;
use crate::input::{self, ReadFlags, told};

#[derive(clap::Args)]
#[command(next_help_heading = "Routing")]
pub struct RouteFlags {
    /// Take the points as places to reach, and find a way through them that keeps --max-grade and --min-radius
    #[arg(long, conflicts_with = "fit")]
    route: bool,
    /// The radius of the tightest bend [default: 1.5 widths]
    #[arg(long, value_name = "R", requires = "route")]
    min_radius: Option<f64>,
    /// From 0, a track that hugs the ground, to 1, a motorway with viaducts and tunnels [default: 0.3]
    #[arg(long, value_name = "E", requires = "route")]
    engineering: Option<f64>,
    /// Keep out of the areas outlined by the rows of a table, or by the lines or polygons of a GeoJSON or GPX file. May be repeated
    #[arg(long, value_name = "OUTLINES", requires = "route")]
    pub avoid: Vec<PathBuf>,
    /// Let it bridge lakes and the sea
    #[arg(long, requires = "route")]
    cross_lakes: bool,
    /// Join the places by a network of roads, in any order. The outputs are then those of --all
    #[arg(long, requires = "route", conflicts_with_all = ["all", "closed", "offset"])]
    pub join: bool,
}

impl RouteFlags {
    /// Turns the level's roads into requests for a way.
    pub fn apply(&self, level: &mut Level, read: &ReadFlags) -> Outcome {
        if !self.route {
            return Ok(());
        }
        let barred = self.barred(level, read)?;
        for road in std::mem::take(&mut level.roads) {
            let mut road = road.routed();
            road.routing.min_radius = self.min_radius;
            road.routing.engineering = self.engineering.unwrap_or(road.routing.engineering);
            road.routing.crosses_lakes = self.cross_lakes;
            road.routing.barred.clone_from(&barred);
            if self.join {
                let name = if road.name.is_empty() { "road".to_owned() } else { road.name.clone() };
                level.roads.extend(road.name(name).into_network());
            } else {
                level.roads.push(road);
            }
        }
        Ok(())
    }

    fn barred(&self, level: &Level, read: &ReadFlags) -> Outcome<Vec<Vec<DVec2>>> {
        let mut options = read.options();
        options.line = None;
        options.fit = Some(0.0);
        let mut outlines = Vec::new();
        for path in &self.avoid {
            let file = input::open(path, options.clone())?.onto(level.system.clone());
            // Only a file of many lines has roads. For any other, the reader of one line says what is wrong with it.
            let lines = match file.roads() {
                Err(_) => vec![told(file.road())?.value],
                lines => told(lines)?.value,
            };
            for line in lines {
                outlines.push(line.points.iter().map(|point| point.waypoint.position).collect());
            }
        }
        Ok(outlines)
    }
}

/// A refusal's text, with the flags in place of the fields that they set.
pub fn in_flags(error: &Error) -> String {
    let mut text = error.to_string();
    for [field, flag] in
        [["max_grade", "--max-grade"], ["min_radius", "--min-radius"], ["crosses_lakes", "--cross-lakes"]]
    {
        text = text.replace(field, flag);
    }
    text
}
