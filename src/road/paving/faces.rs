//! Triangulates a paving, with edges where its paint needs them.
//!
//! Paint goes by texture coordinates. A band inside each rim has those of a road's edge, and a band down each road
//! that has priority has those of its lanes. The rest is bare.

use glam::{DVec2, Vec2};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::blend::Blend;
use super::outline::{Beyond, Boundary};
use super::plot::{Plot, Stretch};
use super::{Face, Paving, RIM_BAND, Threshold, Vertex};
use crate::road::sections::{Section, Side};
use crate::road::{Markings, Span};

// These are in widths.
/// Of the vertices along each centre line.
const SPACING: f64 = 0.5;
/// Paint begins this far inside a mouth, so that the mouth keeps exactly the ribbon's three vertices.
const INSIDE_A_MOUTH: f64 = 0.004;
/// Lane lines stop this far short of a road that they give way to.
const GIVING_WAY: f64 = 0.15;
/// No vertex is put nearer than this to another.
const CROWDED: f64 = 0.08;
/// The band of lane lines reaches this fraction of a lane beyond the outermost.
const LANE_MARGIN: f64 = 0.15;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Rim,
    /// On the inside of a rim's band.
    Inset,
    /// On the edge of a band of lane lines, by its number and its member's.
    Lanes {
        band: usize,
        member: usize,
    },
    Bare,
}

struct Builder<'a> {
    boundary: &'a Boundary,
    plot: &'a Plot<'a>,
    blend: &'a Blend,
    triangulation: ConstrainedDelaunayTriangulation<Point2<f64>>,
    /// One for each vertex of the triangulation.
    vertices: Vec<Vertex>,
    roles: Vec<Role>,
    band_count: usize,
}

/// A vertex of a contour, and what carries the face inside the edge after it.
#[derive(Clone, Copy)]
pub(super) struct ContourCorner {
    pub vertex: u32,
    pub span: Span,
}

/// Returns the corners of each contour.
pub(super) fn add(paving: &mut Paving, boundary: &Boundary, plot: &Plot, blend: &Blend) -> Vec<Vec<ContourCorner>> {
    let mut builder = Builder {
        boundary,
        plot,
        blend,
        triangulation: ConstrainedDelaunayTriangulation::new(),
        vertices: Vec::new(),
        roles: Vec::new(),
        band_count: 0,
    };
    let contours = builder.add_contours();
    if !plot.has_one_span() {
        builder.add_thresholds(&contours);
    }
    let is_one_road = !plot.cluster.is_junction();
    if !is_one_road {
        builder.add_rim_bands();
    }
    let mut bare = Vec::new();
    for stretch in &plot.stretches {
        builder.add_lane_bands(stretch, is_one_road, &mut bare);
    }
    for position in bare {
        builder.add_bare(position);
    }
    if is_one_road {
        builder.paint_as_one_road();
    }
    builder.finish(paving, &contours, is_one_road)
}

