//! A road's triangles.

use glam::{DVec3, Vec2};

use super::alignment::eased_curvature;
use super::sections::{Section, Side};
use super::{BuiltRoad, Junction, Span};
use crate::MapFrame;
use crate::blend::smoothstep;
use crate::surface::{MeshData, triangulate};

// These are shares of the road's width.
const KERB_WIDTH: f64 = 0.085;
const KERB_HEIGHT: f64 = 0.005;
/// How far a shoulder's outer slope runs on below the ground.
const FOOTING: f64 = 0.04;
/// The furthest that it reaches out, however far down it has to go.
const FOOT_REACH: f64 = 0.25;
/// The band round a junction's rim that carries its edge line.
const RIM_BAND: f64 = 0.06;
/// Kerbs begin at a radius of this many widths.
const KERB_RADIUS: f64 = 16.0;

/// One of a road's meshes. In each, V is the distance along the road in plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum RoadPart {
    /// From edge to edge. U runs from 0 on the left to 1 on the right. A junction is part of its
    /// main road's, with U falling from 1 at its rim to 0.94 all over its middle.
    Surface,
    /// The loose ground outside each edge, and its slope down into the land. U runs from 0 at the
    /// edge to 1 where the slope begins, and on to 2.
    Shoulders,
    /// The striped strips along bends. U runs from 0 at the edge to 1 outside.
    Kerbs,
    /// The decks, parapets and piers of bridges, and the linings of tunnels.
    Structures,
}

impl RoadPart {
    /// Every part.
    pub const ALL: &[Self] = &[Self::Surface, Self::Shoulders, Self::Kerbs, Self::Structures];
}

/// A vertex of a cross-section.
struct Rib {
    position: DVec3,
    normal: DVec3,
    u: f64,
}

impl BuiltRoad {
    /// One part's triangles, which may be none. Inside a bend too tight for the road's width they
    /// end in a point, and never fold over each other.
    pub fn mesh(&self, part: RoadPart, frame: MapFrame) -> MeshData {
        let mut mesh = MeshData::default();
        match part {
            RoadPart::Surface => self.add_surface(&mut mesh, frame, RIM_BAND),
            RoadPart::Shoulders => {
                let sides = self
                    .paved(|span| span == Span::Ground)
                    .flat_map(|sections| Side::BOTH.map(|side| (sections, side)));
                for (sections, side) in sides.chain(self.rims.iter().map(|rim| (&rim[..], Side::Right))) {
                    strip(&mut mesh, frame, sections, side, |section| self.shoulder(section, side));
                }
            }
            RoadPart::Structures => self.add_structures(&mut mesh, frame),
            RoadPart::Kerbs if self.description().kerbs => self.add_kerbs(&mut mesh, frame),
            RoadPart::Kerbs => {}
        }
        mesh
    }

    /// The surface with its shoulders and structures, for a collider. Where parts meet they share
    /// their vertices' positions, so that a wheel feels no seam.
    pub fn solid_mesh(&self, frame: MapFrame) -> MeshData {
        let mut mesh = self.mesh(RoadPart::Shoulders, frame);
        self.add_surface(&mut mesh, frame, 0.0);
        self.add_structures(&mut mesh, frame);
        mesh
    }

    /// The runs of sections, in spans of some kinds, whose surface no junction replaces.
    pub(super) fn paved(&self, wanted: impl Fn(Span) -> bool) -> impl Iterator<Item = &[Section]> {
        self.runs(|distance| (wanted(self.span_at(distance)) && self.junction_at(distance).is_none()).then_some(()))
            .into_iter()
            .map(|run| run.sections)
    }

    pub(super) fn own_junctions(&self) -> impl Iterator<Item = &Junction> {
        self.passages.iter().filter(|passage| passage.paves).map(|passage| &*passage.junction)
    }

    fn add_surface(&self, mesh: &mut MeshData, frame: MapFrame, band: f64) {
        self.paved(|_| true).for_each(|sections| strip(mesh, frame, sections, Side::Right, surface));
        self.own_junctions().for_each(|junction| self.add_junction(mesh, frame, junction, band));
    }

