#[cfg(feature = "bevy")]
use bevy::ecs::reflect::ReflectComponent;

use super::point::STEEPEST_BANK;
use super::{Attachment, DrivingSide, RoadPoint, Routing};
use crate::curve::CenterLine;
use crate::link::FileLink;
use crate::{Result, Rgb, check};

const MOST_LANES: usize = 64;
/// The room over a road that does not give its own, in widths.
const HEADROOM: f64 = 0.62;

/// A road or race track through some points, laid over the land and cut into it.
///
/// In Bevy it is a component: make it a child of a [`Terrain`](crate::terrain::Terrain). Without
/// Bevy, put it in a [`Level`](crate::level::Level), or call [`build`](Self::build) for its line alone.
///
/// ```
/// use bevy_landform::road::Road;
///
/// let road = Road::through([[0.0, 0.0], [300.0, 400.0]]).width(6.0).build(None)?;
/// assert!((road.plan_length() - 500.0).abs() < 1e-9);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "bevy",
    derive(bevy::ecs::component::Component, bevy::asset::Asset, bevy::reflect::Reflect),
    reflect(Component)
)]
#[non_exhaustive]
pub struct Road {
    /// What the editor and exported files call it. It may be empty.
    pub name: String,
    /// The points on the terrain's map, in order of travel: x east, y north.
    pub points: Vec<RoadPoint>,
    /// The file that the points were read from, for a saved level to name. Setting it reads nothing.
    pub file: Option<FileLink>,
    /// Whether it returns to its first point. It also does if the last point repeats the first.
    pub closed: bool,
    /// From edge to edge, where no point says otherwise. Default 8.
    pub width: f64,
    /// How many lanes share that width. Default 2.
    pub lanes: usize,
    /// The loose ground beside each edge, as a share of the width. Default 0.12.
    pub shoulder: f64,
    /// Whether striped kerbs line the bends. Default `false`.
    pub kerbs: bool,
    /// What is painted on it.
    pub markings: Markings,
    /// The colour of its surface.
    pub color: Rgb,
    /// How it tilts, where no point says otherwise.
    pub banking: Banking,
    /// The steepest it may climb or fall, as rise over run. Default 0.12.
    pub max_grade: f64,
    /// The least radius of a crest or a dip. If `None`, 25 widths.
    pub crest_radius: Option<f64>,
    /// Whether the ground is cut and filled to meet it. Default `true`.
    pub earthworks: bool,
    /// The slope of a cutting's sides, as rise over run. Default 1.
    pub cut_slope: f64,
    /// The slope of an embankment's sides, as rise over run. Default 0.6.
    pub fill_slope: f64,
    /// The depth of fill beyond which it takes a bridge, as it also does over water. If `None`, 1.5
    /// widths. Infinity means never, unless a point or an overpass asks for one.
    pub bridge_depth: Option<f64>,
    /// The depth of cut beyond which it takes a tunnel. If `None`, 2 widths. Infinity means never.
    pub tunnel_depth: Option<f64>,
    /// What it does where it crosses a road.
    pub crossings: Crossings,
    /// Where two roads cross, the one on the higher layer passes over the other. Default 0.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub layer: i8,
    /// The room over it under a bridge, and to the crown of its tunnels. If `None`, 0.62 widths.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub headroom: Option<f64>,
    /// How its centre line is drawn from its points.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub center_line: CenterLine,
    /// The road that its first point is put on, wherever that road goes.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub starts_on: Option<Attachment>,
    /// The same for its last point.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub ends_on: Option<Attachment>,
    /// Whether all its traffic goes from its first point to its last. Default `false`.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub one_way: bool,
    /// How many of its lanes carry traffic towards its first point. If `None`, half of them, rounded down.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub oncoming_lanes: Option<usize>,
    /// The side that traffic keeps to.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub driving_side: DrivingSide,
    /// Whether a wall holds it up wherever an embankment has no room: on a steep hillside, or above another leg of its
    /// own hairpins. Default `false`, but `true` for a road that [finds its own way](Self::between).
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub retaining_walls: bool,
    /// Whether a guard rail stands wherever the ground falls away beside it. Default `false`, but `true` for a road that
    /// finds its own way.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub guard_rails: bool,
    /// Whether and how it finds its own way.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub routing: Routing,
}

