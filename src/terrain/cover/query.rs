//! Which surface is at a point. The numbers here are those of `terrain.wgsl`, where they were tuned by eye, and a test
//! compares the two.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::super::earthworks::Clearings;
use super::super::habitat::{Conditions, sun_on};
use super::super::tile::Region;
use super::super::{CutGround, Heights, Medium};
use super::maps::GroundMaps;
use super::{CoverScales, Marks, PaintRule, Surface, detail_at};
use crate::Bounds;
use crate::blend::smoothstep;

/// Answers for the points of one small area.
pub(in super::super) struct CoverReader<'a> {
    ground: &'a CutGround,
    scales: CoverScales,
    maps: GroundMaps,
    strokes: Marks<'a>,
}

/// All that the shader knows of a point when it chooses a surface.
pub(in super::super) struct Spot {
    map: DVec2,
    /// In the terrain's local space.
    position: Vec3,
    pub normal: Vec3,
    slope: f32,
    gully: f32,
    valley: f32,
    flow: f32,
    sediment: f32,
    canopy: f32,
    earthworks: f32,
    shore: f32,
    /// The detail texture at four sizes, from the largest.
    region: Vec4,
    field: Vec4,
    clumps: Vec4,
    blades: Vec4,
}

impl CutGround {
    pub fn surface_at(&self, position: DVec2) -> Option<Surface> {
        let height = self.height_at(position)?;
        let area = Bounds::of([position]);
        if self.holes_in(area).any(|hole| hole.contains(position.extend(height))) {
            return None;
        }
        Clearings::new(&self.earthworks, area).surface_at(position).or_else(|| {
            let reader = CoverReader::new(self, area);
            Some(reader.surface(&reader.spot(position, height)))
        })
    }
}

impl<'a> CoverReader<'a> {
    pub fn new(ground: &'a CutGround, area: Bounds) -> Self {
        Self::coarsely(ground, area, 0)
    }

    /// As the maps of a level of detail have it.
    pub fn coarsely(ground: &'a CutGround, area: Bounds, lod: u8) -> Self {
        Self {
            ground,
            scales: CoverScales::of(&ground.terrain),
            maps: ground.maps(Region::around(ground.grid(), lod, area)),
            strokes: Marks::new(&ground.terrain, area, Medium::Paint),
        }
    }

    pub fn spot(&self, map: DVec2, height: f64) -> Spot {
        let position = self.ground.terrain.frame().to_local(map.extend(height));
        let shape = self.maps.shape.at(map) * 2.0 - 1.0;
        let cover = self.maps.cover.at(map);
        let level = Vec2::new(shape.x, shape.y);
        let normal = Vec3::new(level.x, (1.0 - level.length_squared()).max(0.002).sqrt(), level.y);
        Spot {
            map,
            position,
            normal,
            slope: level.length() / normal.y,
            gully: shape.z,
            valley: cover.x * 2.0 - 1.0,
            flow: cover.y,
            sediment: cover.z,
            canopy: cover.w,
            earthworks: smoothstep(0.05, 0.6, shape.w),
            shore: (-shape.w).max(0.0),
            region: from_above(position, TURNED, 0.6 * self.scales.size),
            field: from_above(position, Vec2::X, 310.0),
            clumps: from_above(position, TURNED, 37.0),
            blades: from_above(position, Vec2::X, 2.3),
        }
    }

    pub fn surface(&self, spot: &Spot) -> Surface {
        if let Some(painted) = self.strokes.surface_at(spot.map) {
            return painted;
        }
        let natural = self.natural_surface(spot);
        let rules = self.ground.terrain.settings().paint.iter();
        let mut applying = rules.filter(|rule| rule.everywhere || natural == Surface::Grass);
        applying.rfind(|rule| self.suits(rule, spot)).map_or(natural, |rule| rule.surface)
    }

