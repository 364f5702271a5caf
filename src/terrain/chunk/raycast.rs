use glam::{DVec2, DVec3};

use super::super::Heights;
use super::super::tile::Mosaic;
use super::{ChunkId, ChunkTree};

/// Boxes are grown by this share of their size, so that rounding lets no ray slip between two.
const PADDING: f64 = 1e-6;
/// Mouths of tunnels that one ray is followed through.
const MOST_OPENINGS: usize = 64;
/// A ray over a streamed terrain takes steps that would not reach ground of this slope.
const STEEPEST: f64 = 2.0;
/// They are at least this fraction of the way that it has come, and at least half a cell.
const LEAST_STEP: f64 = 0.004;
/// It gives up after this many. At the least length, they cross the largest terrain.
const MOST_STEPS: usize = 5000;
/// Halving a step this often finds the ground to f64's rounding.
const BISECTIONS: usize = 48;

/// Where a ray meets the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// How far along the ray, in lengths of its direction.
    pub distance: f64,
    /// The point on the map.
    pub position: DVec3,
    /// The upward unit normal of the triangle there.
    pub normal: DVec3,
}

struct Ray {
    origin: DVec3,
    direction: DVec3,
}

/// A stretch of a ray.
#[derive(Clone, Copy)]
struct Span {
    enter: f64,
    leave: f64,
}

impl Ray {
    fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    fn through_box(&self, min: DVec3, max: DVec3) -> Option<Span> {
        let mut span = Span { enter: 0.0, leave: f64::INFINITY };
        for axis in 0..3 {
            if self.direction[axis] != 0.0 {
                let [a, b] = [min, max].map(|side| (side[axis] - self.origin[axis]) / self.direction[axis]);
                span = Span { enter: span.enter.max(a.min(b)), leave: span.leave.min(a.max(b)) };
            } else if !(min[axis]..=max[axis]).contains(&self.origin[axis]) {
                return None;
            }
        }
        (span.enter <= span.leave && span.leave.is_finite()).then_some(span)
    }
}

impl ChunkTree {
    /// The first point at which a ray in map axes meets the finest triangles, from above or below.
    /// It passes through holes and the mouths of tunnels.
    ///
    /// On a streamed terrain the point is exactly on those triangles too. But the ray is followed in steps, and can
    /// pass through a crest that is thinner than 0.4% of its distance, or a spire steeper than 2 in 1.
    pub fn raycast(&self, origin: DVec3, direction: DVec3) -> Option<RayHit> {
        if !origin.is_finite() || !direction.is_finite() {
            return None;
        }
        let (mut distance, nudge) = (0.0, PADDING * self.grid().spacing().length() / direction.length());
        for _ in 0..MOST_OPENINGS {
            let ray = Ray { origin: origin + direction * distance, direction };
            distance += match self.ground.resident() {
                Some(ground) => self.hit_in(ground, self.root(), self.span(self.root(), &ray)?, &ray)?,
                None => self.hit_by_steps(&ray)?,
            };
            let position = origin + direction * distance;
            let bores = self.ground.bores_in(crate::Bounds::of([position.truncate()]));
            if !bores.iter().any(|bore| bore.contains(position)) {
                return Some(RayHit { distance, position, normal: self.normal_near(position.truncate()) });
            }
            distance += nudge;
        }
        None
    }

    /// Sphere tracing, since nothing is known of ground that has not been made.
    fn hit_by_steps(&self, ray: &Ray) -> Option<f64> {
        let bounds = self.grid().bounds();
        let endless_height = 2.0 * crate::limits::MAGNITUDE;
        let span = ray.through_box(bounds.min.extend(-endless_height), bounds.max.extend(endless_height))?;
        let clearance = |distance: f64| ray.at(distance).z - self.ground.height_near(ray.at(distance).truncate());
        let closing_speed = ray.direction.z.abs() + STEEPEST * ray.direction.truncate().length();
        let half_cell = 0.5 * self.grid().spacing().min_element() / ray.direction.length();

        let mut from = span.enter;
        let mut before = clearance(from);
        for _ in 0..MOST_STEPS {
            if before == 0.0 {
                return Some(from);
            }
            let step = (before.abs() / closing_speed).max(LEAST_STEP * from).max(half_cell);
            let mut to = span.leave.min(from + step);
            let after = clearance(to);
            if (before < 0.0) != (after < 0.0) {
                for _ in 0..BISECTIONS {
                    let middle = from.midpoint(to);
                    *if (clearance(middle) < 0.0) == (before < 0.0) { &mut from } else { &mut to } = middle;
                }
                return Some(to);
            }
            if to >= span.leave {
                return None;
            }
            from = to;
            before = after;
        }
        None
    }

    fn span(&self, id: ChunkId, ray: &Ray) -> Option<Span> {
        let (bounds, range) = (self.bounds(id), self.node(id).range);
        let margin = PADDING * self.grid().spacing().min_element();
        let headroom = margin + PADDING * f64::from(range.low.abs().max(range.high.abs()));
        ray.through_box(
            (bounds.min - margin).extend(f64::from(range.low) - headroom),
            (bounds.max + margin).extend(f64::from(range.high) + headroom),
        )
    }

    fn hit_in(&self, ground: &Mosaic, id: ChunkId, span: Span, ray: &Ray) -> Option<f64> {
        if id.lod == 0 {
            return self.march(ground, span, ray);
        }
        let mut crossed = [None; 4];
        for (slot, child) in crossed.iter_mut().zip(id.children(self.grid())) {
            *slot = self.span(child, ray).map(|span| (child, span));
        }
        let enters = |crossing: &Option<(ChunkId, Span)>| crossing.map_or(f64::INFINITY, |(_, span)| span.enter);
        crossed.sort_by(|a, b| enters(a).total_cmp(&enters(b)));
        crossed.into_iter().flatten().find_map(|(child, span)| self.hit_in(ground, child, span, ray))
    }

    /// The ray's height over the ground is linear between the edges that it crosses, so a change
    /// of sign between two crossings gives the hit exactly, and none is lost on an edge.
    fn march(&self, ground: &Mosaic, span: Span, ray: &Ray) -> Option<f64> {
        let clearance = |distance: f64| ray.at(distance).z - ground.height_near(ray.at(distance).truncate());
        // The edges lie where the column, the row or their sum is whole.
        let lines = |distance: f64| {
            let place: DVec2 = self.grid().place(ray.at(distance).truncate());
            place.extend(place.x + place.y)
        };
        let (start, travel) = (lines(span.enter), lines(span.leave) - lines(span.enter));
        // From absurdly far away, rounding leaves nothing of the chunk to walk over.
        if !travel.abs().cmplt(DVec3::splat(4.0 * super::CHUNK_CELLS as f64)).all() {
            return None;
        }
        let period = travel.abs().recip();
        let to_first =
            DVec3::select(travel.cmplt(DVec3::ZERO), start - start.ceil() + 1.0, start.floor() + 1.0 - start);
        let mut next = to_first * period;
        let (mut from, mut before) = (span.enter, clearance(span.enter));
        while before != 0.0 {
            let share = next.min_element().min(1.0);
            let to = span.enter + share * (span.leave - span.enter);
            let after = clearance(to);
            if (before < 0.0) != (after < 0.0) || after == 0.0 {
                return Some(from + (to - from) * before / (before - after));
            }
            if share >= 1.0 {
                return None;
            }
            let axis = next.min_position();
            next[axis] += period[axis];
            (from, before) = (to, after);
        }
        Some(from)
    }
}
