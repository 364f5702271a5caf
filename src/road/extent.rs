use crate::curve::PhSpline;

/// A stretch of a road, between two distances in plan. On a loop it may begin before the start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Extent {
    pub from: f64,
    pub to: f64,
}

impl Extent {
    pub fn at(distance: f64) -> Self {
        Self { from: distance, to: distance }
    }

    pub fn length(self) -> f64 {
        self.to - self.from
    }

    pub fn middle(self) -> f64 {
        self.from.midpoint(self.to)
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { from: self.from - margin, to: self.to + margin }
    }

    pub fn union(self, other: Self) -> Self {
        Self { from: self.from.min(other.from), to: self.to.max(other.to) }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.from <= other.to && other.from <= self.to
    }

    /// How far a distance along `plan` lies outside it; negative inside.
    pub fn outside(self, plan: &PhSpline, distance: f64) -> f64 {
        let distance = plan.beside(self.middle(), distance);
        (self.from - distance).max(distance - self.to)
    }

    pub fn holds(self, plan: &PhSpline, distance: f64) -> bool {
        self.outside(plan, distance) <= 0.0
    }

    /// Which of some [merged](Self::merged) extents holds a distance.
    pub fn find(extents: &[Self], plan: &PhSpline, distance: f64) -> Option<usize> {
        let distance = plan.wrap(distance);
        let next = extents.partition_point(|extent| extent.to < distance);
        let holds = |index: &usize| extents.get(*index).is_some_and(|extent| extent.holds(plan, distance));
        [next, 0].into_iter().find(holds)
    }

    /// Evenly spaced distances from end to end, at most `longest` apart.
    pub fn steps(self, longest: f64) -> impl Iterator<Item = f64> {
        let count = (self.length() / longest).ceil().max(1.0);
        (0..=count as usize).map(move |step| self.from + self.length() * (step as f64 / count))
    }

    /// The fewest extents of `plan` that hold these, in order. Those less than `gap` apart become one, as do an end
    /// and an extent that near it. Only the first can run through the start of a loop.
    pub fn merged(extents: impl IntoIterator<Item = Self>, plan: &PhSpline, gap: f64) -> Vec<Self> {
        let length = plan.length();
        let mut parts = Vec::new();
        for extent in extents {
            parts.push(Self { from: extent.from.max(0.0), to: extent.to.min(length) });
            if plan.is_closed() && extent.from < 0.0 {
                parts.push(Self { from: (extent.from + length).max(0.0), to: length });
            }
            if plan.is_closed() && extent.to > length {
                parts.push(Self { from: 0.0, to: (extent.to - length).min(length) });
            }
        }
        parts.sort_by(|a, b| a.from.total_cmp(&b.from));

        let mut merged: Vec<Self> = Vec::new();
        for mut part in parts {
            if part.from < gap {
                part.from = 0.0;
            }
            if part.to > length - gap {
                part.to = length;
            }
            match merged.last_mut() {
                Some(last) if part.from <= last.to + gap => *last = last.union(part),
                _ => merged.push(part),
            }
        }
        if let [first, .., last] = &mut merged[..]
            && plan.is_closed()
            && first.from == 0.0
            && last.to == length
        {
            first.from = last.from - length;
            merged.pop();
        }
        merged
    }
}

/// The nearest multiple of a power of two.
pub(super) fn rounded(value: f64, quantum: f64) -> f64 {
    (value / quantum).round() * quantum + 0.0
}
