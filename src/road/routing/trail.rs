//! The ways that the search has tried, as a tree of steps that share their beginnings.

use glam::DVec3;

use super::segment::Segment;

/// A step's place in the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mark(u32);

struct Step {
    point: DVec3,
    /// A root is its own parent.
    parent: Mark,
    /// An ancestor further back, chosen so that any other is reached in a logarithmic number of hops.
    jump: Mark,
    depth: u32,
}

pub(super) struct Trails {
    steps: Vec<Step>,
    /// No step is longer.
    step_length: f64,
    clearance: f64,
}

impl Trails {
    pub fn new(step_length: f64, clearance: f64) -> Self {
        Self { steps: Vec::new(), step_length, clearance }
    }

    fn step(&self, mark: Mark) -> &Step {
        &self.steps[mark.0 as usize]
    }

    pub fn point(&self, mark: Mark) -> DVec3 {
        self.step(mark).point
    }

    /// The steps that lead to it.
    pub fn depth(&self, mark: Mark) -> u32 {
        self.step(mark).depth
    }

    pub fn begin(&mut self, point: DVec3) -> Mark {
        let mark = Mark(self.steps.len() as u32);
        self.steps.push(Step { point, parent: mark, jump: mark, depth: 0 });
        mark
    }

    /// Adds a step whatever it touches.
    pub fn push(&mut self, parent: Mark, point: DVec3) -> Mark {
        let before = self.step(parent);
        let first_hop = self.step(before.jump);
        let second_hop = self.step(first_hop.jump);
        let hops_match = before.depth - first_hop.depth == first_hop.depth - second_hop.depth;
        let jump = if hops_match { first_hop.jump } else { parent };
        self.steps.push(Step { point, parent, jump, depth: before.depth + 1 });
        Mark(self.steps.len() as u32 - 1)
    }

    /// Adds a step, unless it would come too near to the way behind it. The first `spared` steps of the way do not
    /// count, so that a circuit can close.
    pub fn extend(&mut self, parent: Mark, point: DVec3, spared: u32) -> Option<Mark> {
        let segment = Segment { from: self.step(parent).point.truncate(), to: point.truncate() };
        // The steps just behind are near without touching, even round the tightest bend.
        let mut mark = self.back_from(parent, (1.6 * self.clearance / self.step_length).ceil() as u32);
        while self.step(mark).depth > spared {
            let step = self.step(mark);
            let spare = step.point.truncate().distance(segment.to) - self.clearance - 2.0 * self.step_length;
            if spare < 0.0 {
                let behind = Segment { from: self.step(step.parent).point.truncate(), to: step.point.truncate() };
                if behind.gap_to(&segment) < self.clearance {
                    return None;
                }
            }
            // The way cannot have come back any quicker than straight.
            mark = self.hop_within(mark, (spare / self.step_length) as u32);
        }
        Some(self.push(parent, point))
    }

    /// The furthest that one hop goes in at most some steps, but at least the parent.
    fn hop_within(&self, mark: Mark, steps: u32) -> Mark {
        let step = self.step(mark);
        if step.depth - self.step(step.jump).depth <= steps { step.jump } else { step.parent }
    }

    fn back_from(&self, mut mark: Mark, steps: u32) -> Mark {
        for _ in 0..steps {
            mark = self.step(mark).parent;
        }
        mark
    }

    /// From the root.
    pub fn points_to(&self, mut mark: Mark) -> Vec<DVec3> {
        let mut points = vec![self.step(mark).point];
        while self.step(mark).depth > 0 {
            mark = self.step(mark).parent;
            points.push(self.step(mark).point);
        }
        points.reverse();
        points
    }
}
