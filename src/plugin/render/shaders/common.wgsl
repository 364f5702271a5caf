#define_import_path bevy_landform::common

#import bevy_pbr::pbr_types::PbrInput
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

// Turns each scale of grain its own way, so that their repeats do not line up.
fn turned(uv: vec2<f32>) -> vec2<f32> {
    return vec2(0.8 * uv.x + 0.6 * uv.y, 0.8 * uv.y - 0.6 * uv.x);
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
