#![no_main]

use bevy_landform::io::Input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = Input::new("a.landform.ron", bytes).level();
});
