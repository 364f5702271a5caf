//! The C² PH quintic spline over one unbroken run of points.
//!
//! With w a complex quadratic B-spline and r′ = w², each span gives one quadratic equation in
//! three neighbouring coefficients of w. Newton's method solves them from the square roots of the
//! chords. A span's parameter runs over the square root of its chord, not the chord itself: a long
//! span between short ones then stays close to its chord instead of bulging.

use glam::DVec2;

use super::PhQuintic;
use super::complex::{Complex, complex, dot, root, root_near};
use super::tridiagonal::{self, Row};

/// Real circuits take three or four.
const MAX_NEWTON_STEPS: usize = 20;
/// The miss at the end of a span, as a share of its chord, that counts as rounding.
const CONVERGED: f64 = 1e-14;
/// The share of a span given to the extra piece that holds an end.
const HOLDING_SHARE: f64 = 1.0 / 3.0;

/// The direction and curvature with which a run must start or end.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub tangent: DVec2,
    pub curvature: f64,
    /// If `None`, the speed is the span's mean, and steady.
    pub pace: Option<Pace>,
}

impl Hold {
    /// For an end of one span, of this length and chord, that is to be travelled at a steady speed.
    pub fn steady(tangent: DVec2, curvature: f64, length: f64, chord: f64) -> Self {
        Self { tangent, curvature, pace: Some(Pace { speed: length / chord.sqrt(), growth: 0.0 }) }
    }
}

/// The speed at a point, by the run's parameter, and the rate at which its root grows there.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    speed: f64,
    growth: f64,
}

/// What happens at the two ends of a run. An end with no hold has no curvature.
#[derive(Clone, Copy)]
pub enum Ends {
    Open { start: Option<Hold>, end: Option<Hold> },
    Closed,
}

/// One quintic of the result, and the span that it lies in.
pub struct SolvedPiece {
    pub span: usize,
    pub curve: PhQuintic,
    /// How much of the run's parameter it takes.
    pub interval: f64,
}

impl SolvedPiece {
    /// What a run must hold in order to start as this piece does, or to lead into it.
    pub fn hold_at_start(&self) -> Hold {
        let [w, slope, _] = self.curve.preimage();
        let pace = Pace { speed: w.norm_sqr() / self.interval, growth: (slope / w).re / self.interval };
        Hold { tangent: self.curve.tangent(0.0), curvature: self.curve.curvature(0.0), pace: Some(pace) }
    }
}

/// A knot interval of w. A span has one free piece, and one more for each end that it holds.
#[derive(Clone, Copy)]
struct Piece {
    span: usize,
    interval: f64,
    coefficient: Complex,
    /// For a holding piece, w at the end of the run.
    held: Option<Complex>,
}

/// w where a piece ends, as a blend of its own coefficient and its neighbour's.
struct Joint {
    value: Complex,
    own_share: f64,
    neighbour_share: f64,
    neighbour: usize,
}

struct Run<'a> {
    points: &'a [DVec2],
    pieces: Vec<Piece>,
    /// Each span's first guess: the root of its mean velocity.
    guesses: Vec<Complex>,
    /// For a closed run, whether w comes round to itself (1) or its negative (−1).
    wrap_sign: Option<f64>,
}

/// The spline through `points`, of which a closed run repeats the first as its last. `None` if
/// Newton's method fails or finds a loop; a single span always has an answer.
pub fn solve(points: &[DVec2], ends: Ends) -> Option<Vec<SolvedPiece>> {
    let mut run = Run::new(points, ends);
    if points.len() == 2 {
        run.solve_single_span();
    } else if !(run.converge() && run.is_loop_free()) {
        return None;
    }
    Some(run.curves())
}

impl<'a> Run<'a> {
    fn new(points: &'a [DVec2], ends: Ends) -> Self {
        let (start, end) = match ends {
            Ends::Open { start, end } => (start, end),
            Ends::Closed => (None, None),
        };
        let last = points.len() - 2;
        let mut pieces = Vec::with_capacity(points.len() + 1);
        let mut guesses = Vec::with_capacity(points.len());
        let mut guess = Complex::ONE;
        for span in 0..=last {
            let chord = points[span + 1] - points[span];
            let interval = chord.length().sqrt();
            guess = root_near(complex(chord / interval), guess);
            guesses.push(guess);
            let holding = |hold: Hold, inwards: f64| {
                // The mean speed over a span equals its interval.
                let Pace { speed, growth } = hold.pace.unwrap_or(Pace { speed: interval, growth: 0.0 });
                let (w, interval) = (root_near(complex(hold.tangent * speed), guess), interval * HOLDING_SHARE);
                let change = Complex::new(growth, hold.curvature * speed / 2.0) * (inwards * interval / 2.0);
                Piece { span, interval, coefficient: w * (1.0 + change), held: Some(w) }
            };
            let first = start.filter(|_| span == 0).map(|hold| holding(hold, 1.0));
            let after = end.filter(|_| span == last).map(|hold| holding(hold, -1.0));
            let taken: f64 = first.iter().chain(&after).map(|piece| piece.interval).sum();
            pieces.extend(first);
            pieces.push(Piece { span, interval: interval - taken, coefficient: guess, held: None });
            pieces.extend(after);
        }
        let wrap_sign = matches!(ends, Ends::Closed).then(|| dot(guess, guesses[0]).signum());
        Self { points, pieces, guesses, wrap_sign }
    }

