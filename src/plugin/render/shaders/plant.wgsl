// Trees, bushes, rocks and ground cover, in every pass. `plants/mesh.rs` says what the vertices hold.

#import bevy_pbr::{mesh_functions, mesh_view_bindings::view, view_transformations::position_world_to_clip}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::{prepass_io::VertexOutput, prepass_bindings::previous_view_uniforms}
#import bevy_render::globals::Globals
#ifdef PREPASS_FRAGMENT
#import bevy_pbr::prepass_io::FragmentOutput
#endif
#ifdef DEFERRED_PREPASS
#import bevy_landform::common::{dielectric, lit, occluded}
#endif
@group(0) @binding(1) var<uniform> globals: Globals;
#else
#import bevy_pbr::{forward_io::{VertexOutput, FragmentOutput}, mesh_view_bindings::globals}
#import bevy_landform::common::{dielectric, lit, occluded}
#endif

// The wind's X and Z, and the distance at which ground cover has shrunk to nothing.
@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> weather: vec4<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(103) var pictures: texture_2d_array<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(104) var picture_sampler: sampler;

const GREATEST_TINT = 9.0;
const GREATEST_CORNER = 256.0;
// The first layers of each sort, as `Sprite` numbers them.
const LEAVES = 4.0;
const GROUND_COVER = 8.0;
const IMPOSTORS = 11.0;
const ROCK_IMPOSTORS = 26.0;
// Every sway has a whole number of periods in the hour after which Bevy's clock wraps.
const TURN = 6.2831853;

struct Plant {
    @builtin(instance_index) instance_index: u32,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec4<f32>,
    @location(2) picture: vec4<f32>,
    @location(3) tint: vec4<f32>,
    @location(4) corner: vec2<f32>,
}

// Gusts roll over the land, each plant rocks in its own time, and leaves flutter.
fn sway(in: Plant, layer: f32, time: f32) -> vec3<f32> {
    let wind = vec3(weather.x, 0.0, weather.y);
    // The wave fits the finest tiles, and does not slide when a game moves its world's origin.
    let wave = select(in.tint.a, (in.position.x + in.position.z) / 16.0, layer >= GROUND_COVER);
    let gust = 0.6 + 0.4 * sin(TURN * (0.15 * time - wave));
    let rocking = sin(TURN * (select(0.3, 0.75, layer >= GROUND_COVER) * time + 5.0 * in.tint.a));
    let flutter = sin(TURN * 1.1 * time + vec3(1.9, 2.3, 1.7) * dot(in.position, vec3(1.0))) * f32(layer >= LEAVES);
    return in.normal.w * gust * (wind * (0.05 + 0.03 * rocking) + 0.012 * length(wind) * flutter);
}

