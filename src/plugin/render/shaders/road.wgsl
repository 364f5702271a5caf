#import bevy_landform::common::{dielectric, grain, grain_from_above, grain_on, lit, occluded, random_pair, spot_of}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::{VertexOutput, FragmentOutput}
#else
#import bevy_pbr::forward_io::{VertexOutput, FragmentOutput}
#endif

struct Paving {
    color: vec3<f32>,
    width: f32,
    verge: vec3<f32>,
    lanes: f32,
    gravel: vec3<f32>,
    dash_period: f32,
    part: u32,
    paint: u32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> paving: Paving;

const SURFACE = 0u;
const SHOULDERS = 1u;
const KERBS = 2u;
const STRUCTURES = 3u;
const STEEL = 4u;
const WOOD = 5u;
const EDGE_LINES = 1u;
const LANE_DASHES = 2u;
const START_LINE = 4u;
const CONCRETE = vec3(0.36, 0.35, 0.32);
const WHITE = vec3(0.72, 0.72, 0.68);

// The share of a pixel that lies between two values, so that thin lines fade rather than flicker.
fn between(x: f32, low: f32, high: f32) -> f32 {
    let pixel = max(fwidth(x), 1e-6);
    return clamp((min(x + pixel / 2.0, high) - max(x - pixel / 2.0, low)) / pixel, 0.0, 1.0);
}

// The same for the first part of every unit.
fn stripes(x: f32, share: f32) -> f32 {
    let pixel = max(fwidth(x), 1e-3);
    let ends = fract(x) + vec2(-0.5, 0.5) * pixel;
    let painted = floor(ends) * share + min(fract(ends), vec2(share));
    return (painted.y - painted.x) / pixel;
}

fn paint(across: f32, along: f32) -> f32 {
    let line = clamp(0.16 / paving.width, 0.008, 0.025);
    let edges = between(across, line, 2.0 * line) + between(across, 1.0 - 2.0 * line, 1.0 - line);
    let dividers = stripes((across + line / 2.0) * paving.lanes, line * paving.lanes) * between(across, 0.5 / paving.lanes, 1.0 - 0.5 / paving.lanes);
    let dashes = dividers * stripes(along / paving.dash_period, 0.4);
    let squares = vec2(across, along / paving.width) * 8.0;
    let start = abs(stripes(squares.x, 0.5) - stripes(squares.y, 0.5)) * between(squares.y, 0.0, 2.0);
    let wanted = vec3<f32>((vec3(paving.paint) & vec3(EDGE_LINES, LANE_DASHES, START_LINE)) != vec3(0u));
    return min(dot(wanted, vec3(edges, dashes, start)), 1.0);
}

// Rough courses of stones, by the way round a wall and the way along it.
fn masonry(uv: vec2<f32>, stone_color: vec3<f32>, roughness: f32) -> vec3<f32> {
    let grit = grain(uv / 1.3);
    let warped = uv + roughness * vec2(0.3, 0.5) * grain(uv.yx / vec2(6.0, 3.0)).ra;
    let course = warped.x / 0.17;
    let place = vec2(course, warped.y / mix(0.25, 0.5, random_pair(vec2(floor(course), 0.0)).x));
    let stone = random_pair(floor(place)) - 0.5;
    let face = stripes(place.x - 0.07, 0.86) * stripes(place.y - 0.04, 0.92);
    let moss = smoothstep(0.08, 0.25, grain(uv / 7.0).r + 0.4 * grit.r);
    let seen = 1.0 - smoothstep(0.5, 2.0, fwidth(course));
    let color = stone_color * (1.0 + 0.7 * seen * stone.x + 0.8 * grit.a) * (1.0 + vec3(0.2, 0.0, -0.25) * seen * stone.y);
    return mix(color, vec3(0.08, 0.11, 0.03), 0.6 * moss) * mix(0.18, 1.0, face);
}

// The light that a tunnel's lamps give off and throw on it, in the picture's own units.
fn lamplight(in: VertexOutput, color: vec3<f32>) -> vec3<f32> {
    const SODIUM = vec3(1.0, 0.72, 0.4);
    let along = in.uv.y / (1.5 * paving.width);
    let is_roof = paving.part == STRUCTURES && in.world_normal.y < -0.97;
    let lamp = f32(is_roof) * between(in.uv.x, 0.4, 0.6) * stripes(along + 0.05, 0.1);
    return SODIUM * (6.0 * lamp + color * (0.13 + 0.07 * cos(6.2831853 * along)));
}

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var surface = dielectric(in, is_front, 0.85, 0.2);
    let spot = spot_of(in);
    let clumps = grain_from_above(spot, 0.6, 37.0);
    let grit = grain_from_above(spot, 0.0, 2.3);

    var color: vec3<f32>;
    if paving.part == SURFACE {
        let streaks = grain(vec2(in.uv.x * 0.7, in.uv.y / 160.0));
        let worn = 0.5 - 0.5 * cos(in.uv.x * max(paving.lanes, 2.0) * 12.566);
        let bare = paving.color * (1.0 + 0.3 * clumps.r + 0.35 * streaks.r + 0.5 * grit.g - 0.09 * worn);
        color = mix(bare, WHITE, paint(in.uv.x, in.uv.y) * (0.9 + 0.3 * grit.a));
    } else if paving.part == SHOULDERS {
        let grass = paving.verge * vec3(0.88, 0.9, 0.75) * (1.0 + 0.45 * clumps.a + 0.8 * grit.r + 0.35 * grit.a);
        let gravel = paving.gravel * (0.75 + 0.3 * clumps.r + 0.9 * grit.g);
        color = mix(gravel, grass, smoothstep(0.55, 0.95, in.uv.x + 0.5 * clumps.r + 0.6 * grit.r));
    } else if paving.part == KERBS {
        color = mix(vec3(0.55, 0.03, 0.025), WHITE, stripes(4.0 * in.uv.y / paving.dash_period, 0.5)) * (0.95 + 0.2 * grit.r);
    } else if paving.part == STRUCTURES {
        let stains = grain_on(spot, mat2x3(1.0, 0.0, 1.0, 0.0, 0.15, 0.0), 14.0);
        color = CONCRETE * (1.0 + 0.5 * stains.r + 0.2 * clumps.r - 0.3 * stripes(in.uv.y / paving.dash_period + 0.5, 0.012));
        let retaining_wall = masonry(vec2(spot.position.y, in.uv.y) / 2.6, 0.55 * CONCRETE, 0.25) * (1.0 + 0.8 * stains.r);
        color = select(color, retaining_wall, in.uv.x > 1.5);
    } else if paving.part == STEEL {
        color = paving.color * (0.9 + 0.35 * grit.r + 0.3 * clumps.r);
        surface.material.perceptual_roughness = 0.55;
        surface.material.reflectance = vec3(0.6);
    } else if paving.part == WOOD {
        color = paving.color * (1.0 + 0.9 * grain(in.uv * vec2(2.0, 0.12)).r + 0.6 * grit.r + 0.5 * clumps.r);
    } else {
        color = masonry(in.uv, paving.color, 1.0);
    }
#ifdef VERTEX_UVS_B
    let darkness = in.uv_b.x;
    surface.material.emissive = vec4(darkness * lamplight(in, color), 0.0);
    surface.diffuse_occlusion *= 1.0 - 0.97 * darkness;
    surface.specular_occlusion *= 1.0 - darkness;
    // This dims a sun that casts no shadows, and leaves something for headlights.
    color *= 1.0 - 0.5 * darkness;
#endif
    surface.material.base_color = vec4(color, 1.0);
    return lit(in, occluded(surface));
}
