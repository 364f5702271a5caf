//! What map coordinates mean on the globe, and how degrees become metres.

use glam::{DVec2, DVec3};
use libm::{atan2, atanh, cos, cosh, sin, sinh};

use super::{Input, Report};
use crate::link::{CoordinateSystem, System};
use crate::{Bounds, Result, check};

// WGS 84.
const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);
/// Degrees of longitude from the middle, at which lengths are already 6% too long.
const WIDEST: f64 = 20.0;

const NO_PROJECTION: &str =
    "it is in degrees, which can be projected only to local metres or a UTM zone: reproject it first";
pub(super) const MAY_BE_DEGREES: &str = "its positions may be degrees: if so, --degrees turns them into metres";

impl CoordinateSystem {
    /// The projected system with this EPSG code.
    pub fn epsg(code: u16) -> Self {
        Self(System::Epsg(code))
    }

    /// The EPSG code of the system or its projection, if it has one.
    pub(super) fn code(&self) -> Option<u16> {
        match &self.0 {
            System::Epsg(code) => Some(*code),
            System::Keys(keys) => keys.projection_code(),
            _ => None,
        }
    }

    /// `None` if the system is not one that degrees can be projected into.
    fn projection(&self) -> Option<Projection> {
        let utm = |zone: u16, south: bool| Projection::Mercator {
            meridian: 6.0 * f64::from(zone) - 183.0,
            scale: 0.9996,
            shift: DVec2::new(500_000.0, if south { 10_000_000.0 } else { 0.0 }),
        };
        let code = match &self.0 {
            System::Local(origin) => {
                let shift = -transverse_mercator(DVec2::new(0.0, origin.y));
                return Some(Projection::Mercator { meridian: origin.x, scale: 1.0, shift });
            }
            System::Stretched(origin) => return Some(Projection::Stretch(*origin)),
            _ => self.code()?,
        };
        match code {
            16_001..=16_060 | 32_601..=32_660 | 25_828..=25_838 | 26_901..=26_923 => Some(utm(code % 100, false)),
            16_101..=16_160 | 32_701..=32_760 => Some(utm(code % 100, true)),
            _ => None,
        }
    }
}

enum Projection {
    Mercator { meridian: f64, scale: f64, shift: DVec2 },
    Stretch(DVec2),
}

impl Projection {
    fn apply(&self, degrees: DVec2) -> Option<DVec2> {
        let from = |meridian: f64| Some(wrapped(degrees.x - meridian)).filter(|east| east.abs() <= WIDEST);
        Some(match *self {
            Self::Mercator { meridian, scale, shift } => {
                shift + scale * transverse_mercator(degrees.with_x(from(meridian)?))
            }
            Self::Stretch(origin) => DVec2::new(from(origin.x)?, degrees.y - origin.y) * metres_in_a_degree(origin.y),
        })
    }
}

#[cfg(feature = "bevy")]
impl crate::road::Road {
    /// Moves a road that was read in degrees, and projected about its own middle for want of a map, onto the map
    /// of its terrain. Any other road stays as it is.
    pub(crate) fn project_onto(&mut self, system: &CoordinateSystem) -> Result<()> {
        let Some(link) = self.file.as_mut().filter(|link| link.options.degrees_origin.is_none()) else { return Ok(()) };
        let Some(own @ CoordinateSystem(System::Local(middle))) = &link.system else { return Ok(()) };
        let place = crate::FilePlace::new(&link.path);
        let (Some(from), Some(to)) = (own.projection(), system.projection()) else {
            return Err(place.error(NO_PROJECTION));
        };
        let moved = |position: DVec2| {
            let degrees = from.invert(position, *middle);
            let too_far = format!("it lies over {WIDEST}° of longitude from its terrain");
            degrees.and_then(|degrees| to.apply(degrees)).ok_or_else(|| place.clone().error(too_far))
        };
        // A line from a file has positions alone, with no headings to turn.
        for point in &mut self.points {
            point.waypoint.position = moved(point.waypoint.position)?;
        }
        link.system = Some(system.clone());
        Ok(())
    }
}

#[cfg(feature = "bevy")]
impl Projection {
    /// The degrees of a map position, by Newton's method from a guess.
    fn invert(&self, position: DVec2, guess: DVec2) -> Option<DVec2> {
        /// Each step doubles the digits, and the projection is nearly linear to begin with.
        const STEPS: usize = 8;
        /// About ten centimetres, in degrees: the step of the finite differences.
        const NUDGE: f64 = 1e-6;
        let mut degrees = guess;
        for _ in 0..STEPS {
            let here = self.apply(degrees)?;
            let east = self.apply(degrees + NUDGE * DVec2::X)? - here;
            let north = self.apply(degrees + NUDGE * DVec2::Y)? - here;
            degrees += NUDGE * (glam::DMat2::from_cols(east, north).inverse() * (position - here));
        }
        degrees.is_finite().then_some(degrees)
    }
}

fn wrapped(longitude: f64) -> f64 {
    longitude - 360.0 * (longitude / 360.0).round()
}

