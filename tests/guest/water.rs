use bevy::prelude::*;
use bevy_landform::prelude::*;

use crate::game::{Game, is_blue, is_green};

#[test]
#[ignore = "needs a graphics adapter"]
fn a_river_and_a_lake_are_blue_between_green_banks() {
    let mut game = Game::new();
    let river = River::through([[0.0, -200.0], [0.0, 200.0]]).width(30.0);
    let plain = Terrain::from_fn(|at| 0.002 * at.y).size(400.0).resolution(257);
    let land = game.spawn(plain.clone().river(river));
    game.camera(Vec3::new(0.0, 170.0, 1.0), Vec3::ZERO);
    let shot = game.picture("river");
    assert!(is_blue(shot.around(0.5, 0.5)) && is_green(shot.around(0.1, 0.5)) && is_green(shot.around(0.9, 0.5)));

    game.world().entity_mut(land).insert(plain.lake(Lake::round([0.0, 0.0], 30.0)));
    let shot = game.picture("lake");
    assert!(is_blue(shot.around(0.5, 0.5)) && is_green(shot.around(0.5, 0.08)));
}
