//! The shapes of bridges and tunnels. Sizes are fractions of the road's width.

use glam::{DVec2, DVec3, Vec2};

use super::footing::Pier;
use super::mesh::Mesher;
use super::paving::{Paving, Vertex};
use super::ribbon::Ribbon;
use super::sections::{Section, Side};
use super::verge::Verge;
use super::{Road, Span};
use crate::surface::{Bore, triangulate};

pub(super) const DECK_DEPTH: f64 = 0.13;
/// Half a pier's thickness along the road.
pub(super) const PIER_THICKNESS: f64 = 0.07;
pub(super) const LINING: f64 = 0.07;
/// The top of a deck lies this far under the asphalt.
const SURFACING: f64 = 0.004;
/// Its underside is narrower than the road by this at each side.
const OVERHANG: f64 = 0.15;
/// The fraction of a tunnel's height that is upright wall.
const WALL: f64 = 0.42;
const ARCH_STEPS: u32 = 10;

impl Mesher<'_> {
    pub fn add_structures(&mut self) {
        let road = self.ribbon.road();
        for run in self.open_runs(|span| (span != Span::Ground).then_some(span)) {
            let shape = if run.kind == Span::Bridge { deck } else { lining };
            let loops: Vec<Vec<DVec3>> = run.sections.iter().map(|section| shape(section, road)).collect();
            let alongs: Vec<f64> = run.sections.iter().map(|section| section.pose.distance).collect();
            self.add_sweep(&loops, &alongs, true);
            for (end, index) in [0, loops.len() - 1].into_iter().enumerate().filter(|(end, _)| run.ends[*end]) {
                let section = &run.sections[index];
                self.add_cap(&loops[index], section, end == 1);
                if run.kind == Span::Tunnel && self.is_at_a_chamber(section, end == 1) {
                    self.add_headwall(section, end == 1);
                }
            }
        }
        if road.retaining_walls {
            self.add_walls();
        }
        for pier in &self.road.footing.piers {
            if self.has(pier.section.center()) {
                self.add_pier(pier);
            }
        }
        for paving in self.road.own_pavings() {
            self.add_paving_structures(paving);
        }
    }

    fn add_pier(&mut self, Pier { section, base }: &Pier) {
        let width = self.ribbon.road().width;
        let along = section.heading.extend(0.0) * PIER_THICKNESS * width;
        let [left, right] = Side::BOTH
            .map(|side| section.point(0.55 * section.offset(side, 0.0)) - DVec3::Z * 0.8 * DECK_DEPTH * width);
        // Clockwise as seen from below.
        let top = [left - along, right - along, right + along, left + along];
        self.add_sweep(
            &[top.map(|corner| corner.with_z(*base)).to_vec(), top.to_vec()],
            &[section.pose.distance; 2],
            true,
        );
    }

    fn is_at_a_chamber(&self, section: &Section, is_ahead: bool) -> bool {
        let step = self.ribbon.road().quantum();
        let beyond = section.pose.distance + if is_ahead { step } else { -step };
        self.ribbon.cover_at(beyond).is_some() && self.ribbon.span_at(beyond) == Span::Tunnel
    }

    /// Closes the corners between a tunnel's arch and the flat roof of a junction.
    fn add_headwall(&mut self, section: &Section, faces_ahead: bool) {
        let road = self.ribbon.road();
        let arch = arch(section, road, 0.0);
        let half = arch.len() / 2;
        for (side, points) in [(Side::Left, &arch[1..=half]), (Side::Right, &arch[half..arch.len() - 1])] {
            let [.., outer_top, _] = Verge::beside(section, side, road).chamber_wall();
            let crown = arch[half].with_z(outer_top.z);
            let mut outline = points.to_vec();
            outline.insert(if side == Side::Left { outline.len() } else { 0 }, crown);
            for pair in outline.windows(2) {
                // Both ways, as it may be seen from the hill's side at a portal.
                for is_ahead in [faces_ahead, !faces_ahead] {
                    self.add_face(&if is_ahead {
                        [outer_top, pair[1], pair[0]]
                    } else {
                        [outer_top, pair[0], pair[1]]
                    });
                }
            }
        }
    }

    fn add_paving_structures(&mut self, paving: &Paving) {
        for face in paving.faces.iter().filter(|face| face.span != Span::Ground) {
            let [a, b, c] = face.corners.map(|corner| slab(&paving.vertices[corner as usize], face.span));
            if self.has(a.bottom.truncate()) {
                self.add_face(&[a.bottom, c.bottom, b.bottom]);
                if face.span == Span::Tunnel {
                    self.add_face(&[a.top, b.top, c.top]);
                }
            }
        }
        for threshold in &paving.thresholds {
            let [from, to] = threshold.ends.map(|end| slab(&paving.vertices[end as usize], threshold.span));
            if self.has(from.bottom.truncate()) {
                self.add_face(&[from.bottom, to.bottom, to.top, from.top]);
            }
        }
        for rim in paving.rims.iter().filter(|rim| rim.span != Span::Ground) {
            let outline = |verge: &Verge| match rim.span {
                Span::Bridge => {
                    [&verge.parapet()[..], &[verge.edge - DVec3::Z * DECK_DEPTH * verge.sizes.width]].concat()
                }
                _ => verge.chamber_wall().to_vec(),
            };
            for (_, verges) in self.rim_runs(&rim.verges) {
                let outlines: Vec<Vec<DVec3>> = verges.iter().map(outline).collect();
                self.add_sweep(&outlines, &verges.iter().map(|verge| verge.along).collect::<Vec<_>>(), false);
            }
            for (verge, faces_ahead) in [(&rim.verges[0], false), (&rim.verges[rim.verges.len() - 1], true)] {
                if self.has(verge.edge.truncate()) {
                    self.add_flat(&outline(verge), verge.edge, [verge.outward, verge.up], faces_ahead);
                }
            }
        }
    }

    /// The surface through like outlines, each clockwise as seen from the one before. Its edges are sharp.
    pub fn add_sweep(&mut self, outlines: &[Vec<DVec3>], alongs: &[f64], is_closed: bool) {
        let corners = outlines[0].len();
        for corner in 0..corners - usize::from(!is_closed) {
            let first = self.mesh.positions.len();
            for (index, (outline, along)) in outlines.iter().zip(alongs).enumerate() {
                let from = outline[corner];
                let to = outline[(corner + 1) % corners];
                let ahead =
                    outlines[(index + 1).min(outlines.len() - 1)][corner] - outlines[index.saturating_sub(1)][corner];
                let normal = (to - from).cross(ahead).normalize_or(DVec3::Z);
                for (u, position) in [from, to].into_iter().enumerate() {
                    self.mesh.push(self.frame, position, normal, Vec2::new(u as f32, *along as f32));
                }
            }
            self.mesh.join_sections(first, 2);
        }
    }

    pub fn add_cap(&mut self, outline: &[DVec3], section: &Section, faces_ahead: bool) {
        self.add_flat(outline, section.pose.position, [section.pose.right, DVec3::Z], faces_ahead);
    }

    /// Fills an outline that is clockwise in the plane of `right` and `up`.
    fn add_flat(&mut self, outline: &[DVec3], origin: DVec3, [right, up]: [DVec3; 2], faces_ahead: bool) {
        // Mirrored, so that it is anticlockwise.
        let flat: Vec<DVec2> = outline
            .iter()
            .map(|corner| DVec2::new((origin - *corner).dot(right), (*corner - origin).dot(up)))
            .collect();
        let first = self.mesh.positions.len() as u32;
        let normal = up.cross(right).normalize_or(DVec3::X) * if faces_ahead { 1.0 } else { -1.0 };
        for corner in outline {
            self.mesh.push(self.frame, *corner, normal, Vec2::ZERO);
        }
        for [a, b, c] in triangulate(&flat) {
            let corners = if faces_ahead { [a, b, c] } else { [a, c, b] };
            self.mesh.triangles.push(corners.map(|corner| first + corner as u32));
        }
    }
}

