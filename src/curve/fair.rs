//! The fair spline: a direction and a curvature at each point, joined by PH quintics.
//!
//! The directions start as those of the circle through each three points. A few sweeps then even out the curvature
//! on the two sides of each point, as in a spline of clothoids. Points of one circle are at rest from the start, and
//! the number of sweeps bounds how far a moved point is felt.
//!
//! Such a spline bulges where a long span meets a short one. So each span has a base arc, no more curved than any of
//! the circles near it, and returns to that arc within a few lengths of the short span.

use glam::DVec2;

use super::run::{self, Ends, Hold, SolvedPiece};

/// Each halves the difference in curvature that is left.
const SWEEPS: usize = 4;
/// A span is back on its base arc within this many lengths of the span beside it.
const SETTLING_LENGTHS: f64 = 4.0;
/// One that needs more than this fraction of its own length is solved whole.
const WHOLE: f64 = 0.9;
/// The most that a direction may differ from its chord, in radians. Beyond it a span would loop.
const WIDEST_ANGLE: f64 = 2.0;
/// The circles that must agree for a base arc to be curved.
const WITNESSES: usize = 4;
/// The most that the curvature at a point times the length of a span beside it may be. Beyond it a span would curl.
const SHARPEST: f64 = 5.0;
/// A span that turns further than this, in radians, is solved in parts, to stay close to a circle.
const LARGEST_TURN: f64 = 1.2;

const START: usize = 0;
const END: usize = 1;

#[derive(Clone, Copy)]
struct Span {
    from: DVec2,
    to: DVec2,
    chord: f64,
    /// Between the chord and the direction of travel at each end, both positive in a left turn.
    angles: [f64; 2],
    /// The same for its base arc.
    base: f64,
    /// The fraction of its length within which each end's direction is felt.
    reach: [f64; 2],
}

impl Span {
    fn along(&self) -> DVec2 {
        (self.to - self.from) / self.chord
    }

    /// The angle at one end, as far as the other end feels it.
    fn felt_angle(&self, end: usize) -> f64 {
        self.base + (self.angles[end] - self.base) * self.reach[end]
    }

    /// That of a clothoid with its angles.
    fn curvature_at(&self, end: usize) -> f64 {
        let own = self.angles[end];
        let other = self.felt_angle(1 - end);
        (2.0 * libm::sin(own.midpoint(other)) + 3.0 * (own - other)) / self.chord
    }

    fn heading_at(&self, end: usize) -> DVec2 {
        turned(self.along(), if end == START { -self.angles[START] } else { self.angles[END] })
    }

    /// The fractions of its length at which it is divided.
    fn divisions(&self) -> Vec<f64> {
        let mut fractions = Vec::new();
        fractions.extend((self.reach[START] < WHOLE).then_some(self.reach[START]));
        fractions.extend((self.reach[END] < WHOLE).then_some(1.0 - self.reach[END]));
        let parts = (2.0 * self.base.abs() / LARGEST_TURN).ceil();
        fractions.extend((1..parts as usize).map(|part| part as f64 / parts));
        fractions.sort_by(f64::total_cmp);
        // A sliver between two divisions would have to bend sharply to meet both.
        fractions.dedup_by(|later, earlier| *later - *earlier < 0.2 * earlier.min(1.0 - *later));
        fractions
    }

    /// The base arc, moved aside by what is left of each end's departure from it.
    fn knot_at(&self, fraction: f64, ends: [Knot; 2]) -> Knot {
        let length = self.chord / sinc(self.base);
        let arc_curvature = 2.0 * self.base / length;
        let [mut aside, mut slope, mut bend] = [0.0; 3];
        for (end, away, sign) in [(START, fraction, 1.0), (END, 1.0 - fraction, -1.0)] {
            let reach = self.reach[end] * length;
            let t = (away / self.reach[end]).min(1.0);
            let s = 1.0 - t;
            let angle = self.base - self.angles[end];
            let curl = (ends[end].curvature - arc_curvature) * reach;
            // The quintics that start with a unit slope and a unit curvature, and end at rest.
            aside += reach * s * s * s * t * (angle * (1.0 + 3.0 * t) + curl * t / 2.0);
            slope += sign * s * s * (angle * (1.0 + t * (2.0 - 15.0 * t)) + curl * t * (1.0 - 2.5 * t));
            bend += s * (angle * t * (60.0 * t - 36.0) + curl * (1.0 + t * (10.0 * t - 8.0))) / reach;
        }
        let swept = self.base * fraction;
        let on_arc = self.from + turned(self.along(), swept - self.base) * length * fraction * sinc(swept);
        let heading = turned(self.along(), 2.0 * swept - self.base);
        Knot {
            position: on_arc + heading.perp() * aside,
            heading: turned(heading, slope),
            curvature: arc_curvature + bend,
        }
    }
}

