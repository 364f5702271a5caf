#import bevy_pbr::{mesh_functions, mesh_view_bindings::globals, pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_BLEND}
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

// Seconds for which a pattern is carried along before it is replaced. The clock's hour is a whole number of them.
const CARRY_TIME = 2.0;

// A flow map (Vlachos, 2010): two copies of the grain are carried by the current, and each fades before it is stretched.
fn carried(place: vec2<f32>, current: vec2<f32>, size: f32) -> vec4<f32> {
    // Noise in the phase hides the pulse.
    let time = globals.time / CARRY_TIME + 2.0 * grain(place / 90.0).r;
    let phase = fract(vec2(time, time + 0.5));
    let first = grain((place - current * (phase.x - 0.5) * CARRY_TIME) / size);
    let second = grain((place - current * (phase.y - 0.5) * CARRY_TIME) / size + 0.37);
    let weight = abs(2.0 * phase.x - 1.0);
    // A mean of two is duller than either.
    return mix(first, second, weight) * inverseSqrt(weight * weight + (1.0 - weight) * (1.0 - weight));
}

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
    var color = mix(shallow, deep, smoothstep(0.0, 0.9, depth)) * (0.8 + 0.12 * swell.r);
    var opacity = mix(0.3, 1.0, max(murk, smoothstep(0.8, 1.2, depth)));
    var tilt = 0.16 * swell.gb + 0.22 * ripples.gb;

// Only rivers and lakes have these: the current's X and Z, foam, and how much is seen.
#ifdef VERTEX_COLORS
    let world_from_local = mesh_functions::get_world_from_local(in.instance_index);
    let current = (world_from_local * vec4(in.color.x, 0.0, in.color.y, 0.0)).xz;
    let running = smoothstep(0.0, 0.3, length(current));
    let waves = carried(p, current, 23.0);
    let wavelets = carried(p, current, 6.1);
    tilt = mix(tilt, (0.3 + 0.5 * in.color.z) * (waves.gb + wavelets.gb), running);
    color = mix(color, deep * vec3(1.2, 1.3, 1.35), 0.85 * running);

    let churn = 0.5 + 1.1 * waves.a + 0.9 * wavelets.a + 0.5 * wavelets.r;
    let foam = smoothstep(0.0, 0.45, churn - 0.95 + 0.8 * in.color.z) * smoothstep(0.0, 0.1, in.color.z);
    color = mix(color, vec3(0.72, 0.76, 0.77), foam);
    // At a glance, water reflects the sky and hides its bed.
    let glancing = pow(1.0 - saturate(dot(surface.N, surface.V)), 4.0);
    opacity = mix(opacity, 1.0, max(foam, 0.8 * glancing));
    // A river's edge is exact. A lake's is where the ground cuts it.
    opacity *= in.color.w * mix(1.0, smoothstep(0.0, 0.12, depth + 0.05 * wavelets.r), running);
    surface.material.perceptual_roughness = mix(0.16, 0.8, foam);
#endif

    surface.material.base_color = vec4(color, opacity);
    surface.N = normalize(surface.N - vec3(tilt.x, 0.0, tilt.y));
    let out = lit(in, surface);
#ifdef OIT_ENABLED
    // With order-independent transparency, a later pass does the blending.
    oit_draw(in.position, out.color);
    discard;
#endif
    return out;
}