impl Builder<'_> {
    /// A vertex that is there already keeps its role.
    fn insert(&mut self, position: DVec2, role: Role, uv: Vec2) -> Option<FixedVertexHandle> {
        let steps = self.boundary.lattice.steps(position);
        let handle = self.triangulation.insert(Point2::new(steps.x, steps.y)).ok()?;
        if handle.index() == self.vertices.len() {
            let blended = self.blend.at(position);
            self.vertices.push(Vertex {
                position: blended.position,
                normal: blended.normal.as_vec3(),
                uv,
                width: blended.sizes.width as f32,
                headroom: blended.sizes.headroom as f32,
            });
            self.roles.push(role);
        }
        Some(handle)
    }

    /// Leaves out an edge that would cross another.
    fn connect(&mut self, from: Option<FixedVertexHandle>, to: Option<FixedVertexHandle>) {
        if let (Some(from), Some(to)) = (from, to)
            && from != to
        {
            self.triangulation.try_add_constraint(from, to);
        }
    }

    /// V is clear of a start line.
    fn rim_uv(&self, u: f64) -> Vec2 {
        Vec2::new(u as f32, self.plot.main_width as f32)
    }

    fn add_contours(&mut self) -> Vec<Vec<Option<FixedVertexHandle>>> {
        let mut contours = Vec::new();
        for (contour, beyond) in self.boundary.contours.iter().zip(&self.boundary.beyond) {
            let mut handles = Vec::with_capacity(contour.len());
            for (index, point) in contour.iter().enumerate() {
                // One in the middle of a mouth or along a seam has no edge line.
                let edges = [beyond[index], beyond[(index + contour.len() - 1) % contour.len()]];
                let role = if edges.contains(&Beyond::Verge) { Role::Rim } else { Role::Bare };
                let handle = self.insert(point.position, role, self.rim_uv(1.0));
                if let (Some(handle), Some(mouth)) = (handle, point.mouth) {
                    let section = &self.plot.openings[mouth.opening].section;
                    let vertex = &mut self.vertices[handle.index()];
                    vertex.position = mouth.side.map_or(section.pose.position, |side| section.edge(side));
                    vertex.normal = section.pose.up.as_vec3();
                }
                handles.push(handle);
            }
            contours.push(handles);
        }
        for handles in &contours {
            for (from, to) in handles.iter().zip(handles.iter().cycle().skip(1)) {
                self.connect(*from, *to);
            }
        }
        contours
    }

    /// Puts an edge across each road where its span may change, so that portals and abutments are straight.
    fn add_thresholds(&mut self, contours: &[Vec<Option<FixedVertexHandle>>]) {
        for stretch in &self.plot.stretches {
            let spans: Vec<Span> = stretch.sections.windows(2).map(|pair| stretch.ribbon.span_between(pair)).collect();
            for (index, section) in stretch.sections.iter().enumerate() {
                let is_change = match (index.checked_sub(1).map(|before| spans[before]), spans.get(index)) {
                    (Some(before), Some(after)) => before != *after,
                    (before, after) => {
                        !stretch.member.mouths[usize::from(after.is_none())]
                            && before.or(after.copied()) != Some(Span::Ground)
                    }
                };
                if !is_change {
                    continue;
                }
                let [left, right] = Side::BOTH.map(|side| {
                    let away = |handle: &FixedVertexHandle| {
                        self.vertices[handle.index()].position.truncate().distance(section.edge(side).truncate())
                    };
                    let nearest =
                        contours.iter().flatten().flatten().copied().min_by(|a, b| away(a).total_cmp(&away(b)));
                    nearest.filter(|handle| away(handle) < stretch.width() / 2.0)
                });
                self.connect(left, right);
            }
        }
    }

    fn add_rim_bands(&mut self) {
        let inset = RIM_BAND * self.plot.main_width;
        let from_mouths = INSIDE_A_MOUTH * self.plot.narrowest;
        for (contour, beyond) in self.boundary.contours.iter().zip(&self.boundary.beyond) {
            let count = contour.len();
            let mut handles = Vec::with_capacity(count);
            for index in 0..count {
                let before = (index + count - 1) % count;
                let position = contour[index].position;
                let arriving = (position - contour[before].position).normalize_or_zero();
                let leaving = (contour[(index + 1) % count].position - position).normalize_or_zero();
                let place = match [beyond[before], beyond[index]].map(|beyond| beyond == Beyond::Verge) {
                    // Lengthened at a corner, to keep the band's width.
                    [true, true] => {
                        position + (arriving + leaving).perp() * inset / (1.0 + arriving.dot(leaving)).max(0.5)
                    }
                    [false, true] => position + leaving.perp() * inset + leaving * 2.0 * from_mouths,
                    [true, false] => position + arriving.perp() * inset - arriving * 2.0 * from_mouths,
                    [false, false] => position,
                };
                let fits = self.boundary.has_room_at(place, 0.85 * inset, from_mouths / 2.0);
                handles.push(fits.then(|| self.insert(place, Role::Inset, self.rim_uv(1.0 - RIM_BAND))).flatten());
            }
            for index in (0..count).filter(|index| beyond[*index] == Beyond::Verge) {
                self.connect(handles[index], handles[(index + 1) % count]);
            }
        }
    }

    /// Adds the places along the centre line that have no band to `bare`.
    fn add_lane_bands(&mut self, stretch: &Stretch, is_one_road: bool, bare: &mut Vec<DVec2>) {
        let road = stretch.ribbon.road();
        let has_lines = road.markings == Markings::Lanes && road.lanes > 1 && !is_one_road;
        let first_line = (1.0 - LANE_MARGIN) / road.lanes as f64;
        let from_mouths = INSIDE_A_MOUTH * road.width;
        let within = stretch.extent.grown(-(2.0 * from_mouths).min(stretch.extent.length() / 4.0));
        let mut before = None;
        for distance in within.steps(SPACING * road.width) {
            let section = stretch.ribbon.section_at(distance);
            let widths = section.pose.widths;
            let edges =
                [first_line, 1.0 - first_line].map(|u| (section.point(u * widths.total() - widths.left).truncate(), u));
            let fits = |(position, _): &(DVec2, f64)| {
                self.boundary.has_room_at(*position, 1.3 * RIM_BAND * self.plot.main_width, from_mouths / 2.0)
                    && self.has_priority(stretch, &section, *position)
            };
            if !has_lines || !edges.iter().all(fits) {
                bare.push(section.center());
                before = None;
                continue;
            }
            self.band_count += usize::from(before.is_none());
            let role = Role::Lanes { band: self.band_count, member: stretch.number };
            let [left, right] =
                edges.map(|(position, u)| self.insert(position, role, Vec2::new(u as f32, distance as f32)));
            self.connect(left, right);
            if let Some([left_before, right_before]) = before.replace([left, right]) {
                self.connect(left_before, left);
                self.connect(right_before, right);
            }
        }
    }

    /// A road's lines go on over one that is narrower, or that ends there when it does not.
    fn has_priority(&self, stretch: &Stretch, section: &Section, position: DVec2) -> bool {
        let rank = |stretch: &Stretch| (stretch.width(), stretch.member.passes_through());
        self.plot.feet(position, GIVING_WAY * stretch.width()).all(|(other, foot)| {
            let along = stretch.ribbon.plan().beside(section.pose.distance, foot.distance) - section.pose.distance;
            let is_itself = std::ptr::eq(other, stretch) && along.abs() < stretch.width() / 4.0;
            let goes_on_as_it = foot.is_past_an_end && foot.heading.dot(section.heading).abs() > 0.9;
            is_itself || goes_on_as_it || (stretch.member.passes_through() && rank(stretch) > rank(other))
        })
    }

    fn add_bare(&mut self, position: DVec2) {
        let apart = CROWDED * self.plot.narrowest;
        if !self.boundary.has_room_at(position, RIM_BAND * self.plot.main_width + apart, apart) {
            return;
        }
        let steps = self.boundary.lattice.steps(position);
        if let spade::PositionInTriangulation::OnFace(face) = self.triangulation.locate(Point2::new(steps.x, steps.y)) {
            let corners = self.triangulation.face(face).vertices().map(|vertex| vertex.fix().index());
            let is_crowded =
                corners.iter().any(|corner| self.vertices[*corner].position.truncate().distance(position) < apart);
            if is_crowded || self.band_of(corners).is_some() {
                return;
            }
        }
        self.insert(position, Role::Bare, self.rim_uv(1.0 - RIM_BAND));
    }

    /// A tight bend has its road's own texture coordinates all over.
    fn paint_as_one_road(&mut self) {
        for vertex in &mut self.vertices {
            let feet = self.plot.stretches.iter().flat_map(|stretch| {
                let feet = stretch.ribbon.graded.draft.strip.feet(vertex.position.truncate(), stretch.width());
                let is_here =
                    |distance| stretch.extent.outside(stretch.ribbon.plan(), distance) < CROWDED * stretch.width();
                feet.filter(move |foot| is_here(foot.distance)).map(move |foot| (stretch, foot))
            });
            if let Some((stretch, foot)) = feet.min_by(|a, b| a.1.gap.total_cmp(&b.1.gap)) {
                let pose = stretch.ribbon.section_at(foot.distance).pose;
                let u = (foot.offset / pose.right.truncate().length() + pose.widths.left) / pose.widths.total();
                let v = stretch.ribbon.plan().beside(stretch.extent.middle(), foot.distance);
                vertex.uv = Vec2::new(u.clamp(0.0, 1.0) as f32, v as f32);
            }
        }
    }

    /// The member whose band of lane lines a face is in.
    fn band_of(&self, corners: [usize; 3]) -> Option<usize> {
        let [first, second, third] = corners.map(|corner| self.roles[corner]);
        match first {
            Role::Lanes { member, .. } if first == second && first == third => Some(member),
            _ => None,
        }
    }

    fn finish(
        self,
        paving: &mut Paving,
        contours: &[Vec<Option<FixedVertexHandle>>],
        is_one_road: bool,
    ) -> Vec<Vec<ContourCorner>> {
        let first = paving.vertices.len();
        let mut spans: Vec<Option<Span>> = vec![None; self.triangulation.num_all_faces()];
        for face in self.triangulation.inner_faces() {
            let corners = face.vertices().map(|vertex| vertex.fix().index());
            // As the triangulation has them, or a sliver outside a straight rim could seem to be inside.
            let snapped =
                corners.map(|corner| self.boundary.lattice.snapped(self.vertices[corner].position.truncate()));
            let middle = snapped.iter().sum::<DVec2>() / 3.0;
            // Only the outline's own vertices can be outside it.
            let roles = corners.map(|corner| self.roles[corner]);
            let is_inside = roles.iter().any(|role| matches!(role, Role::Inset | Role::Lanes { .. }))
                || self.boundary.contains(middle);
            if !is_inside {
                continue;
            }
            let span = self.plot.span_at(middle);
            spans[face.fix().index()] = Some(span);
            let band = self.band_of(corners);
            let is_in_rim_band =
                roles.contains(&Role::Inset) && roles.iter().all(|role| matches!(role, Role::Rim | Role::Inset));
            paving.faces.push(Face {
                corners: corners.map(|corner| (first + corner) as u32),
                owner: band.unwrap_or(0) as u32,
                is_painted: is_one_road || band.is_some() || is_in_rim_band,
                span,
            });
        }
        for edge in self.triangulation.directed_edges() {
            if let [Some(span), Some(other)] = [edge, edge.rev()].map(|edge| spans[edge.face().fix().index()])
                && span != other
                && span != Span::Ground
            {
                let ends = edge.vertices().map(|vertex| (first + vertex.fix().index()) as u32);
                paving.thresholds.push(Threshold { ends, span });
            }
        }
        paving.vertices.extend(&self.vertices);

        let corner = |(from, to): (&Option<FixedVertexHandle>, &Option<FixedVertexHandle>)| {
            let edge = from.zip(*to).and_then(|(from, to)| self.triangulation.get_edge_from_neighbors(from, to));
            let span = edge.and_then(|edge| spans[edge.face().fix().index()]);
            let vertex = from.map_or(0, |handle| handle.index());
            let span = span.unwrap_or_else(|| self.plot.span_at(self.vertices[vertex].position.truncate()));
            ContourCorner { vertex: (first + vertex) as u32, span }
        };
        contours
            .iter()
            .map(|handles| handles.iter().zip(handles.iter().cycle().skip(1)).map(corner).collect())
            .collect()
    }
}
