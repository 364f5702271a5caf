//! Works the real editor with a mouse and a keyboard.

use bevy_landform::DVec2;
use bevy_landform::prelude::*;
use bevy_landform::terrain::{Brush, BuiltTerrain, Effect, Source};

use crate::screen::{Screen, wait_for};
use crate::support::Desk;

const NAME: &str = "hill.landform.ron";
const LEVEL: &str =
    "Level(version: 1, terrain: (source: Fractal(control: (heights: [[0, 0, 0], [0, 10, 0], [0, 0, 0]]), style: Pure),
    size: Longest(1000), resolution: Longest(129)))";
const CONTROL_HEIGHT: Rgb = Rgb(255, 128, 32);

/// Where the handle of the middle control height is.
fn summit(screen: &Screen) -> DVec2 {
    let handles = wait_for("the handles", || Some(screen.spots(CONTROL_HEIGHT)).filter(|handles| handles.len() == 9));
    let middle = handles.iter().sum::<DVec2>() / 9.0;
    handles.into_iter().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle))).unwrap()
}

fn saved(desk: &Desk) -> Level {
    wait_for("the save", || (std::fs::read_to_string(desk.path(NAME)).unwrap() != LEVEL).then_some(()));
    Level::load(desk.path(NAME)).unwrap().value
}

#[track_caller]
fn assert_only_the_summit_rose(level: &Level) {
    let terrain = level.terrain.as_ref().unwrap();
    let Source::Fractal { control, .. } = &terrain.source else { panic!("{level:?}") };
    let mut heights = control.heights.concat();
    assert!((60.0..250.0).contains(&heights.remove(4)) && heights == [0.0; 8], "{control:?}");
    assert_eq!(terrain.resolution, 129.into(), "the preview must not be saved");
}

