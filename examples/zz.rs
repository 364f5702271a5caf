use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, save_to_disk};
use bevy_landform::plugin::Workload;
use bevy_landform::prelude::*;
use bevy_landform::terrain::*;
use serde_json::Value;
#[derive(Resource)]
struct Shots(Vec<Value>);
fn f(v: &Value) -> f64 {
    v.as_f64().unwrap()
}
fn v3(v: &Value) -> Vec3 {
    Vec3::new(f(&v[0]) as f32, f(&v[2]) as f32, -f(&v[1]) as f32)
}
fn main() {
    let shots: Vec<Value> = serde_json::from_str(&std::fs::read_to_string("shots.json").unwrap()).unwrap();
    let mut app = App::new();
    app.add_plugins((
        DefaultPlugins
            .set(bevy::render::RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .set(bevy::log::LogPlugin { level: bevy::log::Level::ERROR, ..default() }),
        LandformPlugin::default(),
    ));
    for n in ["terrain", "road", "water", "sky"] {
        let p = format!("/work/main/src/plugin/render/shaders/{n}.wgsl");
        app.world().resource::<EmbeddedAssetRegistry>().insert_asset(
            p.clone().into(),
            std::path::Path::new(&format!("bevy_landform/plugin/render/shaders/{n}.wgsl")),
            std::fs::read(p).unwrap(),
        );
    }
    app.world_mut().spawn((
        Sky::default(),
        Msaa::Off,
        Projection::from(PerspectiveProjection { far: 1e8, ..default() }),
    ));
    app.insert_resource(Shots(shots)).add_systems(Update, step).run();
}
fn step(
    shots: Res<Shots>,
    mut i: Local<usize>,
    mut t: Local<u32>,
    mut land: Local<Option<Entity>>,
    mut rd: Local<Vec<Entity>>,
    w: Res<Workload>,
    mut c: Commands,
    mut cam: Single<(Entity, &mut Transform), With<Camera>>,
    ground: Ground,
    roads: Roads,
    mut sun: Query<&mut DirectionalLight>,
    mut env: Query<&mut EnvironmentMapLight>,
) {
    let Some(s) = shots.0.get(*i) else {
        *t += 1;
        if *t > 4 {
            c.write_message(AppExit::Success);
        }
        return;
    };
    if let Some(x) = s["sun"].as_f64() {
        for mut l in &mut sun {
            l.illuminance = x as f32
        }
    }
    if let Some(x) = s["env"].as_f64() {
        for mut l in &mut env {
            l.intensity = x as f32
        }
    }
    if *t == 0 {
        if let Some(name) = s["scene"].as_str() {
            if let Some(l) = *land {
                c.entity(l).despawn();
            }
            let mut level = match Preset::ALL.iter().find(|p| p.name() == name) {
                Some(p) => Level::new(Terrain::preset(*p, s["seed"].as_u64().unwrap_or(0)).resolution(1025)),
                None => Level::showcase(),
            };
            let tr = level.terrain.as_mut().unwrap();
            if let Source::Fractal { control, style } = &mut tr.source {
                if !s["heights"].is_null() {
                    control.heights = serde_json::from_value(s["heights"].clone()).unwrap();
                }
                if s["pure"] == true {
                    *style = Style::Pure;
                    control.scaling = bevy_landform::fractal::Scaling::Factor(0.35);
                }
            }
            if let Some(x) = s["rock"].as_f64() {
                tr.look.rock_slope = x
            }
            if let Some(p) = s["road"].as_array() {
                level.roads[0].points = p.iter().map(|p| [f(&p[0]), f(&p[1])].into()).collect();
            }
            let l = c.spawn(level.terrain.unwrap()).id();
            *land = Some(l);
            *rd = level.roads.into_iter().map(|r| c.spawn((r, ChildOf(l))).id()).collect();
            for p in level.paths {
                c.spawn((p.path, ChildOf(p.road.map_or(l, |r| rd[r]))));
            }
        }
        c.entity(land.unwrap()).insert(Visibility::Hidden);
        *t = 1;
        return;
    }
    let on = rd.get(s["on"].as_u64().unwrap_or(0) as usize).and_then(|r| roads.get(*r));
    let special = on
        .and_then(|r| {
            let k = s["span"].as_str()?;
            Some(
                r.spans()
                    .into_iter()
                    .filter(|x| format!("{:?}", x.span) == k)
                    .nth(s["n"].as_u64().unwrap_or(0) as usize)?
                    .from,
            )
        })
        .unwrap_or(0.);
    if *t == 4 && s["list"] == true {
        println!(
            "{:?}",
            on.map(|r| r.spans().iter().map(|x| format!("{:?} {:.0}", x.span, x.from)).collect::<Vec<_>>())
        );
    }
    if let Some(d) = s["drive"].as_f64().map(|d| d + special) {
        if let Some(p) = roads.pose_at(rd[s["on"].as_u64().unwrap_or(0) as usize], d, Lane::Center) {
            let e = p.position
                + Vec3::Y * s["up"].as_f64().unwrap_or(1.8) as f32
                + p.forward.cross(Vec3::Y) * s["side"].as_f64().unwrap_or(0.) as f32;
            cam.1.set_if_neq(Transform::from_translation(e).looking_at(
                p.position + Vec3::Y * 1.5 + *p.forward * s["ahead"].as_f64().unwrap_or(50.) as f32,
                Vec3::Y,
            ));
        }
    } else {
        let mut e = v3(&s["eye"]);
        if s["foot"] == true {
            e.y += ground.height_at(e.xz()).unwrap_or(0.)
        }
        cam.1.set_if_neq(Transform::from_translation(e).looking_at(v3(&s["at"]), Vec3::Y));
    }
    *t = if !w.is_idle() && *t < 4 { 1 } else { *t + 1 };
    if *t == 4 {
        c.entity(land.unwrap()).insert(Visibility::Inherited);
    }
    if *t == if *i == 0 || s["scene"].is_string() { 7 } else { 5 } {
        c.spawn(Screenshot::primary_window()).observe(save_to_disk(format!("s{}.png", *i)));
        *i += 1;
        *t = 0;
    }
}
