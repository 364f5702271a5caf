//! Cuts the beds of rivers and lakes into a patch of ground.
//!
//! Each gives a sample a ceiling, which digs the bed and cuts back the slopes above it, and a floor, which raises banks
//! where the ground is too low to hold the water. Where two waters meet, neither's slopes cut the other's banks, and
//! neither's banks dam the other's bed.

use glam::DVec2;

use super::RiverPoint;
use super::river::{CUT_EASING, CUT_SLOPE, FILL_SLOPE, FREEBOARD, area_of};
use crate::blend::{lerp, smoothstep};
use crate::terrain::tile::{Patch, Region};

/// The middle of a river, or the shore of a lake.
pub struct Line<'a> {
    pub points: &'a [RiverPoint],
    /// The first point of each step that is near the patch, in order.
    pub steps: Vec<usize>,
    pub is_shore: bool,
    pub spares_pins: bool,
}

/// A sample that a line reaches.
pub struct Reached {
    /// Its place in the patch.
    pub index: usize,
    pub position: DVec2,
    /// The nearest place on the line.
    pub point: RiverPoint,
    /// From the middle of a river. For a lake, from where its bed levels out.
    pub distance: f64,
}

#[derive(Clone, Copy)]
struct Nearest {
    square: f64,
    step: usize,
    t: f64,
}

impl<'a> Line<'a> {
    /// All of a closed line, whose last point is its first.
    pub fn shore(points: &'a [RiverPoint]) -> Self {
        Self { points, steps: (0..points.len() - 1).collect(), is_shore: true, spares_pins: false }
    }

    pub fn for_each_reached(&self, region: Region, mut visit: impl FnMut(Reached)) {
        let areas = self.steps.iter().map(|step| area_of(&self.points[*step..*step + 2]));
        let area = if self.is_shore { Some(area_of(self.points)) } else { areas.reduce(crate::Bounds::union) };
        let Some(part) = area.and_then(|area| region.inside(area)) else { return };
        let eastings = part.eastings();
        let northings = part.northings();
        let nearest = self.nearest_steps(part, &eastings, &northings);
        for ((y, northing), row) in (part.steps.north..).zip(northings).zip(nearest.chunks(eastings.len())) {
            let crossings = if self.is_shore { crossings(self.points, northing) } else { Vec::new() };
            for ((x, easting), nearest) in (part.steps.west..).zip(&eastings).zip(row) {
                let is_inside = crossings.partition_point(|crossing| crossing < easting) % 2 == 1;
                if !is_inside && nearest.square.is_infinite() {
                    continue;
                }
                let point = self.points[nearest.step].lerp(&self.points[nearest.step + 1], nearest.t);
                let distance = match (self.is_shore, is_inside) {
                    (false, _) => nearest.square.sqrt(),
                    (true, false) => point.width / 2.0 + nearest.square.sqrt(),
                    (true, true) => (point.width / 2.0 - nearest.square.sqrt()).max(0.0),
                };
                visit(Reached { index: region.index(x, y), position: DVec2::new(*easting, northing), point, distance });
            }
        }
    }

    fn nearest_steps(&self, region: Region, eastings: &[f64], northings: &[f64]) -> Vec<Nearest> {
        let mut nearest = vec![Nearest { square: f64::INFINITY, step: 0, t: 0.0 }; region.steps.len()];
        for &step in &self.steps {
            let [from, to] = [&self.points[step], &self.points[step + 1]];
            let Some(near) = region.inside(area_of(&self.points[step..step + 2])) else { continue };
            let reach = from.reach.max(to.reach);
            for y in near.steps.north..=near.steps.south {
                for x in near.steps.west..=near.steps.east {
                    let position = DVec2::new(eastings[x - region.steps.west], northings[y - region.steps.north]);
                    let t = from.nearest_towards(to, position);
                    let square = position.distance_squared(from.position.lerp(to.position, t));
                    let best = &mut nearest[region.index(x, y)];
                    if square < best.square && square < reach * reach {
                        *best = Nearest { square, step, t };
                    }
                }
            }
        }
        nearest
    }
}

/// Where a closed line crosses a northing, from the west.
fn crossings(points: &[RiverPoint], northing: f64) -> Vec<f64> {
    let mut crossings = Vec::new();
    for pair in points.windows(2) {
        let [from, to] = [pair[0].position, pair[1].position];
        if (from.y > northing) != (to.y > northing) {
            crossings.push(lerp(from.x, to.x, (northing - from.y) / (to.y - from.y)));
        }
    }
    crossings.sort_unstable_by(f64::total_cmp);
    crossings
}

