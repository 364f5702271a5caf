//! A way as a close row of stations, between the search and the spline.

use glam::{DVec2, DVec3};

use super::segment::Segment;

#[derive(Clone, Copy, Debug)]
pub(super) struct Station {
    pub point: DVec3,
    /// The road's place that it is, and cannot leave.
    pub place: Option<usize>,
    /// How hard refining holds it back, and how far aside it last moved.
    pub damping: f64,
    pub last_move: f64,
}

impl Station {
    pub fn new(point: DVec3, place: Option<usize>) -> Self {
        Self { point, place, damping: 1.0, last_move: 0.0 }
    }

    pub fn position(&self) -> DVec2 {
        self.point.truncate()
    }
}

/// A closed line repeats its first station as its last.
#[derive(Clone)]
pub(super) struct Line {
    pub stations: Vec<Station>,
    pub closed: bool,
}

/// A station, and the nearest place on another stretch of its line.
pub(super) struct Approach {
    pub station: usize,
    pub other: DVec2,
}

impl Line {
    pub fn segment(&self, first: usize) -> Segment {
        Segment { from: self.stations[first].position(), to: self.stations[first + 1].position() }
    }

    /// From the start to each station, in plan.
    pub fn distances(&self) -> Vec<f64> {
        let mut distances = vec![0.0];
        for (index, pair) in self.stations.windows(2).enumerate() {
            distances.push(distances[index] + pair[0].position().distance(pair[1].position()));
        }
        distances
    }

    /// The unit direction of travel at a station.
    pub fn heading(&self, station: usize) -> DVec2 {
        let here = self.stations[station].position();
        let before = self.stations[station.saturating_sub(1)].position();
        let after = self.stations.get(station + 1).map_or(here, Station::position);
        ((here - before).normalize_or_zero() + (after - here).normalize_or_zero()).normalize_or(DVec2::X)
    }

    /// The same line with its stations evenly spread between each two places.
    pub fn resampled(&self, spacing: f64) -> Self {
        let distances = self.distances();
        let places: Vec<usize> = (0..self.stations.len()).filter(|at| self.stations[*at].place.is_some()).collect();
        let mut stations = vec![self.stations[0]];
        for leg in places.windows(2) {
            let length = distances[leg[1]] - distances[leg[0]];
            let count = (length / spacing).round().max(1.0);
            let mut segment = leg[0];
            for step in 1..count as usize {
                let distance = distances[leg[0]] + length * step as f64 / count;
                while distances[segment + 1] < distance {
                    segment += 1;
                }
                let fraction = (distance - distances[segment]) / (distances[segment + 1] - distances[segment]);
                stations.push(self.between(segment, fraction));
            }
            stations.push(self.stations[leg[1]]);
        }
        Self { stations, closed: self.closed }
    }

    /// On a cubic, since chords would shrink every bend a little each time.
    fn between(&self, first: usize, t: f64) -> Station {
        let [from, to] = [self.stations[first], self.stations[first + 1]];
        let chord = to.position() - from.position();
        let leaving = self.heading(first) * chord.length() - chord;
        let arriving = self.heading(first + 1) * chord.length() - chord;
        let bulge = (leaving * (1.0 - t) - arriving * t) * t * (1.0 - t);
        let nearer = if t < 0.5 { from } else { to };
        Station { point: from.point.lerp(to.point, t) + bulge.extend(0.0), place: None, ..nearer }
    }

    /// The stations that are within `reach` of a stretch which is not just before or after them.
    pub fn approaches(&self, reach: f64, clearance: f64) -> Vec<Approach> {
        let distances = self.distances();
        let length = distances[distances.len() - 1];
        // Half a turn of the tightest bend brings a road no nearer to itself than its clearance.
        let own_stretch = 1.6 * clearance;
        let longest = distances.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let mut approaches = Vec::new();
        for (station, position) in self.stations.iter().map(Station::position).enumerate() {
            let mut nearest: Option<DVec2> = None;
            let mut other = 0;
            while other + 1 < self.stations.len() {
                let place = self.segment(other).nearest_to(position);
                let gap = place.distance(position);
                let along =
                    (distances[other] + place.distance(self.stations[other].position()) - distances[station]).abs();
                let along = if self.closed { along.min(length - along) } else { along };
                if along > own_stretch.max(1.5 * gap) && gap < nearest.map_or(reach, |place| place.distance(position)) {
                    nearest = Some(place);
                }
                // The line cannot come nearer any quicker than straight.
                other += 1 + ((gap - reach) / longest - 1.0) as usize;
            }
            approaches.extend(nearest.map(|other| Approach { station, other }));
        }
        approaches
    }
}
