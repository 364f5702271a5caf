//! The shapes of bridges and tunnels. Sizes are shares of the road's width.

use glam::{DVec2, DVec3, Vec2};

use super::built::Run;
use super::sections::{Section, Side};
use super::{BuiltRoad, Span};
use crate::MapFrame;
use crate::surface::{Bore, MeshData};

pub(super) const DECK_DEPTH: f64 = 0.13;
/// From a road's surface up to a bridge over it, or to the crown of its tunnel.
pub(super) const HEADROOM: f64 = 0.62;
const PARAPET: DVec2 = DVec2::new(0.03, 0.085);
const PIER_SPACING: f64 = 3.0;
/// Half a pier's thickness along the road.
const PIER_THICKNESS: f64 = 0.07;
const LINING: f64 = 0.07;
/// The share of a tunnel's height that is upright wall.
const WALL: f64 = 0.42;
const ARCH_STEPS: u32 = 10;

/// A column under a bridge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pier {
    pub section: Section,
    /// The height of its foot.
    pub base: f64,
}

impl BuiltRoad {
    pub(super) fn add_structures(&self, mesh: &mut MeshData, frame: MapFrame) {
        for run in self.runs(|distance| Some(self.span_at(distance)).filter(|span| *span != Span::Ground)) {
            let loops: Vec<Vec<DVec3>> = run
                .sections
                .iter()
                .map(|section| if run.kind == Span::Bridge { self.deck(section) } else { self.lining(section) })
                .collect();
            sweep(mesh, frame, &loops, run.sections, run.ends);
        }
        for Pier { section, base } in &self.piers {
            let (along, width) =
                (section.heading.extend(0.0) * PIER_THICKNESS * self.description().width, self.description().width);
            let [left, right] = Side::BOTH
                .map(|side| section.point(0.55 * section.offset(side, 0.0)) - DVec3::Z * 0.8 * DECK_DEPTH * width);
            let top = [left - along, right - along, right + along, left + along];
            // Clockwise as seen from below.
            sweep(
                mesh,
                frame,
                &[top.map(|corner| corner.with_z(*base)).to_vec(), top.to_vec()],
                &[*section; 2],
                [false; 2],
            );
        }
    }

    /// The deck under the surface and its two parapets, clockwise seen along the road.
    fn deck(&self, section: &Section) -> Vec<DVec3> {
        let (width, shoulder) = (self.description().width, self.description().shoulder_width());
        let half = [
            [0.0, -0.004],
            [0.0, 0.0],
            [shoulder / width, 0.0],
            [shoulder / width, PARAPET.y],
            [shoulder / width + PARAPET.x, PARAPET.y],
            [shoulder / width + PARAPET.x, -0.35 * DECK_DEPTH],
            [-0.15, -DECK_DEPTH],
        ];
        let point = |side, [beyond, up]: [f64; 2]| {
            section.point(section.offset(side, (beyond * width).max(-section.width(side)))) + DVec3::Z * up * width
        };
        half.map(|corner| point(Side::Right, corner))
            .into_iter()
            .chain(half.map(|corner| point(Side::Left, corner)).into_iter().rev())
            .collect()
    }

    /// From the foot of the left wall over the crown to that of the right, `outward` of the lining's inside.
    fn arch(&self, section: &Section, outward: f64) -> impl DoubleEndedIterator<Item = DVec3> + use<> {
        let (width, section) = (self.description().width, *section);
        let [left, right] =
            Side::BOTH.map(|side| section.offset(side, self.description().shoulder_width() + outward * width));
        let (wall, crown) = (WALL * HEADROOM * width, (HEADROOM + outward) * width);
        let curve = (0..=ARCH_STEPS).map(move |step| {
            let (sine, cosine) = libm::sincos(std::f64::consts::PI * f64::from(step) / f64::from(ARCH_STEPS));
            [left.midpoint(right) + (left - right) / 2.0 * cosine, wall + (crown - wall) * sine]
        });
        let foot = -0.3 * outward * width;
        [[left, foot]]
            .into_iter()
            .chain(curve)
            .chain([[right, foot]])
            .map(move |[offset, up]| section.point(offset) + section.pose.up * up)
    }

