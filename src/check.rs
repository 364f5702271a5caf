//! Checks made on entry, so that inner code can trust its numbers.

use std::fmt::Display;

use glam::{DVec2, DVec3};

use crate::limits::{MAGNITUDE, SHORTEST};
use crate::{Error, Result};

pub fn bad_number(what: impl Display, value: f64, expected: impl Display) -> Error {
    Error::BadNumber { what: what.to_string(), value: brief(value), expected: expected.to_string() }
}

fn brief(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

pub fn within(what: impl Display, value: f64, least: f64, most: f64) -> Result<()> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(bad_number(what, value, format_args!("a number from {} to {}", brief(least), brief(most))))
}

pub fn finite(what: impl Display, value: f64) -> Result<()> {
    within(what, value, -MAGNITUDE, MAGNITUDE)
}

pub fn positive(what: impl Display, value: f64) -> Result<()> {
    if value <= 0.0 {
        return Err(bad_number(what, value, "greater than zero"));
    }
    within(what, value, SHORTEST, MAGNITUDE)
}

pub fn not_negative(what: impl Display, value: f64) -> Result<()> {
    within(what, value, 0.0, MAGNITUDE)
}

pub fn point(what: impl Display, point: DVec2) -> Result<()> {
    finite(format_args!("x of {what}"), point.x)?;
    finite(format_args!("y of {what}"), point.y)
}

pub fn at_least(what: &'static str, found: usize, needed: usize) -> Result<()> {
    if found < needed { Err(Error::TooFew { what, found, needed }) } else { Ok(()) }
}

pub fn at_most(what: &'static str, found: usize, limit: usize) -> Result<()> {
    if found > limit { Err(Error::TooMany { what, found, limit }) } else { Ok(()) }
}

pub fn count(what: impl Display, found: usize, expected: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::WrongCount { what: what.to_string(), found, expected }) }
}

pub fn grid_sides(columns: usize, rows: usize) -> Result<()> {
    for side in [columns, rows] {
        at_least("samples along a side of the grid", side, 2)?;
        at_most("samples along a side of the grid", side, crate::limits::GRID_SIDE)?;
    }
    Ok(())
}

/// Collects a list of points, having first refused one that says it is too long.
pub fn points(
    all: &'static str,
    each: &str,
    points: impl IntoIterator<Item = impl Into<DVec3>>,
    limit: usize,
) -> Result<Vec<DVec3>> {
    let points = points.into_iter();
    at_most(all, points.size_hint().0, limit)?;
    let points: Vec<DVec3> = points.take(limit + 1).map(Into::into).collect();
    at_most(all, points.len(), limit)?;
    if let Some(index) = points.iter().position(|point| !point.abs().cmple(DVec3::splat(MAGNITUDE)).all()) {
        point(format_args!("{each} {index}"), points[index].truncate())?;
        finite(format_args!("z of {each} {index}"), points[index].z)?;
    }
    Ok(points)
}
