use glam::DVec2;

use crate::curve::PhSpline;

/// The road that an end of another is put on. When that road moves, the end goes with it.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let high_street = Road::through([[0.0, 30.0], [400.0, 30.0]]).name("High Street");
/// let lane = Road::through([[100.0, 0.0], [100.0, -200.0]]).starts_on("High Street");
/// let level = Level::default().road(high_street).road(lane).build()?;
/// assert!(level.roads()[1].plan().position_at(0.0).abs_diff_eq([100.0, 30.0].into(), 1e-6));
/// assert_eq!(level.junctions().len(), 1);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Attachment {
    /// The [name](super::Road::name) of a road on the same terrain. Of several with that name, the nearest counts.
    pub road: String,
    /// How far along that road, from 0 at its start to 1 at its end. If `None`, as near as it can be to the end's
    /// own point.
    pub fraction: Option<f64>,
}

impl Attachment {
    /// At a fraction of the way along a road.
    pub fn at(road: impl Into<String>, fraction: f64) -> Self {
        Self { road: road.into(), fraction: Some(fraction) }
    }

    /// Where an end at `point` goes, if its road has this line.
    pub(crate) fn place_on(&self, host: &PhSpline, point: DVec2) -> DVec2 {
        match self.fraction {
            Some(fraction) => host.position_at(fraction * host.length()),
            None => host.nearest(point).point.position,
        }
    }
}

impl From<&str> for Attachment {
    fn from(road: &str) -> Self {
        road.to_owned().into()
    }
}

impl From<String> for Attachment {
    fn from(road: String) -> Self {
        Self { road, fraction: None }
    }
}