@vertex
fn vertex(in: Plant) -> VertexOutput {
    let world_from_local = mesh_functions::get_world_from_local(in.instance_index);
    let upright = world_from_local[1].xyz;
    let scale = length(upright);
    let layer = round(in.picture.z * 255.0);
    let corner = in.corner * GREATEST_CORNER;
    let rest = (world_from_local * vec4(in.position, 1.0)).xyz;
    let is_orthographic = view.clip_from_view[3].w == 1.0;

    var normal = mesh_functions::mesh_normal_local_to_world(in.normal.xyz, in.instance_index);
    var offset = vec3(0.0);
    if layer >= IMPOSTORS {
        let to_eye = normalize(select(view.world_position - rest, view.world_from_view[2].xyz, is_orthographic));
        let right = normalize(cross(upright / scale + 1e-3 * view.world_from_view[1].xyz, to_eye));
        let up = cross(to_eye, right);
        // From above, a tree is as tall as it is wide.
        let steepness = dot(to_eye, upright) / scale;
        let half_height = sqrt(mix(corner.y * corner.y, corner.x * corner.x, steepness * steepness));
        offset = scale * (right * corner.x + up * sign(corner.y) * half_height);
        // To the sun it stands behind itself, or it would cast its shadow across its own middle.
        if is_orthographic { offset -= to_eye * scale * abs(corner.x); }
        normal = 0.9 * sign(corner.x) * right + 0.5 * to_eye + (0.55 + 0.35 * sign(corner.y)) * normal;
    } else if layer >= GROUND_COVER {
        let away = distance(view.world_position, rest) / (scale * max(weather.z, 1e-6));
        offset = -upright * max(corner.y, 0.0) * smoothstep(0.5, 1.0, away);
    }

    var out: VertexOutput;
    out.world_position = vec4(rest + offset + scale * sway(in, layer, globals.time), 1.0);
    out.position = position_world_to_clip(out.world_position.xyz);
    out.uv = in.picture.xy;
    out.uv_b = vec2(layer, in.picture.w);
    out.color = vec4(GREATEST_TINT * in.tint.rgb * in.tint.rgb, 1.0);
#ifdef VERTEX_OUTPUT_INSTANCE_INDEX
    out.instance_index = in.instance_index;
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#ifdef PREPASS_PIPELINE
#ifdef NORMAL_PREPASS_OR_DEFERRED_PREPASS
    out.world_normal = normal;
#endif
#ifdef MOTION_VECTOR_PREPASS
    let before = mesh_functions::get_previous_world_from_local(in.instance_index) * vec4(in.position, 1.0);
    out.previous_world_position = before + vec4(offset + scale * sway(in, layer, globals.time - globals.delta_time), 0.0);
#endif
#else
    out.world_normal = normal;
#endif
    return out;
}

// The picture's colour, and how much of the pixel it covers.
fn cut_out(in: VertexOutput) -> vec4<f32> {
    let layer = round(in.uv_b.x);
    // A tree is squeezed into a square picture, which would blur it.
    let texel = textureSampleBias(pictures, picture_sampler, in.uv, i32(layer), -0.8 * f32(layer >= IMPOSTORS));
#ifdef SOFT_EDGES
    let coverage = saturate((texel.a - 0.5) / max(fwidth(texel.a), 1e-3) + 0.5);
#else
    let coverage = step(0.5, texel.a);
#endif
    if coverage == 0.0 { discard; }
    return vec4(texel.rgb, coverage);
}

#ifdef UNLIT
#ifdef PREPASS_FRAGMENT
@fragment
fn fragment(in: VertexOutput) -> FragmentOutput {
    _ = cut_out(in);
    var out: FragmentOutput;
#ifdef NORMAL_PREPASS
    out.normal = vec4(normalize(in.world_normal) * 0.5 + 0.5, 1.0);
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
#ifdef MOTION_VECTOR_PREPASS
    let now = view.unjittered_clip_from_world * in.world_position;
    let before = previous_view_uniforms.clip_from_world * in.previous_world_position;
    out.motion_vector = (now.xy / now.w - before.xy / before.w) * vec2(0.5, -0.5);
#endif
    return out;
}
#else
@fragment
fn fragment(in: VertexOutput) {
    _ = cut_out(in);
}
#endif
#else
@fragment
fn fragment(in: VertexOutput) -> FragmentOutput {
    let texel = cut_out(in);
    let layer = round(in.uv_b.x);
    let openness = in.uv_b.y;
    // In the picture of a whole tree, what is brown or white keeps its own colour.
    let is_trunk = layer >= IMPOSTORS && layer < ROCK_IMPOSTORS && texel.r > 0.95 * texel.g;
    var surface = dielectric(in, true, 0.95, 0.05);
    // Shadow maps are too coarse for the shade that leaves give each other.
    surface.material.base_color = vec4(min(texel.rgb * select(in.color.rgb, vec3(1.0), is_trunk), vec3(0.9)) * (0.6 + 0.4 * openness), 1.0);
    // Leaves let light through, so their shade is lighter than a solid's.
    surface.diffuse_occlusion *= (0.55 + 0.45 * openness) * select(1.0, 1.7, layer >= LEAVES && layer < GROUND_COVER);
    var out = lit(in, occluded(surface));
#ifdef SOFT_EDGES
    out.color.a = texel.a;
#endif
    return out;
}
#endif