    /// w at the start and at the end of a piece.
    fn joints(&self, index: usize) -> [Joint; 2] {
        let (piece, count) = (self.pieces[index], self.pieces.len());
        [(index == 0, (index + count - 1) % count), (index == count - 1, (index + 1) % count)].map(
            |(is_end, neighbour)| {
                let Some(sign) = (if is_end { self.wrap_sign } else { Some(1.0) }) else {
                    let value = piece.held.unwrap_or(piece.coefficient);
                    return Joint { value, own_share: 1.0, neighbour_share: 0.0, neighbour: index };
                };
                let other = self.pieces[neighbour];
                let own_share = other.interval / (piece.interval + other.interval);
                let neighbour_share = sign * piece.interval / (piece.interval + other.interval);
                let value = piece.coefficient * own_share + other.coefficient * neighbour_share;
                Joint { value, own_share, neighbour_share, neighbour }
            },
        )
    }

    fn preimage(&self, index: usize) -> [Complex; 3] {
        let [start, end] = self.joints(index);
        [start.value, self.pieces[index].coefficient, end.value]
    }

    /// Each span's miss as the right side, and its derivatives by the free coefficients.
    fn linearise(&self) -> Vec<Row> {
        let miss = |pair: &[DVec2]| Row { right: complex(pair[1] - pair[0]), ..Row::default() };
        let mut rows: Vec<Row> = self.points.windows(2).map(miss).collect();
        for (index, piece) in self.pieces.iter().enumerate() {
            let [start, end] = self.joints(index);
            let (w0, w1, w2) = (start.value, piece.coefficient, end.value);
            let scale = piece.interval / 15.0;
            let by_start = (6.0 * w0 + 3.0 * w1 + w2) * scale;
            let by_middle = (3.0 * w0 + 4.0 * w1 + 3.0 * w2) * scale;
            let by_end = (w0 + 3.0 * w1 + 6.0 * w2) * scale;
            let row = &mut rows[piece.span];
            // The integral of w² is a quadratic form, so it is half of w times its gradient.
            row.right -= (w0 * by_start + w1 * by_middle + w2 * by_end) / 2.0;
            if piece.held.is_none() {
                row.own += by_middle + by_start * start.own_share + by_end * end.own_share;
            }
            for (joint, slope, across) in [(start, by_start, &mut row.before), (end, by_end, &mut row.after)] {
                let neighbour = self.pieces[joint.neighbour];
                if neighbour.held.is_none() {
                    *(if neighbour.span == piece.span { &mut row.own } else { across }) +=
                        slope * joint.neighbour_share;
                }
            }
        }
        rows
    }

    fn step(&mut self, steps: &[Complex]) {
        for piece in self.pieces.iter_mut().filter(|piece| piece.held.is_none()) {
            piece.coefficient += steps[piece.span];
        }
    }

    fn converge(&mut self) -> bool {
        for _ in 0..MAX_NEWTON_STEPS {
            let rows = self.linearise();
            let met = |(row, pair): (&Row, &[DVec2])| {
                row.right.norm_sqr() <= CONVERGED * CONVERGED * pair[0].distance_squared(pair[1])
            };
            if rows.iter().zip(self.points.windows(2)).all(met) {
                return true;
            }
            let solve = if self.wrap_sign.is_some() { tridiagonal::solve_cyclic } else { tridiagonal::solve };
            self.step(&solve(&rows));
        }
        false
    }

    /// One unknown, so the quadratic formula serves: of its roots, the one further along the chord.
    fn solve_single_span(&mut self) {
        let guess = self.guesses[0];
        let here = self.linearise()[0];
        self.step(&[guess]);
        let half_bend = (self.linearise()[0].own - here.own) / (2.0 * guess);
        let discriminant = root_near(here.own * here.own + 4.0 * half_bend * here.right, half_bend * guess);
        self.step(&[(discriminant - here.own) / (2.0 * half_bend) - guess]);
    }

    /// While w stays within a quarter turn of its guess, the curve never rests and never heads
    /// straight back along its chord.
    fn is_loop_free(&self) -> bool {
        self.pieces
            .iter()
            .enumerate()
            .all(|(index, piece)| self.preimage(index).iter().all(|w| dot(*w, self.guesses[piece.span]) > 0.0))
    }

    fn curves(&self) -> Vec<SolvedPiece> {
        let mut solved: Vec<SolvedPiece> = Vec::with_capacity(self.pieces.len());
        for (index, piece) in self.pieces.iter().enumerate() {
            let start = match solved.last() {
                Some(before) if before.span == piece.span => before.curve.point(1.0),
                _ => self.points[piece.span],
            };
            let preimage = self.preimage(index).map(|w| w * piece.interval.sqrt());
            solved.push(SolvedPiece {
                span: piece.span,
                curve: PhQuintic::from_preimage(start, preimage),
                interval: piece.interval,
            });
        }
        solved
    }
}

/// The straight line between two points.
pub fn line(from: DVec2, to: DVec2) -> PhQuintic {
    PhQuintic::from_preimage(from, [root(complex(to - from)); 3])
}