/// What a road does where it crosses another, or itself. A road that ends on another always joins it,
/// unless its end is pinned well above or below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Crossings {
    /// It joins a road that is near its own height there. It passes over or under any other, and itself.
    #[default]
    Auto,
    /// It joins it.
    Junction,
    /// It passes over it.
    Over,
    /// It passes under it.
    Under,
}

/// The lines on a road.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Markings {
    /// Solid edge lines, and dashes between the lanes.
    #[default]
    Lanes,
    /// Solid edge lines alone.
    Edges,
    /// Solid edge lines, and a chequered start line at the first point.
    Circuit,
    /// No paint.
    Bare,
}

/// How a road tilts across its width.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
pub enum Banking {
    /// Not at all.
    #[default]
    Flat,
    /// Into each bend, easing in and out, so that a car at this speed needs little grip.
    #[non_exhaustive]
    ForSpeed {
        /// In metres a second, the map being in metres.
        speed: f64,
        /// The tilt that it nears in the tightest bends, in radians.
        max_bank: f64,
    },
}

impl Banking {
    /// For a speed in metres a second, by up to an angle in radians.
    pub fn for_speed(speed: f64, max_bank: f64) -> Self {
        Self::ForSpeed { speed, max_bank }
    }
}

/// A kind of road, for [`Road::preset`]. Sizes are in metres.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum RoadPreset {
    /// A narrow dirt track that hugs the ground.
    Trail,
    /// Two lanes.
    CountryRoad,
    /// Four lanes, gentle and slightly banked.
    Highway,
    /// Wide and banked, with kerbs and a start line.
    RaceTrack,
}

impl Road {
    /// A two-lane road through points on the map: `[x, y]`, or [`RoadPoint`]s.
    pub fn through(points: impl IntoIterator<Item = impl Into<RoadPoint>>) -> Self {
        Self {
            points: points.into_iter().map(Into::into).collect(),
            name: String::new(),
            file: None,
            closed: false,
            width: 8.0,
            lanes: 2,
            shoulder: 0.12,
            kerbs: false,
            markings: Markings::Lanes,
            color: Rgb(66, 66, 70),
            banking: Banking::Flat,
            max_grade: 0.12,
            crest_radius: None,
            earthworks: true,
            cut_slope: 1.0,
            fill_slope: 0.6,
            bridge_depth: None,
            tunnel_depth: None,
            crossings: Crossings::Auto,
            layer: 0,
            headroom: None,
            center_line: CenterLine::Fair,
            starts_on: None,
            ends_on: None,
            one_way: false,
            oncoming_lanes: None,
            driving_side: DrivingSide::Right,
            retaining_walls: false,
            guard_rails: false,
            routing: Routing::default(),
        }
    }

