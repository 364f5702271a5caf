//! Fits a road's profile to the land, to its own bridges and tunnels, and to what other roads ask of it.

use super::alignment::Layout;
use super::extent::Extent;
use super::land::Land;
use super::profile::{Brief, Pin, Profile, Target};
use super::routing::grade_in_bend;
use super::spans::{self, marked_at};
use super::{Road, Span, Way};
use crate::Result;
use crate::blend::lerp;

/// A straightened span has other ends than the one it replaces. After this many fits they hardly move.
const STRAIGHTENINGS: usize = 2;
/// A junction's height is met if it is missed by less than this fraction of the road's width.
const CLOSE: f64 = 0.002;
/// Where it is not, the crest radius gives way by these factors, one after the other.
const CREST_FRACTIONS: [f64; 2] = [0.3, 0.03];
/// It gives way within this many widths of the junction.
const CREST_REACH: f64 = 2.0;
/// Holding a road at one place can push it over a limit at the next, which the next fit holds too.
const HOLDING_FITS: usize = 3;
/// An end that is held to the ground is let go if a pin or a junction is within this many widths of it.
pub(super) const END_REACH: f64 = 3.0;
/// A pin is met within this fraction of the road's width, in at most this many more fits.
const EXACT: f64 = 1e-9;
const AIMING_FITS: usize = 3;

/// A height that a junction asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Aim {
    pub distance: f64,
    pub height: f64,
    pub bank: f64,
    /// Whether the crest radius may give way for it, as it does for another road's sake or at a street's corner.
    pub eases_crests: bool,
}

/// A limit that an overpass sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hold {
    pub distance: f64,
    pub height: f64,
    /// Whether the road must stay above it, rather than below.
    pub is_floor: bool,
}

/// What other roads ask of one's profile, in order of distance.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Demands {
    pub aims: Vec<Aim>,
    pub holds: Vec<Hold>,
}

pub(super) struct Grader<'a> {
    road: &'a Road,
    layout: &'a Layout,
    /// Empty if there is no terrain.
    land: &'a [Land],
    /// In order of distance.
    targets: Vec<Target>,
    crest_fractions: Vec<f64>,
    grade_fractions: Vec<f64>,
}

impl<'a> Grader<'a> {
    pub fn new(road: &'a Road, layout: &'a Layout, land: &'a [Land]) -> Self {
        let mut grade_fractions = Vec::new();
        for knot in layout.knots.iter().filter(|_| road.routing.way == Way::Found) {
            let curvature = layout.plan.at(*knot).curvature;
            grade_fractions.push(grade_in_bend(road.max_grade, road.width, curvature) / road.max_grade);
        }
        let mut grader = Self { road, layout, land, targets: Vec::new(), crest_fractions: Vec::new(), grade_fractions };
        grader.hold_ends();
        grader
    }

    /// Adds targets that keep the ends of a road that found its way on the ground. Unlike pins they give way, so that
    /// no edit of its points is refused on their account.
    fn hold_ends(&mut self) {
        let ends = [(self.land.first(), 0.0), (self.land.last(), self.layout.plan.length())];
        let asked: Vec<Target> = self.layout.pins.iter().map(Pin::target).chain(self.targets.iter().copied()).collect();
        for (land, distance) in ends {
            let reach = (END_REACH * self.road.width).min(self.layout.plan.length() / 4.0);
            let is_free = asked.iter().all(|other| (other.distance - distance).abs() > reach);
            if let Some(height) = land.and_then(|land| land.end).filter(|_| is_free) {
                self.targets.push(Target { distance, height });
            }
        }
        self.targets.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    }

    /// The profile that the road has on its own.
    pub fn alone(self) -> Result<Profile> {
        let profile = self.fit_with_spans();
        profile.check_pins(&self.brief(&self.layout.pins))?;
        Ok(profile)
    }

    /// As near to the demands as its pins and its grade limit allow.
    pub fn among_others(mut self, demands: &Demands) -> Profile {
        self.targets = demands.aims.iter().map(|aim| Target { distance: aim.distance, height: aim.height }).collect();
        self.hold_ends();
        let mut profile = self.fit_with_spans();
        for _ in 0..HOLDING_FITS {
            if !self.add_broken(&demands.holds, &profile) {
                break;
            }
            profile = self.fit_with_spans();
        }
        for fraction in CREST_FRACTIONS {
            if !self.ease_crests(demands, &profile, fraction) {
                break;
            }
            profile = self.fit_with_spans();
        }
        profile
    }

    /// Makes targets of the holds that a profile breaks, and says whether any was new.
    fn add_broken(&mut self, holds: &[Hold], profile: &Profile) -> bool {
        let count = self.targets.len();
        for hold in holds {
            let above = profile.at(hold.distance).height - hold.height;
            let target = Target { distance: hold.distance, height: hold.height };
            let breach = if hold.is_floor { -above } else { above };
            if breach > CLOSE * self.road.width && !self.targets.contains(&target) {
                self.targets.push(target);
            }
        }
        self.targets.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        self.targets.len() > count
    }

    /// Allows sharper crests round each junction that a profile misses, and says whether there was any.
    fn ease_crests(&mut self, demands: &Demands, profile: &Profile, fraction: f64) -> bool {
        let width = self.road.width;
        let mut any = false;
        for aim in demands.aims.iter().filter(|aim| aim.eases_crests) {
            if (profile.at(aim.distance).height - aim.height).abs() > CLOSE * width {
                self.crest_fractions.resize(self.layout.interval_count(), 1.0);
                for distance in Extent::at(aim.distance).grown(CREST_REACH * width).steps(width / 4.0) {
                    self.crest_fractions[self.layout.interval_at(distance)] = fraction;
                }
                any = true;
            }
        }
        any
    }

