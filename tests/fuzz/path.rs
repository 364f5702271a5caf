#![no_main]

mod checks;

use bevy_landform::io::Input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    checks::points(&Input::new("a.gpx", bytes));
});