    /// Sets its size, look and limits to suit a kind of road. Its name, its line, its walls, what it keeps out of and the
    /// way that its traffic goes stay.
    pub fn preset(self, preset: RoadPreset) -> Self {
        let road = Self {
            name: self.name,
            file: self.file,
            closed: self.closed,
            layer: self.layer,
            center_line: self.center_line,
            starts_on: self.starts_on,
            ends_on: self.ends_on,
            one_way: self.one_way,
            driving_side: self.driving_side,
            retaining_walls: self.retaining_walls,
            guard_rails: self.guard_rails,
            routing: self.routing,
            ..Self::through(self.points)
        };
        let banked = |speed, degrees: f64| Banking::ForSpeed { speed, max_bank: degrees.to_radians() };
        match preset {
            RoadPreset::Trail => Self { shoulder: 0.2, ..road }
                .width(2.5)
                .lanes(1)
                .markings(Markings::Bare)
                .color(Rgb(146, 120, 86))
                .max_grade(0.3)
                .crest_radius(20.0)
                .engineering(0.0)
                .min_radius(5.0),
            RoadPreset::CountryRoad => road.width(6.5).banking(banked(12.0, 3.0)).engineering(0.3).min_radius(10.0),
            RoadPreset::Highway => road
                .width(15.0)
                .lanes(4)
                .max_grade(0.06)
                .crest_radius(1500.0)
                .banking(banked(25.0, 4.0))
                .engineering(1.0)
                .min_radius(200.0),
            RoadPreset::RaceTrack => road
                .width(12.0)
                .lanes(1)
                .kerbs(true)
                .markings(Markings::Circuit)
                .max_grade(0.14)
                .banking(banked(20.0, 10.0))
                .engineering(0.4)
                .min_radius(25.0),
        }
    }

    /// Sets what it is called.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Joins the last point to the first.
    pub fn closed(mut self) -> Self {
        self.closed = true;
        self
    }

    /// Sets the width from edge to edge.
    pub fn width(mut self, width: f64) -> Self {
        self.width = width;
        self
    }

    /// Sets the number of lanes.
    pub fn lanes(mut self, lanes: usize) -> Self {
        self.lanes = lanes;
        self
    }

    /// Sets each shoulder, as a share of the width.
    pub fn shoulder(mut self, share: f64) -> Self {
        self.shoulder = share;
        self
    }

    /// Sets whether kerbs line the bends.
    pub fn kerbs(mut self, kerbs: bool) -> Self {
        self.kerbs = kerbs;
        self
    }

    /// Sets what is painted on it.
    pub fn markings(mut self, markings: Markings) -> Self {
        self.markings = markings;
        self
    }

    /// Sets the colour of its surface.
    pub fn color(mut self, color: Rgb) -> Self {
        self.color = color;
        self
    }

    /// Sets how it tilts.
    pub fn banking(mut self, banking: Banking) -> Self {
        self.banking = banking;
        self
    }

    /// Sets the steepest grade, as rise over run.
    pub fn max_grade(mut self, grade: f64) -> Self {
        self.max_grade = grade;
        self
    }

    /// Sets the least radius of a crest or a dip.
    pub fn crest_radius(mut self, radius: f64) -> Self {
        self.crest_radius = Some(radius);
        self
    }

    /// Sets whether the ground is cut and filled to meet it.
    pub fn earthworks(mut self, earthworks: bool) -> Self {
        self.earthworks = earthworks;
        self
    }

    /// Sets the slopes of cuttings and embankments, as rise over run.
    pub fn side_slopes(mut self, cut: f64, fill: f64) -> Self {
        (self.cut_slope, self.fill_slope) = (cut, fill);
        self
    }

    /// Sets the depth of fill beyond which it takes a bridge, and of cut a tunnel. Infinity means never.
    pub fn span_depths(mut self, bridge: f64, tunnel: f64) -> Self {
        (self.bridge_depth, self.tunnel_depth) = (Some(bridge), Some(tunnel));
        self
    }

    /// Keeps it on the ground however deep the cut or fill.
    pub fn grounded(self) -> Self {
        self.span_depths(f64::INFINITY, f64::INFINITY)
    }

    /// Sets what it does where it crosses a road.
    pub fn crossings(mut self, crossings: Crossings) -> Self {
        self.crossings = crossings;
        self
    }

    /// Sets its layer, which decides who passes over whom.
    pub fn layer(mut self, layer: i8) -> Self {
        self.layer = layer;
        self
    }

    /// Sets the room over it under bridges and in tunnels.
    pub fn headroom(mut self, headroom: f64) -> Self {
        self.headroom = Some(headroom);
        self
    }

