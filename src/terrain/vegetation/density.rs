//! How thickly each kind grows. It goes by the ground before any road is cut, so that a road changes nothing but its
//! own strip.

use glam::DVec2;

use super::super::cover::{CoverScales, Marks, hollow};
use super::super::facet::gradient_at;
use super::super::habitat::{Conditions, sun_on};
use super::super::random::{Fractal, Octave, Seed};
use super::super::tile::{Patch, Region};
use super::super::{Brush, BuiltTerrain, ChunkId, CutGround, Medium, Sample, Stroke, Surface};
use super::{PlantForm, PlantKind, Vegetation};
use crate::Bounds;
use crate::blend::smoothstep;

/// Habitats are judged at points about this far apart: the width of a crown.
const HABITAT_SPACING: f64 = 8.0;
/// Wetness goes by how hollow the ground is over this many of those steps.
const HOLLOW_STEPS: usize = 3;
/// The size of the bays and spurs at the edge of a habitat.
const RAGGED_SIZE: f64 = 35.0;
/// The standard deviation of four octaves of noise.
const NOISE_DEVIATION: f64 = 0.51;
/// The edge of a patch fades over this many of those deviations to either side.
const PATCH_SOFTNESS: f32 = 0.14;
/// Trees give out this fraction of the relief under the snow, and thin out over the next such fraction below.
const UNDER_THE_SNOW: f32 = 0.14;
const THINNING_BELT: f32 = 0.12;
/// Tells the vegetation's random numbers from those of the land.
const SALT: u64 = 0x0076_6567;

/// The habitats of one area.
pub(super) struct Habitats<'a> {
    vegetation: &'a Vegetation,
    pub scales: CoverScales,
    pub seed: Seed,
    region: Region,
    positions: Vec<DVec2>,
    conditions: Vec<Conditions>,
    ragged: Vec<f32>,
    /// The noise for each patch size that has been asked about, in standard deviations.
    patches: Vec<(f64, Vec<f32>)>,
    pub plantings: Marks<'a>,
    paint: Marks<'a>,
}

impl<'a> Habitats<'a> {
    pub fn new(ground: &'a CutGround, vegetation: &'a Vegetation, region: Region, area: Bounds) -> Self {
        let terrain = &ground.terrain;
        let grid = region.grid;
        let seed = Seed(terrain.settings().seed).branch(SALT).branch(vegetation.seed);
        let uncut = ground.uncut_patch(region.grown(HOLLOW_STEPS));
        let height = |column, row| uncut.height(column, row);
        let reach = HOLLOW_STEPS * region.step();
        let mut positions = Vec::with_capacity(region.steps.len());
        let mut conditions = Vec::with_capacity(region.steps.len());
        for row in region.rows() {
            for column in region.columns() {
                let sample = Sample { column, row };
                let position = grid.position(column, row);
                let gradient = gradient_at(grid, sample, region.step(), height).as_vec2();
                // As paint has it, but with one size of hollow in place of two.
                let wetness =
                    0.35 + 2.0 * hollow(grid, sample, reach, reach, height) + 0.45 * terrain.flow_fraction(position);
                let sun = sun_on(-gradient.y / (1.0 + gradient.length_squared()).sqrt());
                positions.push(position);
                conditions.push(Conditions::new(height(column, row), gradient.length(), wetness.clamp(0.0, 1.0), sun));
            }
        }
        let edge_noise = Octave::new(seed.branch(0), RAGGED_SIZE);
        Self {
            vegetation,
            scales: CoverScales::before_strokes(terrain),
            seed,
            region,
            ragged: positions.iter().map(|position| edge_noise.at(*position) as f32).collect(),
            positions,
            conditions,
            patches: Vec::new(),
            plantings: Marks::new(terrain, area, Medium::Plants),
            paint: Marks::new(terrain, area, Medium::Paint),
        }
    }

    /// The fraction of a kind's places that it takes by itself.
    pub fn natural_density(&mut self, kind: &PlantKind) -> Patch {
        let mut density = Patch::zero(self.region);
        let abundance = (kind.abundance * self.vegetation.abundance) as f32;
        if abundance == 0.0 {
            return density;
        }
        let limits = kind.habitat.limits(self.scales.relief);
        let patches = (kind.habitat.coverage < 1.0).then(|| self.patch_noise(kind.habitat.patch_size));
        for (index, density) in density.heights.iter_mut().enumerate() {
            let conditions = self.conditions[index];
            let ragged = self.ragged[index];
            let noise = patches.map_or(0.0, |size| self.patches[size].1[index]) + 0.2 * ragged;
            let in_bands = smoothstep(-1.0, 1.0, limits.margin(conditions) + ragged);
            let in_patch = smoothstep(-PATCH_SOFTNESS, PATCH_SOFTNESS, noise - limits.threshold);
            let exposed_height = conditions.x + 0.5 * THINNING_BELT * self.scales.relief * ragged;
            *density = abundance * in_bands * in_patch * self.vigour(kind.form, exposed_height);
        }
        density
    }

