//! A finished river, and the levels of its water.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;

use super::{BuiltLake, DryGround};
use crate::Bounds;
use crate::blend::{lerp, saturate};
use crate::terrain::Heights;

/// In cells. The triangles under the middle of a narrower bed would rise out of the water.
pub(super) const NARROWEST: f64 = 1.7;
/// The depth of a river, as a fraction of its width.
pub(super) const DEPTH_PER_WIDTH: f64 = 0.09;
/// The width of each bank, as the same fraction, and the least in cells. A narrower one could fall between the samples.
const BANK_PER_WIDTH: f64 = 0.35;
pub(super) const NARROWEST_BANK: f64 = 1.5;
/// The banks stand this fraction of the depth above the water.
pub(super) const FREEBOARD: f64 = 0.45;
/// Beyond the banks, cuts and fills have these slopes.
pub(super) const CUT_SLOPE: f64 = 1.2;
pub(super) const FILL_SLOPE: f64 = 0.5;
/// A cut takes this many banks to reach its slope.
pub(super) const CUT_EASING: f64 = 5.0;
/// Neither reaches further than this many cells and this many banks.
const FURTHEST_CELLS: f64 = 60.0;
const FURTHEST_BANKS: f64 = 10.0;
/// The steepest rapids by which a river is brought down to the water that it joins.
const STEEPEST_MOUTH: f64 = 0.8;
/// Manning's coefficient for a stony bed, and the limits on the speed that it gives, in metres a second.
const BED_ROUGHNESS: f64 = 0.045;
const SPEEDS: [f64; 2] = [0.3, 5.0];
/// Steps between points that share an entry in an index.
const RUN: usize = 8;

/// A river as it lies on the ground.
#[derive(Clone, Debug, PartialEq)]
pub struct BuiltRiver {
    pub(super) name: String,
    pub(super) points: Vec<RiverPoint>,
    pub(super) mouth: Mouth,
    /// Whether its bed leaves the ground at the control heights as it is.
    pub(super) spares_pins: bool,
    /// Of a natural tributary.
    pub(super) confluence: Option<Confluence>,
}

/// The point of another river that a tributary ends at, by their places in their lists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Confluence {
    pub river: usize,
    pub point: usize,
    pub backwater: f64,
}

/// A place on the middle of a river.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RiverPoint {
    /// Where it is on the map.
    pub position: DVec2,
    /// The height of the water's surface.
    pub level: f64,
    /// From bank to bank.
    pub width: f64,
    /// In the middle.
    pub depth: f64,
    /// Of the current there, in metres a second if the map is in metres.
    pub speed: f64,
    /// The water's fall over its run.
    pub slope: f64,
    /// The width of each bank.
    pub(super) bank: f64,
    /// How far from the middle the ground may be moved.
    pub(super) reach: f64,
    /// 1, or 0 where it lies in other water, which needs no banks and hides it.
    pub(super) presence: f64,
}

/// What a river ends at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mouth {
    /// Another river.
    River,
    /// A lake.
    Lake,
    /// The terrain's sheet of [`Water`](crate::terrain::Water).
    Sea,
    /// The terrain's edge.
    Edge,
    /// Dry land, where a drawn river was left.
    Land,
}

impl BuiltRiver {
    /// That of a drawn river. Natural ones have none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// From its source to its mouth. The level never rises from one to the next.
    pub fn points(&self) -> &[RiverPoint] {
        &self.points
    }

    /// What it ends at.
    pub fn mouth(&self) -> Mouth {
        self.mouth
    }

    /// The numbers of its points, in short runs that share their ends.
    pub(super) fn runs(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.points.len();
        (0..count - 1).step_by(RUN).map(move |first| first..count.min(first + RUN + 1))
    }

    /// The same river, at a lake's level where it passes through that. `None` if it does not.
    pub(super) fn through(&self, lake: &BuiltLake, cell: f64) -> Option<Self> {
        let first = self.points.iter().position(|point| lake.covers(point.position))?;
        let mut river = self.clone();
        let backwater = self.points[first].bank;
        bring_to(&mut river.points[..=first], Outfall { mouth: Mouth::Lake, level: lake.level, backwater });
        let mut level = lake.level;
        for point in &mut river.points[first..] {
            if lake.covers(point.position) {
                point.presence = 0.0;
            } else {
                level = level.min(point.level);
            }
            point.level = level;
        }
        Some(river.refitted_from(self, cell))
    }

