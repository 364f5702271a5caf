#![no_main]

use bevy_landform::io::Input;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(reading) = Input::new("a.obj", bytes).mesh() {
        let mesh = reading.value;
        assert!(mesh.faces.iter().flatten().all(|corner| mesh.vertices[*corner as usize].is_finite()));
    }
});
