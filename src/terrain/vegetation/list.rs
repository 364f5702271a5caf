use std::sync::Arc;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::super::{CutGround, Heights};
use super::PlantKind;
use super::sowing::{Coarseness, Sown};
use crate::{Bounds, Result, check, limits};

/// An area is sown in squares of at most this many cells a side, and this many units.
const SQUARE_CELLS: f64 = 128.0;
const LARGEST_SQUARE: f64 = 512.0;
/// A square takes about as long as this many candidates, however few it has.
const COST_OF_A_SQUARE: f64 = 1000.0;

/// One tree, bush or rock.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// What it is.
    pub kind: Arc<PlantKind>,
    /// Where it meets the ground, on the map.
    pub position: DVec3,
    /// How far it is turned anticlockwise, in radians.
    pub yaw: f64,
    /// Its size, as a multiple of its kind's.
    pub scale: f64,
}

impl Instance {
    /// How tall it is.
    pub fn height(&self) -> f64 {
        self.kind.height * self.scale
    }
}

impl CutGround {
    /// Those in an area, edges included: by kind, then from the south, then from the west.
    pub fn instances(&self, area: Bounds) -> Result<Vec<Instance>> {
        check::point("the area's south-west corner", area.min)?;
        check::point("the area's north-east corner", area.max)?;
        let whole = self.grid().bounds();
        let area = Bounds { min: area.min.max(whole.min), max: area.max.min(whole.max) };
        let vegetation = self.terrain.settings().vegetation.as_ref();
        let Some(vegetation) = vegetation.filter(|_| area.min.cmple(area.max).all()) else { return Ok(Vec::new()) };

        let side = (SQUARE_CELLS * self.grid().spacing().min_element()).min(LARGEST_SQUARE);
        let counts = (area.size() / side).floor() + 1.0;
        let listed = vegetation.kinds.iter().filter(|kind| !kind.form.is_ground_cover());
        let places: f64 = listed.map(|kind| area.size().element_product() / (kind.spacing * kind.spacing)).sum();
        let cost = places.max(COST_OF_A_SQUARE * counts.element_product());
        check::at_most("places for trees, bushes and rocks in the area", cost as usize, limits::INSTANCES)?;

        let columns = counts.x as usize;
        let far_corner = DVec2::new(area.max.x.next_up(), area.max.y.next_up());
        let sow_square = |number: usize| {
            let step = DVec2::new((number % columns) as f64, (number / columns) as f64);
            let square = Bounds { min: area.min + step * side, max: (area.min + (step + 1.0) * side).min(far_corner) };
            self.sow(square, Coarseness::default(), |kind| (!kind.form.is_ground_cover()).then_some(0))
        };
        let squares = 0..counts.element_product() as usize;
        let mut all: Vec<Sown> = squares.into_par_iter().flat_map_iter(sow_square).collect();
        all.sort_by(|a, b| {
            let from_the_south = a.position.y.total_cmp(&b.position.y);
            a.kind.cmp(&b.kind).then(from_the_south).then(a.position.x.total_cmp(&b.position.x))
        });

        let kinds: Vec<Arc<PlantKind>> = vegetation.kinds.iter().cloned().map(Arc::new).collect();
        let instance =
            |Sown { kind, position, yaw, scale, .. }| Instance { kind: kinds[kind].clone(), position, yaw, scale };
        Ok(all.into_iter().map(instance).collect())
    }
}
