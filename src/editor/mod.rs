//! Tools for looking at a level and tuning it, as a plugin that a game can embed.

mod camera;
mod markers;
mod panel;
mod road_controls;
mod terrain_controls;

use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPrimaryContextPass};

pub use self::camera::OrbitCamera;

/// Drives every [`OrbitCamera`], and shows a panel with the parameters of every terrain and road.
///
/// Add it after [`LandformPlugin`](crate::plugin::LandformPlugin). It adds `EguiPlugin` if the app
/// has none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EditorPlugin {
    /// Whether the panel is open at first. F1 opens and closes it. Default `true`.
    pub panel: bool,
}

impl Default for EditorPlugin {
    fn default() -> Self {
        Self { panel: true }
    }
}

impl EditorPlugin {
    /// Sets whether the panel is open at first.
    pub fn panel(mut self, open: bool) -> Self {
        self.panel = open;
        self
    }
}

/// What the user has chosen to see.
#[derive(Resource)]
struct Shown {
    panel: bool,
    markers: bool,
}

impl Plugin for EditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        app.register_type::<OrbitCamera>()
            .insert_resource(Shown { panel: self.panel, markers: false })
            .add_systems(
                Update,
                ((camera::steer, camera::place).chain(), markers::draw.run_if(|shown: Res<Shown>| shown.markers)),
            )
            .add_systems(EguiPrimaryContextPass, panel::show);
    }
}
