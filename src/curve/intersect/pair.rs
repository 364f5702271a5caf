//! Two curves: overlaps by their ends, and everything else by subdivision and Newton's method.

use glam::DVec2;

use super::super::RationalBezier;
use super::super::rational::share_along;
use super::{Contact, Intersection};
use crate::{Bounds, Result, check};

/// Pairs of pieces that one search may look at. Only curves that run side by side, a few tolerances
/// apart, come near it.
const MOST_PAIRS: usize = 4_000_000;
const MAX_DEPTH: u32 = 96;
/// Where curves touch, each step only halves the miss.
const NEWTON_STEPS: usize = 48;
const OVERLAP_SAMPLES: u32 = 24;

#[derive(Clone)]
struct Piece {
    curve: RationalBezier,
    from: f64,
    to: f64,
}

pub struct Pair<'a> {
    pub curves: [&'a RationalBezier; 2],
    pub tolerance: f64,
}

impl Pair<'_> {
    /// The meetings in parameters. One may be listed several times.
    pub fn meetings(&self) -> Result<Vec<Intersection>> {
        let [first, second] = self.curves;
        let onto_second = [0.0, 1.0]
            .into_iter()
            .flat_map(|s| second.parameters_of(first.point(s), self.tolerance).into_iter().map(move |t| [s, t]));
        let onto_first = [0.0, 1.0]
            .into_iter()
            .flat_map(|t| first.parameters_of(second.point(t), self.tolerance).into_iter().map(move |s| [s, t]));
        let ends: Vec<[f64; 2]> = onto_second.chain(onto_first).collect();
        // Polynomial arcs that share a stretch share it until one of them ends.
        let stretches =
            ends.iter().flat_map(|from| ends.iter().filter(|to| from[0] < to[0]).map(move |to| [*from, *to]));
        let overlaps: Vec<[[f64; 2]; 2]> = stretches.filter(|stretch| self.overlap(*stretch)).collect();

        let mut found: Vec<Intersection> = ends.iter().map(|places| self.meeting(*places)).collect();
        found.extend(overlaps.iter().map(|&[from, [first_end, second_end]]| Intersection {
            contact: Contact::Overlap { first_end, second_end },
            ..self.meeting(from)
        }));
        let whole = self.curves.map(|curve| Piece { curve: curve.clone(), from: 0.0, to: 1.0 });
        let (mut pending, mut looked_at) = (vec![(whole, 0)], 0);
        while let Some((pieces, depth)) = pending.pop() {
            looked_at += 1;
            check::at_most("pairs of pieces to compare at this tolerance", looked_at, MOST_PAIRS)?;
            if self.are_apart(&pieces) || overlaps.iter().any(|overlap| lies_in(&pieces, overlap)) {
                continue;
            }
            let size = |side: usize| {
                if pieces[side].curve.is_flat(self.tolerance / 4.0) {
                    -1.0
                } else {
                    pieces[side].curve.hull().map_or(f64::INFINITY, |hull| Bounds::of(hull).size().length())
                }
            };
            let sizes = [size(0), size(1)];
            if depth == MAX_DEPTH || sizes == [-1.0; 2] {
                found.extend(self.polish(nearest_on_chords(&pieces)).map(|places| self.meeting(places)));
                continue;
            }
            let side = usize::from(sizes[1] > sizes[0]);
            let (Piece { from, to, .. }, [before, after]) = (&pieces[side], pieces[side].curve.split(0.5));
            for half in [
                Piece { curve: before, from: *from, to: from.midpoint(*to) },
                Piece { curve: after, from: from.midpoint(*to), to: *to },
            ] {
                let other = pieces[1 - side].clone();
                pending.push((if side == 0 { [half, other] } else { [other, half] }, depth + 1));
            }
        }
        Ok(found)
    }

    fn overlap(&self, [from, to]: [[f64; 2]; 2]) -> bool {
        let parts = [0, 1]
            .map(|side| RationalBezier(self.curves[side].0.part(from[side].min(to[side]), from[side].max(to[side]))));
        let follows = |side: usize| {
            let mut points =
                (1..OVERLAP_SAMPLES).map(|step| parts[side].point(f64::from(step) / f64::from(OVERLAP_SAMPLES)));
            points.all(|point| parts[1 - side].point(parts[1 - side].nearest(point)).distance(point) <= self.tolerance)
        };
        parts[0].bounds().size().length() > 8.0 * self.tolerance && follows(0) && follows(1)
    }

    /// Whether a line along or across either chord passes between the pieces.
    fn are_apart(&self, pieces: &[Piece; 2]) -> bool {
        let (Some(first), Some(second)) = (pieces[0].curve.hull(), pieces[1].curve.hull()) else { return false };
        let chord = |piece: &Piece| (piece.curve.point(1.0) - piece.curve.point(0.0)).normalize_or(DVec2::X);
        pieces.iter().map(chord).any(|along| {
            let seen = |point: DVec2| DVec2::new(along.dot(point), along.perp_dot(point));
            Bounds::of(first.clone().map(seen)).distance_to(&Bounds::of(second.clone().map(seen))) > self.tolerance
        })
    }

    /// The best that Newton's method finds, if that is within the tolerance.
    fn polish(&self, mut places: [f64; 2]) -> Option<[f64; 2]> {
        let [first, second] = self.curves;
        let (mut best, mut least) = (places, f64::INFINITY);
        for step in 0..NEWTON_STEPS {
            let (gap, [a, b]) = (
                second.point(places[1]) - first.point(places[0]),
                [first.velocity(places[0]), second.velocity(places[1])],
            );
            if gap.length() < least {
                (best, least) = (places, gap.length());
            } else if step > 2 {
                break;
            }
            // A flat piece's parameter can still be far from even, so first slide one onto the other.
            let change = if step == 0 {
                [0.0, -gap.dot(b) / b.length_squared()]
            } else {
                [gap.perp_dot(b), gap.perp_dot(a)].map(|part| part / a.perp_dot(b))
            };
            places = [0, 1].map(|side| {
                if change[side].is_finite() { (places[side] + change[side]).clamp(0.0, 1.0) } else { places[side] }
            });
        }
        (least <= self.tolerance).then_some(best)
    }

    fn meeting(&self, places: [f64; 2]) -> Intersection {
        let [first, second] = self.curves;
        let sine = first.tangent(places[0]).perp_dot(second.tangent(places[1]));
        // At a smaller angle they could part and meet again without leaving the tolerance.
        let bending = first.curvature(places[0]).abs() + second.curvature(places[1]).abs();
        let is_tangent = sine * sine <= (8.0 * self.tolerance * bending).clamp(1e-18, 1e-2);
        Intersection {
            position: first.point(places[0]),
            first: places[0],
            second: places[1],
            contact: if is_tangent { Contact::Tangent } else { Contact::Crossing },
        }
    }
}

