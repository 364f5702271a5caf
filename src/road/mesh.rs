//! A road's triangles.

use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::alignment::eased_curvature;
use super::paving::{Paving, RIM_BAND};
use super::ribbon::{Ribbon, Run};
use super::sections::{Section, Side};
use super::verge::{Rib, Verge};
use super::{BuiltRoad, Span};
use crate::MapFrame;
use crate::blend::smoothstep;
use crate::surface::MeshData;

/// Kerbs begin at a radius of this many widths.
const KERB_RADIUS: f64 = 16.0;

/// One of a road's meshes. In each, V is the distance along the road in plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum RoadPart {
    /// From edge to edge. U runs from 0 on the left to 1 on the right. A junction is part of its
    /// main road's, with U falling from 1 at its rim to 0.94 all over its middle. A road whose lane lines go on through
    /// it has the strip that they are in, with its own U.
    Surface,
    /// The loose ground outside each edge, and its slope down into the land. U runs from 0 at the
    /// edge to 1 where the slope begins, and on to 2.
    Shoulders,
    /// The striped strips along bends. U runs from 0 at the edge to 1 outside.
    Kerbs,
    /// The decks, parapets and piers of bridges, the linings of tunnels, and retaining walls, whose U is from 2 to 3.
    Structures,
    /// Guard rails.
    Rails,
}

impl RoadPart {
    /// Every part.
    pub const ALL: &[Self] = &[Self::Surface, Self::Shoulders, Self::Kerbs, Self::Structures, Self::Rails];
    /// Those that a collider has.
    pub(crate) const SOLID: &[Self] = &[Self::Shoulders, Self::Surface, Self::Structures, Self::Rails];
}

impl BuiltRoad {
    /// One part's triangles, which may be none. They never fold over each other, even inside a bend too tight for the
    /// road's width.
    pub fn mesh(&self, part: RoadPart, frame: MapFrame) -> MeshData {
        self.mesh_within(&[part], frame, &|_| true)
    }

    /// The surface with its shoulders, structures and rails, for a collider. Where parts meet they share
    /// their vertices' positions, so that a wheel feels no seam.
    pub fn solid_mesh(&self, frame: MapFrame) -> MeshData {
        self.mesh_within(RoadPart::SOLID, frame, &|_| true)
    }

    /// Every place by which [`mesh_within`](Self::mesh_within) assigns triangles to tiles.
    #[cfg(feature = "bevy")]
    pub(crate) fn mesh_places(&self) -> impl Iterator<Item = DVec2> {
        let piers = self.footing.piers.iter().map(|pier| &pier.section);
        let vertices = self.passages.iter().flat_map(|passage| &passage.paving.vertices).map(|vertex| vertex.position);
        let verges = self.own_pavings().flat_map(|paving| &paving.rims).flat_map(|rim| &rim.verges);
        let paved = vertices.chain(verges.map(|verge| verge.edge)).map(DVec3::truncate);
        self.ribbon.sections.iter().chain(piers).map(Section::center).chain(paved)
    }

    /// What some parts have in a tile, which is a test of places. Tiles that lie side by side have every triangle once.
    pub(crate) fn mesh_within(&self, parts: &[RoadPart], frame: MapFrame, tile: &dyn Fn(DVec2) -> bool) -> MeshData {
        let mut mesher = Mesher { road: self, ribbon: &self.ribbon, frame, tile, mesh: MeshData::default() };
        for part in parts {
            match part {
                RoadPart::Surface => mesher.add_surface(),
                RoadPart::Shoulders => mesher.add_shoulders(),
                RoadPart::Kerbs if self.description().kerbs => mesher.add_kerbs(),
                RoadPart::Kerbs => {}
                RoadPart::Structures => mesher.add_structures(),
                RoadPart::Rails if self.description().guard_rails => mesher.add_rails(),
                RoadPart::Rails => {}
            }
        }
        mesher.mesh
    }
}

pub(super) struct Mesher<'a> {
    pub road: &'a BuiltRoad,
    pub ribbon: &'a Ribbon,
    pub frame: MapFrame,
    tile: &'a dyn Fn(DVec2) -> bool,
    pub mesh: MeshData,
}

impl<'a> Mesher<'a> {
    /// Whether what stands at a place is in the tile.
    pub fn has(&self, place: DVec2) -> bool {
        (self.tile)(place)
    }

