//! What one short stretch of road asks of the ground, and what several make of one sample.

use glam::DVec2;

use super::super::HeightRange;
use crate::Bounds;
use crate::blend::lerp;
use crate::hash::Fingerprint;

/// Side slopes hold for this many widths and then steepen, so that they meet even a mountainside.
const SLOPE_REACH: f64 = 5.0;
/// They end at this many widths, 245 widths above or below the road. That bounds what a road can touch on ground
/// whose heights are not known yet.
const FURTHEST_REACH: f64 = 40.0;
/// The break between a side slope and the land is rounded over this share of the slope's height.
const ROUNDING: f64 = 0.5;

/// How a road meets the land beside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SideSlopes {
    /// The road's.
    pub width: f64,
    pub cut: f64,
    pub fill: f64,
}

/// The road between two sections, or the half-disc beyond an end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub slopes: SideSlopes,
    /// Under a bridge, ground is only ever taken away.
    pub fills: bool,
    /// Nor is any added beyond a retaining wall, on the left and on the right.
    pub walls: [bool; 2],
    /// The ground is moved by multiples of this, so that the last bits of a distant edit change nothing.
    pub quantum: f64,
    pub from: CrossSection,
    pub to: CrossSection,
}

/// What earthworks need of a road's section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CrossSection {
    pub center: DVec2,
    pub heading: DVec2,
    /// Where this is zero, the stretch runs on without end.
    pub gate: DVec2,
    pub bed: f64,
    /// The bed's rise per unit ahead and to the right.
    pub grade: f64,
    pub tilt: f64,
    /// How far the bed reaches to the left and right, in plan.
    pub reach: [f64; 2],
    /// How far it reaches past an end.
    pub margin: f64,
    /// How many times as steep the slopes are past an end.
    pub steepening: f64,
}

/// What one stretch asks of one sample.
struct Demand {
    bed: f64,
    /// How far outside the bed the sample lies.
    outside: f64,
    /// Whether the ground there may be raised.
    fills: bool,
}

impl Stretch {
    /// How far a side slope has climbed at this distance outside the bed.
    fn rise(&self, slope: f64, outside: f64) -> f64 {
        let straight = SLOPE_REACH * self.slopes.width;
        let beyond = (outside - straight).max(0.0);
        slope * outside + beyond * beyond / straight
    }

    /// How far from its centre line it can change ground that is within these heights.
    pub(super) fn reach(&self, ground: HeightRange) -> f64 {
        let bed = DVec2::from(self.from.reach).max(self.to.reach.into()).max_element();
        let spread = |cut: CrossSection| cut.tilt.abs() * bed + cut.grade.abs() * cut.margin;
        let depth =
            |cut: CrossSection| (f64::from(ground.high) - cut.bed).max(cut.bed - f64::from(ground.low)) + spread(cut);
        let depth = depth(self.from).max(depth(self.to));
        let depth = (depth / (1.0 - ROUNDING)).min(depth + ROUNDING * self.slopes.width);
        let (straight, slope) = (SLOPE_REACH * self.slopes.width, self.slopes.cut.min(self.slopes.fill));
        let outside = (depth / slope).min(straight + (depth * straight).sqrt());
        bed + self.from.margin + outside.min(FURTHEST_REACH * self.slopes.width)
    }

    /// The same for ground of any height.
    pub(super) fn furthest_reach(&self) -> f64 {
        self.bed_reach() + FURTHEST_REACH * self.slopes.width
    }

    /// How far from its centre line its bed reaches.
    pub(super) fn bed_reach(&self) -> f64 {
        DVec2::from(self.from.reach).max(self.to.reach.into()).max_element() + self.from.margin
    }

    /// The height that it cuts or fills the ground to at a position, if that is on its bed.
    pub(super) fn bed_at(&self, position: DVec2) -> Option<f64> {
        self.demand(position).filter(|demand| demand.fills && demand.outside == 0.0).map(|demand| demand.bed)
    }

    pub(super) fn fingerprint(&self) -> u64 {
        let SideSlopes { width, cut, fill } = self.slopes;
        let mut hash = Fingerprint::new().numbers([width, cut, fill, self.quantum]).word(self.fills.into());
        if self.walls != [false; 2] {
            hash = hash.word(self.walls[0].into()).word(self.walls[1].into());
        }
        for CrossSection { center, heading, gate, bed, grade, tilt, reach, margin, steepening } in [self.from, self.to]
        {
            hash = hash.numbers([center, heading, gate].iter().flat_map(DVec2::to_array));
            hash = hash.numbers(reach).numbers([bed, grade, tilt, margin, steepening]);
        }
        hash.finish()
    }

    pub(super) fn chord_bounds(&self) -> Bounds {
        Bounds::of([self.from.center, self.to.center])
    }

