use std::sync::{Arc, LazyLock};

use glam::{DVec2, DVec3};

use super::{
    Fluvial, Grid, HeightFunction, Heightfield, Lake, Layer, Look, Natural, NaturalRivers, PaintRule, River, Streaming,
    Vegetation, Water,
};
use crate::fractal::FractalCoons;
use crate::link::FileLink;
use crate::scatter::{Method, Restraint};

/// A piece of land: where its heights come from, what is laid over them, and how it looks.
///
/// In Bevy it is a component, and changing it rebuilds what the change touches. Without Bevy,
/// call [`build`](Self::build).
///
/// ```
/// use bevy_landform::terrain::Terrain;
///
/// let heights = [[40, 90, 60], [20, 300, 110], [0, 70, 30]];
/// let land = Terrain::fractal(heights).size(2000.0).resolution(129).build()?;
/// assert_eq!(land.heights().height_at([0.0, 0.0].into()), Some(300.0));
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "bevy",
    derive(bevy::ecs::component::Component, bevy::asset::Asset, bevy::reflect::Reflect),
    reflect(Component)
)]
#[non_exhaustive]
pub struct Terrain {
    /// Where the heights come from.
    pub source: Source,
    /// The file that the source's heights were read from, for a saved level to name. Setting it reads nothing.
    pub file: Option<FileLink>,
    /// How much of the map it covers.
    pub size: Size,
    /// The map position of its middle. If `None`, that of the samples or raster, or else zero.
    pub center: Option<DVec2>,
    /// The map position that lies at the entity's origin. If `None`, see
    /// [`MapFrame::suited_to`](crate::MapFrame::suited_to).
    pub origin: Option<DVec2>,
    /// How many samples its grid has.
    pub resolution: Resolution,
    /// Chooses among the landscapes that fit the description.
    pub seed: u64,
    /// Changes laid over the source, in order.
    pub layers: Vec<Layer>,
    /// Whether the grid's triangles are made to pass exactly through control heights and samples
    /// that fall between its samples. If `false`, it holds the source's own values. Default `true`.
    pub exact: bool,
    /// What covers the ground.
    pub look: Look,
    /// A level sheet of water.
    pub water: Option<Water>,
    /// If set, its finest heights are made only where they are needed, so that it can be far larger than memory.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub streaming: Option<Streaming>,
    /// If set, rivers run wherever its drainage gathers enough water, and lakes fill its basins.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub natural_rivers: Option<NaturalRivers>,
    /// Rivers along lines of your own.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub rivers: Vec<River>,
    /// Lakes at places of your own.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub lakes: Vec<Lake>,
    /// The trees, bushes, rocks and grass that stand on it.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub vegetation: Option<Vegetation>,
    /// Surfaces that cover the ground wherever it suits them, each over those before it.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub paint: Vec<PaintRule>,
}

#[cfg(feature = "bevy")]
use bevy::ecs::reflect::ReflectComponent;

/// Where a terrain's heights come from.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
pub enum Source {
    /// A fractal Coons surface through control heights.
    #[non_exhaustive]
    Fractal {
        /// The heights, which span the whole terrain.
        #[serde(default, skip_serializing_if = "is_default")]
        control: FractalCoons,
        /// What is made of that surface.
        #[serde(default, skip_serializing_if = "is_default")]
        style: Style,
    },
    /// A surface through scattered samples.
    #[non_exhaustive]
    Samples {
        /// x east, y north, z up. They are shared so that noticing an edit copies none: change
        /// them through [`Arc::make_mut`].
        #[serde(default, skip_serializing_if = "is_default")]
        points: Arc<Vec<DVec3>>,
        /// How the ground between them is filled in.
        #[serde(default, skip_serializing_if = "is_default")]
        method: Method,
        /// What it does beyond them, and how far it may overshoot.
        #[serde(default, skip_serializing_if = "is_default")]
        restraint: Restraint,
    },
    /// Heights already on a grid, stretched over the terrain.
    #[non_exhaustive]
    Raster {
        /// The heights.
        #[serde(default = "Source::no_raster", skip_serializing_if = "Source::is_no_raster")]
        heights: Arc<Heightfield>,
    },
    /// A game's own function of position.
    #[non_exhaustive]
    Function {
        /// The function.
        #[serde(skip)]
        function: HeightFunction,
    },
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Source {
    /// Whether it is a game's function that was left behind in saving.
    #[cfg(feature = "bevy")]
    pub(crate) fn lacks_function(&self) -> bool {
        matches!(self, Self::Function { function } if function.is_missing())
    }

    /// Stands in for the heights while they are in a file of their own.
    pub(crate) fn no_raster() -> Arc<Heightfield> {
        static BLANK: LazyLock<Arc<Heightfield>> = LazyLock::new(|| Arc::new(Heightfield::zero(Grid::UNIT)));
        BLANK.clone()
    }

    pub(crate) fn is_no_raster(heights: &Arc<Heightfield>) -> bool {
        Arc::ptr_eq(heights, &Self::no_raster())
    }
}

/// Shared samples are not read, as frames compare sources that can be very large.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Fractal { control, style }, Self::Fractal { control: other, style: other_style }) => {
                (control, style) == (other, other_style)
            }
            (
                Self::Samples { points, method, restraint },
                Self::Samples { points: other, method: other_method, restraint: other_restraint },
            ) => {
                (method, restraint) == (other_method, other_restraint)
                    && (Arc::ptr_eq(points, other) || points == other)
            }
            (Self::Raster { heights }, Self::Raster { heights: other }) => {
                Arc::ptr_eq(heights, other) || heights == other
            }
            (Self::Function { function }, Self::Function { function: other }) => function == other,
            _ => false,
        }
    }
}

