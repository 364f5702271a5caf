//! The shapes of fences, stone walls and guard rails along a line. U is the way round, and V the way along.

use glam::{DVec2, DVec3, Vec2};

use crate::MapFrame;
use crate::hash::Fingerprint;
use crate::surface::MeshData;

/// Posts stand this many of a barrier's heights apart.
pub(super) const POST_SPACING: f64 = 2.4;
/// A path has about this many posts at most, however low it is.
pub(super) const MOST_POSTS: f64 = 50_000.0;
/// Posts and walls go this fraction of their height into the ground, to allow for the slope across them.
const FOOTING: f64 = 0.35;

/// A place on a barrier's line.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub foot: DVec3,
    /// In plan. It is longer than 1 at a corner, to keep the barrier's width.
    pub right: DVec2,
    pub along: f64,
}

impl Station {
    fn point(&self, offset: DVec2) -> DVec3 {
        self.foot + (self.right * offset.x).extend(offset.y)
    }
}

/// The station some way along a line that has at least two.
pub(super) fn station_at(line: &[Station], along: f64) -> Station {
    let next = line.partition_point(|station| station.along < along).clamp(1, line.len() - 1);
    let [from, to] = [line[next - 1], line[next]];
    let fraction = crate::blend::saturate((along - from.along) / (to.along - from.along));
    Station { foot: from.foot.lerp(to.foot, fraction), right: from.right.lerp(to.right, fraction), along }
}

/// Stations about `spacing` apart, with one at each end.
fn evenly(line: &[Station], spacing: f64) -> Vec<Station> {
    let start = line[0].along;
    let length = line[line.len() - 1].along - start;
    let gaps = (length / spacing).round().max(1.0);
    (0..=gaps as usize).map(|gap| station_at(line, start + length * gap as f64 / gaps)).collect()
}

