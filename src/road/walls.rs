//! Retaining walls, which hold a road up where an embankment has no room to reach the ground.

use super::Span;
use super::graded::Graded;
use super::mesh::Mesher;
use super::sections::Side;
use super::verge::Verge;

// These are in widths of the road.
/// An embankment must reach the ground within this far of the shoulder.
pub(super) const ROOM_FOR_FILL: f64 = 1.5;
/// No shorter wall is built, and no shorter gap left between two.
const SHORTEST: f64 = 2.5;

/// For each interval between the profile's knots, whether there is a wall on the left and on the right.
pub(super) fn choose(graded: &Graded, spans: &[Span]) -> Vec<[bool; 2]> {
    let road = graded.road();
    if !road.retaining_walls || !road.earthworks {
        return Vec::new();
    }
    let layout = graded.layout();
    let mut walls = vec![[false; 2]; spans.len()];
    for side in Side::BOTH {
        let mut is_needed: Vec<bool> = (0..spans.len()).map(|interval| lacks_room(graded, interval, side)).collect();
        let shortest = (SHORTEST * road.width * spans.len() as f64 / layout.plan.length()).round() as usize;
        flip_short_runs(&mut is_needed, false, shortest);
        flip_short_runs(&mut is_needed, true, shortest);
        for interval in 0..spans.len() {
            walls[interval][side as usize] = is_needed[interval] && spans[interval] == Span::Ground;
        }
    }
    walls
}

/// Whether the hillside falls away faster than an embankment would, or another stretch of the road lies where that
/// would end.
fn lacks_room(graded: &Graded, interval: usize, side: Side) -> bool {
    let road = graded.road();
    let layout = graded.layout();
    let distance = layout.middle_of(interval);
    let height = graded.height_at(distance);
    let room = ROOM_FOR_FILL * road.width;
    let beside = graded.draft.land.get(interval).and_then(|land| land.beside);
    if beside.is_some_and(|ground| height - ground[side as usize] > road.fill_slope * room + road.width / 2.0) {
        return true;
    }

    let center = layout.plan.at(distance);
    let brink = center.offset(side.sign() * (side.of(layout.widths(distance)) + road.shoulder_width()));
    let outward = (brink - center.position).normalize_or_zero();
    graded.draft.strip.feet(brink, 2.0 * room).any(|foot| {
        let gap = foot.gap - road.shoulder_width();
        let drop = height - graded.height_at(foot.distance);
        let is_on_this_side = (foot.center - brink).dot(outward) > 0.0;
        is_on_this_side && drop > road.width / 4.0 && drop > road.fill_slope.max(0.8 * road.cut_slope) * gap
    })
}

/// Flips each inner run of some value that is shorter than `shortest`.
pub(super) fn flip_short_runs(values: &mut [bool], value: bool, shortest: usize) {
    let count = values.len();
    let mut first = 0;
    for run in values.chunk_by_mut(|a, b| a == b) {
        let is_inner = first > 0 && first + run.len() < count;
        first += run.len();
        if run[0] == value && run.len() < shortest && (is_inner || value) {
            run.fill(!value);
        }
    }
}

impl Mesher<'_> {
    pub fn add_walls(&mut self) {
        let ribbon = self.ribbon;
        let first = self.mesh.uvs.len();
        for side in Side::BOTH {
            let has_wall = |pair: &[_]| ribbon.walls_between(pair)[side as usize];
            for run in ribbon.runs(|pair| (has_wall(pair) && self.has(pair[0].center())).then_some(())) {
                let drops = &self.road.footing.wall_drops[side as usize][run.first..];
                let mut outlines = Vec::with_capacity(run.sections.len());
                for (section, drop) in run.sections.iter().zip(drops) {
                    let mut outline =
                        Verge::beside(section, side, ribbon.road()).retaining_wall(f64::from(*drop)).to_vec();
                    if side == Side::Left {
                        outline.reverse();
                    }
                    outlines.push(outline);
                }
                let alongs: Vec<f64> = run.sections.iter().map(|section| section.pose.distance).collect();
                self.add_sweep(&outlines, &alongs, true);
                let last = outlines.len() - 1;
                self.add_cap(&outlines[0], &run.sections[0], false);
                self.add_cap(&outlines[last], &run.sections[last], true);
            }
        }
        // This tells the material that they are masonry.
        for uv in &mut self.mesh.uvs[first..] {
            uv[0] += 2.0;
        }
    }
}
