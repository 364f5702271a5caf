//! The programs that release 0.1.0 shipped, which must compile for ever. Their files never change.

#[expect(dead_code, reason = "they are compiled, not run")]
#[allow(deprecated, reason = "a released name stays as an alias")]
mod examples {
    mod embedded_editor;
    mod fractal_terrain;
    mod headless;
    mod mountain_pass;
    mod offset_curves;
    mod race_track;
    mod readme;
    mod rolling_balls;
    mod scattered_samples;
    mod smooth_mesh;
    mod surface_distance;
}
