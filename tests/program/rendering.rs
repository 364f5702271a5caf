//! Draws real frames. On a machine with no screen, run these under `xvfb-run`.

use bevy_landform::Rgb;
use bevy_landform::io::Picture;

use crate::real_data::desk_with;
use crate::support::{Desk, WHOLE, is_blue, is_grass, share};

fn screenshot(desk: &Desk, arguments: &str) -> Picture {
    let messages = desk.succeed(&format!("edit {arguments} --no-panel --screenshot shot.png"));
    assert!(messages.contains("a screenshot") && !messages.contains("ERROR"), "{messages}");
    desk.picture("shot.png")
}

fn is_asphalt(Rgb(red, green, blue): Rgb) -> bool {
    red.abs_diff(green) < 10 && green.abs_diff(blue) < 14 && (50..140).contains(&green)
}

/// From the driver's seat: asphalt underfoot, with paint on it somewhere ahead.
fn shows_a_road(picture: &Picture) -> bool {
    let is_paint = |Rgb(red, green, blue): Rgb| red.min(green).min(blue) > 165;
    share(picture, [0.4, 0.6], [0.75, 1.0], is_asphalt) > 0.7 && share(picture, WHOLE, [0.55, 1.0], is_paint) > 0.001
}

fn shows_land_under_sky(picture: &Picture) -> bool {
    share(picture, WHOLE, [0.3, 1.0], is_grass) > 0.05 && share(picture, WHOLE, [0.0, 0.3], is_blue) > 0.1
}

#[test]
#[ignore = "needs a display"]
fn the_showcase_is_an_island_with_a_road_on_it() {
    let desk = Desk::with(&[]);
    let from_afar = screenshot(&desk, "");
    assert!(
        share(&from_afar, [0.25, 0.75], [0.4, 0.8], is_grass) > 0.2 && share(&from_afar, WHOLE, WHOLE, is_blue) > 0.2
    );
    let driving = screenshot(&desk, "--drive 300");
    assert!(shows_land_under_sky(&driving) && shows_a_road(&driving));
}

#[test]
#[ignore = "needs a display"]
fn the_checks_fail_where_there_is_no_road_or_no_land() {
    let roadless = screenshot(&Desk::with(&[]), "--preset hills --stand 900,-900");
    assert!(shows_land_under_sky(&roadless) && !shows_a_road(&roadless));
    for blank in [Rgb(0, 0, 0), Rgb(90, 90, 92), Rgb(150, 180, 220)] {
        let empty = Picture::new(100, vec![blank; 10_000]).unwrap();
        assert!(!shows_land_under_sky(&empty) && !shows_a_road(&empty));
    }
}

#[test]
#[ignore = "needs a display"]
fn with_no_graphics_adapter_files_are_written_instead() {
    let desk = Desk::with(&[("control.csv", "0,9\n4,20\n")]);
    let run = desk.run_with("edit control.csv", &[("WGPU_BACKEND", "none".as_ref())]);
    assert!(
        run.code == Some(0) && run.messages.contains("no graphics adapter") && !run.messages.contains("panicked"),
        "{}",
        run.messages
    );
    assert!(desk.path("out/control.obj").exists() && desk.path("out/control.png").exists());
}

#[test]
#[ignore = "needs a display and LANDFORM_DATA"]
fn real_data_runs_from_file_to_frame() {
    assert!(shows_land_under_sky(&screenshot(&desk_with("points/davis_topo.csv"), "input.csv")));
    let monza = screenshot(&desk_with("tracks/Monza.csv"), "input.csv --drive 850");
    assert!(shows_land_under_sky(&monza) && shows_a_road(&monza));
}
