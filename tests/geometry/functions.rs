//! Terrain from a game's own function.

use bevy_landform::DVec2;
use bevy_landform::prelude::*;
use bevy_landform::terrain::{Erosion, Source};

use crate::support::assert_refused;

fn saddle(at: DVec2) -> f64 {
    (at.x * at.x - at.y * at.y) / 4000.0
}

#[test]
fn each_sample_has_the_height_that_the_function_gives_there() {
    let land = Terrain::from_fn(saddle).size([800.0, 400.0]).center([1000.0, -50.0]).resolution(81).build().unwrap();
    assert_eq!(land.heights().points().count(), 81 * 41);
    for point in land.heights().points() {
        assert_eq!(point.z as f32, saddle(point.truncate()) as f32);
    }
    assert_eq!(Terrain::from_fn(|at| at.x as f32).build().unwrap().range().high, 512.0);
}

#[test]
fn a_saved_level_gives_the_same_ground_without_the_function() {
    let terrain = Terrain::from_fn(saddle).size(700.1).center([0.3, 9.7]).resolution(65).layer(Erosion::default());
    let level = Level::new(terrain).road(Road::through([[-300.0, 0.0], [300.0, 50.0]]));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.landform.ron");
    level.save(&path).unwrap();
    let loaded = Level::load(&path).unwrap().value;
    assert!(matches!(loaded.terrain.as_ref().unwrap().source, Source::Raster { .. }));
    assert_eq!(loaded.build().unwrap().heights(), level.build().unwrap().heights());
}

#[test]
fn a_function_that_fails_is_refused() {
    let square = |terrain: Terrain| terrain.size(20.0).resolution(3).build();
    assert_refused(square(Terrain::from_fn(|at| 1.0 / at.length())), "the function's height at (0, 0) is inf");
    assert_refused(square(Terrain::from_fn(|at| (-at.x).sqrt())), "at (10, 10) is NaN");
    assert_refused(square(Terrain::from_fn(|at| [1.0][at.x.abs() as usize])), "panicked");
}