    /// `band` is the share of the road's width along the rims in which U varies.
    fn add_junction(&self, mesh: &mut MeshData, frame: MapFrame, junction: &Junction, band: f64) {
        let (inset, up, start) = (band * self.description().width, junction.normal(), mesh.uvs.len());
        for rim in junction.rims.iter().filter(|_| band > 0.0) {
            strip(mesh, frame, rim, Side::Right, |section| {
                [(-inset, 1.0 - band), (0.0, 1.0)].map(|(offset, u)| Rib {
                    position: section.point(offset),
                    normal: up,
                    u,
                })
            });
        }
        let (outline, first) = (junction.outline_within(inset), mesh.positions.len());
        outline.iter().for_each(|corner| mesh.push(frame, *corner, up, Vec2::new(1.0 - band as f32, 0.0)));
        let triangles = triangulate(&outline.iter().map(|corner| corner.truncate()).collect::<Vec<_>>());
        mesh.triangles.extend(triangles.into_iter().map(|corners| corners.map(|corner| (first + corner) as u32)));
        // Clear of a start line.
        mesh.uvs[start..].iter_mut().for_each(|uv| uv[1] = self.description().width as f32);
    }

    fn shoulder(&self, section: &Section, side: Side) -> [Rib; 3] {
        let (width, shoulder, up) = (self.description().width, self.description().shoulder_width(), section.pose.up);
        let depth = section.drop[side as usize] + FOOTING * width;
        let [edge, brink, foot] = [0.0, shoulder, shoulder + (2.0 * depth).min(FOOT_REACH * width)]
            .map(|beyond| section.point(section.offset(side, beyond)));
        let outward = (up + 0.4 * side.sign() * section.pose.right).normalize();
        [
            Rib { position: edge, normal: up, u: 0.0 },
            Rib { position: brink, normal: up, u: 1.0 },
            Rib { position: foot.with_z(brink.z - depth), normal: outward, u: 2.0 },
        ]
    }

    fn add_kerbs(&self, mesh: &mut MeshData, frame: MapFrame) {
        let width = self.description().width;
        let size = |section: &Section| {
            let sharpness =
                eased_curvature(self.plan(), section.pose.distance, 2.0 * width).abs() * KERB_RADIUS * width;
            let clear = self
                .passages
                .iter()
                .map(|passage| self.alignment.outside(&passage.stretch, section.pose.distance))
                .fold(width, f64::min);
            smoothstep(1.0, 1.25, sharpness) * smoothstep(0.5 * width, width, clear) * width
        };
        let mut start = 0;
        let sizes: Vec<f64> = self.sections.iter().map(size).collect();
        for run in sizes.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)) {
            // One section more at each end lets the kerb taper to nothing.
            let bend = &self.sections[start.max(1) - 1..(start + run.len() + 1).min(sizes.len())];
            for side in Side::BOTH.into_iter().filter(|_| run[0] > 0.0) {
                strip(mesh, frame, bend, side, |section| kerb(section, side, size(section)));
            }
            start += run.len();
        }
    }
}

fn surface(section: &Section) -> [Rib; 3] {
    let widths = section.pose.widths;
    let rib = |offset| Rib {
        position: section.point(offset),
        normal: section.pose.up,
        u: (offset + widths.left) / widths.total(),
    };
    [section.offset(Side::Left, 0.0), 0.0, section.offset(Side::Right, 0.0)].map(rib)
}

fn kerb(section: &Section, side: Side, size: f64) -> [Rib; 3] {
    let up = section.pose.up;
    let rib = |(u, rise): (f64, f64)| Rib {
        position: section.point(section.offset(side, u * KERB_WIDTH * size)) + up * (rise * KERB_HEIGHT * size),
        normal: up,
        u,
    };
    [(0.0, 0.0), (0.7, 1.0), (1.0, 0.1)].map(rib)
}

/// Adds a strip whose ribs run towards `side`.
fn strip<const RIBS: usize>(
    mesh: &mut MeshData,
    frame: MapFrame,
    sections: &[Section],
    side: Side,
    ribs: impl Fn(&Section) -> [Rib; RIBS],
) {
    let first = mesh.positions.len();
    for section in sections {
        let mut ribs = ribs(section);
        if side == Side::Left {
            ribs.reverse();
        }
        for Rib { position, normal, u } in ribs {
            mesh.push(frame, position, normal, Vec2::new(u as f32, section.pose.distance as f32));
        }
    }
    mesh.join_sections(first, RIBS);
}