impl Reached {
    /// How far past the water's edge it is.
    pub fn inland(&self) -> f64 {
        self.distance - self.point.width / 2.0
    }

    /// Every corner of a triangle under the middle is bed, however narrow the water. `diagonal` is that of a cell.
    fn is_bed(&self, diagonal: f64) -> bool {
        self.inland() < 0.0 || self.distance < diagonal
    }

    /// A parabola under the water, its tangent up the bank, and then the cut.
    pub fn ceiling(&self) -> f64 {
        let RiverPoint { level, width, depth, bank, .. } = self.point;
        let inland = self.inland();
        if inland < 0.0 {
            let outwards = 2.0 * self.distance / width;
            return level - depth * (1.0 - outwards * outwards);
        }
        let bank_slope = 4.0 * depth / width;
        // The cut steepens gradually, so that a shallow one is a grassy slope and not a canal's wall.
        let easing = CUT_EASING * bank;
        let beyond = (inland - bank).max(0.0);
        let eased = beyond.min(easing);
        level
            + bank_slope * inland
            + (CUT_SLOPE - bank_slope).max(0.0) * (eased * eased / (2.0 * easing) + beyond - eased)
    }

    fn floor(&self) -> f64 {
        // On a steep bend, the ground beside a place may be nearest to lower water.
        let crest = self.point.level + FREEBOARD * self.point.depth + self.point.slope.min(1.0) * self.point.bank;
        self.ceiling().min(crest - FILL_SLOPE * (self.inland() - self.point.bank).max(0.0))
    }

    /// 1 over the bed and banks, and 0 at the end of the reach.
    fn weight(&self) -> f64 {
        let banks = self.point.banks();
        smoothstep(self.point.reach, lerp(banks, self.point.reach, 0.35), self.distance)
    }
}

/// `pins` are the control heights near the patch.
pub fn carve(patch: &mut Patch, lines: &[Line], pins: &[DVec2]) {
    /// A height for one sample, and how much of the way to it the ground is moved.
    struct Limit {
        index: usize,
        height: f32,
        weight: f32,
    }

    let region = patch.region;
    let diagonal = region.grid.spacing().length();
    let mut slopes = Vec::new();
    let mut banks = Vec::new();
    let mut beds = Vec::new();
    for line in lines {
        line.for_each_reached(region, |reached| {
            let weight = reached.weight();
            let mut slope_weight = weight;
            for pin in pins.iter().filter(|_| line.spares_pins) {
                let is_a_corner = (*pin - reached.position).abs().cmplt(0.999 * region.grid.spacing()).all();
                if is_a_corner {
                    return;
                }
                slope_weight *= smoothstep(0.5 * diagonal, 2.0 * diagonal, pin.distance(reached.position));
            }
            let index = reached.index;
            // The middle of the water may be as deep as the ground has it.
            let raising =
                weight * reached.point.presence * smoothstep(0.0, reached.point.width / 2.0, reached.distance);
            banks.push(Limit { index, height: reached.floor() as f32, weight: raising as f32 });
            let height = reached.ceiling() as f32;
            if reached.is_bed(diagonal) {
                beds.push(Limit { index, height, weight: weight as f32 });
            } else {
                slopes.push(Limit { index, height, weight: slope_weight as f32 });
            }
        });
    }
    // Within a pass each limit works from the same ground, so that their order has no say.
    let mut pass = |limits: Vec<Limit>, pick: fn(f32, f32) -> f32| {
        let before = patch.heights.clone();
        for Limit { index, height, weight } in limits {
            let moved = lerp(before[index], pick(before[index], height), weight);
            patch.heights[index] = pick(patch.heights[index], moved);
        }
    };
    pass(slopes, f32::min);
    pass(banks, f32::max);
    pass(beds, f32::min);
}

/// Takes the fill of roads out of the beds again, and stands it up steeply on the banks. `uncut` has the same region.
/// Where `is_roadbed`, the road needs it.
pub fn clear_fill(cut: &mut Patch, uncut: &Patch, lines: &[Line], is_roadbed: impl Fn(DVec2) -> bool) {
    /// As a retaining wall's.
    const STEEPEST_FILL: f64 = 3.0;
    let region = cut.region;
    let diagonal = region.grid.spacing().length();
    for line in lines {
        line.for_each_reached(region, |reached| {
            let mut highest = uncut.heights[reached.index];
            if !reached.is_bed(diagonal) {
                highest = highest.max((reached.point.level + STEEPEST_FILL * reached.inland()) as f32);
            }
            if cut.heights[reached.index] > highest && !is_roadbed(reached.position) {
                cut.heights[reached.index] = highest;
            }
        });
    }
}
