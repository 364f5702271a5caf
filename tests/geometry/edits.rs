//! Whatever the way to a description, its ground has the bits of a fresh build.

use std::collections::HashMap;

use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::surface::MeshData;
use bevy_landform::terrain::{Chunk, ChunkTree, Detail, Lens, Noise, Viewer};
use bevy_landform::{Bounds, DVec2, Monitor};
use proptest::prelude::*;

use crate::support::{point_within, seeded};

/// Edits fall within this distance of the middle, so that they overlap each other and the given heights.
const REACH: f64 = 130.0;

#[derive(Clone, Debug)]
enum Step {
    AddStroke(Layer),
    /// The index is taken modulo the length of its list.
    ReplaceStroke(usize, Layer),
    RemoveStroke(usize),
    ExtendStroke(DVec2),
    AddRoad([DVec2; 3], f64),
    MoveRoadPoint(usize, DVec2),
    RemoveRoad(usize),
    Undo,
    MoveViewer(DVec2),
}

fn any_stroke() -> impl Strategy<Value = Layer> {
    (0..5, point_within(REACH), point_within(40.0), 1.0..45.0, any::<bool>()).prop_map(
        |(kind, at, way, radius, pinned)| {
            let path = [at, at + way];
            let mut layer = Layer::from(match kind {
                0 => Stroke::raise(path, radius, 9.0),
                1 => Stroke::lower([at], radius, 6.0).hardness(0.9),
                2 => Stroke::flatten(path, radius, 40.0).strength(0.5),
                _ => Stroke::smooth(path, radius),
            });
            layer.pinned = pinned;
            layer
        },
    )
}

fn any_step() -> impl Strategy<Value = Step> {
    prop_oneof![
        6 => any_stroke().prop_map(Step::AddStroke),
        1 => (0..9usize, any_stroke()).prop_map(|(index, layer)| Step::ReplaceStroke(index, layer)),
        2 => (0..9usize).prop_map(Step::RemoveStroke),
        1 => point_within(REACH).prop_map(Step::ExtendStroke),
        2 => (point_within(REACH), point_within(20.0), 3.0..12.0).prop_map(|(at, bend, width)| {
            Step::AddRoad([at - DVec2::new(90.0, 30.0), at + bend, at + DVec2::new(90.0, 40.0)], width)
        }),
        1 => (0..9usize, point_within(15.0)).prop_map(|(index, by)| Step::MoveRoadPoint(index, by)),
        1 => (0..9usize).prop_map(Step::RemoveRoad),
        2 => Just(Step::Undo),
        2 => point_within(2.0 * REACH).prop_map(Step::MoveViewer),
    ]
}

fn edit(level: &mut Level, step: Step) {
    let layers = &mut level.terrain.as_mut().unwrap().layers;
    // The first layer is noise, and stays.
    let stroke = |index: usize| (layers.len() > 1).then(|| 1 + index % (layers.len() - 1));
    match step {
        Step::AddStroke(layer) => layers.push(layer),
        Step::ReplaceStroke(index, layer) => _ = stroke(index).map(|index| layers[index] = layer),
        Step::RemoveStroke(index) => _ = stroke(index).map(|index| layers.remove(index)),
        Step::ExtendStroke(to) => {
            if let Some(bevy_landform::terrain::Effect::Stroke(stroke)) = layers.last_mut().map(|last| &mut last.effect)
            {
                stroke.path.push(to);
            }
        }
        Step::AddRoad(points, width) => level.roads.push(Road::through(points).width(width)),
        Step::MoveRoadPoint(index, by) if !level.roads.is_empty() => {
            let index = index % level.roads.len();
            level.roads[index].points[1].waypoint.position += by;
        }
        Step::RemoveRoad(index) if !level.roads.is_empty() => _ = level.roads.remove(index % level.roads.len()),
        _ => {}
    }
}

/// Keeps a level's meshes as the plugin does, and makes again only those that an edit is said to touch.
struct Display {
    built: BuiltLevel,
    tree: ChunkTree,
    meshes: HashMap<Chunk, MeshData>,
}

impl Display {
    fn new(level: &Level) -> Self {
        let built = level.build().unwrap();
        Self { tree: built.chunk_tree().unwrap(), built, meshes: HashMap::new() }
    }

    fn rebuild(&mut self, level: &Level) {
        self.built = level.rebuild(Some(&self.built), &Monitor::default()).unwrap();
        let tree = self.built.chunk_tree_after(Some(&self.tree)).unwrap();
        let changes = tree.changes_since(Some(&self.tree));
        self.meshes.retain(|chunk, _| !changes.touch(chunk.id));
        self.tree = tree;
    }

