//! The level editor, as a plugin that a game can embed.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_landform::prelude::*;
//!
//! App::new().add_plugins((DefaultPlugins, LandformPlugin::default(), EditorPlugin::default().open(false))).run();
//! ```

mod brush;
mod derived;
mod document;
mod files;
mod overlays;
mod panels;
mod session;
mod sync;
mod viewport;

use std::path::PathBuf;

use bevy::camera::CameraUpdateSystems;
use bevy::input::InputSystems;
use bevy::picking::PickingSystems;
use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass};

use self::session::Session;
pub use self::viewport::OrbitCamera;
use crate::io::Report;

/// Edits a terrain and the roads and paths under it, and drives every [`OrbitCamera`].
///
/// Add it after [`LandformPlugin`](crate::plugin::LandformPlugin), and after the game's own `EguiPlugin` if
/// there is one. It draws through the game's camera, which it steers while it is open and then puts back.
#[derive(Resource, Clone, Debug)]
#[non_exhaustive]
pub struct EditorPlugin {
    /// Whether it is open at first. Default `true`.
    pub open: bool,
    /// The key that opens and closes it. Default F1.
    pub toggle_key: Option<KeyCode>,
    /// Whether it sets the window's title, and ends the app when the window is closed, after asking about
    /// unsaved work. That needs `WindowPlugin::close_when_requested` to be off. Default `false`.
    pub owns_window: bool,
    /// Where unsaved work is kept against a crash. If `None`, in the user's local data folder.
    pub recovery_folder: Option<PathBuf>,
}

impl Default for EditorPlugin {
    fn default() -> Self {
        Self { open: true, toggle_key: Some(KeyCode::F1), owns_window: false, recovery_folder: None }
    }
}

impl EditorPlugin {
    /// Sets whether it is open at first.
    pub fn open(mut self, open: bool) -> Self {
        self.open = open;
        self
    }

    /// Sets the key that opens and closes it.
    pub fn toggle_key(mut self, key: impl Into<Option<KeyCode>>) -> Self {
        self.toggle_key = key.into();
        self
    }

    /// Sets whether it looks after the window's title and its closing.
    pub fn owns_window(mut self, owns: bool) -> Self {
        self.owns_window = owns;
        self
    }

    /// Sets where unsaved work is kept.
    pub fn recovery_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.recovery_folder = Some(folder.into());
        self
    }
}

/// What a game can see and set of the editor.
#[derive(Resource, Debug)]
pub struct Editor {
    /// Whether it is shown and takes input. A game should rest its own controls while it is.
    pub open: bool,
    wanted: Option<Target>,
    covers_pointer: bool,
}

#[derive(Debug)]
struct Target {
    terrain: Entity,
    source: Option<Report>,
}

impl Editor {
    /// Turns to another terrain, once any unsaved work is dealt with. Left alone, it edits the first that it finds.
    ///
    /// `source` says where the level was read from: Save writes to that file if it is a level.
    pub fn edit(&mut self, terrain: Entity, source: Option<Report>) {
        self.wanted = Some(Target { terrain, source });
    }

    /// Whether the pointer is over a panel, menu or dialog. Mouse buttons, the wheel and picking are then kept
    /// from the game.
    pub fn covers_pointer(&self) -> bool {
        self.covers_pointer
    }
}

impl Plugin for EditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        let assets = app.get_added_plugins::<AssetPlugin>().first().map(|plugin| plugin.file_path.clone());
        let is_open = |editor: Res<Editor>| editor.open;
        app.register_type::<OrbitCamera>()
            .insert_resource(self.clone())
            .insert_resource(Editor { open: self.open, wanted: None, covers_pointer: false })
            .insert_resource(sync::Mirror::new(assets))
            .insert_resource(files::Files::new(self.recovery_folder.clone()))
            .init_resource::<Session>()
            .init_resource::<derived::Surveys>()
            .add_systems(PreUpdate, viewport::shield_the_game.after(InputSystems).in_set(PickingSystems::Backend))
            .add_systems(
                Update,
                (
                    (sync::notice_changes, sync::pull.run_if(is_open), viewport::borrow_camera).chain(),
                    (viewport::take_input, files::work, sync::push, viewport::move_camera).chain(),
                    (derived::survey_roads.run_if(is_open), overlays::apply, viewport::stretch_tape),
                )
                    .chain(),
            )
            .add_systems(
                PostUpdate,
                viewport::place_cameras.before(TransformSystems::Propagate).before(CameraUpdateSystems),
            )
            // Handles are drawn where this frame's camera sees them.
            .configure_sets(
                PostUpdate,
                EguiPostUpdateSet::EndPass.after(TransformSystems::Propagate).after(CameraUpdateSystems),
            )
            .add_systems(EguiPrimaryContextPass, panels::show.run_if(is_open));
    }
}
