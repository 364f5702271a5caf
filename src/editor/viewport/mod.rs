//! The 3D view: its camera, its handles and its tools.

mod brush_tool;
mod camera;
mod fence_tool;
mod handles;
mod input;
mod keys;
mod paint;
mod ride;
mod road_tool;
mod route_tool;
mod shield;
mod tape;
mod tools;
mod view;
mod water_tool;

pub use self::brush_tool::StrokeInHand;
pub use self::camera::{OrbitCamera, borrow_camera, move_camera, place_cameras};
pub use self::handles::pin_at;
pub use self::input::take_input;
pub use self::keys::SHORTCUTS;
pub use self::paint::paint;
pub use self::ride::Ride;
pub use self::shield::shield_the_game;
pub use self::tape::{Tape, stretch_tape};
pub use self::tools::{Drag, move_pin, pick_up};
pub use self::view::{Built, Scene, View};