/// From −1 to 1, and always the same at one place.
fn irregularity(station: &Station, salt: u64) -> f64 {
    let bits = Fingerprint::new().numbers(station.foot.truncate().round().to_array()).word(salt).finish();
    (bits >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

pub(super) struct Barrier<'a> {
    pub mesh: &'a mut MeshData,
    pub frame: MapFrame,
    pub height: f64,
    /// Between posts, or the stations of a wall.
    pub least_spacing: f64,
}

impl Barrier<'_> {
    /// Wooden posts with three rails.
    pub fn add_fence(&mut self, line: &[Station], thickness: f64) {
        let mut posts = Vec::new();
        let is_corner = |index: &usize| line[*index].right.length() > 1.02;
        let mut first = 0;
        for last in (1..line.len() - 1).filter(is_corner).chain([line.len() - 1]) {
            posts.pop();
            posts.extend(evenly(&line[first..=last], self.least_spacing.max(POST_SPACING * self.height)));
            first = last;
        }
        for post in &posts {
            self.add_post(post, thickness / 2.0, self.height * (1.0 + 0.03 * irregularity(post, 0)));
        }
        let height = self.height;
        let half = DVec2::new(0.18 * thickness, 0.045 * height);
        for (rail, level) in [0.28, 0.56, 0.84].into_iter().enumerate() {
            self.add_sweep(&posts, |post| {
                let middle = DVec2::Y * height * (level + 0.015 * irregularity(post, 1 + rail as u64));
                [[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [1.0, -1.0]].map(|corner| middle + half * DVec2::from(corner))
            });
        }
    }

    /// It narrows towards a rounded and uneven top.
    pub fn add_stone_wall(&mut self, line: &[Station], thickness: f64) {
        let mut stations = evenly(line, self.least_spacing.max(self.height));
        stations.extend(line.iter().filter(|station| station.right.length() > 1.02));
        stations.sort_by(|a, b| a.along.total_cmp(&b.along));
        let height = self.height;
        self.add_sweep(&stations, |station| {
            let size = DVec2::new(thickness / 2.0, height * (1.0 + 0.05 * irregularity(station, 0)));
            let outline = [[-1.15, -FOOTING], [-0.8, 0.88], [-0.4, 1.0], [0.4, 1.0], [0.8, 0.88], [1.15, -FOOTING]];
            outline.map(|corner| size * DVec2::from(corner))
        });
    }

    /// The steel beam of a guard rail, with its two ridges to the right if `facing` is 1, or to the left if it is −1.
    /// `lift` is 1 at its full height, and falls to 0 where it is turned down into the ground.
    pub fn add_beam(&mut self, line: &[Station], facing: f64, lift: impl Fn(&Station) -> f64) {
        const PROFILE: [[f64; 2]; 7] =
            [[0.07, 1.0], [0.18, 0.92], [0.18, 0.87], [0.09, 0.79], [0.18, 0.71], [0.18, 0.66], [0.07, 0.58]];
        let size = DVec2::new(facing, 1.0) * self.height;
        self.add_sweep(line, |station| {
            let mut outline = PROFILE.map(|corner| size * (DVec2::from(corner) + DVec2::Y * (lift(station) - 1.0)));
            if facing < 0.0 {
                outline.reverse();
            }
            outline
        });
    }

    pub fn add_rail_post(&mut self, station: &Station) {
        self.add_post(station, 0.07 * self.height, 0.97 * self.height);
    }

    pub fn add_guard_rail(&mut self, line: &[Station], facing: f64) {
        self.add_beam(line, facing, |_| 1.0);
        for post in evenly(line, self.least_spacing.max(POST_SPACING * self.height)) {
            self.add_rail_post(&post);
        }
    }

    fn add_post(&mut self, station: &Station, half_width: f64, height: f64) {
        let right = station.right.normalize_or(DVec2::X);
        let end = |ahead: f64| Station {
            foot: station.foot + (right.perp() * ahead).extend(0.0),
            right,
            along: station.along + ahead,
        };
        let outline = [[-1.0, -FOOTING], [-1.0, 1.0], [1.0, 1.0], [1.0, -FOOTING]];
        let outline = outline.map(|corner| DVec2::new(half_width, height) * DVec2::from(corner));
        self.add_sweep(&[end(-half_width), end(half_width)], |_| outline);
    }

    /// A closed solid through the `outline` at each station, which is clockwise as seen along the line.
    fn add_sweep<const CORNERS: usize>(&mut self, line: &[Station], outline: impl Fn(&Station) -> [DVec2; CORNERS]) {
        let outlines: Vec<[DVec2; CORNERS]> = line.iter().map(outline).collect();
        let mut way_round = 0.0;
        for corner in 0..CORNERS {
            let first = self.mesh.positions.len();
            let next = (corner + 1) % CORNERS;
            let side = outlines[0][corner].distance(outlines[0][next]);
            for (station, outline) in line.iter().zip(&outlines) {
                let facing = (outline[next] - outline[corner]).perp().normalize_or(DVec2::Y);
                let normal = (station.right.normalize_or(DVec2::X) * facing.x).extend(facing.y);
                for (offset, u) in [(outline[corner], way_round), (outline[next], way_round + side)] {
                    self.mesh.push(
                        self.frame,
                        station.point(offset),
                        normal,
                        Vec2::new(u as f32, station.along as f32),
                    );
                }
            }
            self.mesh.join_sections(first, 2);
            way_round += side;
        }
        self.add_cap(&line[0], &outlines[0], -1.0);
        self.add_cap(&line[line.len() - 1], &outlines[line.len() - 1], 1.0);
    }

    fn add_cap(&mut self, station: &Station, outline: &[DVec2], ahead: f64) {
        let first = self.mesh.positions.len() as u32;
        let normal = (station.right.normalize_or(DVec2::X).perp() * ahead).extend(0.0);
        for corner in outline {
            self.mesh.push(self.frame, station.point(*corner), normal, Vec2::new(corner.y as f32, corner.x as f32));
        }
        let mirrored: Vec<DVec2> = outline.iter().map(|corner| DVec2::new(-corner.x, corner.y)).collect();
        for [a, b, c] in crate::surface::triangulate(&mirrored) {
            let corners = if ahead > 0.0 { [a, b, c] } else { [a, c, b] };
            self.mesh.triangles.push(corners.map(|corner| first + corner as u32));
        }
    }
}
