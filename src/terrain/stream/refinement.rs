//! From a streamed terrain's base to its finest heights, before any stroke or road.
//!
//! A height is the source's own where that can be asked anywhere, plus the coarse fields smoothly enlarged, plus
//! detail in proportion to their slope. Noise and terraces follow, and last what brings it back to the given heights.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3, Vec2};
use rayon::prelude::*;
use rstar::RTree;

use super::super::facet::Facet;
use super::super::filter::CubicTaps;
use super::super::layer::Pointwise;
use super::super::source::PlacedSource;
use super::super::tile::{Patch, Region};
use super::super::{Grid, Heightfield, Heights, Layer, Streaming, pin};
use super::detail::{Detail, Site};
use crate::spatial::SpatialIndex;
use crate::{Bounds, Error};

/// What is left to do at a pin is spread over this many cells of the base, or as far as the next pin.
const PIN_REACH: f64 = 4.0;

pub struct Refinement {
    source: Arc<PlacedSource>,
    /// Each spans the whole terrain.
    fields: Vec<Arc<Heightfield>>,
    detail: Detail,
    layers: Vec<Pointwise>,
    /// Takes the broad effect of the layers away again at the pins.
    pull: Option<Heightfield>,
    bumps: Vec<Bump>,
    bump_index: SpatialIndex,
    /// The first time that a game's function failed. Its heights are zero there.
    fault: OnceLock<Error>,
}

/// Lifts the ground at one pin, and at no other.
struct Bump {
    center: DVec2,
    radius: f64,
    height: f64,
}

impl Refinement {
    /// `bare` is the source on the base's grid, and `eroded` is that with the layers that need the whole map.
    /// `layers` are those above them.
    pub fn new(
        source: Arc<PlacedSource>,
        bare: &Arc<Heightfield>,
        eroded: &Arc<Heightfield>,
        layers: &[Layer],
        streaming: Streaming,
        holds_pins: bool,
    ) -> Self {
        let mut fields = Vec::from_iter(source.raster().cloned());
        if fields.is_empty() && !source.has_every_scale() {
            fields.push(eroded.clone());
        } else if !Arc::ptr_eq(bare, eroded) {
            let mut change = Heightfield::clone(eroded);
            change.merge(bare, |eroded, bare| eroded - bare);
            fields.push(Arc::new(change));
        }
        let field_cell = |field: &Arc<Heightfield>| (source.fine.last() / field.grid().last()).max_element();
        let base_cell = fields.iter().map(field_cell).reduce(f64::min).unwrap_or(0.0);
        let relief = source.relief();
        let mut refinement = Self {
            detail: Detail::new(source.seed.branch(6), base_cell, streaming.detail),
            layers: layers.iter().filter_map(|layer| layer.pointwise(source.coarse, relief, source.seed)).collect(),
            source,
            fields,
            pull: None,
            bumps: Vec::new(),
            bump_index: SpatialIndex::default(),
            fault: OnceLock::new(),
        };
        let moves_pins = !refinement.fields.is_empty() || !refinement.layers.is_empty();
        if holds_pins && moves_pins && !refinement.source.pins.is_empty() {
            refinement.return_to_pins();
        }
        refinement
    }

    /// How far each pin stands above the ground.
    fn misses(&self) -> Vec<DVec3> {
        self.source.pins.par_iter().map(|pin| pin.with_z(pin.z - self.height_near(pin.truncate()))).collect()
    }

    fn return_to_pins(&mut self) {
        if !self.layers.is_empty() {
            let mut pull = Heightfield::zero(self.source.coarse);
            pin::pull_towards(&mut pull, &self.misses());
            self.pull = Some(pull);
        }
        let misses = self.misses();
        let places = RTree::bulk_load(misses.iter().map(|miss| miss.truncate().to_array()).collect());
        let widest = PIN_REACH * self.source.coarse.spacing().max_element();
        let bump = |miss: &DVec3| {
            let center = miss.truncate();
            // The nearest of all is the pin itself.
            let next = places.nearest_neighbor_iter(&center.to_array()).nth(1);
            Bump {
                center,
                radius: next.map_or(widest, |next| center.distance((*next).into()).min(widest)),
                height: miss.z,
            }
        };
        self.bumps = misses.par_iter().map(bump).filter(|bump| bump.radius > 0.0).collect();
        self.bump_index = SpatialIndex::new(self.bumps.iter().map(Bump::area).enumerate());
    }

    pub fn fault(&self) -> Option<&Error> {
        self.fault.get()
    }

