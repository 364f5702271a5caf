//! Which plants stand in an area.

use std::cell::LazyCell;

use glam::{DVec2, DVec3, I64Vec2};

use super::super::random::Seed;
use super::super::tile::Region;
use super::super::{Brush, CutGround, Heights};
use super::density::Habitats;
use super::obstacles::Obstacles;
use super::{PlantForm, PlantKind};
use crate::Bounds;
use crate::hash::Fingerprint;

/// A candidate lies within this fraction of its cell, so that no two trunks of one kind touch.
const JITTER: f64 = 0.86;
/// At the tree line, a tree has this fraction of its size.
const STUNTED: f64 = 0.45;

/// One plant or rock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sown {
    /// Its place among the vegetation's kinds.
    pub kind: usize,
    pub position: DVec3,
    pub yaw: f64,
    pub scale: f64,
    pub origin: Origin,
}

/// How a plant came to stand where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Natural,
    Planted,
    Placed,
}

/// How exactly an area is sown. The default leaves nothing out.
#[derive(Clone, Copy, Default)]
pub(super) struct Coarseness {
    /// The level of detail of the heights that plants stand on.
    pub ground_lod: u8,
    /// That at which habitats are judged, if it is coarser than usual.
    pub habitat_lod: u8,
}

/// The place of a kind in one cell of its lattice.
struct Candidate {
    position: DVec2,
    seed: Seed,
}

impl Seed {
    /// From 0 up to 1, for the purpose that `salt` numbers.
    #[inline]
    pub(crate) fn fraction(self, salt: u64) -> f64 {
        (self.branch(salt).0 >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    fn at(self, cell: I64Vec2) -> Self {
        self.branch(cell.x as u64).branch(cell.y as u64)
    }
}

impl CutGround {
    /// All that stands in an area, short of its east and north edges.
    ///
    /// `thinning` says which kinds are wanted, and how many times three in every four of each are left out.
    pub(super) fn sow(
        &self,
        area: Bounds,
        coarseness: Coarseness,
        thinning: impl Fn(&PlantKind) -> Option<u32>,
    ) -> Vec<Sown> {
        let grid = self.grid();
        let Some(vegetation) = &self.terrain.settings().vegetation else { return Vec::new() };
        if !area.touches(&grid.bounds()) {
            return Vec::new();
        }
        let on_grid = Bounds { min: area.min.max(grid.bounds().min), max: area.max.min(grid.bounds().max) };
        let lattice = Region::around(grid, coarseness.habitat_lod.max(self.terrain.habitat_lod()), area);
        let mut habitats = Habitats::new(self, vegetation, lattice, area);
        // The finest heights cost most, and much land has nothing on it.
        let obstacles = LazyCell::new(|| Obstacles::new(self, area, coarseness.ground_lod));
        let is_in_area = |position: DVec2| position.cmpge(area.min).all() && position.cmplt(area.max).all();

        let mut sown = Vec::new();
        for (number, kind) in vegetation.kinds.iter().enumerate() {
            let Some(thinning) = thinning(kind) else { continue };
            let natural = habitats.natural_density(kind);
            let is_planted = habitats.plantings.all.iter().any(|(stroke, _)| stroke.kind == kind.name);
            let densest = if is_planted { 1.0 } else { natural.range().high };
            if densest == 0.0 {
                continue;
            }
            let seed = habitats.seed.branch(Fingerprint::new().text(&kind.name).finish());
            for_each_candidate(on_grid, kind.spacing, thinning, seed, |Candidate { position, seed }| {
                let needed = seed.fraction(2) as f32;
                if needed >= densest || !is_in_area(position) {
                    return;
                }
                let mut density = natural.blended(position);
                let origin = if needed < density { Origin::Natural } else { Origin::Planted };
                if habitats.has_strokes() {
                    density = habitats.brushed(kind, position, density);
                }
                if needed < density
                    && let Some(position) = obstacles.footing(kind, position)
                {
                    let vigour = f64::from(habitats.vigour(kind.form, position.z as f32));
                    let scale = size(kind.form, seed.fraction(3)) * (STUNTED + (1.0 - STUNTED) * vigour);
                    sown.push(Sown {
                        kind: number,
                        position,
                        yaw: std::f64::consts::TAU * seed.fraction(4),
                        scale,
                        origin,
                    });
                }
            });

            for (order, (stroke, _)) in habitats.plantings.all.iter().enumerate() {
                let Brush::Place { yaw, scale } = stroke.brush else { continue };
                for &position in stroke.path.iter().filter(|point| stroke.kind == kind.name && is_in_area(**point)) {
                    let mut later = habitats.plantings.at(position).filter(|touch| touch.order > order);
                    if !later.any(|touch| touch.stroke.clears(kind) && touch.weight > 0.5) {
                        let footing = obstacles.dry_footing(position, 0.0);
                        sown.extend(footing.map(|position| Sown {
                            kind: number,
                            position,
                            yaw,
                            scale,
                            origin: Origin::Placed,
                        }));
                    }
                }
            }
        }
        sown
    }
}

/// Visits every candidate in an area, and some just outside it. Those left by a `thinning` are among those left by less.
fn for_each_candidate(area: Bounds, spacing: f64, thinning: u32, seed: Seed, mut visit: impl FnMut(Candidate)) {
    let block = spacing * f64::from(1u32 << thinning);
    let first = (area.min / block).floor().as_i64vec2();
    let last = (area.max / block).floor().as_i64vec2();
    for y in first.y..=last.y {
        for x in first.x..=last.x {
            let mut cell = I64Vec2::new(x, y);
            for level in (0..thinning).rev() {
                let quarter = seed.branch(level.into()).at(cell).0 as i64;
                cell = 2 * cell + I64Vec2::new(quarter & 1, (quarter >> 1) & 1);
            }
            let seed = seed.at(cell);
            let jitter = JITTER * (DVec2::new(seed.fraction(0), seed.fraction(1)) - 0.5);
            visit(Candidate { position: (cell.as_dvec2() + 0.5 + jitter) * spacing, seed });
        }
    }
}

/// The scale of the one at some `rank` from the smallest, at 0, to the largest, at 1.
fn size(form: PlantForm, rank: f64) -> f64 {
    match form {
        // Most rocks are small.
        PlantForm::Rock => 0.45 + 1.9 * rank * rank * rank,
        // Most trees reach the canopy, and a few are saplings.
        _ if form.is_tree() => 0.3 + 0.95 * (rank * rank.sqrt()).sqrt().sqrt(),
        _ => 0.6 + 0.8 * rank,
    }
}
