//! Gullies and crags finer than the base, as a function of place and slope.
//!
//! Each octave is a wave whose crests run down the slope, as the ridges between gullies do. Its own slope is added
//! before the next, finer octave is laid, so that gullies branch. The wave is pieced together from the corners of a
//! lattice, each with a random phase, which makes it a sparse Gabor noise (Lagae and others, 2009) steered by the
//! ground. Heights are in proportion to the slope, so no unit is assumed and valley floors stay smooth.

use glam::{DVec2, Vec2};
use rand::RngExt;

use super::super::random::Seed;
use crate::numeric::lanes::vectorised;

/// The longest wave, in cells of the base. The base itself shows nothing much shorter.
const LONGEST_WAVE: f64 = 3.4;
/// Shorter waves than this many of the finest cells would be jagged.
const SHORTEST_WAVE: f64 = 4.5;
/// From one wavelength to the next. It is not 2, so that no two lattices line up.
const LACUNARITY: f64 = 2.1;
/// The lattice's spacing in wavelengths, and so about the length of a gully.
const GULLY_LENGTH: f64 = 1.3;
/// The first octave's amplitude, as a fraction of the rise over one wavelength. This and the rest were chosen by eye.
const GULLY_DEPTH: f32 = 0.062;
/// Each octave's gullies are this much as steep as those before. Much more, and hillsides look like fur.
const GULLY_PERSISTENCE: f32 = 0.72;
/// The same two for bumps with no direction, which take over at the finest scales.
const CRAG_HEIGHT: f32 = 0.055;
const CRAG_PERSISTENCE: f32 = 0.95;
/// How much of an octave's slope steers the next. More makes gullies branch more squarely.
const BRANCHING: f32 = 1.5;
/// Samples that are worked out together. The loops over them have no branch, so that they become vector instructions.
const LANES: usize = 8;

pub struct Detail {
    octaves: Vec<Octave>,
}

struct Octave {
    seed: u32,
    /// Takes a place on the finest grid to the lattice.
    to_lattice: DVec2,
    /// The same turn, for directions.
    turn: Vec2,
    /// In the finest cells.
    wavelength: f32,
    depth: f32,
    crag_height: f32,
}

/// A sample that detail is added to.
#[derive(Clone, Copy, Default)]
pub struct Site {
    /// Its column and row.
    pub place: DVec2,
    /// How the base rises from one column and row to the next.
    pub gradient: Vec2,
}

/// Some sites, part of the way through the octaves.
#[derive(Default)]
struct Batch {
    column: [f64; LANES],
    row: [f64; LANES],
    rise_east: [f32; LANES],
    rise_south: [f32; LANES],
    base_slope: [f32; LANES],
    height: [f32; LANES],
}

impl Detail {
    /// `base_cell` is in the finest cells.
    pub fn new(seed: Seed, base_cell: f64, amount: f64) -> Self {
        let mut octaves = Vec::new();
        let mut wavelength = LONGEST_WAVE * base_cell;
        let mut depth = GULLY_DEPTH * amount as f32;
        let mut crag_height = CRAG_HEIGHT * amount as f32;
        while wavelength >= SHORTEST_WAVE && amount > 0.0 {
            let seed = seed.branch(octaves.len() as u64);
            let turn = DVec2::new(1.0, seed.generator().random_range(-1.0..1.0)).normalize();
            octaves.push(Octave {
                seed: seed.0 as u32,
                to_lattice: turn / (GULLY_LENGTH * wavelength),
                turn: turn.as_vec2(),
                wavelength: wavelength as f32,
                depth,
                crag_height,
            });
            wavelength /= LACUNARITY;
            depth *= GULLY_PERSISTENCE;
            crag_height *= CRAG_PERSISTENCE;
        }
        Self { octaves }
    }

    /// Adds to one height for each site.
    pub fn add(&self, sites: &[Site], heights: &mut [f32]) {
        // Wider instructions change no bit, as nothing is fused or reordered.
        vectorised!({
            for (sites, heights) in sites.chunks(LANES).zip(heights.chunks_mut(LANES)) {
                let mut batch = Batch::of(sites);
                for octave in &self.octaves {
                    octave.add_to(&mut batch);
                }
                for (height, detail) in heights.iter_mut().zip(batch.height) {
                    *height += detail;
                }
            }
        });
    }
}