/// What is made of a fractal Coons surface.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Style {
    /// Its large forms, warped and eroded into something like real ground. The default.
    Natural(Natural),
    /// The surface as published. Its detail runs along the grid's axes, like plaid.
    Pure,
    /// Land that rivers have made of it: trunk valleys with flat floors, side valleys, ridges and cliffs.
    Fluvial(Fluvial),
}

impl Default for Style {
    fn default() -> Self {
        Self::Natural(Natural::default())
    }
}

impl From<Natural> for Style {
    fn from(natural: Natural) -> Self {
        Self::Natural(natural)
    }
}

impl From<Fluvial> for Style {
    fn from(fluvial: Fluvial) -> Self {
        Self::Fluvial(fluvial)
    }
}

/// How much of the map a terrain covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Size {
    /// What the samples or the raster cover. A function gets 1,024. Control heights get six times their relief, or in the
    /// fluvial style twice their relief to a control cell, and at least eight times in all.
    #[default]
    Auto,
    /// This much along the longer side, in the source's proportions.
    Longest(f64),
    /// This much east and north.
    Exact(DVec2),
}

impl From<f64> for Size {
    fn from(longest: f64) -> Self {
        Self::Longest(longest)
    }
}

impl From<[f64; 2]> for Size {
    fn from(size: [f64; 2]) -> Self {
        Self::Exact(size.into())
    }
}

/// How many samples a terrain's grid has, both edges included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
pub enum Resolution {
    /// A raster's own, or else about 513 along the longer side, or 1,025 in the fluvial style.
    #[default]
    Auto,
    /// This many along the longer side, in cells as nearly square as can be.
    Longest(usize),
    /// This many each way.
    Exact {
        /// From west to east.
        columns: usize,
        /// From north to south.
        rows: usize,
    },
}

impl From<usize> for Resolution {
    fn from(longest: usize) -> Self {
        Self::Longest(longest)
    }
}

impl From<[usize; 2]> for Resolution {
    fn from([columns, rows]: [usize; 2]) -> Self {
        Self::Exact { columns, rows }
    }
}