fn lies_in(pieces: &[Piece; 2], [from, to]: &[[f64; 2]; 2]) -> bool {
    (0..2).all(|side| from[side].min(to[side]) <= pieces[side].from && pieces[side].to <= from[side].max(to[side]))
}

/// The parameters at which two flat pieces come nearest.
fn nearest_on_chords(pieces: &[Piece; 2]) -> [f64; 2] {
    let [[a, b], [c, d]] = [0, 1].map(|side| [0.0, 1.0].map(|t| pieces[side].curve.point(t)));
    let crossing = [(c - a).perp_dot(d - c), (c - a).perp_dot(b - a)].map(|part| part / (b - a).perp_dot(d - c));
    let ends = [
        [0.0, share_along(c, d, a)],
        [1.0, share_along(c, d, b)],
        [share_along(a, b, c), 0.0],
        [share_along(a, b, d), 1.0],
    ];
    let gap = |[s, t]: &[f64; 2]| a.lerp(b, *s).distance(c.lerp(d, *t));
    let within = Some(crossing).filter(|shares| shares.iter().all(|share| (0.0..=1.0).contains(share)));
    let [s, t] = within.or_else(|| ends.into_iter().min_by(|x, y| gap(x).total_cmp(&gap(y)))).unwrap_or_default();
    [(&pieces[0], a.lerp(b, s)), (&pieces[1], c.lerp(d, t))]
        .map(|(piece, point)| piece.from + (piece.to - piece.from) * piece.curve.nearest(point))
}