impl Batch {
    #[inline(always)]
    fn of(sites: &[Site]) -> Self {
        let mut batch = Self::default();
        for (lane, site) in sites.iter().enumerate() {
            batch.column[lane] = site.place.x;
            batch.row[lane] = site.place.y;
            batch.rise_east[lane] = site.gradient.x;
            batch.rise_south[lane] = site.gradient.y;
            batch.base_slope[lane] = site.gradient.length();
        }
        batch
    }
}

impl Octave {
    #[inline(always)]
    fn add_to(&self, batch: &mut Batch) {
        let to_lattice = self.to_lattice;
        let waves = self.turn * GULLY_LENGTH as f32;
        for lane in 0..LANES {
            let x = OnLattice::new(to_lattice.x * batch.column[lane] - to_lattice.y * batch.row[lane]);
            let y = OnLattice::new(to_lattice.y * batch.column[lane] + to_lattice.x * batch.row[lane]);
            let east = batch.rise_east[lane];
            let south = batch.rise_south[lane];
            let slope = (east * east + south * south).sqrt();
            // The direction across the slope. On level ground it is zero.
            let across_east = -south / (slope + 1e-18);
            let across_south = east / (slope + 1e-18);
            let waves_x = waves.x * across_east - waves.y * across_south;
            let waves_y = waves.y * across_east + waves.x * across_south;

            let mut ridges = 0.0;
            let mut ridge_slope = 0.0;
            let mut crags = 0.0;
            for x in [x.before(), x.after()] {
                for y in [y.before(), y.after()] {
                    let bits = hash(self.seed, x.line, y.line);
                    let weight = x.weight * y.weight;
                    let phase = x.offset * waves_x + y.offset * waves_y + unit(bits);
                    ridges += weight * sine(phase + 0.25);
                    ridge_slope -= weight * sine(phase);
                    crags += weight * (2.0 * unit(bits >> 16) - 1.0);
                }
            }

            // Where gullies have levelled the slope its direction is unsteady, so the lesser of the two counts.
            let steepness = if slope < batch.base_slope[lane] { slope } else { batch.base_slope[lane] };
            batch.height[lane] += steepness * self.wavelength * (self.depth * ridges + self.crag_height * crags);
            let steering = BRANCHING * std::f32::consts::TAU * steepness * self.depth * ridge_slope;
            batch.rise_east[lane] += across_east * steering;
            batch.rise_south[lane] += across_south * steering;
        }
    }
}

/// One coordinate of a place on an octave's lattice.
#[derive(Clone, Copy)]
struct OnLattice {
    line: u32,
    /// How far past that line it is, from 0 to 1.
    fraction: f32,
}

/// One of the two lattice lines round a place.
#[derive(Clone, Copy)]
struct Line {
    line: u32,
    offset: f32,
    weight: f32,
}

impl OnLattice {
    #[inline(always)]
    fn new(coordinate: f64) -> Self {
        // Adding this leaves no bits for a fraction, so it rounds, and the integer is in the lowest bits. A cast would
        // have to look for overflow.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let rounded = (coordinate - 0.5) + ROUNDER;
        Self { line: rounded.to_bits() as u32, fraction: (coordinate - (rounded - ROUNDER)) as f32 }
    }

    #[inline(always)]
    fn before(self) -> Line {
        Line { line: self.line, offset: self.fraction, weight: 1.0 - self.after().weight }
    }

    #[inline(always)]
    fn after(self) -> Line {
        let weight = self.fraction * self.fraction * (3.0 - 2.0 * self.fraction);
        Line { line: self.line.wrapping_add(1), offset: self.fraction - 1.0, weight }
    }
}

/// Two large odd multipliers, and then the finaliser of MurmurHash3.
#[inline(always)]
fn hash(seed: u32, x: u32, y: u32) -> u32 {
    let mut bits = seed ^ x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_mul(0x27d4_eb2f);
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x85eb_ca6b);
    bits = (bits ^ (bits >> 13)).wrapping_mul(0xc2b2_ae35);
    bits ^ (bits >> 16)
}

/// The lowest 16 bits, as a number from 0 to 1.
#[inline(always)]
fn unit(bits: u32) -> f32 {
    (bits & 0xffff) as i32 as f32 / 65_536.0
}

/// Nearly the sine of this many turns, from two parabolas.
#[inline(always)]
fn sine(turns: f32) -> f32 {
    const ROUNDER: f32 = (3u32 << 22) as f32;
    let near_zero = turns - ((turns + ROUNDER) - ROUNDER);
    16.0 * near_zero * (0.5 - near_zero.abs())
}
