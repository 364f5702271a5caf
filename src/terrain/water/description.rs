use glam::DVec2;

use crate::curve::Waypoint;
use crate::{Result, check, limits};

/// Rivers wherever a terrain's drainage gathers enough water, and lakes in its basins.
///
/// [`Terrain::landscape`](crate::terrain::Terrain::landscape) has them. Any other terrain can ask for them:
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let valley = Terrain::from_fn(|at| 0.2 * at.y.abs() + 0.02 * at.x).resolution(257);
/// let built = valley.natural_rivers(NaturalRivers::default()).build()?;
/// assert!(built.water_at([-300.0, 0.0].into()).is_some_and(|water| water.current.x < 0.0));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "hydrology", alias = "streams", alias = "watershed")]
pub struct NaturalRivers {
    /// The area that must drain to a place for a river to rise there. If `None`, a fraction of the terrain that is
    /// smaller the finer its grid is.
    pub catchment: Option<f64>,
    /// Multiplies every width, from 0.1 to 10. At 1, a river that drains 25 km² is 25 to 35 m wide.
    pub width: f64,
    /// How far rivers wind over level ground, from 0 to 2. Default 1.
    pub meanders: f64,
}

impl Default for NaturalRivers {
    fn default() -> Self {
        Self { catchment: None, width: 1.0, meanders: 1.0 }
    }
}

impl NaturalRivers {
    /// Sets the area that a river rises from.
    pub fn catchment(mut self, area: f64) -> Self {
        self.catchment = Some(area);
        self
    }

    /// Sets the factor on every width.
    pub fn width(mut self, factor: f64) -> Self {
        self.width = factor;
        self
    }

    /// Sets how far rivers wind.
    pub fn meanders(mut self, amount: f64) -> Self {
        self.meanders = amount;
        self
    }

    pub(in super::super) fn check(&self) -> Result<()> {
        check::positive("the rivers' catchment", self.catchment.unwrap_or(1.0))?;
        check::within("the factor on the rivers' width", self.width, 0.1, 10.0)?;
        check::within("the rivers' meanders", self.meanders, 0.0, 2.0)
    }
}

/// A river along a line of your own, on the same spline as a road's.
///
/// It runs from its higher end to its lower, and only ever downhill: it cuts through any rise on its way. If it ends in
/// other water, it joins that at its level.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let brook = River::through([[-400.0, 90.0], [0.0, -30.0], [400.0, 20.0]]).width(8.0);
/// let built = Terrain::from_fn(|at| -0.03 * at.x).river(brook).build()?;
/// assert!(built.water_at([0.0, -30.0].into()).is_some_and(|water| water.depth > 0.0));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "stream", alias = "canal")]
pub struct River {
    /// What the editor and exports call it.
    pub name: String,
    /// The points that it passes through.
    pub points: Vec<Waypoint>,
    /// From bank to bank. Default 10. No river is built narrower than 1.7 cells, which is the least a grid can hold.
    pub width: f64,
    /// In the middle. If `None`, it follows from the width.
    pub depth: Option<f64>,
}

impl River {
    /// A river through two or more points.
    pub fn through(points: impl IntoIterator<Item = impl Into<Waypoint>>) -> Self {
        Self { name: String::new(), points: points.into_iter().map(Into::into).collect(), width: 10.0, depth: None }
    }

    /// Sets the name.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Sets the width.
    pub fn width(mut self, width: f64) -> Self {
        self.width = width;
        self
    }

    /// Sets the depth.
    pub fn depth(mut self, depth: f64) -> Self {
        self.depth = Some(depth);
        self
    }

    pub(in super::super) fn check(&self, number: usize) -> Result<()> {
        check::at_least("points of a river", self.points.len(), 2)?;
        check_points("river", number, &self.points)?;
        check::positive(format_args!("the width of river {number}"), self.width)?;
        check::positive(format_args!("the depth of river {number}"), self.depth.unwrap_or(1.0))
    }
}

/// A lake at a level of its own.
///
/// One with a shore is dug wherever it is put, with a bank where the ground falls away. One with a single point fills
/// the hollow there, and moves no ground.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let pond = Lake::round([100.0, 0.0], 60.0).level(12.0);
/// let built = Terrain::from_fn(|at| 0.1 * at.x).lake(pond).build()?;
/// assert_eq!(built.water_at([100.0, 0.0].into()).map(|water| water.level), Some(12.0));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "pond", alias = "reservoir")]
pub struct Lake {
    /// What the editor and exports call it.
    pub name: String,
    /// Three or more points that its shore passes through, or one point in the hollow that it fills.
    pub points: Vec<Waypoint>,
    /// The height of its surface. If `None`, just under the lowest ground on its shore. A hollow is filled no higher than
    /// its outlet.
    pub level: Option<f64>,
    /// How deep one with a shore is dug. If `None`, it follows from its size.
    pub depth: Option<f64>,
}

impl Lake {
    /// A lake whose shore passes through three or more points.
    pub fn within(shore: impl IntoIterator<Item = impl Into<Waypoint>>) -> Self {
        Self { name: String::new(), points: shore.into_iter().map(Into::into).collect(), level: None, depth: None }
    }

    /// A round lake.
    pub fn round(center: impl Into<DVec2>, radius: f64) -> Self {
        let center = center.into();
        Self::within([DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|way| center + radius * way))
    }

    /// A lake that fills the hollow at a place.
    pub fn filling(position: impl Into<DVec2>) -> Self {
        Self::within([position.into()])
    }

    /// Sets the name.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Sets the height of its surface.
    pub fn level(mut self, level: f64) -> Self {
        self.level = Some(level);
        self
    }

    /// Sets how deep it is dug.
    pub fn depth(mut self, depth: f64) -> Self {
        self.depth = Some(depth);
        self
    }

    pub(in super::super) fn check(&self, number: usize) -> Result<()> {
        if self.points.len() != 1 {
            check::at_least("points of a lake's shore (a single one fills a hollow)", self.points.len(), 3)?;
        }
        check_points("lake", number, &self.points)?;
        check::finite(format_args!("the level of lake {number}"), self.level.unwrap_or(0.0))?;
        check::positive(format_args!("the depth of lake {number}"), self.depth.unwrap_or(1.0))
    }
}

fn check_points(kind: &str, number: usize, points: &[Waypoint]) -> Result<()> {
    check::at_most("points of a river or lake", points.len(), limits::PATH_POINTS)?;
    for (index, point) in points.iter().enumerate() {
        check::point(format_args!("point {index} of {kind} {number}"), point.position)?;
    }
    Ok(())
}