/// The deck under a vertex of a paving, or the roof over it.
struct Slab {
    bottom: DVec3,
    top: DVec3,
}

fn slab(vertex: &Vertex, span: Span) -> Slab {
    let width = f64::from(vertex.width);
    let headroom = f64::from(vertex.headroom);
    let heights = if span == Span::Bridge {
        [-DECK_DEPTH * width, -SURFACING * width]
    } else {
        [headroom, headroom + LINING * width]
    };
    let [bottom, top] = heights.map(|height| vertex.position + DVec3::Z * height);
    Slab { bottom, top }
}

/// The deck under the surface and its two parapets, clockwise seen along the road.
fn deck(section: &Section, road: &Road) -> Vec<DVec3> {
    let half = |side: Side| {
        let verge = Verge::beside(section, side, road);
        let underside =
            verge.point(-(OVERHANG * road.width).min(section.width(side))) - DVec3::Z * DECK_DEPTH * road.width;
        [verge.edge - DVec3::Z * SURFACING * road.width].into_iter().chain(verge.parapet()).chain([underside])
    };
    half(Side::Right).chain(half(Side::Left).rev()).collect()
}

/// From the foot of the left wall over the crown to that of the right, a fraction of the way out through the lining.
/// It stands upright on any grade, as do the walls of the chambers that it meets.
fn arch(section: &Section, road: &Road, outward: f64) -> Vec<DVec3> {
    let thickness = LINING * road.width;
    let [left, right] = Side::BOTH.map(|side| {
        let [inside, outside] = Verge::beside(section, side, road).wall(thickness);
        section.offset(side, crate::blend::lerp(inside, outside, outward))
    });
    let wall = WALL * road.room_overhead();
    let crown = road.room_overhead() + outward * thickness;
    let foot = -0.3 * outward * thickness;
    let mut points = vec![[left, foot]];
    for step in 0..=ARCH_STEPS {
        let (sine, cosine) = libm::sincos(std::f64::consts::PI * f64::from(step) / f64::from(ARCH_STEPS));
        points.push([left.midpoint(right) + (left - right) / 2.0 * cosine, wall + (crown - wall) * sine]);
    }
    points.push([right, foot]);
    points.into_iter().map(|[offset, up]| section.point(offset) + DVec3::Z * up).collect()
}

