#import bevy_pbr::{mesh_view_bindings::globals, pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_BLEND}
#import bevy_landform::common::{dielectric, grain, lit}
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::{VertexOutput, FragmentOutput}
#else
#import bevy_pbr::forward_io::{VertexOutput, FragmentOutput}
#endif

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> deep_color: vec4<f32>;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var surface = dielectric(in, is_front, 0.22, 0.35);
    surface.material.flags |= STANDARD_MATERIAL_FLAGS_ALPHA_MODE_BLEND;
    let p = in.world_position.xz;
    // The clock wraps after an hour, by when each layer has drifted a whole number of repeats.
    let drift = globals.time / 3600.0;
    let swell = grain(vec2(p.x + p.y, p.x - p.y) / 600.0 + vec2(9.0, 4.0) * drift);
    let ripples = grain(p / 47.0 - vec2(20.0, 50.0) * drift);

    let depth = max(in.uv.x, 0.0);
    let murk = 1.0 - exp(-4.5 * depth);
    let deep = deep_color.rgb;
    let shallow = deep * vec3(2.0, 3.4, 2.2) + vec3(0.0, 0.03, 0.02);
    let color = mix(shallow, deep, smoothstep(0.0, 0.9, depth)) * (0.8 + 0.12 * swell.r);
    surface.material.base_color = vec4(color, mix(0.3, 1.0, max(murk, smoothstep(0.8, 1.2, depth))));

    let tilt = 0.16 * swell.gb + 0.22 * ripples.gb;
    surface.N = normalize(surface.N - vec3(tilt.x, 0.0, tilt.y));
    let out = lit(in, surface);
#ifdef OIT_ENABLED
    // With order-independent transparency, a later pass does the blending.
    oit_draw(in.position, out.color);
    discard;
#endif
    return out;
}