/// A place that the spline passes, and how.
#[derive(Clone, Copy)]
struct Knot {
    position: DVec2,
    heading: DVec2,
    curvature: f64,
}

fn turned(direction: DVec2, angle: f64) -> DVec2 {
    let (sine, cosine) = libm::sincos(angle);
    direction * cosine + direction.perp() * sine
}

fn angle_between(from: DVec2, to: DVec2) -> f64 {
    libm::atan2(from.perp_dot(to), from.dot(to))
}

fn sinc(angle: f64) -> f64 {
    if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle }
}

/// A point between two spans.
#[derive(Clone, Copy)]
struct Joint {
    before: usize,
    after: usize,
    turn: f64,
}

impl Joint {
    fn set_arriving_angle(&self, angle: f64, spans: &mut [Span]) {
        let angle = angle.clamp(self.turn - WIDEST_ANGLE, self.turn + WIDEST_ANGLE).clamp(-WIDEST_ANGLE, WIDEST_ANGLE);
        spans[self.before].angles[END] = angle;
        spans[self.after].angles[START] = self.turn - angle;
    }
}

struct Run {
    spans: Vec<Span>,
    /// After each span, but for the last of an open run.
    joints: Vec<Joint>,
    ends: Ends,
}

/// The spline through `points`, of which a closed run repeats the first as its last.
pub fn solve(points: &[DVec2], ends: Ends) -> Vec<SolvedPiece> {
    if let ([from, to], Ends::Open { start: None, end: None }) = (points, ends) {
        return vec![SolvedPiece { span: 0, curve: run::line(*from, *to), interval: 1.0 }];
    }
    let mut run = Run::along_circles(points, ends);
    run.choose_base_arcs();
    run.aim_ends();
    for _ in 0..SWEEPS {
        run.even_out_curvature();
        run.aim_ends();
    }

    let mut pieces = Vec::new();
    for (index, span) in run.spans.iter().enumerate() {
        let ends = [START, END].map(|end| run.knot(index, end));
        let mut from = ends[START];
        for to in span.divisions().into_iter().map(|fraction| span.knot_at(fraction, ends)).chain([ends[END]]) {
            if from.position != to.position {
                pieces.extend(join(from, to).into_iter().map(|piece| SolvedPiece { span: index, ..piece }));
                from = to;
            }
        }
    }
    pieces
}

/// Quintics between two knots, at the steady speed of an arc.
fn join(from: Knot, to: Knot) -> Vec<SolvedPiece> {
    let chord = to.position - from.position;
    let leaving = angle_between(from.heading, chord);
    let arriving = angle_between(chord, to.heading);
    let bow = leaving.midpoint(arriving).clamp(-WIDEST_ANGLE, WIDEST_ANGLE);
    let sway = (leaving - arriving) / 2.0;
    // The second term is what an S adds to its chord.
    let length = chord.length() * (1.0 / sinc(bow) + sway * sway / 10.0);
    let hold = |knot: Knot| Some(Hold::steady(knot.heading, knot.curvature, length, chord.length()));
    run::solve(&[from.position, to.position], Ends::Open { start: hold(from), end: hold(to) }).unwrap_or_default()
}

