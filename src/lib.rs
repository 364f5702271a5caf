//! Terrain that passes exactly through your heights, and roads of exact length cut into it.
//!
//! ```no_run
//! # #[cfg(feature = "render")] {
//! use bevy::prelude::*;
//! use bevy_landform::prelude::*;
//!
//! App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
//!
//! fn setup(mut commands: Commands) {
//!     let heights = [[260, 120, 310], [90, 40, 130], [20, 60, 280]];
//!     let points = [[-500.0, -400.0], [300.0, -300.0], [400.0, 300.0], [-300.0, 200.0]];
//!     let land = commands.spawn(Terrain::fractal(heights).size(2000.0)).id();
//!     commands.spawn((Road::through(points).closed().width(9.0), ChildOf(land)));
//! }
//! # }
//! ```
//!
//! Descriptions ([`Terrain`](terrain::Terrain), [`Road`](road::Road)) are plain data, and are checked
//! when they are built. Geometry is `f64` in map axes: x east, y north, z up. Meshes and everything
//! in Bevy's world are `f32` with X east, Y up and Z south; [`MapFrame`] converts.
//!
//! Every length and height is in map units unless it says otherwise. Defaults, presets and speeds take
//! those for metres. Angles are in radians, and slopes and grades are rise over run.
//!
//! | Feature | Adds |
//! |---|---|
//! | none | The geometry and the file formats, with no Bevy. |
//! | `bevy` | The plugin with no renderer: components, meshes and queries, for servers. |
//! | `render` (default) | Materials, water, sky, levels of detail that follow cameras, and picking. |
//! | `editor` | The level editor and an orbit camera. |
//! | `avian` | Colliders that follow edits. |
//! | `window` | A window, for the examples and the `landform` program. |
//! | `formats` | Further file formats: OpenStreetMap PBF. |
//! | `cli` | The `landform` program. |

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod blend;
mod check;
mod color;
#[cfg(feature = "bevy")]
mod difference;
mod error;
mod hash;
mod hindrance;
pub mod limits;
mod link;
mod monitor;
mod numeric;
mod space;
mod spatial;

pub mod curve;
#[cfg(feature = "editor")]
pub mod editor;
pub mod fractal;
pub mod io;
pub mod level;
#[cfg(feature = "bevy")]
pub mod plugin;
pub mod road;
pub mod scatter;
pub mod surface;
pub mod terrain;

pub use color::Rgb;
pub use error::{Error, FilePlace, Result};
pub use glam::{DVec2, DVec3};
pub use monitor::{Monitor, Progress};
pub use space::{Bounds, MapFrame};

/// Compiles and runs the examples of a page of the manual.
#[cfg(doctest)]
macro_rules! manual {
    ($($feature:literal: $name:ident = $page:literal;)*) => {$(
        #[cfg(feature = $feature)]
        #[doc = include_str!($page)]
        struct $name;
    )*};
}

#[cfg(doctest)]
manual! {
    "render": Readme = "../README.md";
    "render": InBevy = "../docs/bevy.md";
    "render": TerrainPage = "../docs/terrain.md";
    "render": LandscapesPage = "../docs/landscapes.md";
    "render": WaterPage = "../docs/water.md";
    "render": VegetationPage = "../docs/vegetation.md";
    "render": PaintPage = "../docs/paint.md";
    "render": StreamingPage = "../docs/streaming.md";
    "render": SamplesPage = "../docs/samples.md";
    "render": RoadsPage = "../docs/roads.md";
    "render": NetworksPage = "../docs/networks.md";
    "render": RoutingPage = "../docs/routing.md";
    "render": CurvesPage = "../docs/curves.md";
    "render": DistancePage = "../docs/surface-distance.md";
    "render": FilesPage = "../docs/files.md";
    "editor": EditorPage = "../docs/editor.md";
}

/// What most programs need. None of it clashes with Bevy's prelude.
pub mod prelude {
    pub use crate::Rgb;
    pub use crate::curve::{CenterLine, Waypoint};
    #[cfg(feature = "editor")]
    pub use crate::editor::{Editor, EditorPlugin, OrbitCamera};
    pub use crate::level::Level;
    #[cfg(feature = "bevy")]
    pub use crate::plugin::{
        BentMesh, BuildStatus, Built, Distances, Follower, FromFile, Ground, GroundReady, LandformPlugin,
        LandformSystems, LevelRoot, Measure, NeedsGround, Props, Roads, Smoothed,
    };
    #[cfg(feature = "render")]
    pub use crate::plugin::{CustomMaterial, PlantModels, Sky, SurfaceMaps, TerrainTextures};
    #[cfg(feature = "avian")]
    pub use crate::plugin::{Solid, WaitForGround};
    pub use crate::road::{
        Attachment, Banking, Crossings, DrivingSide, Lane, Leg, Markings, OffsetPath, PathCurve, PathStyle, Road,
        RoadPoint, RoadPreset, Span,
    };
    pub use crate::terrain::{
        Habitat, Lake, Layer, Look, NaturalRivers, PaintRule, PlantForm, PlantKind, River, SnowLine, Stroke, Style,
        Surface, Terrain, TerrainPreset, Vegetation, Water,
    };
}