fn recovery_copies(desk: &Desk) -> usize {
    desk.shell("find . -name 'unsaved-*.ron'").lines().count()
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_height_is_dragged_and_a_road_drawn_undone_redone_and_saved() {
    let desk = Desk::with(&[(NAME, LEVEL)]);
    let screen = Screen::new(&desk);
    let _editor = screen.launch(&format!("edit {NAME}"));
    let summit = summit(&screen);
    screen.drag(summit, summit - 60.0 * DVec2::Y);

    screen.perform("key 2");
    // The second is on the inspector, over land that must not get it.
    for offset in [[-150.0, 30.0], [420.0, 150.0], [0.0, 90.0], [150.0, 60.0], [170.0, -30.0]] {
        screen.click(summit + DVec2::from(offset));
    }
    screen.perform("key Return ctrl+z ctrl+z ctrl+y ctrl+s");

    let level = saved(&desk);
    assert_only_the_summit_rose(&level);
    let points: Vec<DVec2> =
        level.roads.iter().flat_map(|road| &road.points).map(|point| point.waypoint.position).collect();
    assert!(level.roads.len() == 1 && points.len() == 3, "{points:?}");
    assert!(
        points.is_sorted_by_key(|point| point.x) && points[0].x < 0.0 && points[1].y < 0.0 && points[2].x < 450.0,
        "{points:?}"
    );
    level.build().unwrap();
    wait_for("the end of the recovery copy", || (recovery_copies(&desk) == 0).then_some(()));
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn work_survives_a_kill_and_quitting_asks_to_save_it() {
    let desk = Desk::with(&[(NAME, LEVEL)]);
    let screen = Screen::new(&desk);
    let editor = screen.launch(&format!("edit {NAME}"));
    let summit = summit(&screen);
    screen.drag(summit, summit - 60.0 * DVec2::Y);
    wait_for("the recovery copy", || (recovery_copies(&desk) == 1).then_some(()));
    drop(editor);
    wait_for("the end of the window", || screen.title().is_none().then_some(()));
    assert_eq!(std::fs::read_to_string(desk.path(NAME)).unwrap(), LEVEL);

    let mut editor = screen.launch(&format!("edit {NAME}"));
    wait_for("the recovered level", || {
        screen.perform("key Return");
        screen.title().filter(|title| title.starts_with("*hill"))
    });
    let status = wait_for("the end of the program", || {
        screen.perform("key ctrl+q sleep 0.5 key Return");
        editor.0.try_wait().unwrap()
    });
    assert_only_the_summit_rose(&saved(&desk));
    assert!(status.success() && recovery_copies(&desk) == 0);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_streamed_world_is_opened_sculpted_and_saved() {
    let text =
        LEVEL.replace("version: 1", "version: 2").replace("Longest(1000)", "Longest(65536), streaming: (cell: 1)");
    let desk = Desk::with(&[(NAME, &text)]);
    let screen = Screen::new(&desk);
    let _editor = screen.launch(&format!("edit {NAME}"));
    let start = summit(&screen) + DVec2::new(40.0, 30.0);
    screen.perform("key 3");
    screen.drag(start, start + 60.0 * DVec2::X);
    screen.perform("key ctrl+s");

    wait_for("the save", || (std::fs::read_to_string(desk.path(NAME)).unwrap() != text).then_some(()));
    let terrain = Level::load(desk.path(NAME)).unwrap().value.terrain.unwrap();
    let [Layer { effect: Effect::Stroke(stroke), .. }] = &terrain.layers[..] else { panic!("{terrain:?}") };
    let Brush::Raise(rise) = stroke.brush else { panic!("{stroke:?}") };
    let mut bare = terrain.clone();
    bare.layers.clear();
    let [before, after] = [bare, terrain.clone()].map(|terrain| terrain.build().unwrap());
    let height = |ground: &BuiltTerrain| ground.height_at(stroke.path[0]).unwrap();
    assert!(after.grid().columns() == 65_537 && (height(&after) - height(&before) - rise).abs() < 1e-3);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_river_and_a_lake_are_drawn_and_a_point_is_dragged() {
    let desk = Desk::with(&[(NAME, LEVEL)]);
    let screen = Screen::new(&desk);
    let _editor = screen.launch(&format!("edit {NAME}"));
    let summit = summit(&screen);
    let draw = |key: u8, offsets: &[[f64; 2]]| {
        screen.perform(&format!("key {key}"));
        for offset in offsets {
            screen.click(summit + DVec2::from(*offset));
        }
        screen.perform("key Return");
    };
    draw(6, &[[-150.0, 30.0], [0.0, 90.0], [150.0, 60.0]]);
    draw(7, &[[-60.0, -30.0], [40.0, -25.0], [0.0, -55.0]]);
    let middle = summit + DVec2::new(0.0, 90.0);
    screen.drag(middle, middle + DVec2::new(190.0, 30.0));
    screen.perform("key ctrl+s");

    let terrain = saved(&desk).terrain.unwrap();
    let course = &terrain.rivers[0].points;
    assert!(course.len() == 3 && course[1].position.x > course[2].position.x, "{course:?}");
    let built = terrain.build().unwrap();
    assert_eq!((built.rivers().len(), built.lakes().len()), (1, 1));
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn two_clicks_find_a_way_and_a_dragged_end_finds_another() {
    const PLACE: Rgb = Rgb(120, 240, 130);
    const FOUND_POINT: Rgb = Rgb(255, 226, 64);
    let text = LEVEL.replace("[0, 10, 0]", "[0, 90, 0]");
    let desk = Desk::with(&[(NAME, &text)]);
    let screen = Screen::new(&desk);
    let _editor = screen.launch(&format!("edit {NAME}"));
    // The hill hides some of the handles.
    wait_for("the handles", || (screen.spots(CONTROL_HEIGHT).len() > 4).then_some(()));
    let middle = DVec2::new(605.0, 330.0);
    let save = || {
        std::fs::write(desk.path("before"), std::fs::read(desk.path(NAME)).unwrap()).unwrap();
        screen.perform("key ctrl+s");
        let read = |name| std::fs::read(desk.path(name)).unwrap();
        wait_for("the save", || (read(NAME) != read("before")).then_some(()));
        Level::load(desk.path(NAME)).unwrap().value
    };

    screen.perform("key 8");
    screen.click(middle + DVec2::new(-190.0, 70.0));
    screen.click(middle + DVec2::new(30.0, 15.0));
    wait_for("the way", || (!screen.spots(FOUND_POINT).is_empty()).then_some(()));
    let first = save().roads.remove(0);
    assert!(first.points.len() > 2 && !first.wants_a_way(), "{first:?}");

    let end = screen.spots(PLACE).into_iter().max_by(|a, b| a.x.total_cmp(&b.x)).unwrap();
    screen.drag(end, end + DVec2::new(130.0, 30.0));
    let level = save();
    let second = &level.roads[0];
    let east_end = |road: &Road| road.points.last().unwrap().waypoint.position.x;
    assert!(second.points[0] == first.points[0] && east_end(second) > east_end(&first) + 100.0, "{second:?}");
    assert_ne!(second.points[1], first.points[1]);
    assert_eq!(level.build().unwrap().warnings(), []);

    screen.perform("key ctrl+z");
    assert_eq!(save().roads, [first]);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_path_is_painted_and_a_wood_planted_and_a_stroke_undone() {
    let desk = Desk::with(&[(NAME, LEVEL)]);
    let screen = Screen::new(&desk);
    let _editor = screen.launch(&format!("edit {NAME}"));
    let summit = summit(&screen);
    let stroke = |key: &str, offset: f64| {
        screen.perform(&format!("key {key}"));
        screen.drag(summit + DVec2::new(-60.0, offset), summit + DVec2::new(60.0, offset));
    };
    stroke("9", 0.0);
    stroke("0", 70.0);
    stroke("0", -50.0);
    screen.perform("key ctrl+z ctrl+s");

    let level = saved(&desk).build().unwrap();
    assert_eq!(level.surface_at(DVec2::ZERO), Some(Surface::Dirt));
    let trees = level.instances(level.bounds()).unwrap();
    assert!(trees.len() > 100 && trees.iter().all(|tree| tree.kind.name == "spruce" && tree.position.y < 0.0));
}
