//! Cuts and fills the ground to meet roads.
//!
//! Each sample is worked out alone from the uncut ground and every road near it, so the result
//! depends on no order, and a road that is gone leaves no trace.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::sections::{Section, Side};
use super::{BuiltRoad, Junction, Road, Span};
use crate::blend::lerp;
use crate::surface::triangulate;
use crate::terrain::{Ceilings, HeightRange, Heightfield, Window};
use crate::{Bounds, Monitor, Result};

/// Samples along a side of the squares that share a list of nearby road.
const TILE: usize = 16;
/// The bed lies this share of the road's width below its surface.
const CLEARANCE: f64 = 0.008;
/// Side slopes hold for this many widths and then steepen, so that they meet even a mountainside.
const SLOPE_REACH: f64 = 5.0;
/// An embankment ends this many times as steeply under a bridge, and a cutting over a tunnel.
const ABUTMENT_STEEPENING: f64 = 2.5;
/// The break between a side slope and the land is rounded over this share of the slope's height.
const ROUNDING: f64 = 0.5;

/// The ground with every road's earthworks.
pub(crate) fn reshape(ground: &Heightfield, roads: &[&BuiltRoad], monitor: &Monitor) -> Result<Heightfield> {
    let (grid, range) = (ground.grid(), ground.range());
    // Every corner of a triangle that the road crosses lies within a cell's diagonal of it.
    let margin = grid.spacing().length();
    let stretches: Vec<Stretch> = roads.iter().flat_map(|road| Stretch::all(road, margin)).collect();
    let reaches = stretches.iter().enumerate().map(|(index, stretch)| {
        GeomWithData::new(Rectangle::from(stretch.chord_bounds().grown(stretch.reach(range)).envelope()), index)
    });
    let reaches: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>> = RTree::bulk_load(reaches.collect());

    let mut shaped = ground.clone();
    shaped.heights_mut().par_chunks_mut(TILE * grid.columns()).enumerate().try_for_each(|(band, heights)| {
        monitor.check()?;
        let north = band * TILE;
        for west in (0..grid.columns()).step_by(TILE) {
            let tile = Window {
                west,
                north,
                east: (west + TILE).min(grid.columns()) - 1,
                south: (north + TILE).min(grid.rows()) - 1,
            };
            let area = grid.area(tile);
            let mut near: Vec<&Stretch> = reaches
                .locate_in_envelope_intersecting(&area.envelope())
                .map(|found| &stretches[found.data])
                .filter(|stretch| stretch.faces(area))
                .collect();
            if near.is_empty() {
                continue;
            }
            let range = ground.range_in(tile);
            near.retain(|stretch| stretch.chord_bounds().distance_to(&area) <= stretch.reach(range));
            let quantum = near.iter().map(|stretch| stretch.quantum).fold(f64::INFINITY, f64::min);
            let easts: [f64; TILE] = std::array::from_fn(|step| grid.position(west + step, north).x);
            let mut abreast = Vec::new();
            for row in (tile.north..=tile.south).filter(|_| !near.is_empty()) {
                let line = grid.area(Window { north: row, south: row, ..tile });
                abreast.clear();
                abreast.extend(near.iter().copied().filter(|stretch| stretch.faces(line)));
                for column in tile.west..=tile.east {
                    let height = &mut heights[(row - north) * grid.columns() + column];
                    let moved =
                        shape(f64::from(*height), line.min.with_x(easts[column - west]), &abreast) - f64::from(*height);
                    if moved != 0.0 {
                        *height += ((moved / quantum).round() * quantum) as f32;
                    }
                }
            }
        }
        Ok(())
    })?;
    shaped.sink_under(&roads.iter().map(|road| road.ceilings()).collect::<Vec<_>>());
    Ok(shaped)
}

/// The road between two sections, or the half-disc beyond an end.
struct Stretch<'a> {
    road: &'a Road,
    /// Under a bridge, ground is only ever taken away.
    fills: bool,
    quantum: f64,
    from: Cut,
    to: Cut,
}

