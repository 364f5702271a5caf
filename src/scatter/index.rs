//! A k-d tree whose layout depends on the points alone, not on their order. It is searched by any measure
//! of distance, such as that from a rectangle or within a sector.

use std::ops::{ControlFlow, Range};

use glam::{DVec2, DVec3};

use crate::Bounds;

const LEAF: usize = 16;
const POINTS_PER_JOB: usize = 8192;

#[derive(Debug)]
pub(super) struct Index {
    points: Vec<DVec3>,
    /// The bounds of each node, a node before its two halves.
    boxes: Vec<Bounds>,
}

/// A point's place in [`Index::points`], and what the search measured to it.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub index: usize,
    pub measure: f64,
}

/// How far things are, for a search. What is infinitely far is never found.
pub(super) trait Measure {
    fn to_point(&self, point: DVec2) -> f64;
    /// No more than to any point inside.
    fn to_box(&self, bounds: &Bounds) -> f64;
}

/// The squared distance.
impl Measure for Bounds {
    fn to_point(&self, point: DVec2) -> f64 {
        self.to_box(&Bounds { min: point, max: point })
    }

    fn to_box(&self, other: &Bounds) -> f64 {
        (other.min - self.max).max(self.min - other.max).max(DVec2::ZERO).length_squared()
    }
}

/// The squared distance.
impl Measure for DVec2 {
    fn to_point(&self, point: DVec2) -> f64 {
        self.distance_squared(point)
    }

    fn to_box(&self, bounds: &Bounds) -> f64 {
        bounds.to_point(*self)
    }
}

#[derive(Clone)]
struct Node {
    place: usize,
    /// Nodes from this one down.
    size: usize,
    points: Range<usize>,
}

impl Node {
    fn halves(&self) -> Option<[Self; 2]> {
        let (size, middle) = (self.size / 2, self.points.start + self.points.len() / 2);
        (size > 0).then(|| {
            [
                Self { place: self.place + 1, size, points: self.points.start..middle },
                Self { place: self.place + 1 + size, size, points: middle..self.points.end },
            ]
        })
    }
}

fn arrange(points: &mut [DVec3], boxes: &mut [Bounds]) {
    let bounds = Bounds::of(points.iter().map(|point| point.truncate()));
    boxes[0] = bounds;
    let axis = bounds.longer_axis();
    let order = |a: &DVec3, b: &DVec3| a[axis].total_cmp(&b[axis]).then_with(|| a[1 - axis].total_cmp(&b[1 - axis]));
    if boxes.len() == 1 {
        return points.sort_unstable_by(order);
    }
    let (middle, size) = (points.len() / 2, boxes.len() / 2);
    points.select_nth_unstable_by(middle, order);
    let ((low, high), (low_boxes, high_boxes)) = (points.split_at_mut(middle), boxes[1..].split_at_mut(size));
    if middle > POINTS_PER_JOB {
        rayon::join(|| arrange(low, low_boxes), || arrange(high, high_boxes));
    } else {
        arrange(low, low_boxes);
        arrange(high, high_boxes);
    }
}

impl Index {
    /// The positions must be distinct.
    pub fn new(mut points: Vec<DVec3>) -> Self {
        let mut boxes = vec![Bounds::of([]); 2 * points.len().div_ceil(LEAF).next_power_of_two() - 1];
        arrange(&mut points, &mut boxes);
        Self { points, boxes }
    }

    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    pub fn bounds(&self) -> Bounds {
        self.boxes[0]
    }

    fn root(&self) -> Node {
        Node { place: 0, size: self.boxes.len(), points: 0..self.points.len() }
    }

    /// Visits the points that measure at most `reach`, until told to stop.
    pub fn within(&self, from: &impl Measure, reach: f64, mut visit: impl FnMut(usize) -> ControlFlow<()>) {
        let _ = self.visit(self.root(), from, reach, &mut visit);
    }

    fn visit(
        &self,
        node: Node,
        from: &impl Measure,
        reach: f64,
        visit: &mut impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if from.to_box(&self.boxes[node.place]) > reach {
            return ControlFlow::Continue(());
        }
        match node.halves() {
            Some([low, high]) => {
                self.visit(low, from, reach, visit)?;
                self.visit(high, from, reach, visit)
            }
            None => {
                node.points.filter(|index| from.to_point(self.points[*index].truncate()) <= reach).try_for_each(visit)
            }
        }
    }

    /// Points within `reach` of a place that stand for the rest: one for each group that looks smaller from
    /// there than `angle`, and all of the others.
    pub fn thinned(&self, from: DVec2, reach: f64, angle: f64) -> Vec<DVec3> {
        let (mut points, mut pending) = (Vec::new(), vec![self.root()]);
        while let Some(node) = pending.pop() {
            let bounds = &self.boxes[node.place];
            let square = from.to_box(bounds);
            match node.halves() {
                _ if square > reach * reach => {}
                _ if bounds.size().length_squared() < angle * angle * square => {
                    points.push(self.points[node.points.start])
                }
                Some(halves) => pending.extend(halves),
                None => points.extend(&self.points[node.points]),
            }
        }
        points
    }

    /// The `count` points that measure least, the nearest first.
    pub fn nearest(&self, from: &impl Measure, count: usize) -> Vec<Found> {
        let mut found = Vec::with_capacity(count + 1);
        self.seek(self.root(), from, count, &mut found);
        found
    }

    /// How far the points reach from an origin in a direction.
    pub fn furthest(&self, origin: DVec2, direction: DVec2) -> f64 {
        struct Behind(DVec2, DVec2);
        impl Measure for Behind {
            fn to_point(&self, point: DVec2) -> f64 {
                (self.0 - point).dot(self.1)
            }

            fn to_box(&self, bounds: &Bounds) -> f64 {
                ((self.0 - bounds.min) * self.1).min((self.0 - bounds.max) * self.1).element_sum()
            }
        }
        -self.nearest(&Behind(origin, direction), 1)[0].measure
    }

    fn seek(&self, node: Node, from: &impl Measure, count: usize, found: &mut Vec<Found>) {
        let worst = |found: &[Found]| found.get(count - 1).map_or(f64::INFINITY, |last| last.measure);
        let Some(halves) = node.halves() else {
            for index in node.points {
                let measure = from.to_point(self.points[index].truncate());
                if measure < worst(found) {
                    found.insert(found.partition_point(|other| other.measure <= measure), Found { index, measure });
                    found.truncate(count);
                }
            }
            return;
        };
        let measures = [0, 1].map(|half| from.to_box(&self.boxes[halves[half].place]));
        for half in if measures[1] < measures[0] { [1, 0] } else { [0, 1] } {
            if measures[half] < worst(found) {
                self.seek(halves[half].clone(), from, count, found);
            }
        }
    }
}