    /// The same tributary, at the level that the river it joins has now. `None` if it is at that already.
    pub(super) fn rejoined(&self, rivers: &[Arc<Self>], cell: f64) -> Option<Self> {
        let Confluence { river, point, backwater } = self.confluence?;
        let level = rivers[river].points[point].level;
        if level == self.points[self.points.len() - 1].level {
            return None;
        }
        let mut river = self.clone();
        bring_to(&mut river.points, Outfall { mouth: Mouth::River, level, backwater });
        Some(river.refitted_from(self, cell))
    }

    /// With the currents, depths and reaches that its levels need, which were those of `before`.
    fn refitted_from(mut self, before: &Self, cell: f64) -> Self {
        for (point, before) in self.points.iter_mut().zip(&before.points) {
            let slopes = 2.0 * (point.level - before.level).abs() / FILL_SLOPE;
            point.reach = (point.reach + slopes).min(point.furthest(cell));
        }
        set_currents(&mut self.points);
        for number in 0..self.points.len() {
            let deepening = scour(&self.points, number, cell) - scour(&before.points, number, cell);
            self.points[number].depth += deepening.max(0.0);
        }
        self
    }
}

/// Backs a river up to the level of its outfall, or brings it down to that by rapids.
fn bring_to(points: &mut [RiverPoint], outfall: Outfall) {
    let mut to_go = 0.0;
    let mut last = points[points.len() - 1].position;
    for point in points.iter_mut().rev() {
        to_go += point.position.distance(std::mem::replace(&mut last, point.position));
        let highest = outfall.level + STEEPEST_MOUTH * (to_go - outfall.backwater).max(0.0);
        point.level = point.level.clamp(outfall.level, highest);
    }
}

impl RiverPoint {
    /// A point whose level is still to be found.
    pub(super) fn new(position: DVec2, width: f64, depth: f64, cell: f64) -> Self {
        let bank = (BANK_PER_WIDTH * width).max(NARROWEST_BANK * cell);
        Self { position, width, depth, bank, presence: 1.0, ..Self::default() }
    }

    pub(super) fn lerp(&self, other: &Self, t: f64) -> Self {
        Self {
            position: self.position.lerp(other.position, t),
            level: lerp(self.level, other.level, t),
            width: lerp(self.width, other.width, t),
            depth: lerp(self.depth, other.depth, t),
            speed: lerp(self.speed, other.speed, t),
            slope: lerp(self.slope, other.slope, t),
            bank: lerp(self.bank, other.bank, t),
            reach: lerp(self.reach, other.reach, t),
            presence: lerp(self.presence, other.presence, t),
        }
    }

    /// How far along the step to the `next` the nearest place to a position is, from 0 to 1.
    #[inline]
    pub(super) fn nearest_towards(&self, next: &Self, position: DVec2) -> f64 {
        let step = next.position - self.position;
        saturate((position - self.position).dot(step) / step.length_squared())
    }

    /// From the middle to the back of a bank.
    pub(super) fn banks(&self) -> f64 {
        self.width / 2.0 + self.bank
    }

    fn furthest(&self, cell: f64) -> f64 {
        self.banks() + FURTHEST_CELLS * cell + FURTHEST_BANKS * self.bank
    }

    /// Makes room for the cut or fill to ground of these heights.
    pub(super) fn reach_for(&mut self, ground: CrossSection, cell: f64) {
        let depth = (ground.highest - self.level - FREEBOARD * self.depth).max(0.0);
        let cut = (depth / CUT_SLOPE).max((depth * CUT_EASING * self.bank / CUT_SLOPE).sqrt());
        let fill = (self.level - ground.lowest) / FILL_SLOPE;
        // The slopes fade into the ground, which takes about as far again.
        self.reach = (self.banks() + self.bank + 2.0 * cut.max(fill).max(0.0)).min(self.furthest(cell));
    }
}

/// All the ground that some points of a river or of a shore can move.
pub(super) fn area_of(points: &[RiverPoint]) -> Bounds {
    let reach = points.iter().map(|point| point.reach).fold(0.0, f64::max);
    Bounds::of(points.iter().map(|point| point.position)).grown(reach)
}

