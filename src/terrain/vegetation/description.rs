use crate::terrain::Habitat;
use crate::terrain::layer::Layers;
use crate::{Error, Result, Rgb, check, limits};

/// Closer than this, a tile of ground cover would have too many plants to draw.
const LEAST_COVER_SPACING: f64 = 0.2;
/// The same for a tile of forest.
const LEAST_SPACING: f64 = 1.0;
const GREATEST_HEIGHT: f64 = 120.0;

/// What stands on a terrain, and where. Lengths are taken to be metres.
///
/// Nothing stands on a road, in water or on a cliff. [Strokes](crate::terrain::Stroke::plant) add and remove more.
///
/// ```
/// use bevy_landform::prelude::*;
///
/// let firs = PlantKind::new("fir", PlantForm::Conifer).habitat(Habitat::default().heights(10.0..));
/// let hillside = Terrain::from_fn(|at| 0.1 * at.x).size(600.0).vegetation(Vegetation::of([firs]));
/// let level = Level::new(hillside).build()?;
/// let trees = level.instances(level.bounds())?;
/// assert!(trees.len() > 1000 && trees.iter().all(|tree| tree.position.z > 0.0));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "foliage", alias = "forest", alias = "scatter")]
pub struct Vegetation {
    /// Each has a name of its own.
    pub kinds: Vec<PlantKind>,
    /// The fraction of all that would grow by itself which does. Default 1. At 0 there is only what strokes add.
    pub abundance: f64,
    /// The height at which trees give out. If `None`, some way under the snow.
    pub tree_line: Option<f64>,
    /// Another gives other woods on the same land.
    pub seed: u64,
}

/// One species of plant, or one size of rock.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct PlantKind {
    /// What strokes, files and a game's own models know it by.
    pub name: String,
    /// What it looks like.
    pub form: PlantForm,
    /// That of a typical one.
    pub height: f64,
    /// How far apart they stand where they are thickest.
    pub spacing: f64,
    /// The fraction of those places that are taken, where the habitat suits it. Default 1.
    pub abundance: f64,
    /// That of its leaves, or of a rock. If `None`, its form's own, or the ground's.
    pub color: Option<Rgb>,
    /// Whether a tree's trunk or a rock gets a collider. Default `true`.
    pub solid: bool,
    /// Where it grows by itself.
    pub habitat: Habitat,
}

/// The built-in models. They are generated, and need no asset files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum PlantForm {
    /// A spruce or fir.
    Conifer,
    /// A bare red trunk under a broken crown.
    Pine,
    /// An oak or beech.
    Broadleaf,
    /// Slender, with white bark.
    Birch,
    /// Leaves down to the ground.
    Bush,
    /// A boulder.
    Rock,
    /// Ground cover that takes the colour of the surface under it.
    Grass,
    /// Ground cover for open ground.
    Flowers,
    /// Ground cover for woods.
    Fern,
}

impl PlantForm {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Conifer,
        Self::Pine,
        Self::Broadleaf,
        Self::Birch,
        Self::Bush,
        Self::Rock,
        Self::Grass,
        Self::Flowers,
        Self::Fern,
    ];

    /// Whether it has a trunk and shades the ground.
    pub fn is_tree(self) -> bool {
        matches!(self, Self::Conifer | Self::Pine | Self::Broadleaf | Self::Birch)
    }

    /// Whether it is only drawn, near a camera, and is never an [`Instance`](super::Instance).
    pub fn is_ground_cover(self) -> bool {
        matches!(self, Self::Grass | Self::Flowers | Self::Fern)
    }

    /// About how far it spreads from its middle, as a fraction of its height.
    pub(crate) fn spread(self) -> f64 {
        match self {
            Self::Conifer | Self::Birch => 0.2,
            Self::Pine => 0.24,
            Self::Broadleaf => 0.36,
            Self::Bush | Self::Grass | Self::Flowers => 0.7,
            Self::Rock | Self::Fern => 1.0,
        }
    }
}

impl Default for Vegetation {
    /// No kinds at all.
    fn default() -> Self {
        Self::of([])
    }
}

impl Vegetation {
    /// These kinds and no others.
    pub fn of(kinds: impl IntoIterator<Item = PlantKind>) -> Self {
        Self { kinds: kinds.into_iter().collect(), abundance: 1.0, tree_line: None, seed: 0 }
    }

