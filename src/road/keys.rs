//! A value that varies along a road.

/// A value at a distance along the road.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key {
    pub distance: f64,
    pub value: f64,
}

/// The cubic through some keys that never overshoots them (Fritsch and Butland, 1984).
#[derive(Clone, Debug)]
pub(super) struct Keys {
    keys: Vec<Key>,
    slopes: Vec<f64>,
}

impl Keys {
    /// Takes at least one key, in order. A loop of `period` must have one at zero, which it gets again
    /// at its end. Of keys at one distance, the first counts.
    pub fn new(keys: impl IntoIterator<Item = Key>, period: Option<f64>) -> Self {
        let mut keys: Vec<Key> =
            keys.into_iter().filter(|key| period.is_none_or(|period| key.distance < period)).collect();
        keys.dedup_by(|later, earlier| later.distance <= earlier.distance);
        keys.extend(period.map(|distance| Key { distance, value: keys[0].value }));
        let chords: Vec<f64> = keys
            .windows(2)
            .map(|pair| (pair[1].value - pair[0].value) / (pair[1].distance - pair[0].distance))
            .collect();
        let between = |a: f64, b: f64| if a * b > 0.0 { 2.0 * a * b / (a + b) } else { 0.0 };
        let at_ends = if period.is_some() { between(chords[chords.len() - 1], chords[0]) } else { 0.0 };
        let inner = chords.windows(2).map(|pair| between(pair[0], pair[1]));
        let slopes = [at_ends].into_iter().chain(inner).chain([at_ends]).collect();
        Self { keys, slopes }
    }

    pub fn zero() -> Self {
        Self::new([Key { distance: 0.0, value: 0.0 }], None)
    }

    pub fn at(&self, distance: f64) -> f64 {
        let after = self.keys.partition_point(|key| key.distance <= distance);
        if after == 0 || after == self.keys.len() {
            return self.keys[after.saturating_sub(1)].value;
        }
        let (from, to) = (self.keys[after - 1], self.keys[after]);
        let run = to.distance - from.distance;
        let (t, rise) = ((distance - from.distance) / run, to.value - from.value);
        let [leaving, arriving] = [after - 1, after].map(|index| self.slopes[index] * run - rise);
        from.value + t * (rise + (1.0 - t) * ((1.0 - t) * leaving - t * arriving))
    }
}