/// The unit direction of a line at one of its points.
pub(super) fn tangent(points: &[RiverPoint], number: usize) -> DVec2 {
    let after = points[(number + 1).min(points.len() - 1)].position;
    (after - points[number.saturating_sub(1)].position).normalize_or(DVec2::X)
}

/// The ground across a river.
#[derive(Clone, Copy)]
pub(super) struct CrossSection {
    pub lowest: f64,
    pub highest: f64,
}

/// A river whose line is settled, and whose levels are not.
pub(super) struct Survey {
    pub points: Vec<RiverPoint>,
    pub ground: Vec<CrossSection>,
}

/// The water that a river ends in.
#[derive(Clone, Copy)]
pub(super) struct Outfall {
    pub mouth: Mouth,
    pub level: f64,
    /// The river is at that level for this far before its end.
    pub backwater: f64,
}

impl Outfall {
    pub fn dry(mouth: Mouth) -> Self {
        Self { mouth, level: f64::NEG_INFINITY, backwater: 0.0 }
    }
}

impl Survey {
    /// `standing` gives the level of any water that is at a place already.
    pub fn new(mut points: Vec<RiverPoint>, dry: &DryGround, standing: impl Fn(DVec2) -> Option<f64>) -> Self {
        let mut ground = Vec::with_capacity(points.len());
        for number in 0..points.len() {
            let side = tangent(&points, number).perp() * points[number].width / 2.0;
            let point = &mut points[number];
            let [left, middle, right] = [side, DVec2::ZERO, -side].map(|side| dry.height_near(point.position + side));
            let mut lowest = left.min(middle).min(right);
            let mut highest = left.max(middle).max(right);
            point.level = lowest - FREEBOARD * point.depth;
            if let Some(level) = standing(point.position).or((middle < dry.sea).then_some(dry.sea)) {
                point.level = level;
                point.presence = 0.0;
                lowest = level;
                highest = highest.max(level);
            }
            ground.push(CrossSection { lowest, highest });
        }
        Self { points, ground }
    }

    /// Lowers the water until it only falls, and brings it to the level of its outfall.
    pub fn into_river(self, outfall: Outfall, dry: &DryGround) -> BuiltRiver {
        let Self { mut points, ground } = self;
        let mut level = f64::INFINITY;
        for point in &mut points {
            level = level.min(point.level);
            point.level = level;
        }
        // That leaves stairs. Wearing their lips away keeps the water under its banks.
        for _ in 0..3 {
            for number in 1..points.len() - 1 {
                let between = points[number - 1].level.midpoint(points[number + 1].level);
                let has_lip = between < points[number].level && points[number].presence > 0.0;
                if has_lip {
                    points[number].level = points[number].level.midpoint(between);
                }
            }
        }
        if outfall.level.is_finite() {
            bring_to(&mut points, outfall);
        }
        for point in &mut points {
            point.level = point.level.max(dry.sea);
        }
        set_currents(&mut points);

        let cell = dry.cell();
        for number in 0..points.len() {
            let near = number.saturating_sub(1)..points.len().min(number + 2);
            points[number].depth += scour(&points, number, cell);
            let lowest = ground[near.clone()].iter().map(|ground| ground.lowest).fold(f64::INFINITY, f64::min);
            let highest = ground[near].iter().map(|ground| ground.highest).fold(lowest, f64::max);
            points[number].reach_for(CrossSection { lowest, highest }, cell);
        }
        BuiltRiver { name: String::new(), points, mouth: outfall.mouth, spares_pins: false, confluence: None }
    }
}

/// How much deeper a steep bed must be. The grid's triangles cut its corners, and would stand out of the water.
fn scour(points: &[RiverPoint], number: usize, cell: f64) -> f64 {
    let near = &points[number.saturating_sub(1)..points.len().min(number + 2)];
    0.6 * cell * near.iter().map(|point| point.slope).fold(0.0, f64::max)
}

fn set_currents(points: &mut [RiverPoint]) {
    for number in 0..points.len() {
        let before = points[number.saturating_sub(1)];
        let after = points[(number + 1).min(points.len() - 1)];
        let point = &mut points[number];
        let run = before.position.distance(point.position) + point.position.distance(after.position);
        point.slope = (before.level - after.level) / run.max(0.1 * point.bank);
        let by_manning = libm::cbrt(point.depth * point.depth) * point.slope.sqrt() / BED_ROUGHNESS;
        point.speed = by_manning.clamp(SPEEDS[0], SPEEDS[1]);
    }
}
