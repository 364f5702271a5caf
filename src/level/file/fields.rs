//! The fields of each description as a file has them. One that has its default is left out, and a name that
//! is not listed here is refused. Enums derive their form where they are defined.

use std::fmt;

use glam::DVec2;
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::Bounds;
use crate::curve::Waypoint;
use crate::fractal::FractalCoons;
use crate::io::{FileLink, ReadOptions};
use crate::level::LevelPath;
use crate::road::{Attachment, OffsetPath, PathCurve, Road, RoadPoint, Routing, Widths};
use crate::scatter::{Kriging, LocalShepard, Mls, Rbf, Restraint, Shepard};
use crate::terrain::{
    Band, Brush, Erosion, Fluvial, Grid, Habitat, Heightfield, Lake, Layer, Look, Natural, NaturalRivers, Noise,
    PaintRule, PlantForm, PlantKind, River, Streaming, Stroke, Surface, Talus, Terraces, Terrain, Vegetation, Water,
};

/// `Type = defaults; [required keys] key, other_key = path.to.field, …`
macro_rules! stored {
    (@field $value:ident $key:ident) => { $value.$key };
    (@field $value:ident $key:ident $($step:ident)+) => { $value$(.$step)+ };
    ($type:ident = $defaults:expr; [$($required:ident),*] $($key:ident $(= $($step:ident).+)?),+) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let (own, defaults): (&Self, Self) = (self, $defaults);
                let required: &[&str] = &[$(stringify!($required)),*];
                let mut fields = serializer.serialize_struct(stringify!($type), [$(stringify!($key)),+].len())?;
                $(
                    let value = &stored!(@field own $key $($($step)+)?);
                    if *value != stored!(@field defaults $key $($($step)+)?) || required.contains(&stringify!($key)) {
                        fields.serialize_field(stringify!($key), value)?;
                    }
                )+
                fields.end()
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                #[derive(serde::Deserialize)]
                #[serde(field_identifier)]
                #[allow(non_camel_case_types)]
                enum Key { $($key),+ }

                const KEYS: &[&str] = &[$(stringify!($key)),+];
                struct Fields;

                impl<'de> Visitor<'de> for Fields {
                    type Value = $type;

                    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                        write!(f, "the fields of a {}", stringify!($type))
                    }

                    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<$type, A::Error> {
                        let (mut value, mut seen): ($type, _) = ($defaults, [false; KEYS.len()]);
                        while let Some(key) = map.next_key::<Key>()? {
                            match key {
                                $(Key::$key => stored!(@field value $key $($($step)+)?) = map.next_value()?,)+
                            }
                            let index = key as usize;
                            if std::mem::replace(&mut seen[index], true) {
                                return Err(de::Error::duplicate_field(KEYS[index]));
                            }
                        }
                        $(if !seen[Key::$required as usize] {
                            return Err(de::Error::missing_field(stringify!($required)));
                        })*
                        Ok(value)
                    }
                }

                deserializer.deserialize_struct(stringify!($type), KEYS, Fields)
            }
        }
    };
}

stored!(Terrain = Terrain::fractal(FractalCoons::default());
    [source] file, source, size, center, origin, resolution, streaming, seed, exact, look, water, natural_rivers, rivers,
    lakes, vegetation, paint, layers);
stored!(FractalCoons = FractalCoons::default(); [] heights, column_knots, row_knots, scaling, net);
stored!(Natural = Natural::default(); [] warp, variety, erosion);
stored!(Fluvial = Fluvial::default(); [] valley_size, flood_plains, roughness, softness, cliffs, tilt, flat_tops,
    base_level);
stored!(Streaming = Streaming::default(); [] cell, endless, detail);
stored!(Look = Look::default(); [] grass, rock, snow, sand, water, rock_slope, snow_line, strata, sides);
stored!(Water = Water::lake(0.0); [level] level, color, endless);
stored!(NaturalRivers = NaturalRivers::default(); [] catchment, width, meanders);
stored!(River = River::through([DVec2::ZERO; 0]); [points] name, width, depth, points);
stored!(Lake = Lake::within([DVec2::ZERO; 0]); [points] name, level, depth, points);
stored!(Vegetation = Vegetation::default(); [] abundance, tree_line, seed, kinds);
stored!(PlantKind = PlantKind::new("", PlantForm::Conifer);
    [name, form, height, spacing] name, form, height, spacing, abundance, color, solid, habitat);
