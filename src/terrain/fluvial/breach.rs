//! Keeps valleys open: smoothing that spares their floors, and cuts through the dams that are left across them.

use super::super::Heightfield;
use super::super::erosion::Drainage;
use crate::blend::lerp;

/// A hillside is lowered by no more than this much of its height over the stream, so that it still runs down to it.
const MOST_OF_THE_DROP: f32 = 0.9;

/// Lowers each stream a `fraction` of the way to the lowest ground upstream of it. Its banks follow, by `fading` less
/// at each sample, so that it is not left in a slot.
pub fn breach(ground: &mut Heightfield, drainage: &Drainage, fraction: f32, fading: impl Fn(usize) -> f32) {
    let mut lowest_upstream = ground.heights().to_vec();
    for step in drainage.downstream() {
        lowest_upstream[step.receiver] = lowest_upstream[step.receiver].min(lowest_upstream[step.sample]);
    }
    let heights = ground.heights_mut();
    // Each entry is read for the last time just before it is replaced by the cut there.
    let mut cuts = lowest_upstream;
    for step in drainage.downstream().rev() {
        let mut cut = fraction * (heights[step.sample] - cuts[step.sample]);
        if !step.is_outlet() {
            let drop = heights[step.sample] - heights[step.receiver];
            cut = cut.max((cuts[step.receiver] - fading(step.sample)).min(MOST_OF_THE_DROP * drop));
        }
        cuts[step.sample] = cut;
        heights[step.sample] -= cut;
    }
}

/// Rounds the ridges, by moving each sample a `fraction` of the way to its neighbours' mean. Streams carry off what
/// would creep into them. `cell_area` is in square hillsides.
pub fn creep(ground: &mut Heightfield, drainage: &Drainage, fraction: f32, cell_area: f32) {
    let columns = ground.grid().columns();
    let means = ground.box_blurred(1);
    ground.update(|column, row, height| {
        let sample = row * columns + column;
        let mean = means.heights()[sample];
        let carried = if mean > height { 0.3 * drainage.areas[sample] * cell_area } else { 0.0 };
        lerp(height, mean, fraction / (1.0 + carried))
    });
}
