//! Sets props out again after a road has changed, moving as few as it can.

use std::sync::Arc;

use super::{BuiltRoad, Lane, RoadPose};
use crate::Result;

/// A prop stays if the road under it has moved less than this fraction of its width: 8 mm on a usual road.
/// Smoothing carries the last digits of a change of height far along a road.
const UNMOVED: f64 = 1e-3;
/// The same for the road's direction and tilt, in radians.
const UNTURNED: f64 = 2e-3;

/// Where one prop goes.
pub(crate) struct Placement {
    pub pose: RoadPose,
    /// Which of the earlier props it is.
    pub replaces: Option<usize>,
    pub has_moved: bool,
}

impl BuiltRoad {
    /// As [`props`](Self::props), but those of the `earlier` places that are still on this road are kept. The
    /// stretches between them are filled from the even layout. `None` is a prop that must move in any case.
    pub(crate) fn props_after(
        self: &Arc<Self>,
        earlier: &[Option<RoadPose>],
        spacing: f64,
        lane: Lane,
    ) -> Result<Vec<Placement>> {
        let even = self.props(spacing, lane)?;
        let mut kept = Vec::new();
        for (index, pose) in earlier.iter().enumerate() {
            if let Some(pose) = pose
                && let Some(distance) = self.distance_if_unmoved(pose, lane)
            {
                kept.push(Placement { pose: RoadPose { distance, ..*pose }, replaces: Some(index), has_moved: false });
            }
        }
        kept.sort_by(|a, b| a.pose.distance.total_cmp(&b.pose.distance));

        let mut is_taken = vec![false; earlier.len()];
        for index in kept.iter().filter_map(|placement| placement.replaces) {
            is_taken[index] = true;
        }
        let mut filled = Vec::new();
        // The props that have moved take the new places in their order, counting from the last one that has not.
        let mut successor = 0;
        let mut passed = 0;
        for pose in even {
            while let Some(behind) = kept.get(passed).filter(|kept| kept.pose.distance <= pose.distance) {
                successor = behind.replaces.map_or(successor, |index| index + 1);
                passed += 1;
            }
            // The first and last are neighbours round a loop.
            let neighbors = [kept[..passed].last(), kept.get(passed), kept.first(), kept.last()];
            let is_crowded = |neighbor: &Placement| self.gap_between(&neighbor.pose, &pose) <= spacing / 2.0;
            if neighbors.into_iter().flatten().any(is_crowded) {
                continue;
            }
            let replaces = (is_taken.get(successor) == Some(&false)).then_some(successor);
            if replaces.is_some() {
                is_taken[successor] = true;
                successor += 1;
            }
            filled.push(Placement { pose, replaces, has_moved: true });
        }
        kept.append(&mut filled);
        kept.sort_by(|a, b| a.pose.distance.total_cmp(&b.pose.distance));
        Ok(kept)
    }

    /// How far along this road an earlier place lies, if the road still passes through it the same way.
    fn distance_if_unmoved(&self, earlier: &RoadPose, lane: Lane) -> Option<f64> {
        let is_unmoved = |distance: &f64| {
            let pose = self.pose_at(*distance, lane);
            pose.position.distance(earlier.position) <= UNMOVED * self.description().width
                && pose.forward.distance(earlier.forward) <= UNTURNED
                && pose.up.distance(earlier.up) <= UNTURNED
                && self.has_room_for_prop(&pose)
        };
        // An edit further back shifts every distance after it.
        let shifted = || Some(self.locate(earlier.position)?.distance).filter(is_unmoved);
        Some(earlier.distance).filter(is_unmoved).or_else(shifted)
    }

    /// The distance between two places. Where the road doubles back, that along it counts.
    fn gap_between(&self, a: &RoadPose, b: &RoadPose) -> f64 {
        let along = (a.distance - b.distance).abs();
        let along = if self.plan().is_closed() { along.min(self.plan_length() - along) } else { along };
        along.max(a.position.distance(b.position))
    }
}
