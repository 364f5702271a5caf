#define_import_path bevy_landform::common

#import bevy_pbr::{
    lighting::perceptualRoughnessToRoughness,
    mesh_functions,
    pbr_fragment::pbr_input_from_vertex_output,
    pbr_types::{PbrInput, STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT},
}
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
#import bevy_pbr::{mesh_view_bindings::screen_space_ambient_occlusion_texture, ssao_utils::ssao_multibounce}
#endif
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

// The grain projected along two directions, one repeat being this large.
fn grain_on(spot: Spot, axes: mat2x3<f32>, size: f32) -> vec4<f32> {
    return textureSampleGrad(grain_texture, grain_sampler, spot.position * axes / size, spot.across * axes / size, spot.down * axes / size) - 0.5;
}

// Seen from above, turned by an angle so that the repeats of several sizes do not line up.
fn grain_from_above(spot: Spot, angle: f32, size: f32) -> vec4<f32> {
    return grain_on(spot, mat2x3(cos(angle), 0.0, sin(angle), -sin(angle), 0.0, cos(angle)), size);
}

// Two numbers from 0 to 1 for each pair of whole numbers.
fn random_pair(cell: vec2<f32>) -> vec2<f32> {
    var bits = bitcast<vec2<u32>>(vec2<i32>(cell)) * vec2(0x9e3779b1u, 0x85ebca6bu);
    bits = (bits ^ (bits.yx >> vec2(15u))) * vec2(0xc2b2ae35u, 0x27d4eb2fu);
    bits = (bits ^ (bits.yx >> vec2(13u))) * vec2(0x165667b1u, 0x9e3779b1u);
    return vec2<f32>(bits >> vec2(8u)) / 16777216.0;
}

// What Bevy's lighting needs to know of a surface that is not metal. Its colour is still to be set.
fn dielectric(in: VertexOutput, is_front: bool, roughness: f32, reflectance: f32) -> PbrInput {
    var surface = pbr_input_from_vertex_output(in, is_front, false);
    // The prepass holds the normal of whatever is opaque there, which under water is the bed.
    surface.N = normalize(surface.world_normal);
    surface.material.flags |= STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    surface.material.perceptual_roughness = roughness;
    surface.material.reflectance = vec3(reflectance);
    return surface;
}

// With the camera's ambient occlusion, if it has any. The specular term is that of Lagarde and de Rousiers (2014).
fn occluded(bare: PbrInput) -> PbrInput {
    var surface = bare;
#ifdef SCREEN_SPACE_AMBIENT_OCCLUSION
    let open = textureLoad(screen_space_ambient_occlusion_texture, vec2<i32>(surface.frag_coord.xy), 0).r;
    surface.diffuse_occlusion = min(surface.diffuse_occlusion, ssao_multibounce(open, surface.material.base_color.rgb));
    let facing = max(dot(surface.N, surface.V), 0.0001);
    let sharpness = exp2(-16.0 * perceptualRoughnessToRoughness(surface.material.perceptual_roughness) - 1.0);
    surface.specular_occlusion = saturate(pow(facing + open, sharpness) - 1.0 + open);
#endif
    return surface;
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