    fn look_from(&mut self, eye: DVec2) {
        let viewer = Viewer::new(eye.extend(self.tree.height_at(eye).unwrap() + 5.0), Lens::perspective(90.0, 1.0));
        let chunks = self.tree.select(&[viewer], Detail::default().pixel_error(0.8).max_triangles(300_000));
        self.meshes.retain(|chunk, _| chunks.contains(chunk));
        for chunk in chunks {
            self.meshes.entry(chunk).or_insert_with(|| self.tree.mesh(chunk));
        }
    }
}

fn assert_matches_fresh_builds(terrain: Terrain, steps: Vec<Step>, tile_budget: usize) {
    let mut history = vec![Level::new(terrain.layer(Noise::default().height(4.0).width(90.0)))];
    let mut eye = DVec2::ZERO;
    let mut display = Display::new(&history[0]);
    display.tree.set_tile_budget(tile_budget);
    display.look_from(eye);
    for step in steps {
        let mut level = history[history.len() - 1].clone();
        match step {
            Step::Undo => history.truncate(history.len().max(2) - 1),
            Step::MoveViewer(to) => eye = to,
            step => {
                edit(&mut level, step);
                history.push(level);
            }
        }
        display.rebuild(&history[history.len() - 1]);
        display.look_from(eye);
        assert!(display.tree.tile_bytes() <= tile_budget);
    }

    let mut fresh = Display::new(&history[history.len() - 1]);
    fresh.look_from(eye);
    let area = Bounds::centered(DVec2::ZERO, DVec2::splat(4.0 * REACH));
    assert!(display.built.window(area).unwrap() == fresh.built.window(area).unwrap(), "the heights differ");
    assert_eq!(display.meshes.len(), fresh.meshes.len());
    for (chunk, mesh) in &fresh.meshes {
        assert!(display.meshes.get(chunk) == Some(mesh), "{chunk:?} is stale");
    }
    for (kept, fresh) in display.built.roads().iter().zip(fresh.built.roads()) {
        for part in bevy_landform::road::RoadPart::ALL {
            assert!(kept.mesh(*part, Default::default()) == fresh.mesh(*part, Default::default()), "{part:?} is stale");
        }
    }
    assert_eq!(display.built.terrain().unwrap().missed(), fresh.built.terrain().unwrap().missed());
}

fn survey() -> Terrain {
    let area = Bounds::centered(DVec2::ZERO, DVec2::splat(600.0));
    let points =
        crate::support::scattered(area, 150).map(|at| at.extend(40.0 + 0.1 * at.x + 9.0 * (at.y / 50.0).sin()));
    Terrain::samples(points)
        .method(bevy_landform::scatter::LocalShepard::default())
        .size([600.0, 560.0])
        .center([0.0, 0.0])
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn edits_to_a_terrain_that_is_held_whole(steps in prop::collection::vec(any_step(), 1..20)) {
        assert_matches_fresh_builds(survey().resolution([331, 258]), steps, 0);
    }

    #[test]
    fn edits_to_a_streamed_terrain(steps in prop::collection::vec(any_step(), 1..20), budget in 0..3_000_000usize) {
        let raster = crate::support::field(3000.0, 40, |at| 40.0 + 30.0 * (at.x / 200.0).sin() * (at.y / 170.0).cos());
        let terrain = if budget % 2 == 0 { Terrain::raster(raster).streamed(1.7) } else { survey().streamed(2.3) };
        assert_matches_fresh_builds(terrain, steps, budget);
    }
}

#[test]
fn thousands_of_strokes_can_be_changed_anywhere_in_their_list() {
    let area = Bounds::centered(DVec2::ZERO, DVec2::splat(250.0));
    let flat = Terrain::from_fn(|_| 0.0).size(256.0).resolution(257);
    for mut terrain in [flat.clone(), flat.streamed(1.0)] {
        for at in crate::support::scattered(area, 2500) {
            terrain.layers.push(Stroke::raise([at.round()], 0.9, 1.0).into());
        }
        let mut built = Level::new(terrain.clone()).build().unwrap();
        for place in [2499, 1024, 1023, 0] {
            terrain.layers.remove(place);
            built = Level::new(terrain.clone()).rebuild(Some(&built), &Monitor::default()).unwrap();
            // Each lifts exactly one sample by 1.
            let total: f32 = built.window(area.grown(3.0)).unwrap().heights().iter().sum();
            assert_eq!(total, terrain.layers.len() as f32);
        }
    }
}