    /// The runs of the tile's sections that no paving replaces, by what `kind` makes of their span.
    pub fn open_runs<Kind: Copy + PartialEq>(&self, kind: impl Fn(Span) -> Option<Kind>) -> Vec<Run<'a, Kind>> {
        let ribbon = self.ribbon;
        ribbon.runs(|pair| if self.has(pair[0].center()) { kind(ribbon.open_span_between(pair)?) } else { None })
    }

    /// The runs of a rim's verges that are in the tile, each with the place of its first.
    pub fn rim_runs<'v>(&self, verges: &'v [Verge]) -> Vec<(usize, &'v [Verge])> {
        let is_in: Vec<bool> = verges[..verges.len() - 1].iter().map(|verge| self.has(verge.edge.truncate())).collect();
        let mut runs = Vec::new();
        let mut first = 0;
        for run in is_in.chunk_by(|a, b| a == b) {
            runs.extend(run[0].then(|| (first, &verges[first..=first + run.len()])));
            first += run.len();
        }
        runs
    }

    fn add_surface(&mut self) {
        let first = self.mesh.triangles.len();
        for run in self.open_runs(|_| Some(())) {
            self.add_strip(Side::Right, run.sections.iter().map(|section| (surface(section), section.pose.distance)));
        }
        for passage in &self.road.passages {
            self.add_paving(&passage.paving, passage.member);
        }
        // Far from the frame's origin, rounding can turn a sliver over.
        let MeshData { positions, triangles, .. } = &mut self.mesh;
        let faces_up = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| Vec3::from(positions[corner as usize]).as_dvec3());
            (b - a).cross(c - a).y > 0.0
        };
        triangles.extract_if(first.., |corners| !faces_up(corners)).for_each(drop);
    }

    fn add_paving(&mut self, paving: &Paving, member: usize) {
        // V is clear of a start line.
        let bare = Vec2::new(1.0 - RIM_BAND as f32, self.ribbon.road().width as f32);
        let mut added: HashMap<(u32, bool), u32> = HashMap::new();
        for face in paving.faces.iter().filter(|face| face.owner as usize == member) {
            if !self.has(paving.triangle(face)[0].truncate()) {
                continue;
            }
            let corners = face.corners.map(|corner| {
                *added.entry((corner, face.is_painted)).or_insert_with(|| {
                    let vertex = &paving.vertices[corner as usize];
                    let uv = if face.is_painted { vertex.uv } else { bare };
                    self.mesh.push(self.frame, vertex.position, vertex.normal.as_dvec3(), uv);
                    self.mesh.positions.len() as u32 - 1
                })
            });
            self.mesh.triangles.push(corners);
        }
    }

    fn add_shoulders(&mut self) {
        let footing = &self.road.footing;
        let shoulder = |(verge, drop): (Verge, &f32)| (verge.shoulder(Some(f64::from(*drop))), verge.along);
        for run in self.open_runs(|span| (span == Span::Ground).then_some(())) {
            for side in Side::BOTH {
                let ribbon = self.ribbon;
                let beside = |index: usize| {
                    let verge = Verge::beside(&ribbon.sections[index], side, ribbon.road());
                    let drop = f64::from(footing.drops[side as usize][index]);
                    (verge.shoulder((!ribbon.has_wall_at(index, side)).then_some(drop)), verge.along)
                };
                self.add_strip(side, (run.first..run.first + run.sections.len()).map(beside));
            }
        }
        for (paving, drops) in self.road.own_pavings().zip(&footing.rim_drops) {
            for (rim, drops) in paving.rims.iter().zip(drops).filter(|(rim, _)| rim.span == Span::Ground) {
                for (first, verges) in self.rim_runs(&rim.verges) {
                    self.add_strip(Side::Right, verges.iter().copied().zip(&drops[first..]).map(shoulder));
                }
            }
        }
    }

    fn add_kerbs(&mut self) {
        let ribbon = self.ribbon;
        let width = ribbon.road().width;
        let junctions =
            || ribbon.covers.iter().zip(&self.road.passages).filter(|(_, passage)| passage.junction.is_some());
        let size = |section: &Section| {
            let distance = section.pose.distance;
            let sharpness = eased_curvature(ribbon.plan(), distance, 2.0 * width).abs() * KERB_RADIUS * width;
            let clear = junctions().map(|(cover, _)| cover.outside(ribbon.plan(), distance)).fold(width, f64::min);
            smoothstep(1.0, 1.25, sharpness) * smoothstep(0.5 * width, width, clear)
        };
        for run in self.open_runs(|_| Some(())) {
            let sizes: Vec<f64> = run.sections.iter().map(size).collect();
            let mut start = 0;
            for same in sizes.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)) {
                // One section more at each end lets the kerb taper to nothing.
                let bend = start.max(1) - 1..(start + same.len() + 1).min(sizes.len());
                for side in Side::BOTH.into_iter().filter(|_| same[0] > 0.0) {
                    let kerb = |index: usize| {
                        let verge = Verge::beside(&run.sections[index], side, ribbon.road());
                        (verge.kerb(sizes[index]), verge.along)
                    };
                    self.add_strip(side, bend.clone().map(kerb));
                }
                start += same.len();
            }
        }
        for bend in self.road.passages.iter().filter(|passage| passage.junction.is_none() && passage.member == 0) {
            for (_, verges) in bend.paving.rims.iter().flat_map(|rim| self.rim_runs(&rim.verges)).collect::<Vec<_>>() {
                self.add_strip(Side::Right, verges.iter().map(|verge| (verge.kerb(1.0), verge.along)));
            }
        }
    }

    /// Adds a strip of cross-sections whose ribs run towards `side`, each with its V.
    fn add_strip<const RIBS: usize>(&mut self, side: Side, sections: impl Iterator<Item = ([Rib; RIBS], f64)>) {
        let first = self.mesh.positions.len();
        for (mut ribs, along) in sections {
            if side == Side::Left {
                ribs.reverse();
            }
            for Rib { position, normal, u } in ribs {
                self.mesh.push(self.frame, position, normal, Vec2::new(u as f32, along as f32));
            }
        }
        self.mesh.join_sections(first, RIBS);
    }

    /// Adds a flat convex face, given anticlockwise as seen from its front.
    pub fn add_face(&mut self, corners: &[DVec3]) {
        let first = self.mesh.positions.len() as u32;
        let normal = (corners[1] - corners[0]).cross(corners[corners.len() - 1] - corners[0]).normalize_or(DVec3::Z);
        for corner in corners {
            self.mesh.push(self.frame, *corner, normal, Vec2::ZERO);
        }
        self.mesh.triangles.extend((2..corners.len() as u32).map(|corner| [first, first + corner - 1, first + corner]));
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
