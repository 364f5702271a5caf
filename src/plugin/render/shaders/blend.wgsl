#define_import_path bevy_landform::blend

#import bevy_pbr::mesh_functions

// How much of a chunk's blend is still to come: 1 at the level of detail that it leaves, and 0 at rest.
fn blend_left(instance: u32) -> f32 {
    return f32(mesh_functions::get_tag(instance)) / 65535.0;
}