/// East and north, at a latitude.
pub(super) fn metres_in_a_degree(latitude: f64) -> DVec2 {
    let latitude = latitude.to_radians();
    let squash = 1.0 - ECCENTRICITY_SQUARED * sin(latitude) * sin(latitude);
    DVec2::new(cos(latitude), (1.0 - ECCENTRICITY_SQUARED) / squash) * (RADIUS / squash.sqrt()).to_radians()
}

/// Krüger's series to the third order, which is good to a millimetre.
fn transverse_mercator(degrees: DVec2) -> DVec2 {
    let (east, north) = (degrees.x.to_radians(), degrees.y.clamp(-89.999_999, 89.999_999).to_radians());
    let (n, eccentricity) = (FLATTENING / (2.0 - FLATTENING), ECCENTRICITY_SQUARED.sqrt());
    let conformal =
        sinh(atanh(sin(north).clamp(-1.0 + 1e-16, 1.0 - 1e-16)) - eccentricity * atanh(eccentricity * sin(north)));
    let on_sphere = DVec2::new(atanh(sin(east) / (1.0 + conformal * conformal).sqrt()), atan2(conformal, cos(east)));
    let terms =
        [n * (0.5 - n * (2.0 / 3.0 - n * 5.0 / 16.0)), n * n * (13.0 / 48.0 - n * 0.6), n * n * n * 61.0 / 240.0];
    let correction = terms.into_iter().zip([2.0, 4.0, 6.0]).map(|(term, multiple)| {
        let DVec2 { x, y } = on_sphere * multiple;
        term * DVec2::new(cos(y) * sinh(x), sin(y) * cosh(x))
    });
    (on_sphere + correction.sum::<DVec2>()) * RADIUS / (1.0 + n) * (1.0 + n * n / 4.0)
}

pub(super) fn check_degrees(degrees: DVec2) -> Result<()> {
    check::within("the longitude", degrees.x, -180.0, 360.0)?;
    check::within("the latitude", degrees.y, -90.0, 90.0)
}

impl Input {
    /// The system that the options or another file set.
    pub(super) fn given_system(&self) -> Option<CoordinateSystem> {
        let local = self.options.degrees_origin.map(|origin| CoordinateSystem(System::Local(origin)));
        self.options.epsg.map(CoordinateSystem::epsg).or(local).or_else(|| self.system.clone())
    }

    /// What the options multiply x, y and z by.
    pub(super) fn scale(&self) -> Result<DVec3> {
        if let Some(code @ (..2000 | 4000..5000)) = self.options.epsg {
            return Err(
                self.error(format_args!("--epsg {code} is not a projected system; for degrees, give --degrees"))
            );
        }
        let [plan, height] = [self.options.plan_scale, self.options.height_scale].map(|scale| scale.unwrap_or(1.0));
        check::positive("--plan-scale", plan)?;
        check::finite("--height-scale", height)?;
        Ok(DVec3::new(plan, plan, height))
    }

    /// Takes points as the file has them to the map.
    pub(super) fn put_on_map(&self, points: &mut [DVec3], in_degrees: bool, report: &mut Report) -> Result<()> {
        report.system = self.given_system();
        let bounds = Bounds::of(points.iter().map(|point| point.truncate()));
        let is_speck = (1e-9..0.3).contains(&bounds.size().max_element()) && bounds.min.abs().max_element() > 2.0;
        if in_degrees {
            self.project(points, report)?;
        } else if is_speck && check_degrees(bounds.min).is_ok() && self.options.plan_scale.is_none() {
            report.warn(MAY_BE_DEGREES);
        }
        let scale = self.scale()?;
        if scale != DVec3::ONE {
            points.iter_mut().for_each(|point| *point *= scale);
            report.system.take_if(|_| scale.x != 1.0);
            report.note(format_args!("the plan multiplied by {} and heights by {}", scale.x, scale.z));
        }
        Ok(())
    }

    fn project(&self, points: &mut [DVec3], report: &mut Report) -> Result<()> {
        self.options.degrees_origin.map_or(Ok(()), check_degrees)?;
        let first = points.first().map_or(0.0, |point| point.x);
        let middle =
            Bounds::of(points.iter().map(|point| DVec2::new(first + wrapped(point.x - first), point.y))).center();
        let system = report.system.get_or_insert(CoordinateSystem(System::Local(middle.with_x(wrapped(middle.x)))));
        let projection = system.projection().ok_or_else(|| self.error(NO_PROJECTION))?;
        for point in points {
            let too_far = || {
                self.error(format_args!(
                    "longitude {} is over {WIDEST}° from the middle of the map; are they degrees, with the longitude first?",
                    point.x
                ))
            };
            *point = projection
                .apply(point.truncate())
                .filter(|place| place.is_finite())
                .ok_or_else(too_far)?
                .extend(point.z);
        }
        let phrase = match system.0 {
            System::Local(origin) | System::Stretched(origin) => {
                format!("degrees projected to metres about longitude {:.6}, latitude {:.6}", origin.x, origin.y)
            }
            _ => "degrees projected to the map's UTM zone".into(),
        };
        report.note(phrase);
        Ok(())
    }
}
