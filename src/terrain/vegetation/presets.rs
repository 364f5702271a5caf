//! Mixtures of kinds that go well together.

use super::{PlantForm, PlantKind, Vegetation};
use crate::Rgb;
use crate::terrain::Habitat;

/// The patch size that the kinds of a wood share.
const WOOD: f64 = 420.0;

fn kind(name: &str, form: PlantForm, habitat: Habitat) -> PlantKind {
    PlantKind::new(name, form).habitat(habitat)
}

impl Vegetation {
    /// Spruce and pine on the slopes, beech and meadows below them, and alder where it is wet.
    ///
    /// Its kinds are `spruce`, `pine`, `beech`, `birch`, `oak`, `alder`, `bush`, `boulder`, `stone`, `grass`, `flowers`
    /// and `fern`.
    pub fn temperate() -> Self {
        let any = Habitat::default();
        Self::of([
            kind("spruce", PlantForm::Conifer, any.slopes(0.2..1.2).wetness(0.1..).patches(0.66, WOOD)),
            kind("pine", PlantForm::Pine, any.slopes(..1.1).wetness(..0.16).patches(0.6, WOOD)).abundance(0.8),
            kind("beech", PlantForm::Broadleaf, any.slopes(..0.27).patches(0.36, WOOD)).abundance(0.9),
            kind("birch", PlantForm::Birch, any.slopes(..0.6).patches(0.48, WOOD)).abundance(0.09),
            kind("oak", PlantForm::Broadleaf, any.slopes(..0.4)).height(15.0).spacing(40.0).abundance(0.1),
            kind("alder", PlantForm::Broadleaf, any.slopes(..0.5).wetness(0.68..).patches(0.35, 70.0))
                .height(12.0)
                .abundance(0.6)
                .color(Rgb(72, 104, 50)),
            kind("bush", PlantForm::Bush, any.slopes(..1.0).patches(0.2, 45.0)).abundance(0.3),
            kind("boulder", PlantForm::Rock, any.slopes(0.15..1.1).patches(0.25, 60.0)).abundance(0.45),
            kind("stone", PlantForm::Rock, any.patches(0.3, 25.0)).height(0.3).spacing(4.0).abundance(0.3).solid(false),
            kind("grass", PlantForm::Grass, any),
            kind("flowers", PlantForm::Flowers, any.patches(0.4, 22.0)).abundance(0.6),
            kind("fern", PlantForm::Fern, any.patches(0.5, 18.0)).abundance(0.75),
        ])
    }

    /// Pasture with broadleaved woods and copses. It has the kinds of [`temperate`](Self::temperate).
    pub fn lowland() -> Self {
        let any = Habitat::default();
        Self::temperate()
            .kind(kind("spruce", PlantForm::Conifer, any.slopes(..0.9).patches(0.07, WOOD)).abundance(0.7))
            .kind(kind("pine", PlantForm::Pine, any.slopes(0.15..0.9).wetness(..0.22).patches(0.3, WOOD)))
            .kind(kind("beech", PlantForm::Broadleaf, any.slopes(..0.85).wetness(0.2..).patches(0.36, WOOD)))
    }

    /// Scrub and rocks, with trees only where water gathers.
    ///
    /// Its kinds are `juniper`, `cottonwood`, `sage`, `boulder`, `stone` and `grass`.
    pub fn arid() -> Self {
        let any = Habitat::default();
        Self::of([
            kind("juniper", PlantForm::Bush, any.slopes(..0.7).patches(0.4, WOOD))
                .height(3.6)
                .spacing(12.0)
                .abundance(0.4)
                .color(Rgb(66, 82, 50)),
            kind("cottonwood", PlantForm::Broadleaf, any.slopes(..0.3).wetness(0.7..).patches(0.3, 90.0))
                .height(12.0)
                .abundance(0.5),
            kind("sage", PlantForm::Bush, any.slopes(..0.8).patches(0.65, 60.0))
                .height(0.8)
                .spacing(3.0)
                .abundance(0.45)
                .color(Rgb(122, 130, 100)),
            kind("boulder", PlantForm::Rock, any.slopes(0.2..1.1).patches(0.45, 60.0)).abundance(0.6),
            kind("stone", PlantForm::Rock, any).height(0.3).spacing(4.0).abundance(0.3).solid(false),
            kind("grass", PlantForm::Grass, any).abundance(0.35),
        ])
    }
}