    /// Whether any of an area lies between the lines of the two sections.
    pub(super) fn faces(&self, area: Bounds) -> bool {
        // By its furthest corner and with the arithmetic of `demand`, so that rounding loses no sample on a line.
        let reaches = |gate: DVec2, center: DVec2| {
            gate.dot(DVec2::select(gate.cmpge(DVec2::ZERO), area.max, area.min) - center) >= 0.0
        };
        reaches(self.from.gate, self.from.center) && reaches(-self.to.gate, self.to.center)
    }

    /// `None` unless the position lies between the lines of the two sections.
    #[inline]
    fn demand(&self, position: DVec2) -> Option<Demand> {
        let (from, to) = (&self.from, &self.to);
        let (past, short) = (from.gate.dot(position - from.center), to.gate.dot(to.center - position));
        if past < 0.0 || short < 0.0 {
            return None;
        }
        let share = if past > 0.0 { past / (past + short) } else { 0.0 };
        let mix = |a: f64, b: f64| lerp(a, b, share);
        let away = position - (from.center + (to.center - from.center) * share);
        let heading = (from.heading + (to.heading - from.heading) * share).normalize_or(from.heading);
        let local = DVec2::new(heading.dot(away), -heading.perp_dot(away));
        let (left, right) = (mix(from.reach[0], to.reach[0]), mix(from.reach[1], to.reach[1]));
        let on_bed = local.clamp(DVec2::new(-from.margin, -left), DVec2::new(from.margin, right));
        let bed = mix(from.bed, to.bed) + on_bed.dot(DVec2::new(from.grade, mix(from.tilt, to.tilt)));
        // Fill stops short of a wall by as much as it otherwise reaches past the shoulder, so that the slope of the cell
        // in which it ends is hidden behind the wall.
        let wall_on = |reach: f64| (reach - 1.7 * from.margin).max(0.0);
        let is_walled_off = (self.walls[0] && -local.y > wall_on(left)) || (self.walls[1] && local.y > wall_on(right));
        let outside = ((local - on_bed) * DVec2::new(from.steepening, 1.0)).length();
        Some(Demand { bed, outside, fills: self.fills && !is_walled_off })
    }
}

/// The height that side slopes allow, and how far from its bed the binding slope has come.
#[derive(Clone, Copy)]
struct Bound {
    height: f64,
    outside: f64,
}

/// The height that the stretches near a sample give it. Those that leave it alone make no difference.
pub(super) fn reshaped(height: f32, position: DVec2, near: &[&Stretch]) -> f32 {
    let ground = f64::from(height);
    let [mut bed, mut deck, mut quantum] = [f64::INFINITY; 3];
    let [mut ceiling, mut floor] = [Bound { height: ground, outside: f64::INFINITY }; 2];
    for stretch in near {
        let Some(demand) = stretch.demand(position) else { continue };
        if demand.outside == 0.0 {
            let lowest = if demand.fills { &mut bed } else { &mut deck };
            *lowest = lowest.min(demand.bed);
            quantum = quantum.min(stretch.quantum);
            continue;
        }
        let SideSlopes { width, cut, fill } = stretch.slopes;
        let cut = stretch.rise(cut, demand.outside);
        let fill = stretch.rise(fill, demand.outside);
        if (ground - demand.bed).abs() <= (1.0 - ROUNDING) * cut.min(fill) || demand.outside > FURTHEST_REACH * width {
            continue;
        }
        let rounding = |rise: f64| ROUNDING * rise.min(width);
        let highest = ground - excess(ground - demand.bed - cut, rounding(cut));
        let lowest = ground + excess(demand.bed - fill - ground, rounding(fill));
        if highest < ground {
            quantum = quantum.min(stretch.quantum);
            if (highest, demand.outside) < (ceiling.height, ceiling.outside) {
                ceiling = Bound { height: highest, outside: demand.outside };
            }
        }
        if demand.fills && lowest > ground {
            quantum = quantum.min(stretch.quantum);
            if (-lowest, demand.outside) < (-floor.height, floor.outside) {
                floor = Bound { height: lowest, outside: demand.outside };
            }
        }
    }
    let shaped = match (ceiling.height < ground, floor.height > ground) {
        _ if bed.is_finite() => bed,
        // Between stacked switchbacks both cannot have their way: each has it beside its own bed.
        (true, true) => lerp(ceiling.height, floor.height, ceiling.outside / (ceiling.outside + floor.outside)),
        (true, false) => ceiling.height,
        (false, _) => floor.height,
    };
    let moved = deck.min(shaped) - ground;
    if moved == 0.0 { height } else { height + ((moved / quantum).round() * quantum) as f32 }
}

/// The positive part of `amount`, with its corner rounded over `rounding` to either side.
fn excess(amount: f64, rounding: f64) -> f64 {
    let near = (rounding - amount.abs()).max(0.0);
    amount.max(0.0) + if near > 0.0 { near * near / (4.0 * rounding) } else { 0.0 }
}
