#![no_main]

mod checks;

use bevy_landform::io::Input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new("a.csv", bytes);
    checks::points(&input);
    checks::raster(&input);
    _ = (input.control_heights(), input.level());
});
