//! Villages in the mountains, joined by roads that find their own way, with cars driving between them.
//!
//! Space changes between the view from the air and the view from a car.

use bevy::prelude::*;
use bevy_landform::prelude::*;

/// East and north.
const VILLAGES: [[f64; 2]; 4] = [[-1984.0, 3547.0], [-1266.0, 1016.0], [-2078.0, 2453.0], [-900.0, 2500.0]];
const VILLAGE_RADIUS: f64 = 85.0;
/// In metres a second.
const SPEED: f64 = 14.0;

#[derive(Component)]
struct Car;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, LandformPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, change_view)
        .add_observer(move_in)
        .run();
}

fn setup(mut commands: Commands) {
    let mut terrain = Terrain::preset(TerrainPreset::Mountains, 0).resolution(1025);
    terrain.layers.extend(VILLAGES.map(|village| Stroke::clear([village], VILLAGE_RADIUS).into()));
    let land = commands.spawn(terrain).id();
    for road in Road::reaching(VILLAGES).preset(RoadPreset::CountryRoad).into_network() {
        commands.spawn((road, ChildOf(land)));
    }
    commands.spawn((Camera3d::default(), Sky::default().visibility(30_000.0), from_the_air()));
    commands.spawn(Sky::sun(4000.0));
}

fn from_the_air() -> Transform {
    Transform::from_xyz(-2700.0, 750.0, -1900.0).looking_at(Vec3::new(-1500.0, 50.0, -2450.0), Vec3::Y)
}

/// Puts up the houses and sends out the cars, once the land and its roads are there.
fn move_in(
    built: On<Built>,
    terrains: Query<(), With<Terrain>>,
    ground: Ground,
    roads: Roads,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut commands: Commands,
) {
    if !built.first || !terrains.contains(built.entity) {
        return;
    }
    let on_ground = |xz: Vec2| ground.height_at(xz).map(|height| Vec3::new(xz.x, height, xz.y));
    let villages: Vec<Vec3> =
        VILLAGES.iter().filter_map(|[east, north]| on_ground(Vec2::new(*east as f32, -*north as f32))).collect();

    let walls =
        (Mesh3d(meshes.add(Cuboid::new(8.0, 12.0, 11.0))), MeshMaterial3d(materials.add(Color::srgb(0.9, 0.86, 0.76))));
    let gable = Triangle2d::new(Vec2::new(-5.0, 6.0), Vec2::new(5.0, 6.0), Vec2::new(0.0, 9.5));
    let roof =
        (Mesh3d(meshes.add(Extrusion::new(gable, 12.0))), MeshMaterial3d(materials.add(Color::srgb(0.55, 0.2, 0.13))));
    for village in &villages {
        for number in 1..24 {
            // A sunflower's spiral spreads them evenly.
            let angle = 2.4 * number as f32;
            let xz = village.xz() + Vec2::from_angle(angle) * 14.0 * (number as f32).sqrt();
            let Some(plot) = on_ground(xz) else { continue };
            let is_on_a_road = roads.locate(plot).is_some_and(|place| place.position.xz().distance(xz) < 14.0);
            if !is_on_a_road && ground.water_at(xz).is_none() {
                let placed = Transform::from_translation(plot).with_rotation(Quat::from_rotation_y(angle));
                commands.spawn((walls.clone(), placed, children![roof.clone()]));
            }
        }
    }

    let body = meshes.add(Cuboid::new(1.8, 1.4, 4.2).mesh().build().translated_by(Vec3::Y * 0.9));
    for from in &villages {
        let paint = materials.add(Color::hsl(from.x.rem_euclid(360.0), 0.8, 0.5));
        for to in villages.iter().filter(|to| *to != from) {
            let Ok(legs) = roads.shortest_way(*from, *to) else { continue };
            let head_start = f64::from(from.distance(*to)) / 2.0;
            let trip = Follower::along(legs, SPEED).starting_at(head_start).repeat();
            commands.spawn((Car, trip, Mesh3d(body.clone()), MeshMaterial3d(paint.clone())));
        }
    }
}

fn change_view(
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, Has<ChildOf>), With<Camera3d>>,
    cars: Query<Entity, With<Car>>,
    mut commands: Commands,
) {
    let (camera, is_riding) = *camera;
    if !keys.just_pressed(KeyCode::Space) {
        return;
    }
    if is_riding {
        commands.entity(camera).remove::<ChildOf>().insert(from_the_air());
    } else if let Some(car) = cars.iter().next() {
        let behind = Transform::from_xyz(0.0, 4.0, 11.0).looking_at(Vec3::Y * 2.5, Vec3::Y);
        commands.entity(camera).insert((ChildOf(car), behind));
    }
}
