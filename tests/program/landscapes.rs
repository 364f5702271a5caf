//! `--style fluvial` and `--rivers`.

use bevy_landform::io::ReadOptions;
use bevy_landform::prelude::*;
use bevy_landform::terrain::{Grid, Heightfield};
use bevy_landform::{Bounds, DVec2};

use crate::real_data::desk_with;
use crate::support::Desk;

#[test]
fn a_fluvial_level_has_rivers_that_bake_to_a_table() {
    let desk = Desk::with(&[("heights.csv", "900,1300,700\n100,250,1200\n800,1400,1000\n")]);
    desk.succeed("fractal heights.csv --extent 8000 --size 257 --style fluvial -o land.landform.ron");
    desk.succeed("bake land.landform.ron --rivers rivers.csv -o land.asc");
    let ground = desk.raster("land.asc");
    assert_eq!(ground.height(128, 128), 250.0);
    let rows = desk.table("rivers.csv", "river,x,y,z,width");
    assert!(rows.len() > 200);
    for pair in rows.windows(2).filter(|pair| pair[0][0] == pair[1][0]) {
        let [_, x, y, level, width] = pair[0][..] else { panic!("{pair:?}") };
        assert!(pair[1][3] <= level && width > 0.0 && ground.height_at(DVec2::new(x, y)).unwrap() < level, "{pair:?}");
    }
}

/// In degrees, at 10, 50 and 90%.
fn slopes(terrain: Terrain) -> [f32; 3] {
    let mut slopes = terrain.build().unwrap().slope_map().values().to_vec();
    slopes.sort_unstable_by(f32::total_cmp);
    [10, 50, 90].map(|percent| slopes[slopes.len() * percent / 100].atan().to_degrees())
}

#[test]
#[ignore = "needs LANDFORM_DATA"]
fn real_data_a_landscape_through_the_heights_of_mont_blanc_is_as_steep_as_it() {
    const SIZE: f64 = 640.0 * 93.0;
    let options = ReadOptions::default().height_range(454.0, 4810.0).spacing(93.0);
    let alps = desk_with("grids/alps-montblanc_16bit.png").input("input.csv").options(options).raster().unwrap().value;
    let grid = Grid::new(Bounds::centered(DVec2::ZERO, DVec2::splat(SIZE)), 641, 641).unwrap();
    let alps = Heightfield::new(grid, (0..641 * 641).map(|at| alps.height(at % 641, at / 641)).collect()).unwrap();
    let control: Vec<Vec<f32>> =
        (0..9).map(|row| (0..9).map(|column| alps.height(80 * column, 80 * row)).collect()).collect();
    let real = slopes(Terrain::raster(alps));
    for seed in 0..5 {
        let made = slopes(Terrain::landscape(control.clone()).size(SIZE).resolution(641).seed(seed));
        assert!(made.iter().zip(real).all(|(made, real)| (made - real).abs() < 6.0), "{made:?} against {real:?}");
    }
}

#[test]
fn the_instances_of_a_window_are_listed_and_are_in_the_gltf() {
    let level = r#"Level(version: 2, terrain: (
        source: Fractal(control: (heights: [[5, 5], [5, 5]], scaling: Factor(0)), style: Pure), size: Longest(200), resolution: Longest(101),
        vegetation: (kinds: [(name: "fir", form: Conifer, height: 20, spacing: 10)]),
    ))"#;
    let desk = Desk::with(&[("wood.landform.ron", level)]);
    desk.succeed("bake wood.landform.ron --window 0,0,60,40 --instances trees.csv -o wood.glb");
    let table = desk.shell("cat trees.csv");
    assert_eq!(table.lines().next(), Some("kind,x,y,z,yaw,scale"));
    assert_eq!(
        table.lines().filter(|row| row.starts_with("fir,") && row.split(',').nth(3) == Some("5")).count(),
        6 * 4
    );

    let document = |name: &str| -> serde_json::Value {
        let length: usize = desk.shell(&format!("od -An -tu4 -j12 -N4 {name}")).trim().parse().unwrap();
        serde_json::from_str(&desk.shell(&format!("head -c {} {name} | tail -c {length}", 20 + length))).unwrap()
    };
    let wood = document("wood.glb");
    let places = &wood["nodes"][1]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]["TRANSLATION"];
    assert_eq!(wood["accessors"][places.as_u64().unwrap() as usize]["count"], 6 * 4);
    desk.succeed("bake wood.landform.ron --bare -o bare.glb");
    assert!(document("bare.glb").get("extensionsUsed").is_none());
}