    /// Sets how its centre line is drawn from its points.
    pub fn center_line(mut self, kind: CenterLine) -> Self {
        self.center_line = kind;
        self
    }

    /// Attaches its first point to another road: a name, or an [`Attachment`].
    pub fn starts_on(mut self, road: impl Into<Attachment>) -> Self {
        self.starts_on = Some(road.into());
        self
    }

    /// Attaches its last point to another road: a name, or an [`Attachment`].
    pub fn ends_on(mut self, road: impl Into<Attachment>) -> Self {
        self.ends_on = Some(road.into());
        self
    }

    /// Sends all its traffic from its first point to its last.
    pub fn one_way(mut self) -> Self {
        self.one_way = true;
        self
    }

    /// Sets how many lanes go from its first point to its last, and how many come back.
    pub fn lanes_each_way(mut self, onward: usize, oncoming: usize) -> Self {
        self.lanes = onward.saturating_add(oncoming);
        self.oncoming_lanes = Some(oncoming);
        self
    }

    /// Sets the side that traffic keeps to.
    pub fn driving_side(mut self, side: DrivingSide) -> Self {
        self.driving_side = side;
        self
    }

    /// Sets whether walls hold it up where an embankment has no room.
    pub fn retaining_walls(mut self, walls: bool) -> Self {
        self.retaining_walls = walls;
        self
    }

    /// Sets whether guard rails stand where the ground falls away.
    #[doc(alias = "crash barrier")]
    pub fn guard_rails(mut self, rails: bool) -> Self {
        self.guard_rails = rails;
        self
    }

    pub(crate) fn room_overhead(&self) -> f64 {
        self.headroom.unwrap_or(HEADROOM * self.width)
    }

    /// A power of two near a thousandth of the road's width. What is rounded to it does not change with the last
    /// digits of a distant edit.
    pub(super) fn quantum(&self) -> f64 {
        libm::scalbn(1.0, libm::ilogb(self.width) - 10)
    }

    pub(super) fn least_crest_radius(&self) -> f64 {
        self.crest_radius.unwrap_or(25.0 * self.width)
    }

    pub(super) fn shoulder_width(&self) -> f64 {
        self.shoulder * self.width
    }

    pub(super) fn check(&self) -> Result<()> {
        check::positive("the road's width", self.width)?;
        check::at_least("lanes", self.lanes, 1)?;
        check::at_most("lanes", self.lanes, MOST_LANES)?;
        check::within("the shoulder's share of the width", self.shoulder, 0.0, 10.0)?;
        check::within("the maximum grade", self.max_grade, 1e-4, 100.0)?;
        self.crest_radius.map_or(Ok(()), |radius| check::positive("the crest radius", radius))?;
        check::within("the cut slope", self.cut_slope, 0.01, 100.0)?;
        check::within("the fill slope", self.fill_slope, 0.01, 100.0)?;
        check::within("the bridge depth", self.bridge_depth.unwrap_or(0.0), 0.0, f64::INFINITY)?;
        check::within("the tunnel depth", self.tunnel_depth.unwrap_or(0.0), 0.0, f64::INFINITY)?;
        self.headroom.map_or(Ok(()), |headroom| check::positive("the headroom", headroom))?;
        check::at_most("oncoming lanes", self.oncoming_lanes.unwrap_or(0), self.lanes)?;
        self.routing.check()?;
        for attachment in self.starts_on.iter().chain(&self.ends_on) {
            check::within("the fraction at which an end is attached", attachment.fraction.unwrap_or(0.0), 0.0, 1.0)?;
        }
        if let Banking::ForSpeed { speed, max_bank } = self.banking {
            check::not_negative("the banking speed", speed)?;
            check::within("the steepest bank in radians", max_bank, 0.0, STEEPEST_BANK)?;
        }
        self.points
            .iter()
            .enumerate()
            .try_for_each(|(index, point)| point.check().map_err(|error| error.within(format_args!("point {index}"))))
    }
}