    /// The place in `patches` of the noise for one size.
    fn patch_noise(&mut self, size: f64) -> usize {
        if let Some(known) = self.patches.iter().position(|(own, _)| *own == size) {
            return known;
        }
        let noise = Fractal::new(self.seed.branch(size.to_bits()), size, 4);
        let deviations = self.positions.iter().map(|position| (noise.at(*position) / NOISE_DEVIATION) as f32);
        self.patches.push((size, deviations.collect()));
        self.patches.len() - 1
    }

    /// From 1 well under the tree line to 0 at it. Bushes climb a little higher, and the rest take no notice.
    pub fn vigour(&self, form: PlantForm, height: f32) -> f32 {
        let belt = THINNING_BELT * self.scales.relief;
        let under_snow = self.scales.snow_line - UNDER_THE_SNOW * self.scales.relief;
        let tree_line = self.vegetation.tree_line.map_or(under_snow, |line| line as f32);
        match form {
            PlantForm::Bush => smoothstep(0.5, -0.5, (height - tree_line) / belt),
            _ if form.is_tree() => smoothstep(0.0, -1.0, (height - tree_line) / belt),
            _ => 1.0,
        }
    }

    pub fn has_strokes(&self) -> bool {
        !self.plantings.all.is_empty() || !self.paint.all.is_empty()
    }

    /// A natural density after the strokes at a position.
    pub fn brushed(&self, kind: &PlantKind, position: DVec2, natural: f32) -> f32 {
        let is_kept_clear = natural > 0.0
            && !kind.form.is_ground_cover()
            && self.paint.surface_at(position).is_some_and(Surface::is_kept_clear);
        let mut density = if is_kept_clear { 0.0 } else { natural };
        for touch in self.plantings.at(position) {
            if touch.stroke.clears(kind) {
                density *= 1.0 - touch.weight;
            } else if touch.stroke.brush == Brush::Plant && touch.stroke.kind == kind.name {
                density += (1.0 - density) * touch.weight;
            }
        }
        density
    }
}

impl Stroke {
    pub(super) fn clears(&self, kind: &PlantKind) -> bool {
        self.brush == Brush::Clear && (self.kind == kind.name || (self.kind.is_empty() && !kind.form.is_ground_cover()))
    }
}

impl BuiltTerrain {
    /// The level of detail at which habitats are judged.
    pub(in super::super) fn habitat_lod(&self) -> u8 {
        let cells = std::f64::consts::SQRT_2 * HABITAT_SPACING / self.grid().spacing().max_element();
        (cells as usize).clamp(1, 1 << 12).ilog2() as u8
    }

    /// Whether another build has the same vegetation wherever it has the same ground, roads and strokes.
    pub(crate) fn grows_like(&self, other: &Self) -> bool {
        let own = self.settings();
        let others = other.settings();
        if own.vegetation.is_none() && others.vegetation.is_none() {
            return true;
        }
        own.vegetation == others.vegetation
            && own.seed == others.seed
            && self.shares_base_with(other)
            && CoverScales::before_strokes(self) == CoverScales::before_strokes(other)
    }
}

impl CutGround {
    /// The furthest, in samples, that habitats look when they are judged at a level of detail, or as finely as ever.
    pub(in super::super) fn habitat_reach(&self, lod: u8) -> usize {
        (HOLLOW_STEPS + 1) << lod.max(self.terrain.habitat_lod())
    }

    /// The same for a chunk's canopy, if the terrain has vegetation.
    pub(in super::super) fn canopy_reach(&self, id: ChunkId) -> Option<usize> {
        self.terrain.settings().vegetation.as_ref().map(|_| self.habitat_reach(id.lod.max(1)))
    }

    /// The fraction of the ground that trees shade, over a region but at half its detail or less.
    pub(in super::super) fn canopy(&self, texels: Region) -> Option<Patch> {
        let vegetation = self.terrain.settings().vegetation.as_ref()?;
        let lod = self.terrain.habitat_lod().max(texels.lod + u8::from(texels.lod > 0));
        let region = Region::covering(texels.grid, lod, texels.window());
        let mut habitats = Habitats::new(self, vegetation, region, region.area());
        let mut canopy = Patch::zero(region);
        for kind in vegetation.kinds.iter().filter(|kind| kind.form.is_tree()) {
            let radius = kind.form.spread() * kind.height / kind.spacing;
            let shade = (std::f64::consts::PI * radius * radius).min(1.3) as f32;
            let natural = habitats.natural_density(kind).heights;
            for (index, canopy) in canopy.heights.iter_mut().enumerate() {
                let density = match habitats.has_strokes() {
                    true => habitats.brushed(kind, habitats.positions[index], natural[index]),
                    false => natural[index],
                };
                *canopy = (*canopy + shade * density).min(1.0);
            }
        }
        Some(canopy)
    }
}