/// The walls, the arch and the walkways, as one loop with a slit under the road.
fn lining(section: &Section, road: &Road) -> Vec<DVec3> {
    let below = DVec3::Z * LINING * road.width;
    let [left, right] = Side::BOTH.map(|side| section.edge(side));
    let outside = [left - below].into_iter().chain(arch(section, road, 1.0)).chain([right - below]);
    outside.chain([right]).chain(arch(section, road, 0.0).into_iter().rev()).chain([left]).collect()
}

impl Ribbon {
    /// The space that its tunnels take out of the ground. It ends inside their lining, which hides the edge.
    pub fn bores(&self) -> Vec<Bore> {
        let outline = |section: &Section| -> Vec<DVec3> {
            arch(section, self.road(), 0.5).into_iter().map(|point| self.tidied_point(point)).collect()
        };
        let mut bores = Vec::new();
        for pair in self.sections.windows(2) {
            if pair[1].pose.distance > pair[0].pose.distance && self.open_span_between(pair) == Some(Span::Tunnel) {
                bores.push(Bore::between(&outline(&pair[0]), &outline(&pair[1])));
            }
        }
        bores
    }
}

impl Paving {
    /// The same for its chambers.
    pub fn bores(&self) -> Vec<Bore> {
        let mut bores = Vec::new();
        // `floor` is clockwise as seen from below.
        let mut add = |floor: [DVec3; 3], headroom: f64, width: f64| {
            let lining = LINING * width;
            if (floor[1] - floor[0]).cross(floor[2] - floor[0]).z > 1e-6 * width * width {
                let [from, to] =
                    [-0.15 * lining, headroom + lining / 2.0].map(|up| floor.map(|corner| corner + DVec3::Z * up));
                bores.push(Bore::between(&from, &to));
            }
        };
        for face in self.faces.iter().filter(|face| face.span == Span::Tunnel) {
            let vertex = &self.vertices[face.corners[0] as usize];
            add(self.triangle(face), vertex.headroom.into(), vertex.width.into());
        }
        for pair in self.rims.iter().filter(|rim| rim.span == Span::Tunnel).flat_map(|rim| rim.verges.windows(2)) {
            let [from, to] = [&pair[0], &pair[1]].map(|verge| {
                let [inside, outside] = verge.wall(LINING * verge.sizes.width);
                verge.point(inside.midpoint(outside))
            });
            add([pair[0].edge, from, to], pair[0].sizes.headroom, pair[0].sizes.width);
            add([pair[0].edge, to, pair[1].edge], pair[0].sizes.headroom, pair[0].sizes.width);
        }
        bores
    }
}
