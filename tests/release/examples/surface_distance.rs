//! Lines of equal walking distance, and the shortest path over the hills. Click to move the path's end, and
//! right-click to move its start.

use bevy::color::palettes::css::{ORANGE_RED, WHITE};
use bevy::prelude::*;
use bevy_landform::prelude::*;

/// Lines are lifted off the ground, which would otherwise hide parts of them.
const LIFT: Vec3 = vec3(0.0, 6.0, 0.0);

fn main() {
    App::new().add_plugins((DefaultPlugins, LandformPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands) {
    let heights = [[40, 120, 190, 90], [20, 70, 300, 60], [10, 180, 150, 40], [0, 20, 30, 20]];
    let land = commands.spawn(Terrain::fractal(heights).size(2000.0).resolution(257)).observe(move_an_end).id();
    commands.spawn(Measure::field(land, [vec3(-700.0, 30.0, 700.0)]).to(vec3(800.0, 100.0, -300.0))).observe(draw);
}

fn move_an_end(click: On<Pointer<Click>>, mut measure: Single<&mut Measure>) {
    match click.button {
        PointerButton::Primary => measure.to = click.hit.position,
        _ => measure.from = click.hit.position.into_iter().collect(),
    }
}

fn draw(
    built: On<Built>,
    answers: Query<&Distances>,
    mut assets: ResMut<Assets<GizmoAsset>>,
    mut commands: Commands,
) -> Result {
    let (answer, mut lines) = (answers.get(built.entity)?, GizmoAsset::new());
    for [from, to] in answer.field().ok_or("no field was asked for")?.contours(100.0)? {
        lines.line(from.as_vec3() + LIFT, to.as_vec3() + LIFT, WHITE);
    }
    if let Some(path) = answer.path() {
        info!("the walk is {:.0} m", path.length);
        lines.linestrip(path.points.iter().map(|point| point.as_vec3() + 1.5 * LIFT), ORANGE_RED);
    }
    let line_config = GizmoLineConfig { width: 2.5, ..default() };
    commands.entity(built.entity).insert(Gizmo { handle: assets.add(lines), line_config, ..default() });
    Ok(())
}