stored!(PaintRule = PaintRule::new(Surface::Grass, Habitat::default()); [surface] surface, everywhere, habitat);
stored!(Habitat = Habitat::default(); [] heights, slopes, wetness, sun, coverage, patch_size);
stored!(Band = Band::default(); [] from, to);

stored!(Rbf = Rbf::default(); [] kernel, shape, degree, smoothing, solve);
stored!(Kriging = Kriging::default(); [] model, range, sill, nugget, solve);
stored!(Mls = Mls::default(); [] degree, smoothing);
stored!(Shepard = Shepard::default(); [] power);
stored!(LocalShepard = LocalShepard::default(); [] power, radius);
stored!(Restraint = Restraint::default(); [] outside, overshoot);

stored!(Layer = Noise::default().into(); [effect] effect, enabled, pinned);
stored!(Noise = Noise::default(); [] height, width, octaves, seed);
stored!(Erosion = Erosion::default(); [] strength, roughness, softness, sediment, base_level);
stored!(Talus = Talus::default(); [] slope, strength);
stored!(Terraces = Terraces::default(); [] step, strength);
stored!(Stroke = Stroke::new(Brush::Smooth, [DVec2::ZERO; 0], 1.0);
    [brush, radius, path] brush, kind, radius, hardness, strength, filled, path, stamp);

stored!(Road = Road::through([DVec2::ZERO; 0]);
    [] name, closed, width, lanes, shoulder, kerbs, markings, color, banking, max_grade, crest_radius, earthworks,
    cut_slope, fill_slope, bridge_depth, tunnel_depth, crossings, layer, headroom, one_way, oncoming_lanes,
    driving_side, center_line, starts_on, ends_on, retaining_walls, guard_rails, routing, file, points);
stored!(Routing = Routing::default(); [] way, engineering, min_radius, crosses_lakes, barred);
stored!(Attachment = Attachment::default(); [road] road, fraction);
stored!(RoadPoint = RoadPoint::default();
    [at] at = waypoint.position, joint = waypoint.joint, straight = waypoint.straight, height, bank, widths, span,
    found);
stored!(Widths = Widths::even(0.0); [left, right] left, right);
stored!(Waypoint = Waypoint::default(); [at] at = position, joint, straight);
stored!(PathCurve = PathCurve::default(); [points] closed, points);
stored!(LevelPath = LevelPath { path: OffsetPath::new(0.0), road: None };
    [] name = path.name, road, offset = path.offset, join = path.join, width = path.width, height = path.height,
    style = path.style, gaps = path.gaps, color = path.color, curve = path.curve);

stored!(FileLink = FileLink::default(); [path] path, options);
stored!(ReadOptions = ReadOptions::default();
    [] columns, degrees, degrees_origin, epsg, plan_scale, height_scale, height_range, spacing, corner, no_data,
    raw_width, raw_bits, big_endian, line, fit, pin_heights);

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename = "Heightfield", deny_unknown_fields)]
struct Rows<Row> {
    south_west: DVec2,
    north_east: DVec2,
    rows: Vec<Row>,
}

impl Serialize for Heightfield {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (bounds, rows) = (self.grid().bounds(), self.heights().chunks(self.grid().columns()).collect());
        Rows { south_west: bounds.min, north_east: bounds.max, rows }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Heightfield {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Rows { south_west, north_east, rows } = Rows::<Vec<f32>>::deserialize(deserializer)?;
        let columns = rows.first().map_or(0, Vec::len);
        let checked = |(index, row): (usize, &Vec<f32>)| {
            crate::check::count(format_args!("heights in row {index}"), row.len(), columns)
        };
        (rows.iter().enumerate().try_for_each(checked))
            .and_then(|()| Grid::new(Bounds { min: south_west, max: north_east }, columns, rows.len()))
            .and_then(|grid| Self::new(grid, rows.concat()))
            .map_err(de::Error::custom)
    }
}
