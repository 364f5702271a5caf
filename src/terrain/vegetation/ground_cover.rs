//! Grass, flowers and ferns, which go by the surface under them as well as by their habitat.

use glam::{Vec3, Vec3Swizzles};

use super::super::cover::CoverReader;
use super::super::random::Seed;
use super::super::{CutGround, Surface};
use super::{Origin, PlantForm, PlantTile, Sown, Tier};

/// The linear colours of dry grass and of ripe grain, as `paint.wgsl` has them.
const STRAW: Vec3 = Vec3::new(0.24, 0.2, 0.085);
const GRAIN: Vec3 = Vec3::new(0.36, 0.265, 0.08);

/// One plant of ground cover.
pub(crate) struct Tuft {
    pub plant: Sown,
    /// The linear colour that grass has there.
    pub ground_color: Vec3,
    /// In the terrain's local space.
    pub ground_normal: Vec3,
}

/// How a form grows on some surface.
struct Growth {
    /// The fraction of its plants that come up.
    density: f64,
    scale: f64,
}

fn growth(form: PlantForm, surface: Surface) -> Growth {
    let (density, scale) = match (form, surface) {
        (PlantForm::Grass, Surface::Grass) => (1.0, 0.8),
        (PlantForm::Grass, Surface::Meadow) => (1.0, 1.25),
        (PlantForm::Grass, Surface::DryGrass) => (0.8, 1.0),
        (PlantForm::Grass, Surface::Crop) => (1.0, 2.3),
        (PlantForm::Grass, Surface::ForestFloor | Surface::Moss) => (0.14, 0.7),
        (PlantForm::Flowers, Surface::Meadow) => (1.0, 1.1),
        (PlantForm::Flowers, Surface::Grass) => (0.35, 0.8),
        (PlantForm::Fern, Surface::ForestFloor | Surface::Moss) => (1.0, 1.0),
        _ => (0.0, 1.0),
    };
    Growth { density, scale }
}

impl CutGround {
    pub fn ground_cover(&self, tile: PlantTile) -> Vec<Tuft> {
        let Some(vegetation) = &self.terrain.settings().vegetation else { return Vec::new() };
        let coarseness = tile.coarseness(self);
        let thinning = u32::from(tile.tier() != Tier::Full);
        let sown = self.sow(tile.area(), coarseness, |kind| kind.form.is_ground_cover().then_some(thinning));
        if sown.is_empty() {
            return Vec::new();
        }
        let cover = CoverReader::coarsely(self, tile.area(), coarseness.ground_lod);
        let mut tufts = Vec::with_capacity(sown.len());
        for plant in sown {
            let spot = cover.spot(plant.position.xy(), plant.position.z);
            let surface = cover.surface(&spot);
            let growth = growth(vegetation.kinds[plant.kind].form, surface);
            if plant.origin == Origin::Natural && Seed(plant.yaw.to_bits()).fraction(0) >= growth.density {
                continue;
            }
            let grass = cover.grass_color(&spot);
            let ground_color = match surface {
                Surface::Meadow => grass * Vec3::new(1.12, 1.1, 0.9),
                Surface::DryGrass => grass.lerp(STRAW, 0.5),
                Surface::Crop => GRAIN,
                _ => grass,
            };
            tufts.push(Tuft {
                plant: Sown { scale: plant.scale * growth.scale, ..plant },
                ground_color,
                ground_normal: spot.normal.normalize(),
            });
        }
        tufts
    }
}
