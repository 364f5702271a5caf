//! Which control heights lie at the bottom of a lake.
//!
//! Most low heights among high ones can be drained by a valley between their neighbours. Two kinds cannot: those with
//! an even rim all round, as a crater has, and those whose valley would need walls too steep to stand.

use super::controls::Controls;
use crate::blend::lerp;

/// A rim is even if its lowest gap stands this fraction of the way from the mean of the basin to that of the rim.
const EVEN_RIM: f32 = 0.78;
/// Nor is it a crater unless it is this fraction of the relief deep.
const SHALLOWEST_CRATER: f32 = 0.2;
/// A crater's lake comes this far up to that gap. The rest is the valley that it overflows by.
const CRATER_FILL: f32 = 0.7;
/// The steepest mean slope of a valley's walls, as rise over run.
const STEEPEST_WALL: f32 = 1.1;

/// For each control height, the level of the lake over it, or else itself.
pub fn water_levels(controls: &Controls) -> Vec<f32> {
    let mut levels = behind_gorges(controls);
    let spills = spill_heights(controls);
    let heights = &controls.heights;
    let mut is_seen = vec![false; heights.len()];
    for start in 0..heights.len() {
        if is_seen[start] || spills[start] <= heights[start] {
            continue;
        }
        is_seen[start] = true;
        let mut basin = vec![start];
        let mut rim = Vec::new();
        let mut next = 0;
        while let Some(&control) = basin.get(next) {
            next += 1;
            for other in controls.neighbors(control) {
                if spills[other] <= heights[other] {
                    rim.push(heights[other]);
                } else if !std::mem::replace(&mut is_seen[other], true) {
                    basin.push(other);
                }
            }
        }
        let floor = basin.iter().map(|control| heights[*control]).fold(f32::INFINITY, f32::min);
        let mean_rim = rim.iter().sum::<f32>() / rim.len() as f32;
        let mean_floor = basin.iter().map(|control| heights[*control]).sum::<f32>() / basin.len() as f32;
        let depth = spills[start] - mean_floor;
        if depth > EVEN_RIM * (mean_rim - mean_floor) && depth > SHALLOWEST_CRATER * controls.relief() {
            for control in basin {
                levels[control] = levels[control].max(lerp(floor, spills[start], CRATER_FILL));
            }
        }
    }
    levels
}

/// Lowers each of some levels to the least that water needs to get from it to an edge. `needed` gives that for one
/// step, from the levels as they stand.
fn relax(levels: &mut [f32], needed: impl Fn(usize, &[f32]) -> f32) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for place in (0..levels.len()).chain((0..levels.len()).rev()) {
            let level = needed(place, levels);
            if level < levels[place] {
                levels[place] = level;
                has_changed = true;
            }
        }
    }
}

/// The height to which water at each control would rise if it had to leave by way of the others.
fn spill_heights(controls: &Controls) -> Vec<f32> {
    let mut spills = vec![f32::INFINITY; controls.heights.len()];
    relax(&mut spills, |control, spills| {
        let way_out = controls.neighbors(control).map(|other| spills[other]).fold(f32::INFINITY, f32::min);
        if controls.is_on_edge(control) { controls.heights[control] } else { way_out.max(controls.heights[control]) }
    });
    spills
}

/// The same if it could leave by the deepest valleys that fit between them.
fn behind_gorges(controls: &Controls) -> Vec<f32> {
    let columns = controls.columns();
    let heights = &controls.heights;
    let gate = |one: usize, other: usize| {
        let width = controls.distance(one, other);
        let floor = (heights[one] + heights[other] - STEEPEST_WALL * width) / 2.0;
        floor.min(heights[one]).min(heights[other])
    };
    // Each cell goes by its north-west corner. The last column and row stand for what lies beyond the edges.
    let is_cell = |cell: usize| cell % columns + 1 < columns && cell / columns + 1 < controls.rows();
    let mut cells = vec![f32::INFINITY; heights.len()];
    relax(&mut cells, |cell, cells| {
        if !is_cell(cell) {
            return f32::NEG_INFINITY;
        }
        let beyond = |other: Option<usize>| other.map_or(f32::NEG_INFINITY, |other| cells[other]);
        let south = cell + columns;
        let northwards = gate(cell, cell + 1).max(beyond(cell.checked_sub(columns)));
        let westwards = gate(cell, south).max(beyond(cell.checked_sub(1)));
        let eastwards = gate(cell + 1, south + 1).max(cells[cell + 1]);
        let southwards = gate(south, south + 1).max(cells[south]);
        northwards.min(westwards).min(eastwards).min(southwards)
    });
    let mut levels = heights.clone();
    for control in (0..heights.len()).filter(|control| !controls.is_on_edge(*control)) {
        let round = [control, control - 1, control - columns, control - columns - 1];
        levels[control] = levels[control].max(round.map(|cell| cells[cell]).into_iter().fold(f32::INFINITY, f32::min));
    }
    levels
}
