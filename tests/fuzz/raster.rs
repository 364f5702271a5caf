#![no_main]

mod checks;

use bevy_landform::io::Input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ["a.asc", "a.raw"].into_iter().for_each(|name| checks::raster(&Input::new(name, bytes)));
});
