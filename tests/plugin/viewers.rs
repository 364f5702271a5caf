//! Which cameras the levels of detail follow.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;

use crate::support::{app, chunks, hill, settle};

#[test]
fn only_a_camera_that_sees_a_terrain_refines_it() {
    let mut app = app();
    let land = app.world_mut().spawn((hill(80.0).resolution(513), RenderLayers::layer(2))).id();
    let camera = app.world_mut().spawn((Camera3d::default(), Transform::from_xyz(0.0, 85.0, 0.0))).id();
    settle(&mut app);
    assert_eq!(chunks(&mut app).len(), 1);
    app.world_mut().entity_mut(camera).insert(RenderLayers::from_layers(&[0, 2]));
    settle(&mut app);
    assert!(chunks(&mut app).len() > 4);
    app.world_mut().entity_mut(land).insert(RenderLayers::layer(3));
    settle(&mut app);
    assert_eq!(chunks(&mut app).len(), 1);
}