    /// Adds a kind, or replaces the one that has its name.
    pub fn kind(mut self, kind: PlantKind) -> Self {
        match self.kinds.iter_mut().find(|own| own.name == kind.name) {
            Some(own) => *own = kind,
            None => self.kinds.push(kind),
        }
        self
    }

    /// Sets the fraction of all that would grow by itself which does.
    pub fn abundance(mut self, abundance: f64) -> Self {
        self.abundance = abundance;
        self
    }

    /// Sets the height at which trees give out.
    pub fn tree_line(mut self, height: f64) -> Self {
        self.tree_line = Some(height);
        self
    }

    /// Sets the seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    fn check(&self) -> Result<()> {
        check::at_most("kinds of vegetation", self.kinds.len(), limits::PLANT_KINDS)?;
        check::within("the vegetation's abundance", self.abundance, 0.0, 1.0)?;
        check::finite("the tree line", self.tree_line.unwrap_or(0.0))?;
        for (index, kind) in self.kinds.iter().enumerate() {
            if kind.name.is_empty() || self.kinds[..index].iter().any(|earlier| earlier.name == kind.name) {
                return Err(Error::BadNumber {
                    what: format!("the name of vegetation kind {index}"),
                    value: format!("{:?}", kind.name),
                    expected: "one that is not empty, and that no other kind has".into(),
                });
            }
            kind.check().map_err(|error| error.within(format_args!("the kind {:?}", kind.name)))?;
        }
        Ok(())
    }
}

impl PlantKind {
    /// One that grows everywhere, at the height and spacing that are usual for its form.
    pub fn new(name: impl Into<String>, form: PlantForm) -> Self {
        let (height, spacing) = match form {
            PlantForm::Conifer => (21.0, 6.0),
            PlantForm::Pine => (18.0, 7.5),
            PlantForm::Broadleaf => (18.0, 9.0),
            PlantForm::Birch => (14.0, 6.5),
            PlantForm::Bush => (2.2, 5.0),
            PlantForm::Rock => (1.2, 12.0),
            PlantForm::Grass => (0.38, 0.36),
            PlantForm::Flowers => (0.5, 0.9),
            PlantForm::Fern => (0.7, 1.3),
        };
        let habitat = Habitat::default();
        Self { name: name.into(), form, height, spacing, abundance: 1.0, color: None, solid: true, habitat }
    }

    /// Sets the height of a typical one.
    pub fn height(mut self, height: f64) -> Self {
        self.height = height;
        self
    }

    /// Sets how far apart they stand where they are thickest.
    pub fn spacing(mut self, spacing: f64) -> Self {
        self.spacing = spacing;
        self
    }

    /// Sets the fraction of their places that are taken.
    #[doc(alias = "density")]
    pub fn abundance(mut self, abundance: f64) -> Self {
        self.abundance = abundance;
        self
    }

    /// Sets the colour of its leaves, or of a rock.
    pub fn color(mut self, color: Rgb) -> Self {
        self.color = Some(color);
        self
    }

    /// Sets whether it gets a collider.
    pub fn solid(mut self, solid: bool) -> Self {
        self.solid = solid;
        self
    }

    /// Sets where it grows by itself.
    pub fn habitat(mut self, habitat: Habitat) -> Self {
        self.habitat = habitat;
        self
    }

    fn check(&self) -> Result<()> {
        let least_spacing = if self.form.is_ground_cover() { LEAST_COVER_SPACING } else { LEAST_SPACING };
        check::within("the height", self.height, 0.01, GREATEST_HEIGHT)?;
        check::within("the spacing", self.spacing, least_spacing, limits::MAGNITUDE)?;
        check::within("the abundance", self.abundance, 0.0, 1.0)?;
        self.habitat.check()
    }
}

/// Checks it, and that it has each kind that the layers plant.
pub(in super::super) fn check(vegetation: Option<&Vegetation>, layers: &Layers) -> Result<()> {
    vegetation.map_or(Ok(()), Vegetation::check)?;
    let kinds = vegetation.map_or(&[][..], |vegetation| &vegetation.kinds);
    for (name, &layer) in layers.planted_kinds() {
        if !kinds.iter().any(|kind| kind.name == *name) {
            let known = kinds.iter().map(|kind| kind.name.clone()).collect();
            return Err(Error::UnknownKind { layer, kind: name.clone(), known });
        }
    }
    Ok(())
}