/// What earthworks need of a section.
#[derive(Clone, Copy)]
struct Cut {
    center: DVec2,
    heading: DVec2,
    /// Where this is zero, the stretch runs on without end.
    gate: DVec2,
    bed: f64,
    /// The bed's rise per unit ahead and to the right.
    grade: f64,
    tilt: f64,
    /// How far the bed reaches to the left and right, in plan.
    reach: [f64; 2],
    /// How far it reaches past an end.
    margin: f64,
    /// How many times as steep the slopes are past an end.
    steepening: f64,
}

/// What one stretch asks of one sample.
struct Demand {
    bed: f64,
    /// How far outside the bed the sample lies.
    outside: f64,
}

impl<'a> Stretch<'a> {
    fn all(built: &'a BuiltRoad, margin: f64) -> impl Iterator<Item = Self> {
        let (road, quantum) = (built.description(), quantum(built.description()));
        let cut = move |section: &Section| {
            let level = section.pose.right.truncate().length();
            Cut {
                center: section.center(),
                heading: section.heading,
                gate: section.heading,
                bed: section.pose.position.z - CLEARANCE * road.width,
                grade: section.pose.grade,
                tilt: section.pose.right.z / level,
                reach: Side::BOTH.map(|side| (section.width(side) + road.shoulder_width()) * level + margin),
                margin,
                steepening: 1.0,
            }
        };
        let open = |cut: Cut| Cut { gate: DVec2::ZERO, ..cut };
        let ending = move |section: &Section| {
            let meets_a_span = built.plan().is_closed()
                || (section.pose.distance > 0.0 && section.pose.distance < built.plan_length());
            Cut { steepening: if meets_a_span { ABUTMENT_STEEPENING } else { 1.0 }, ..cut(section) }
        };
        let along = move |sections: &'a [Section], fills: bool| {
            sections.windows(2).map(move |pair| Self { road, fills, quantum, from: cut(&pair[0]), to: cut(&pair[1]) })
        };
        let runs = built
            .runs(|distance| Some(built.span_at(distance)).filter(|span| *span != Span::Tunnel))
            .into_iter()
            .flat_map(move |run| {
                let ([first, last], fills) =
                    ([0, run.sections.len() - 1].map(|index| ending(&run.sections[index])), run.kind == Span::Ground);
                let ends = [
                    Self { road, fills, quantum, from: open(first), to: first },
                    Self { road, fills, quantum, from: last, to: open(last) },
                ];
                along(run.sections, fills)
                    .chain(ends.into_iter().zip(run.ends).filter_map(|(end, is_end)| is_end.then_some(end)))
            });
        runs.chain(built.rims.iter().flat_map(move |rim| along(rim, true)))
    }

    /// How far a side slope has climbed at this distance outside the bed.
    fn rise(&self, slope: f64, outside: f64) -> f64 {
        let straight = SLOPE_REACH * self.road.width;
        let beyond = (outside - straight).max(0.0);
        slope * outside + beyond * beyond / straight
    }

    /// How far from its centre line it can change ground that is within these heights.
    fn reach(&self, ground: HeightRange) -> f64 {
        let bed = DVec2::from(self.from.reach).max(self.to.reach.into()).max_element();
        let spread = |cut: Cut| cut.tilt.abs() * bed + cut.grade.abs() * cut.margin;
        let depth = |cut: Cut| (f64::from(ground.high) - cut.bed).max(cut.bed - f64::from(ground.low)) + spread(cut);
        let depth = depth(self.from).max(depth(self.to));
        let depth = (depth / (1.0 - ROUNDING)).min(depth + ROUNDING * self.road.width);
        let (straight, slope) = (SLOPE_REACH * self.road.width, self.road.cut_slope.min(self.road.fill_slope));
        let outside = (depth / slope).min(straight + (depth * straight).sqrt());
        bed + self.from.margin + outside
    }

    fn chord_bounds(&self) -> Bounds {
        Bounds::of([self.from.center, self.to.center])
    }

    /// Whether any of an area lies between the lines of the two sections.
    fn faces(&self, area: Bounds) -> bool {
        let reaches =
            |gate: DVec2, center: DVec2| gate.dot(area.center() - center) + gate.abs().dot(area.size()) / 2.0 >= 0.0;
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
        Some(Demand { bed, outside: ((local - on_bed) * DVec2::new(from.steepening, 1.0)).length() })
    }
}