    pub fn patch(&self, region: Region) -> Patch {
        let mut patch = Patch::zero(region);
        if let Err(error) = self.source.fill(&mut patch) {
            _ = self.fault.set(error);
        }
        if !self.fields.is_empty() {
            self.add_fields(&mut patch);
        }
        if !self.layers.is_empty() {
            let eastings = region.eastings();
            for (line, northing) in patch.heights.chunks_mut(eastings.len()).zip(region.northings()) {
                for (height, easting) in line.iter_mut().zip(&eastings) {
                    for layer in &self.layers {
                        *height = layer.at(DVec2::new(*easting, northing), *height);
                    }
                }
            }
        }
        if let Some(pull) = &self.pull {
            enlarge(pull, region, |index, height, _| patch.heights[index] += height);
        }
        for bump in self.bump_index.touching_in_order(region.area()) {
            self.bumps[bump].apply(&mut patch);
        }
        patch
    }

    fn add_fields(&self, patch: &mut Patch) {
        let region = patch.region;
        let mut sites = Vec::with_capacity(patch.heights.len());
        for row in region.rows() {
            let site = |column: usize| Site { place: DVec2::new(column as f64, row as f64), gradient: Vec2::ZERO };
            sites.extend(region.columns().map(site));
        }
        for field in &self.fields {
            enlarge(field, region, |index, height, gradient| {
                patch.heights[index] += height;
                sites[index].gradient += gradient;
            });
        }
        self.detail.add(&sites, &mut patch.heights);
    }
}

impl Heights for Refinement {
    fn grid(&self) -> Grid {
        self.source.fine
    }

    fn corners(&self, facet: &Facet) -> [f32; 3] {
        self.patch(Region::round(self.grid(), facet)).corners(facet)
    }
}

/// Gives the index of each sample of a region, the cubic interpolant of a field there, and its rise to the next column
/// and row of the finest grid.
fn enlarge(field: &Heightfield, region: Region, mut visit: impl FnMut(usize, f32, Vec2)) {
    let scale = field.grid().last() / region.grid.last();
    let taps_of_column = |column: usize| Heightfield::cubic_taps(column as f64 * scale.x, field.grid().columns());
    let columns: Vec<CubicTaps> = region.columns().map(taps_of_column).collect();
    let per_fine_cell = scale.as_vec2();
    let mut index = 0;
    for row in region.rows() {
        let down = Heightfield::cubic_taps(row as f64 * scale.y, field.grid().rows());
        let [first, second, third, fourth] = down.samples.map(|row| field.row(row));
        let mut loaded = None;
        let mut heights = [0.0; 4];
        let mut rises = [0.0; 4];
        for across in &columns {
            // Many fine samples lie in one cell of the field.
            if loaded != Some(across.samples[1]) {
                loaded = Some(across.samples[1]);
                for (tap, &column) in across.samples.iter().enumerate() {
                    let values = [first[column], second[column], third[column], fourth[column]];
                    heights[tap] = weighted(down.weights, values);
                    rises[tap] = rise(down.slopes, values);
                }
            }
            let gradient = Vec2::new(rise(across.slopes, heights), weighted(across.weights, rises));
            visit(index, weighted(across.weights, heights), gradient * per_fine_cell);
            index += 1;
        }
    }
}

#[inline(always)]
fn weighted([p, q, r, s]: [f32; 4], [a, b, c, d]: [f32; 4]) -> f32 {
    (p * a + s * d) + (q * b + r * c)
}

/// From differences, so that level ground has no slope at all, however high it lies.
#[inline(always)]
fn rise(slopes: [f32; 4], [a, b, c, d]: [f32; 4]) -> f32 {
    weighted(slopes, [a - b, 0.0, c - b, d - b])
}

impl Bump {
    fn area(&self) -> Bounds {
        Bounds::of([self.center]).grown(self.radius)
    }

    fn apply(&self, patch: &mut Patch) {
        let Some(region) = patch.region.inside(self.area()) else { return };
        let eastings = region.eastings();
        for (y, northing) in (region.steps.north..).zip(region.northings()) {
            for (height, easting) in patch.line_mut(region.steps, y).iter_mut().zip(&eastings) {
                let outwards =
                    DVec2::new(*easting, northing).distance_squared(self.center) / (self.radius * self.radius);
                let weight = (1.0 - outwards).max(0.0);
                *height += (self.height * weight * weight * weight) as f32;
            }
        }
    }
}
