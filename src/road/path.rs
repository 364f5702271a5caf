//! Lines that keep their distance from a road or a curve.

#[cfg(feature = "bevy")]
use bevy::ecs::reflect::ReflectComponent;
use glam::{DVec2, DVec3, Vec2};

use super::sections::Side;
use super::{BuiltRoad, Lane, PathStyle, Span};
use crate::curve::{Join, OffsetPoint, PhSpline, TrimmedOffset, Waypoint};
use crate::surface::MeshData;
use crate::terrain::{Heightfield, Heights};
use crate::{Error, MapFrame, Result, Rgb, check, limits};

/// The path strays from the true offset by at most this share of its own width.
const TOLERANCE: f64 = 0.05;

/// A fence, a kerb line or a racing line: a ribbon that keeps its distance from a road or from a
/// curve of its own, draped over the road and the ground. Where the offset would loop, it is trimmed.
///
/// In Bevy, make it a child of the [`Road`](super::Road) or, with its own curve, of the terrain.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let level = Level::default().road(Road::through([[0.0, 0.0], [90.0, 0.0]])).path(OffsetPath::new(6.0)).build()?;
/// assert!(level.paths()[0].parts[0].points.iter().all(|point| (point.y + 6.0).abs() < 1e-9));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::ecs::component::Component, bevy::reflect::Reflect), reflect(Component))]
#[non_exhaustive]
pub struct OffsetPath {
    /// What the editor and exported files call it. It may be empty.
    pub name: String,
    /// How far right of the centre line, in plan; left if negative.
    pub offset: f64,
    /// The curve that it follows. If `None`, its road's.
    pub curve: Option<PathCurve>,
    /// How it goes round the outside of corners.
    pub join: Join,
    /// The ribbon's width. Default 0.4.
    pub width: f64,
    /// How tall it stands, as a wall does. Default 0, which is paint.
    pub height: f64,
    /// Whether, beside a road, it stops for the mouths of other roads and for bridges and tunnels that
    /// have no room for it. Default `true`.
    pub gaps: bool,
    /// Its colour.
    pub color: Rgb,
    /// What it is built as.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub style: PathStyle,
}

/// The curve of an [`OffsetPath`] that follows no road.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct PathCurve {
    /// The points that it passes through, on the map.
    pub points: Vec<Waypoint>,
    /// Whether it returns to the first.
    pub closed: bool,
}

impl PathCurve {
    /// From the first point to the last.
    pub fn open(points: impl IntoIterator<Item = impl Into<Waypoint>>) -> Self {
        Self { points: points.into_iter().map(Into::into).collect(), closed: false }
    }

    /// Through the points and back to the first.
    pub fn closed(points: impl IntoIterator<Item = impl Into<Waypoint>>) -> Self {
        Self { closed: true, ..Self::open(points) }
    }

    /// Makes it run straight from each point to the next, with a corner at each.
    pub fn straight(mut self) -> Self {
        for point in &mut self.points {
            *point = point.straight().corner();
        }
        self
    }
}

/// One unbroken part of an [`OffsetPath`], laid on the road and the ground.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DrapedPath {
    /// Its points on the map.
    pub points: Vec<DVec3>,
    /// Whether it is a loop. The last point is then the first again.
    pub closed: bool,
}

impl OffsetPath {
    /// A line this far right of the centre; left if negative.
    pub fn new(offset: f64) -> Self {
        Self {
            name: String::new(),
            offset,
            curve: None,
            join: Join::Round,
            width: 0.4,
            height: 0.0,
            gaps: true,
            color: Rgb(235, 235, 230),
            style: PathStyle::Plain,
        }
    }

    /// Sets what it is called.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Follows a curve of its own.
    pub fn along(mut self, curve: PathCurve) -> Self {
        self.curve = Some(curve);
        self
    }

    /// Sets how it goes round corners.
    pub fn join(mut self, join: Join) -> Self {
        self.join = join;
        self
    }

    /// Sets the ribbon's width.
    pub fn width(mut self, width: f64) -> Self {
        self.width = width;
        self
    }

    /// Makes it stand this tall.
    pub fn height(mut self, height: f64) -> Self {
        self.height = height;
        self
    }

    /// Sets whether it stops for other roads, bridges and tunnels.
    pub fn gaps(mut self, gaps: bool) -> Self {
        self.gaps = gaps;
        self
    }

    /// Sets its colour.
    pub fn color(mut self, color: Rgb) -> Self {
        self.color = color;
        self
    }

    /// The parts that are left after trimming. They lie on the road as far as its shoulders reach,
    /// and beyond on the ground, or else level with the road's edge.
    pub fn drape(&self, road: Option<&BuiltRoad>, ground: Option<&Heightfield>) -> Result<Vec<DrapedPath>> {
        self.drape_over(road, ground.map(|ground| ground as &dyn Heights))
    }