impl Terrain {
    /// A terrain from any source, with everything else at its default.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            file: None,
            size: Size::Auto,
            center: None,
            origin: None,
            resolution: Resolution::Auto,
            seed: 0,
            layers: Vec::new(),
            exact: true,
            look: Look::default(),
            water: None,
            streaming: None,
            natural_rivers: None,
            rivers: Vec::new(),
            lakes: Vec::new(),
            vegetation: None,
            paint: Vec::new(),
        }
    }

    /// Land through rows of control heights, the north row first, or through a [`FractalCoons`].
    pub fn fractal(control: impl Into<FractalCoons>) -> Self {
        Self::new(Source::Fractal { control: control.into(), style: Style::default() })
    }

    /// Land that rivers have made, with those rivers, its lakes and its forests, through rows of control heights.
    ///
    /// It is [`fractal`](Self::fractal) in the [`Fluvial`] style, with [`natural_rivers`](Self::natural_rivers),
    /// [temperate vegetation](Vegetation::temperate) and [the paint to go with it](PaintRule::temperate).
    ///
    /// ```
    /// use bevy_landform::prelude::*;
    ///
    /// let heights = [[900, 1300, 700], [100, 250, 1200], [800, 1400, 1000]];
    /// let land = Terrain::landscape(heights).size(8000.0).resolution(257).build()?;
    /// assert_eq!(land.height_at([0.0, 0.0].into()), Some(250.0));
    /// assert!(!land.rivers().is_empty());
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    #[doc(alias = "valleys", alias = "drainage", alias = "hydraulic erosion")]
    pub fn landscape(control: impl Into<FractalCoons>) -> Self {
        Self::fractal(control).style(Fluvial::default()).natural_rivers(NaturalRivers::default()).alive()
    }

    /// Land through scattered samples: x east, y north, z up.
    pub fn samples(points: impl IntoIterator<Item = impl Into<DVec3>>) -> Self {
        let points = Arc::new(points.into_iter().map(Into::into).collect());
        Self::new(Source::Samples { points, method: Method::default(), restraint: Restraint::default() })
    }

    /// Land from heights already on a grid.
    pub fn raster(heights: impl Into<Arc<Heightfield>>) -> Self {
        Self::new(Source::Raster { heights: heights.into() })
    }

    /// Land from a game's own function of map position, x east and y north.
    ///
    /// It is called from several threads, and must give the same height for the same place. A saved level holds
    /// the heights that it gave, as a raster, unless it is [streamed](Self::streamed).
    ///
    /// ```
    /// use bevy_landform::prelude::*;
    ///
    /// let dunes = Terrain::from_fn(|at| 6.0 * (at.x / 40.0).sin() + 0.02 * at.y).size(800.0).build()?;
    /// assert_eq!(dunes.heights().height_at([0.0, 100.0].into()), Some(2.0));
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    #[doc(alias = "noise", alias = "procedural")]
    pub fn from_fn<Height: Into<f64>>(function: impl Fn(DVec2) -> Height + Send + Sync + 'static) -> Self {
        Self::new(Source::Function { function: HeightFunction::new(function) })
    }

    /// Replaces the source by a function, and keeps all else: for a terrain that was saved without its own.
    pub fn function<Height: Into<f64>>(self, function: impl Fn(DVec2) -> Height + Send + Sync + 'static) -> Self {
        Self { source: Self::from_fn(function).source, file: None, ..self }
    }

    /// Sets the style of a [`fractal`](Self::fractal) terrain. Other sources have none.
    pub fn style(mut self, new: impl Into<Style>) -> Self {
        if let Source::Fractal { style, .. } = &mut self.source {
            *style = new.into();
        }
        self
    }

    /// Sets the method of a terrain from [`samples`](Self::samples). Other sources have none.
    pub fn method(mut self, new: impl Into<Method>) -> Self {
        if let Source::Samples { method, .. } = &mut self.source {
            *method = new.into();
        }
        self
    }

    /// Sets the limits on a terrain from [`samples`](Self::samples). Other sources have none.
    pub fn restraint(mut self, new: Restraint) -> Self {
        if let Source::Samples { restraint, .. } = &mut self.source {
            *restraint = new;
        }
        self
    }

    /// Sets the size: the longer side, or `[east, north]`.
    pub fn size(mut self, size: impl Into<Size>) -> Self {
        self.size = size.into();
        self
    }

    /// Sets the map position of its middle.
    pub fn center(mut self, center: impl Into<DVec2>) -> Self {
        self.center = Some(center.into());
        self
    }

    /// Sets the map position that lies at the entity's origin.
    pub fn origin(mut self, origin: impl Into<DVec2>) -> Self {
        self.origin = Some(origin.into());
        self
    }

    /// Sets the samples along the longer side, or `[columns, rows]`.
    pub fn resolution(mut self, resolution: impl Into<Resolution>) -> Self {
        self.resolution = resolution.into();
        self
    }

    /// Sets the seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Adds a layer over those before it.
    pub fn layer(mut self, layer: impl Into<Layer>) -> Self {
        self.layers.push(layer.into());
        self
    }

    /// Sets whether the grid's triangles are made to pass through heights between its samples.
    pub fn exact(mut self, exact: bool) -> Self {
        self.exact = exact;
        self
    }

    /// Sets what covers the ground.
    pub fn look(mut self, look: Look) -> Self {
        self.look = look;
        self
    }

    /// Adds water: at a height, or as a [`Water`] describes.
    pub fn water(mut self, water: impl Into<Water>) -> Self {
        self.water = Some(water.into());
        self
    }

    /// Adds the rivers and lakes that its drainage gives.
    pub fn natural_rivers(mut self, rivers: NaturalRivers) -> Self {
        self.natural_rivers = Some(rivers);
        self
    }

    /// Adds a river along a line of your own.
    pub fn river(mut self, river: River) -> Self {
        self.rivers.push(river);
        self
    }

    /// Adds a lake.
    pub fn lake(mut self, lake: Lake) -> Self {
        self.lakes.push(lake);
        self
    }

    /// Gives it [temperate vegetation](Vegetation::temperate) and [the paint to go with it](PaintRule::temperate), as a
    /// [`landscape`](Self::landscape) has.
    #[doc(alias = "forest", alias = "trees")]
    pub fn alive(mut self) -> Self {
        self.paint = PaintRule::temperate();
        self.vegetation(Vegetation::temperate())
    }

    /// Takes away its vegetation and its paint rules.
    pub fn bare(mut self) -> Self {
        self.vegetation = None;
        self.paint.clear();
        self
    }

    /// Sets what stands on it.
    pub fn vegetation(mut self, vegetation: Vegetation) -> Self {
        self.vegetation = Some(vegetation);
        self
    }

    /// Adds a paint rule over those before it.
    pub fn paint(mut self, rule: PaintRule) -> Self {
        self.paint.push(rule);
        self
    }

    /// Makes its finest heights only where they are needed: with cells of this size, or as a [`Streaming`] says.
    ///
    /// ```
    /// use bevy_landform::prelude::*;
    ///
    /// let heights = [[400, 2900, 900], [200, 1500, 3300], [0, 700, 300]];
    /// let world = Terrain::fractal(heights).size(65_536.0).streamed(1.0).build()?;
    /// assert_eq!(world.grid().columns(), 65_537);
    /// assert_eq!(world.height_at([0.0, 0.0].into()), Some(1500.0));
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    #[doc(alias = "open world", alias = "paging", alias = "tiles")]
    pub fn streamed(mut self, streaming: impl Into<Streaming>) -> Self {
        let was_endless = self.is_endless();
        self.streaming.insert(streaming.into()).endless |= was_endless;
        self
    }

    /// Streams a terrain [from a function](Self::from_fn) with no edges. See [`Streaming::endless`].
    #[doc(alias = "infinite")]
    pub fn endless(mut self) -> Self {
        self.streaming.get_or_insert_default().endless = true;
        self
    }

    pub(crate) fn is_endless(&self) -> bool {
        self.streaming.is_some_and(|streaming| streaming.endless)
    }

    /// A copy of everything but the layers, of which there may be very many.
    pub(crate) fn without_layers(&self) -> Self {
        Self {
            source: self.source.clone(),
            file: self.file.clone(),
            layers: Vec::new(),
            rivers: self.rivers.clone(),
            lakes: self.lakes.clone(),
            vegetation: self.vegetation.clone(),
            paint: self.paint.clone(),
            ..*self
        }
    }

    /// Whether all but the layers is the same.
    pub(crate) fn has_settings_of(&self, other: &Self) -> bool {
        // Every field is named, so that a new one cannot be forgotten.
        let Self {
            file,
            origin,
            exact,
            look,
            water,
            natural_rivers,
            rivers,
            lakes,
            vegetation,
            paint,
            layers: _,
            source: _,
            size: _,
            center: _,
            resolution: _,
            seed: _,
            streaming: _,
        } = self;
        self.has_source_of(other)
            && *file == other.file
            && *origin == other.origin
            && *exact == other.exact
            && *look == other.look
            && *water == other.water
            && *natural_rivers == other.natural_rivers
            && *rivers == other.rivers
            && *lakes == other.lakes
            && *vegetation == other.vegetation
            && *paint == other.paint
    }

    /// Whether the heights under the layers are the same.
    pub(crate) fn has_source_of(&self, other: &Self) -> bool {
        self.size == other.size
            && self.center == other.center
            && self.resolution == other.resolution
            && self.seed == other.seed
            && self.streaming == other.streaming
            && self.source == other.source
    }
}