    /// The walls, the arch and the walkways, as one loop with a slit under the road.
    fn lining(&self, section: &Section) -> Vec<DVec3> {
        let below = DVec3::Z * LINING * self.description().width;
        let [left, right] = Side::BOTH.map(|side| section.point(section.offset(side, 0.0)));
        let outside = [left - below].into_iter().chain(self.arch(section, LINING)).chain([right - below]);
        outside.chain([right]).chain(self.arch(section, 0.0).rev()).chain([left]).collect()
    }

    /// The space that tunnels take out of the ground. It ends inside their lining, which hides the edge.
    pub(crate) fn bores(&self) -> Vec<Bore> {
        let tunnels = self.runs(|distance| (self.span_at(distance) == Span::Tunnel).then_some(()));
        let bore = |pair: &[Section]| {
            let [from, to] = [&pair[0], &pair[1]].map(|section| self.arch(section, LINING / 2.0).collect::<Vec<_>>());
            Bore::between(&from, &to)
        };
        tunnels
            .iter()
            .flat_map(|run| {
                run.sections.windows(2).filter(|pair| pair[1].pose.distance > pair[0].pose.distance).map(bore)
            })
            .collect()
    }

    /// Where piers could stand: at both ends of each bridge, and evenly between.
    pub(super) fn pier_sections(&self) -> Vec<Section> {
        let places = |Run { sections, .. }: Run<()>| {
            let (from, to) = (sections[0].pose.distance, sections[sections.len() - 1].pose.distance);
            let inset = (PIER_THICKNESS * self.description().width).min((to - from) / 2.0);
            let bays = ((to - from) / (PIER_SPACING * self.description().width)).round().max(1.0);
            (0..=bays as usize).map(move |bay| crate::blend::lerp(from + inset, to - inset, bay as f64 / bays))
        };
        let bridges = self.runs(|distance| (self.span_at(distance) == Span::Bridge).then_some(()));
        bridges
            .into_iter()
            .flat_map(places)
            .map(|distance| Section::new(&self.alignment, self.plan().at(distance)))
            .collect()
    }
}

/// The solid through like loops, each clockwise as seen from the one before. Its edges are sharp.
fn sweep(mesh: &mut MeshData, frame: MapFrame, loops: &[Vec<DVec3>], sections: &[Section], capped: [bool; 2]) {
    let corners = loops[0].len();
    for corner in 0..corners {
        let first = mesh.positions.len();
        for (index, (outline, section)) in loops.iter().zip(sections).enumerate() {
            let (from, to) = (outline[corner], outline[(corner + 1) % corners]);
            let along = loops[(index + 1).min(loops.len() - 1)][corner] - loops[index.saturating_sub(1)][corner];
            let normal = (to - from).cross(along).normalize_or(DVec3::Z);
            for (u, position) in [from, to].into_iter().enumerate() {
                mesh.push(frame, position, normal, Vec2::new(u as f32, section.pose.distance as f32));
            }
        }
        mesh.join_sections(first, 2);
    }
    for (end, sign) in
        [(0, -1.0), (loops.len() - 1, 1.0)].into_iter().zip(capped).filter_map(|(end, capped)| capped.then_some(end))
    {
        let (pose, first) = (sections[end].pose, mesh.positions.len() as u32);
        // Mirrored, so that the clockwise loop is anticlockwise.
        let flat: Vec<DVec2> = loops[end]
            .iter()
            .map(|corner| DVec2::new((pose.position - *corner).dot(pose.right), (*corner - pose.position).dot(pose.up)))
            .collect();
        loops[end]
            .iter()
            .for_each(|corner| mesh.push(frame, *corner, sign * pose.forward, Vec2::new(0.0, pose.distance as f32)));
        let facing =
            |[a, b, c]: [usize; 3]| if sign > 0.0 { [a, b, c] } else { [a, c, b] }.map(|corner| first + corner as u32);
        mesh.triangles.extend(crate::surface::triangulate(&flat).into_iter().map(facing));
    }
}
