#import bevy_pbr::mesh_view_bindings::{lights, view}
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping::{screen_space_dither, tone_mapping}
#endif

struct Sky {
    horizon: vec4<f32>,
    zenith: vec4<f32>,
    clouds: f32,
    default_exposure: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> sky: Sky;
@group(#{MATERIAL_BIND_GROUP}) @binding(101) var grain: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(102) var grain_sampler: sampler;

struct Corner {
    @builtin(position) clip: vec4<f32>,
    @location(0) ray: vec3<f32>,
}

// The sheet covers the view at the far plane, wherever its entity is.
@vertex
fn vertex(@location(0) position: vec3<f32>) -> Corner {
    let near = view.view_from_clip * vec4(position.xy, 1.0, 1.0);
    return Corner(vec4(position.xy, 0.0, 1.0), (view.world_from_view * vec4(near.xyz / near.w, 0.0)).xyz);
}

@fragment
fn fragment(in: Corner) -> @location(0) vec4<f32> {
    let ray = normalize(in.ray);
    let up = max(ray.y, 0.0);
    var color = mix(sky.horizon.rgb, sky.zenith.rgb, 1.0 - exp(-3.6 * up));

    let deck = ray.xz / (up + 0.12) * 0.11;
    let billows = textureSample(grain, grain_sampler, deck).r + 0.25 * textureSample(grain, grain_sampler, deck.yx * 3.1).a;
    let thickness = billows - 1.0 + 0.75 * sky.clouds;
    let cloud = mix(vec3(2.6, 2.55, 2.5), vec3(1.1, 1.22, 1.45), smoothstep(0.1, 0.45, thickness));
    color = mix(color, cloud, 0.9 * smoothstep(0.0, 0.25, thickness) * smoothstep(0.0, 0.16, up));

    if lights.n_directional_lights > 0u {
        let towards = max(dot(ray, lights.directional_lights[0].direction_to_light), 0.0);
        let glow = 0.35 * pow(towards, 12.0) + 1.5 * pow(towards, 400.0) + 20.0 * smoothstep(0.9998, 0.9999, towards);
        color += vec3(1.0, 0.9, 0.72) * glow * smoothstep(0.0, 0.1, up);
    }
    color *= view.exposure / sky.default_exposure;
#ifdef TONEMAP_IN_SHADER
    let mapped = tone_mapping(vec4(color, 1.0), view.color_grading).rgb;
    color = pow(max(pow(mapped, vec3(1.0 / 2.2)) + screen_space_dither(in.clip.xy), vec3(0.0)), vec3(2.2));
#endif
    return vec4(color, 1.0);
}