    pub(crate) fn drape_over(&self, road: Option<&BuiltRoad>, ground: Option<&dyn Heights>) -> Result<Vec<DrapedPath>> {
        check::positive("the path's width", self.width)?;
        check::not_negative("the path's height", self.height)?;
        let own = self.curve.as_ref().map(|curve| PhSpline::through(&curve.points, curve.closed)).transpose()?;
        let road = road.filter(|_| own.is_none());
        let plan = own
            .as_ref()
            .or(road.map(BuiltRoad::plan))
            .ok_or(Error::Unsolvable("an offset path needs a road or a curve of its own"))?;
        let lift = |point: OffsetPoint| point.position.extend(self.height_at(point, road, ground));
        // Short enough to follow the ground's triangles and the road's crests.
        let longest = [
            ground.map(|ground| ground.grid().spacing().min_element() / 2.0),
            road.map(|road| road.description().width / 2.0),
        ];
        let longest = longest
            .into_iter()
            .flatten()
            .fold(f64::INFINITY, f64::min)
            .max(2.0 * plan.length() / limits::FLATTENED_POINTS as f64);
        let is_clear = |point: &OffsetPoint| {
            road.filter(|_| self.gaps).is_none_or(|road| {
                !self.blocks_a_turning(road, point.distance) && !self.is_off_a_span(road, point.distance)
            })
        };
        let drape = |part: TrimmedOffset| {
            let points: Vec<OffsetPoint> = divided(&part.points, longest, plan).collect();
            let clear = points.split(|point| !is_clear(point)).filter(|run| run.len() > 1);
            clear
                .map(|run| DrapedPath {
                    points: run.iter().copied().map(lift).collect(),
                    closed: part.closed && run.len() == points.len(),
                })
                .collect::<Vec<_>>()
        };
        Ok(plan.trimmed_offset(self.offset, self.join, TOLERANCE * self.width)?.into_iter().flat_map(drape).collect())
    }

    fn is_off_a_span(&self, road: &BuiltRoad, distance: f64) -> bool {
        road.span_at(distance) != Span::Ground
            && self.offset.abs()
                > self.side().of(road.ribbon.graded.layout().widths(distance)) + road.description().shoulder_width()
    }

    fn side(&self) -> Side {
        if self.offset < 0.0 { Side::Left } else { Side::Right }
    }

    /// Whether it is outside the road's edge, in a junction where another road leaves on its side.
    fn blocks_a_turning(&self, road: &BuiltRoad, distance: f64) -> bool {
        /// Pavement this many widths beyond the edge is another road's, or a corner on the way to one.
        const BEYOND: f64 = 0.1;
        road.junction_at(distance).is_some_and(|junction| {
            let pose = road.pose_at(distance, Lane::Center);
            let edge = self.side().of(pose.widths);
            let is_paved = |offset: f64| {
                junction.paving.surface_near(pose.position + pose.right * self.side().sign() * offset).is_some()
            };
            self.offset.abs() >= edge && is_paved(edge + BEYOND * road.description().width)
        })
    }

    fn height_at(&self, point: OffsetPoint, road: Option<&BuiltRoad>, ground: Option<&dyn Heights>) -> f64 {
        let on_ground = ground.map(|ground| ground.height_near(point.position));
        let Some(road) = road else { return on_ground.unwrap_or(0.0) };
        let (pose, shoulder) = (road.pose_at(point.distance, Lane::Center), road.description().shoulder_width());
        let across = self.offset / pose.right.truncate().length();
        let on_road = across.clamp(-pose.widths.left - shoulder, pose.widths.right + shoulder);
        on_ground.filter(|_| on_road != across).unwrap_or(pose.position.z + pose.right.z * on_road)
    }

    /// The ribbon, wall or fence along draped parts. U runs across it and V is the length along it.
    pub fn mesh(&self, parts: &[DrapedPath], frame: MapFrame) -> MeshData {
        if self.style != PathStyle::Plain {
            return self.barrier_mesh(parts, frame);
        }
        let half = self.width / 2.0;
        // Paint floats a little, and a wall is sunk a little, to allow for the slope across it.
        let (top, foot) = (self.height + 0.1 * self.width, -0.3 * self.height);
        let corners = [DVec2::new(-half, foot), DVec2::new(-half, top), DVec2::new(half, top), DVec2::new(half, foot)];
        let faces = if self.height > 0.0 { &corners[..] } else { &corners[1..3] };
        let mut mesh = MeshData::default();
        for (part, face) in parts.iter().flat_map(|part| faces.windows(2).map(move |face| (part, face))) {
            let (first, facing) = (mesh.positions.len(), (face[1] - face[0]).perp().normalize_or(DVec2::Y));
            let mut along = 0.0;
            for (index, point) in part.points.iter().enumerate() {
                along += point.distance(part.points[index.saturating_sub(1)]);
                let right = part.right_at(index);
                let normal = (right.normalize_or(DVec2::X) * facing.x).extend(facing.y);
                for (u, corner) in face.iter().enumerate() {
                    mesh.push(
                        frame,
                        *point + (right * corner.x).extend(corner.y),
                        normal,
                        Vec2::new(u as f32, along as f32),
                    );
                }
            }
            mesh.join_sections(first, 2);
        }
        mesh
    }
}

impl DrapedPath {
    /// The direction to the right at a point, lengthened at a corner to keep the ribbon's width.
    pub(super) fn right_at(&self, index: usize) -> DVec2 {
        let chords = self.points.len() - 1;
        let heading = |chord: usize| (self.points[chord + 1] - self.points[chord]).truncate().normalize_or_zero();
        let [before, after] = match self.closed {
            true => [(index + chords - 1) % chords, index % chords],
            false => [index.saturating_sub(1), index.min(chords - 1)],
        }
        .map(heading);
        -(before + after).perp() / (1.0 + before.dot(after)).max(0.25)
    }
}

/// The points, with more between any that are over `longest` apart.
fn divided<'a>(points: &'a [OffsetPoint], longest: f64, plan: &'a PhSpline) -> impl Iterator<Item = OffsetPoint> + 'a {
    let between = move |pair: &[OffsetPoint]| {
        let (from, to) = (pair[0], pair[1]);
        let parts = (from.position.distance(to.position) / longest).ceil().clamp(1.0, 64.0);
        (0..parts as usize).map(move |part| {
            let mut point = from;
            if part > 0 {
                point.position = from.position.lerp(to.position, part as f64 / parts);
                // Across a trimmed loop the distance leaps, so it cannot be interpolated.
                point.distance = plan.nearest(point.position).point.distance;
            }
            point
        })
    };
    points.windows(2).flat_map(between).chain(points.last().copied())
}