impl Run {
    fn along_circles(points: &[DVec2], ends: Ends) -> Self {
        let mut spans = Vec::with_capacity(points.len());
        for pair in points.windows(2) {
            let chord = pair[0].distance(pair[1]);
            spans.push(Span { from: pair[0], to: pair[1], chord, angles: [0.0; 2], base: 0.0, reach: [1.0; 2] });
        }
        let mut joints = Vec::with_capacity(spans.len());
        for before in 0..spans.len() - usize::from(!matches!(ends, Ends::Closed)) {
            let after = (before + 1) % spans.len();
            let joint = Joint { before, after, turn: angle_between(spans[before].along(), spans[after].along()) };
            let ratio = spans[after].chord / spans[before].chord;
            let (sine, cosine) = libm::sincos(joint.turn);
            joint.set_arriving_angle(libm::atan2(sine, ratio + cosine), &mut spans);
            spans[before].reach[END] = (SETTLING_LENGTHS * ratio).min(1.0);
            spans[after].reach[START] = (SETTLING_LENGTHS / ratio).min(1.0);
            joints.push(joint);
        }
        Self { spans, joints, ends }
    }

    /// The least curved of the circles near each span, or its chord if they do not all bend one way.
    fn choose_base_arcs(&mut self) {
        let count = self.joints.len();
        if count < WITNESSES {
            return;
        }
        let circle = |joint: &Joint| {
            let span = &self.spans[joint.before];
            2.0 * libm::sin(span.angles[END]) / span.chord
        };
        let curvatures: Vec<f64> = self.joints.iter().map(circle).collect();
        for (index, span) in self.spans.iter_mut().enumerate() {
            let first = match self.ends {
                Ends::Closed => index + count - WITNESSES / 2,
                Ends::Open { .. } => index.saturating_sub(WITNESSES / 2).min(count - WITNESSES),
            };
            // Its own circles know if it is more than half of one, which a curvature cannot tell.
            let own = span.angles[if index < count { END } else { START }];
            let mut base = own;
            for joint in first..first + WITNESSES {
                let sine = own.signum() * curvatures[joint % count] * span.chord / 2.0;
                if sine < libm::sin(base.abs()) * (1.0 - 1e-6) {
                    base = libm::asin(sine.max(0.0)).copysign(own);
                }
            }
            span.base = base;
        }
    }

    fn aim_ends(&mut self) {
        let Ends::Open { start, end } = self.ends else { return };
        let last = self.spans.len() - 1;
        if let Some(hold) = start {
            self.spans[0].angles[START] = angle_between(hold.tangent, self.spans[0].along());
        }
        self.spans[last].angles[END] = match end {
            Some(hold) => angle_between(self.spans[last].along(), hold.tangent),
            None => self.free_angle(last, START),
        };
        if start.is_none() {
            self.spans[0].angles[START] = self.free_angle(0, END);
        }
    }

    /// A free end has the curvature of its span's base arc.
    fn free_angle(&self, span: usize, inner_end: usize) -> f64 {
        let span = &self.spans[span];
        span.base + (span.felt_angle(inner_end) - span.base) / 2.0
    }

    fn even_out_curvature(&mut self) {
        let mut angles = Vec::with_capacity(self.joints.len());
        for joint in &self.joints {
            let before = &self.spans[joint.before];
            let after = &self.spans[joint.after];
            let jump = before.curvature_at(END) - after.curvature_at(START);
            angles.push(before.angles[END] - jump / (4.0 / before.chord + 4.0 / after.chord));
        }
        for (joint, angle) in self.joints.iter().zip(angles) {
            joint.set_arriving_angle(angle, &mut self.spans);
        }
    }

    fn knot(&self, index: usize, end: usize) -> Knot {
        let span = &self.spans[index];
        let position = if end == START { span.from } else { span.to };
        let joint = if end == END { index } else { (index + self.spans.len() - 1) % self.spans.len() };
        let Some(joint) = self.joints.get(joint) else {
            let hold = match self.ends {
                Ends::Open { start, end: last } => [start, last][end],
                Ends::Closed => None,
            };
            return match hold {
                Some(hold) => Knot { position, heading: hold.tangent, curvature: hold.curvature },
                None => Knot { position, heading: span.heading_at(end), curvature: span.curvature_at(end) },
            };
        };
        let before = &self.spans[joint.before];
        let after = &self.spans[joint.after];
        // A wrong curvature moves the longer span further, so that one has more say.
        let weighted = before.curvature_at(END) * before.chord + after.curvature_at(START) * after.chord;
        let sharpest = SHARPEST / (before.chord * before.reach[END]).max(after.chord * after.reach[START]);
        let curvature = (weighted / (before.chord + after.chord)).clamp(-sharpest, sharpest);
        Knot { position, heading: after.heading_at(START), curvature }
    }
}