    fn fit_with_spans(&self) -> Profile {
        let mut wanted = self.wanted_heights();
        let mut profile = self.fit(&wanted);
        for _ in 0..STRAIGHTENINGS {
            let spans = spans::choose(self.road, self.layout, &profile, self.land, &[]);
            let chosen = |interval: usize| Some(spans[interval]).filter(|_| self.marked(interval).is_none());
            let mut straightened = self.wanted_heights();
            self.straighten(&mut straightened, chosen, |knot| profile.at(self.layout.knots[knot]).height);
            if straightened == wanted {
                break;
            }
            wanted = straightened;
            profile = self.fit(&wanted);
        }
        profile
    }

    fn marked(&self, interval: usize) -> Option<Span> {
        marked_at(self.road, self.layout, self.layout.middle_of(interval))
    }

    /// The ground, but for the bridges and tunnels that the road's points ask for.
    fn wanted_heights(&self) -> Vec<f64> {
        if self.land.is_empty() {
            return self.between_pins();
        }
        let mut wanted: Vec<f64> = self.land.iter().map(|land| land.dry).collect();
        let last = self.land.len() - 1;
        let ground = |knot: usize| self.land[knot.saturating_sub(1)].dry.midpoint(self.land[knot.min(last)].dry);
        self.straighten(&mut wanted, |interval| self.marked(interval), ground);
        wanted
    }

    /// With no land, a road runs as straight as it can between its pins, or else at zero.
    fn between_pins(&self) -> Vec<f64> {
        let mut anchors: Vec<Target> = self.layout.pins.iter().map(Pin::target).collect();
        if let (Some(&first), Some(&last), true) = (anchors.first(), anchors.last(), self.layout.plan.is_closed()) {
            let lap = self.layout.plan.length();
            anchors.insert(0, Target { distance: last.distance - lap, ..last });
            anchors.push(Target { distance: first.distance + lap, ..first });
        }
        (0..self.layout.interval_count()).map(|interval| between(&anchors, self.layout.middle_of(interval))).collect()
    }

    /// Has each bridge and tunnel run from the height at one end to that at the other, by way of its pins and targets.
    fn straighten(&self, wanted: &mut [f64], span: impl Fn(usize) -> Option<Span>, end_height: impl Fn(usize) -> f64) {
        let spans: Vec<Option<Span>> = (0..wanted.len()).map(span).collect();
        let mut first = 0;
        for run in spans.chunk_by(|a, b| a == b) {
            let intervals = first..first + run.len();
            first = intervals.end;
            let Some(span @ (Span::Bridge | Span::Tunnel)) = run[0] else { continue };
            let extent = Extent { from: self.layout.knots[intervals.start], to: self.layout.knots[intervals.end] };
            let mut anchors: Vec<Target> = self.layout.pins.iter().map(Pin::target).collect();
            anchors.extend(&self.targets);
            anchors.retain(|anchor| extent.overlaps(Extent::at(anchor.distance)));
            for knot in [intervals.start, intervals.end] {
                let distance = self.layout.knots[knot];
                if anchors.iter().all(|anchor| (anchor.distance - distance).abs() > self.road.width) {
                    anchors.push(Target { distance, height: end_height(knot) });
                }
            }
            anchors.sort_by(|a, b| a.distance.total_cmp(&b.distance));
            for interval in intervals {
                let straight = between(&anchors, self.layout.middle_of(interval));
                wanted[interval] = if span == Span::Bridge { straight.max(wanted[interval]) } else { straight };
            }
        }
    }

    /// `wanted` is the height to stay near over each interval.
    pub fn fit(&self, wanted: &[f64]) -> Profile {
        let mut profile = Profile::fit(&self.brief(&self.layout.pins), wanted);
        // A target that fights a pin moves it by millionths of their difference. Aiming off undoes that.
        let mut pins = self.layout.pins.clone();
        for _ in 0..if self.targets.is_empty() { 0 } else { AIMING_FITS } {
            let miss = |pin: &Pin| pin.height - profile.at(pin.distance).height;
            if self.layout.pins.iter().all(|pin| miss(pin).abs() < EXACT * self.road.width) {
                break;
            }
            for (aimed, pin) in pins.iter_mut().zip(&self.layout.pins) {
                aimed.height += miss(pin);
            }
            profile = Profile::fit(&self.brief(&pins), wanted);
        }
        // What is left is the solver's rounding. Moving the whole road breaks no limit.
        if let ([pin, ..], [_, ..]) = (&self.layout.pins[..], &self.targets[..]) {
            profile.raise(pin.height - profile.at(pin.distance).height);
        }
        profile
    }

    fn brief<'b>(&'b self, pins: &'b [Pin]) -> Brief<'b> {
        Brief {
            knots: &self.layout.knots,
            closed: self.layout.plan.is_closed(),
            width: self.road.width,
            max_grade: self.road.max_grade,
            crest_radius: self.road.least_crest_radius(),
            crest_fractions: &self.crest_fractions,
            grade_fractions: &self.grade_fractions,
            pins,
            targets: &self.targets,
        }
    }
}

/// The height on the straight lines between anchors, which are in order. Beyond them it is level.
fn between(anchors: &[Target], distance: f64) -> f64 {
    let after = anchors.partition_point(|anchor| anchor.distance <= distance);
    match (anchors[..after].last(), anchors.get(after)) {
        (Some(from), Some(to)) => {
            lerp(from.height, to.height, (distance - from.distance) / (to.distance - from.distance))
        }
        (Some(only), None) | (None, Some(only)) => only.height,
        (None, None) => 0.0,
    }
}
