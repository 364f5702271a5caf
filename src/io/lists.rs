//! Writes tables of points. Every number reads back to the same bits.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use glam::DVec3;

use super::output::write_whole;
use super::text::plain;
use crate::road::{BuiltRoad, DrapedPath, Lane};
use crate::terrain::{BuiltRiver, Instance};
use crate::{Result, check, limits};

/// Writes `x,y,z`.
pub fn write_points_csv(path: impl AsRef<Path>, points: impl IntoIterator<Item = DVec3>) -> Result<()> {
    write_whole(path.as_ref(), |file| {
        writeln!(file, "x,y,z")?;
        points.into_iter().try_for_each(|point| writeln!(file, "{}", Cells(&point.to_array())))
    })
}

/// Writes the centre line as `s,x,y,z,curvature,bank`, every `step` of its plan length and at its end.
/// Curvature is per map unit, and the bank in radians.
pub fn write_road_csv(path: impl AsRef<Path>, road: &BuiltRoad, step: f64) -> Result<()> {
    let mut stations = stations(road, step)?;
    write_whole(path.as_ref(), |file| {
        writeln!(file, "s,x,y,z,curvature,bank")?;
        stations.try_for_each(|station| writeln!(file, "{}", Cells(&station)))
    })
}

/// Writes the same for several roads, with each one's name or number in a first column, `road`. A name that
/// a spreadsheet would run as a formula gets an apostrophe before it.
pub fn write_roads_csv<'a>(
    path: impl AsRef<Path>,
    roads: impl IntoIterator<Item = &'a BuiltRoad>,
    step: f64,
) -> Result<()> {
    let tables: Vec<_> =
        roads.into_iter().map(|road| Ok((&road.description().name, stations(road, step)?))).collect::<Result<_>>()?;
    write_whole(path.as_ref(), |file| {
        let mut table = csv::Writer::from_writer(file);
        table.write_record(["road", "s", "x", "y", "z", "curvature", "bank"])?;
        for (index, (name, stations)) in tables.into_iter().enumerate() {
            let name = label(name, index);
            for station in stations {
                table.write_field(&name)?;
                table.write_record(station.map(|number| Cells(&[number]).to_string()))?;
            }
        }
        table.flush()
    })
}

/// Writes `kind,x,y,z,yaw,scale`, with the yaw in radians anticlockwise.
pub fn write_instances_csv<'a>(
    path: impl AsRef<Path>,
    instances: impl IntoIterator<Item = &'a Instance>,
) -> Result<()> {
    write_whole(path.as_ref(), |file| {
        let mut table = csv::Writer::from_writer(file);
        table.write_record(["kind", "x", "y", "z", "yaw", "scale"])?;
        for Instance { kind, position, yaw, scale } in instances {
            table.write_field(label(&kind.name, 0))?;
            let numbers = [position.x, position.y, position.z, *yaw, *scale];
            table.write_record(numbers.map(|number| Cells(&[number]).to_string()))?;
        }
        table.flush()
    })
}

/// Writes `river,x,y,z,width`, each river from its source down, with `z` the water's surface. Rivers are named as
/// [`write_roads_csv`] names roads, and those that share a name have their numbers after it.
pub fn write_rivers_csv<'a>(path: impl AsRef<Path>, rivers: impl IntoIterator<Item = &'a BuiltRiver>) -> Result<()> {
    write_whole(path.as_ref(), |file| {
        let mut table = csv::Writer::from_writer(file);
        table.write_record(["river", "x", "y", "z", "width"])?;
        let mut names = HashSet::new();
        for (index, river) in rivers.into_iter().enumerate() {
            let mut name = label(river.name(), index);
            while !names.insert(name.clone()) {
                name = format!("{name} {index}");
            }
            for point in river.points() {
                let numbers = [point.position.x, point.position.y, point.level, point.width];
                table.write_field(&name)?;
                table.write_record(numbers.map(|number| Cells(&[number]).to_string()))?;
            }
        }
        table.flush()
    })
}

fn label(name: &str, index: usize) -> String {
    let name = if name.is_empty() { index.to_string() } else { plain(name) };
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
}

fn stations(road: &BuiltRoad, step: f64) -> Result<impl Iterator<Item = [f64; 6]>> {
    check::positive("the step", step)?;
    let length = road.plan_length();
    // A last step shorter than rounding would only repeat the end.
    let steps = (length / step * (1.0 - 1e-12)).ceil() as usize;
    check::at_most("rows in a road's table", steps, limits::SAMPLES)?;
    Ok((0..steps).map(move |index| index as f64 * step).chain([length]).map(|distance| {
        let pose = road.pose_at(distance, Lane::Center);
        [distance, pose.position.x, pose.position.y, pose.position.z, pose.curvature, pose.bank]
    }))
}

/// Writes `x,y,z,part`, with the parts counted from 0.
pub fn write_offset_csv(path: impl AsRef<Path>, parts: &[DrapedPath]) -> Result<()> {
    write_whole(path.as_ref(), |file| {
        writeln!(file, "x,y,z,part")?;
        for (index, part) in parts.iter().enumerate() {
            part.points.iter().try_for_each(|point| writeln!(file, "{},{index}", Cells(&point.to_array())))?;
        }
        Ok(())
    })
}

/// Writes `vertex,distance`, with the vertices counted from 0 and `inf` where there is no way.
pub fn write_distances_csv(path: impl AsRef<Path>, distances: impl IntoIterator<Item = f64>) -> Result<()> {
    write_whole(path.as_ref(), |file| {
        writeln!(file, "vertex,distance")?;
        distances
            .into_iter()
            .enumerate()
            .try_for_each(|(vertex, distance)| writeln!(file, "{vertex},{}", Cells(&[distance])))
    })
}

/// Numbers between commas, with an exponent in place of a long run of zeros.
struct Cells<'a>(&'a [f64]);

impl fmt::Display for Cells<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, &number) in self.0.iter().enumerate() {
            f.write_str(if index > 0 { "," } else { "" })?;
            match number.abs() {
                0.0 => f.write_str("0")?,
                ..1e-6 => write!(f, "{number:e}")?,
                _ => write!(f, "{number}")?,
            }
        }
        Ok(())
    }
}
