//! A part of a built level, at full detail.

use std::sync::Arc;

use super::BuiltLevel;
use crate::terrain::{CutGround, Heightfield, Heights, SnowLine, Terrain};
use crate::{Bounds, Error, Monitor, Result, check};

/// A sample this fraction of a cell outside a window still counts as on its edge, since both are rounded.
const EDGE_TOLERANCE: f64 = 1e-6;

impl BuiltLevel {
    /// The finest samples within an area of the map, edges included, with the roads cut in. They are the same in
    /// every window that has them.
    ///
    /// ```
    /// use bevy_landform::Bounds;
    /// use bevy_landform::prelude::*;
    ///
    /// let world = Level::new(Terrain::from_fn(|at| 0.25 * at.x).streamed(2.0).endless()).build()?;
    /// let part = world.window(Bounds { min: [90_000.0, 0.0].into(), max: [90_100.0, 50.0].into() })?;
    /// assert_eq!((part.grid().columns(), part.height(0, 0)), (51, 22_500.0));
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the area has fewer than two samples each way or more than [`GRID_SIDE`](crate::limits::GRID_SIDE), or if a
    /// game's height function has failed.
    pub fn window(&self, area: Bounds) -> Result<Heightfield> {
        self.watched_window(area, &Monitor::default())
    }

    fn watched_window(&self, area: Bounds, monitor: &Monitor) -> Result<Heightfield> {
        let ground = self.ground.as_ref().ok_or(Error::Unsolvable("the level has no terrain to take a window of"))?;
        check::point("the window's south-west corner", area.min)?;
        check::point("the window's north-east corner", area.max)?;
        let grid = ground.grid();
        let window = grid.window(area.grown(EDGE_TOLERANCE * grid.spacing().min_element()));
        let Some(window) = window.filter(|window| window.width() > 1 && window.height() > 1) else {
            let Bounds { min, max } = grid.bounds();
            return Err(Error::BadNumber {
                what: "the window".into(),
                value: format!("from ({}, {}) to ({}, {})", area.min.x, area.min.y, area.max.x, area.max.y),
                expected: format!(
                    "from south-west to north-east, over at least two samples each way of the terrain, which lies \
                     from ({}, {}) to ({}, {})",
                    min.x, min.y, max.x, max.y
                ),
            });
        };
        check::at_most(
            "samples along a side of the window",
            window.width().max(window.height()),
            crate::limits::GRID_SIDE,
        )?;
        ground.window(window, monitor)
    }

    /// The level with only a [`window`](Self::window) of its ground, to export or to draw. Its terrain is a raster of
    /// that window, and its meshes have only the parts of roads and paths that are over it.
    ///
    /// # Errors
    /// Those of [`window`](Self::window), or if it is cancelled.
    pub fn cropped(&self, area: Bounds, monitor: &Monitor) -> Result<Self> {
        let mut part = Terrain::raster(self.watched_window(area, monitor)?);
        let mut cropped = self.clone();
        if let Some(whole) = &self.ground {
            let settings = whole.terrain.settings();
            // The snow must lie where it does on the whole.
            let snow = settings.look.snow_height(whole.terrain.range(), whole.terrain.bounds().size().max_element());
            part.look = settings.look.snow_line(snow.map_or(SnowLine::Never, SnowLine::At));
            part.water = settings.water;
            part.layers = whole.terrain.hole_layers(area);
            cropped.ground = Some(Arc::new(CutGround::as_it_is(
                part.build()?.with_water_of(&whole.terrain),
                whole.earthworks.clone(),
            )));
            cropped.cropped_from.get_or_insert_with(|| whole.clone());
        }
        Ok(cropped)
    }
}
