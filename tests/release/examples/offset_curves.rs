//! Move the slider and watch an offset lose its loops, split in two and vanish.

use bevy::camera::ScalingMode;
use bevy::color::palettes::css::{DEEP_SKY_BLUE, GRAY, ORANGE, WHITE};
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};
use bevy_landform::curve::{Join, PhSpline, Waypoint};

#[derive(Resource)]
struct Drawing {
    curve: PhSpline,
    offset: f64,
    join: Join,
}

fn main() -> Result {
    let mut points = [
        [-70.0, 5.0],
        [-48.0, -34.0],
        [-4.0, -9.0],
        [40.0, -36.0],
        [78.0, 0.0],
        [44.0, 34.0],
        [2.0, 8.0],
        [-36.0, 32.0],
    ]
    .map(Waypoint::new);
    points[4] = points[4].corner();
    App::new()
        .add_plugins((DefaultPlugins, EguiPlugin::default()))
        .insert_resource(Drawing { curve: PhSpline::closed(points)?, offset: 18.0, join: Join::Round })
        .add_systems(Startup, |mut commands: Commands| {
            let lens = OrthographicProjection {
                scaling_mode: ScalingMode::FixedVertical { viewport_height: 160.0 },
                ..OrthographicProjection::default_3d()
            };
            commands.spawn((Camera3d::default(), Projection::from(lens), Transform::from_xyz(0.0, 0.0, 10.0)));
        })
        .add_systems(Update, draw)
        .add_systems(EguiPrimaryContextPass, show_controls)
        .run();
    Ok(())
}

fn draw(drawing: Res<Drawing>, mut gizmos: Gizmos) -> Result {
    let places = drawing.curve.flatten(0.002)?;
    gizmos.linestrip(places.iter().map(|place| place.position.as_vec2().extend(0.0)), WHITE);
    for (offset, color) in [(drawing.offset, ORANGE), (-drawing.offset, DEEP_SKY_BLUE)] {
        // What the offset would be with nothing cut away.
        gizmos.linestrip(places.iter().map(|place| place.offset(offset).as_vec2().extend(-1.0)), GRAY.with_alpha(0.4));
        for path in drawing.curve.trimmed_offset(offset, drawing.join, 0.02)? {
            gizmos.linestrip(path.points.iter().map(|point| point.position.as_vec2().extend(0.0)), color);
        }
    }
    Ok(())
}

fn show_controls(mut contexts: EguiContexts, mut drawing: ResMut<Drawing>) -> Result {
    egui::Window::new("Offset").resizable(false).show(contexts.ctx_mut()?, |ui| {
        ui.add(egui::Slider::new(&mut drawing.offset, 0.0..=40.0).text("distance"));
        ui.radio_value(&mut drawing.join, Join::Round, "Round corners");
        ui.radio_value(&mut drawing.join, Join::Miter, "Mitred corners");
    });
    Ok(())
}
