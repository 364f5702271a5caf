//! Where roads lie in plan, which is where nothing grows.

use glam::DVec2;

use super::super::Surface;
use super::super::layer::distance_to_leg;
use super::Earthworks;
use crate::Bounds;
use crate::hash::Fingerprint;
use crate::spatial::SpatialIndex;

/// A triangle of pavement that is open to the sky.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clearing {
    pub corners: [DVec2; 3],
    /// The width of the road's shoulders.
    pub shoulder: f64,
    /// Whether it is on a bridge.
    pub is_overhead: bool,
}

impl Clearing {
    pub(super) fn bounds(&self) -> Bounds {
        Bounds::of(self.corners).grown(self.shoulder)
    }

    pub(super) fn fingerprint(&self) -> u64 {
        let corners = Fingerprint::new().numbers(self.corners.iter().flat_map(DVec2::to_array));
        corners.numbers([self.shoulder]).word(self.is_overhead.into()).finish()
    }

    /// Zero on it.
    fn distance_to(&self, position: DVec2) -> f64 {
        let [a, b, c] = self.corners;
        let sides = [[a, b], [b, c], [c, a]];
        let turns = sides.map(|[from, to]| (to - from).perp_dot(position - from));
        if turns.iter().all(|turn| *turn > 0.0) || turns.iter().all(|turn| *turn < 0.0) {
            return 0.0;
        }
        sides.into_iter().map(|side| distance_to_leg(position, side)).fold(f64::INFINITY, f64::min)
    }
}

/// Those of one area, ready for many questions.
pub(crate) struct Clearings<'a> {
    all: Vec<&'a Clearing>,
    index: SpatialIndex,
}

impl<'a> Clearings<'a> {
    pub fn new(earthworks: &'a Earthworks, area: Bounds) -> Self {
        let all: Vec<&Clearing> = earthworks.clearings_in(area).collect();
        Self { index: SpatialIndex::new(all.iter().map(|clearing| clearing.bounds()).enumerate()), all }
    }

    fn near(&self, position: DVec2, margin: f64) -> impl Iterator<Item = &Clearing> {
        self.index.touching(Bounds::of([position]).grown(margin)).map(|place| self.all[place])
    }

    /// Whether a road or its shoulder is within a `margin` of a position, or a bridge over it.
    pub fn reach(&self, position: DVec2, margin: f64) -> bool {
        !self.all.is_empty()
            && self.near(position, margin).any(|clearing| clearing.distance_to(position) <= clearing.shoulder + margin)
    }

    /// That of a road on the ground, or of its shoulder.
    pub fn surface_at(&self, position: DVec2) -> Option<Surface> {
        let mut surface = None;
        for clearing in self.near(position, 0.0).filter(|clearing| !clearing.is_overhead) {
            let distance = clearing.distance_to(position);
            if distance <= 1e-9 * clearing.shoulder {
                return Some(Surface::Pavement);
            }
            if distance <= clearing.shoulder {
                surface = Some(Surface::Gravel);
            }
        }
        surface
    }
}