/// The height that side slopes allow, and how far from its bed the binding slope has come.
#[derive(Clone, Copy)]
struct Bound {
    height: f64,
    outside: f64,
}

fn shape(ground: f64, position: DVec2, near: &[&Stretch]) -> f64 {
    let [mut bed, mut deck] = [f64::INFINITY; 2];
    let [mut ceiling, mut floor] = [Bound { height: ground, outside: f64::INFINITY }; 2];
    for stretch in near {
        let Some(demand) = stretch.demand(position) else { continue };
        if demand.outside == 0.0 {
            let lowest = if stretch.fills { &mut bed } else { &mut deck };
            *lowest = lowest.min(demand.bed);
            continue;
        }
        let (cut, fill) = (
            stretch.rise(stretch.road.cut_slope, demand.outside),
            stretch.rise(stretch.road.fill_slope, demand.outside),
        );
        if (ground - demand.bed).abs() <= (1.0 - ROUNDING) * cut.min(fill) {
            continue;
        }
        let rounding = |rise: f64| (ROUNDING * rise).min(ROUNDING * stretch.road.width);
        let highest =
            Bound { height: ground - excess(ground - demand.bed - cut, rounding(cut)), outside: demand.outside };
        let lowest =
            Bound { height: ground + excess(demand.bed - fill - ground, rounding(fill)), outside: demand.outside };
        if highest.height < ground && (highest.height, highest.outside) < (ceiling.height, ceiling.outside) {
            ceiling = highest;
        }
        if stretch.fills && lowest.height > ground && (-lowest.height, lowest.outside) < (-floor.height, floor.outside)
        {
            floor = lowest;
        }
    }
    deck.min(match (ceiling.height < ground, floor.height > ground) {
        _ if bed.is_finite() => bed,
        // Between stacked switchbacks both cannot have their way: each has it beside its own bed.
        (true, true) => lerp(ceiling.height, floor.height, ceiling.outside / (ceiling.outside + floor.outside)),
        (true, false) => ceiling.height,
        (false, _) => floor.height,
    })
}

/// The positive part of `amount`, with its corner rounded over `rounding` to either side.
fn excess(amount: f64, rounding: f64) -> f64 {
    let near = (rounding - amount.abs()).max(0.0);
    amount.max(0.0) + if near > 0.0 { near * near / (4.0 * rounding) } else { 0.0 }
}

impl BuiltRoad {
    /// What the ground must stay under: a little below the surface, outside tunnels.
    pub(crate) fn ceilings(&self) -> Ceilings {
        let below = DVec3::Z * 0.5 * CLEARANCE * self.description().width;
        let halves = |pair: &[Section]| {
            let [[left, right], [next_left, next_right]] =
                [&pair[0], &pair[1]].map(|section| Side::BOTH.map(|side| section.point(section.offset(side, 0.0))));
            [[left, right, next_left], [right, next_right, next_left]]
        };
        let mut triangles: Vec<[DVec3; 3]> =
            self.paved(|span| span != Span::Tunnel).flat_map(|sections| sections.windows(2).flat_map(halves)).collect();
        for outline in self.own_junctions().map(Junction::outline) {
            let flat: Vec<DVec2> = outline.iter().map(|corner| corner.truncate()).collect();
            triangles.extend(triangulate(&flat).into_iter().map(|corners| corners.map(|corner| outline[corner])));
        }
        triangles.iter_mut().flatten().for_each(|corner| *corner -= below);
        Ceilings { triangles, quantum: quantum(self.description()) }
    }
}

/// A power of two near a thousandth of the road's width. Earthworks move the ground by multiples of it, so
/// that the last bits of a distant edit change nothing.
fn quantum(road: &Road) -> f64 {
    libm::exp2(libm::floor(libm::log2(road.width)) - 10.0)
}
