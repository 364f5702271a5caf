#define_import_path bevy_landform::common

#import bevy_pbr::{mesh_functions, pbr_types::PbrInput}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::{prepass_io::{VertexOutput, FragmentOutput}, pbr_deferred_functions::deferred_output}
#else
#import bevy_pbr::{forward_io::{VertexOutput, FragmentOutput}, pbr_functions::{apply_pbr_lighting, main_pass_post_lighting_processing}}
#endif

@group(#{MATERIAL_BIND_GROUP}) @binding(101) var grain_texture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(102) var grain_sampler: sampler;

// Clouds, the slope of crags along each axis, and their height: each from about -0.5 to 0.5.
fn grain(uv: vec2<f32>) -> vec4<f32> {
    return textureSample(grain_texture, grain_sampler, uv) - 0.5;
}

// A point in its mesh's own space, and how far it moves from one pixel to the next.
struct Spot {
    position: vec3<f32>,
    across: vec3<f32>,
    down: vec3<f32>,
}

// The steps are taken in world space: Mesa reads no transform for the pixels just off a triangle's edge.
fn spot_of(in: VertexOutput) -> Spot {
    let world = in.world_position.xyz;
    let to_local = mesh_functions::get_local_from_world(in.instance_index);
    return Spot((to_local * vec4(world, 1.0)).xyz, (to_local * vec4(dpdx(world), 0.0)).xyz, (to_local * vec4(dpdy(world), 0.0)).xyz);
}

// A repeating picture projected along two directions, one repeat being this large.
fn projected(image: texture_2d<f32>, spot: Spot, axes: mat2x3<f32>, size: f32) -> vec4<f32> {
    return textureSampleGrad(image, grain_sampler, spot.position * axes / size, spot.across * axes / size, spot.down * axes / size);
}

fn grain_on(spot: Spot, axes: mat2x3<f32>, size: f32) -> vec4<f32> {
    return projected(grain_texture, spot, axes, size) - 0.5;
}

// Seen from above, turned by an angle so that the repeats of several sizes do not line up.
fn grain_from_above(spot: Spot, angle: f32, size: f32) -> vec4<f32> {
    return grain_on(spot, mat2x3(cos(angle), 0.0, sin(angle), -sin(angle), 0.0, cos(angle)), size);
}

fn lit(in: VertexOutput, surface: PbrInput) -> FragmentOutput {
#ifdef PREPASS_PIPELINE
    return deferred_output(in, surface);
#else
    var out: FragmentOutput;
    out.color = main_pass_post_lighting_processing(surface, apply_pbr_lighting(surface));
    return out;
#endif
}
