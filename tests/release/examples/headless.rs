//! A server's view: the same land and road, and questions about them, with no window or renderer.

use bevy::prelude::*;
use bevy_landform::prelude::*;

fn main() {
    App::new()
        .add_plugins((MinimalPlugins, TransformPlugin, LandformPlugin::default()))
        .add_systems(Startup, setup)
        .run();
}

fn setup(mut commands: Commands) {
    let land = commands.spawn(Terrain::fractal([[40, 90, 60], [20, 150, 110], [0, 70, 30]]).size(2000.0)).id();
    let road = Road::through([[-800.0, -600.0], [0.0, -450.0], [700.0, 100.0]]);
    commands.spawn((road, ChildOf(land))).observe(report);
}

fn report(built: On<Built>, ground: Ground, roads: Roads, mut exit: MessageWriter<AppExit>) -> Result {
    let road = roads.get(built.entity).ok_or("no road")?;
    println!("The middle of the land is at {:?}.", ground.height_at(Vec2::ZERO));
    println!("The road is {:.2} m long in plan, and {:.2} m over its hills.", road.plan_length(), road.length_3d());

    let pose = roads.pose_at(built.entity, 500.0, 1).ok_or("no pose")?;
    let spot = roads.locate(pose.position).ok_or("no spot")?;
    println!("{:.1} is {:.1} m along it, in lane {:?}.", pose.position, spot.distance, spot.lane);
    exit.write(AppExit::Success);
    Ok(())
}