    fn natural_surface(&self, spot: &Spot) -> Surface {
        let Spot { slope, gully, earthworks, region, field, clumps, blades, .. } = *spot;
        let scales = &self.scales;
        let cliff = crags(spot, 150.0);
        let ragged = 0.55 * cliff.w + 0.35 * cliff.x + 0.35 * crags(spot, 19.0).w;
        let above_snow = ((spot.position.y - scales.snow_line) / scales.relief).clamp(-1.0, 1.0);
        let above_water = ((spot.position.y - scales.water_level) / scales.shore_relief).min(1.0);

        if spot.shore * (1.0 + 0.9 * clumps.x + 0.8 * field.x + 0.35 * blades.x) > 0.51 {
            return Surface::Gravel;
        }
        let is_cold = above_snow + 0.16 * region.x + 0.12 * ragged + 0.1 * gully + 0.15 * spot.valley > 0.0;
        if is_cold && slope + 1.6 * ragged - 0.8 * gully - 2.5 * above_snow < 1.475 {
            return Surface::Snow;
        }
        let barren = smoothstep(-0.3, 0.0, above_snow);
        let exposure = 1.3 * ragged + 0.15 * blades.x - 0.9 * gully - 0.25 * spot.sediment + 0.5 * barren;
        if slope / scales.rock_slope + exposure + 0.15 * earthworks > 1.0 {
            return Surface::Rock;
        }
        if above_water + 0.008 * field.x + 0.003 * clumps.x + 0.004 * slope < 0.006 {
            return Surface::Sand;
        }
        let stream = smoothstep(0.7, 0.9, spot.flow + 0.2 * clumps.x) * (1.0 - smoothstep(0.2, 0.5, slope));
        let scraped = earthworks * smoothstep(0.72, 0.82, slope + 1.2 * ragged + 0.3 * blades.x);
        if scraped > 0.5 || (scales.has_dry_streams && stream > 0.5) {
            return Surface::Dirt;
        }
        if spot.canopy * (1.0 + 1.2 * clumps.x + 0.6 * blades.x) * (1.0 - earthworks) > 0.5 {
            return Surface::ForestFloor;
        }
        Surface::Grass
    }

    fn suits(&self, rule: &PaintRule, spot: &Spot) -> bool {
        let limits = rule.habitat.limits(self.scales.relief);
        let wetness = 0.35 + 1.1 * spot.valley + 0.9 * spot.gully + 0.45 * spot.flow + 0.5 * spot.shore;
        let conditions = Conditions::new(spot.position.y, spot.slope, wetness.clamp(0.0, 1.0), sun_on(-spot.normal.z));
        let ragged = 3.0 * spot.clumps.x + 1.5 * spot.blades.x;
        if limits.margin(conditions) + ragged < 0.0 {
            return false;
        }
        let size = rule.habitat.patch_size as f32;
        let noise = from_above(spot.position, Vec2::X, 3.1 * size).x + from_above(spot.position, TURNED, 8.3 * size).x;
        3.0 * (4.24 * noise - limits.threshold) + ragged > 0.0
    }

    /// The linear colour of the grass there, without its finest detail.
    #[cfg(feature = "render")]
    pub fn grass_color(&self, spot: &Spot) -> Vec3 {
        let look = self.ground.terrain.settings().look;
        let grass = look.grass.linear();
        let noise = 0.9 * spot.region.x + 0.7 * spot.field.x + 0.35 * spot.clumps.x;
        let dryness = (0.32 + noise - 1.1 * spot.valley - 0.9 * spot.gully - 0.45 * spot.flow).clamp(0.0, 1.0);
        let parched = (grass * Vec3::new(1.45, 1.15, 0.9)).lerp(look.sand.linear(), 0.1);
        let color = (grass * Vec3::new(0.55, 0.72, 0.6)).lerp(parched, dryness);
        let noise = -0.55 * spot.field.x - 0.7 * spot.region.w + 0.35 * spot.clumps.x;
        let scrub =
            smoothstep(0.05, 0.15, noise + 0.3 * spot.slope.min(0.6) + 0.5 * spot.valley - 0.1 - spot.earthworks);
        color.lerp(grass * Vec3::new(0.36, 0.48, 0.42), 0.75 * scrub) * (1.0 + 0.45 * spot.clumps.w)
    }
}

/// The cosine and sine of 0.6.
const TURNED: Vec2 = Vec2::new(0.825_335_6, 0.564_642_5);

fn from_above(position: Vec3, axis: Vec2, size: f32) -> Vec4 {
    detail_at(Vec2::new(position.xz().dot(axis), position.xz().dot(axis.perp())) / size)
}

/// The detail texture by triplanar mapping.
fn crags(spot: &Spot, size: f32) -> Vec4 {
    let squares = spot.normal * spot.normal;
    let facing = squares * squares / squares.length_squared();
    let place = spot.position / size;
    detail_at(place.zy()) * facing.x + detail_at(place.xz()) * facing.y + detail_at(place.xy()) * facing.z
}
