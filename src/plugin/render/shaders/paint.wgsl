// The surfaces that are painted over the ground: what each looks like, and how one gives way to another.

#define_import_path bevy_landform::paint

#import bevy_landform::common::{Spot, grain_from_above, grain_sampler, random_pair}

struct Rule {
    least: vec4<f32>,
    most: vec4<f32>,
    threshold: f32,
    patch_size: f32,
    surface: u32,
    everywhere: u32,
}

struct Paint {
    rules: array<Rule, 16>,
    slots: array<vec4<f32>, 32>,
    canopy: vec3<f32>,
    rule_count: u32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(106) var pictures: texture_2d_array<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(109) var<uniform> paint: Paint;

// As `Surface` numbers them.
const GRASS = 0u;
const ROCK = 1u;
const SNOW = 2u;
const SAND = 3u;
const GRAVEL = 4u;
const DIRT = 5u;
const MUD = 6u;
const SCREE = 7u;
const MOSS = 8u;
const FOREST_FLOOR = 9u;
const DRY_GRASS = 10u;
const MEADOW = 11u;
const PLOUGHED = 12u;
const CROP = 13u;
const COBBLES = 14u;
const PAVEMENT = 15u;
// The bits of a slot's maps.
const HAS_HEIGHT = 2u;
const HAS_NORMAL = 4u;
const HAS_ROUGHNESS = 8u;

const STRAW = vec3(0.24, 0.2, 0.085);
const GRAIN = vec3(0.36, 0.265, 0.08);
const EARTH = vec3(0.15, 0.1, 0.06);

// One surface at one point.
struct Coat {
    color: vec3<f32>,
    // From about -0.5 to 0.5.
    height: f32,
    // The slope of its bumps along each axis.
    bump: vec3<f32>,
    roughness: f32,
}

// What the surfaces are made from.
struct Palette {
    spot: Spot,
    // The weights of triplanar mapping.
    facing: vec3<f32>,
    grass: Coat,
    rock: Coat,
    snow: vec3<f32>,
    sand: vec3<f32>,
    // The look's plain colour of rock.
    stone: vec3<f32>,
    // The detail texture at four sizes, from the largest.
    field: vec4<f32>,
    clumps: vec4<f32>,
    blades: vec4<f32>,
    specks: vec4<f32>,
}

// A surface, and the fraction of the ground that it covers.
struct Daub {
    surface: u32,
    coverage: f32,
}

// Where `top` covers only part of the ground, it shows wherever it is the higher.
fn laid_over(under: Coat, top: Coat, coverage: f32, sharpness: f32) -> Coat {
    let contested = 4.0 * coverage * (1.0 - coverage);
    let by_height = smoothstep(0.4, 0.6, coverage + 0.55 * contested * (top.height - under.height));
    let share = mix(coverage, by_height, sharpness);
    return Coat(mix(under.color, top.color, share), mix(under.height, top.height, share), mix(under.bump, top.bump, share), mix(under.roughness, top.roughness, share));
}

// `conditions` are the height, slope, wetness and sun. `Limits` and `CoverReader::suits` do the same.
fn rule_coverage(rule: Rule, palette: Palette, conditions: vec4<f32>, relief: f32) -> f32 {
    let margins = min(conditions - rule.least, rule.most - conditions) / vec4(0.04 * relief, 0.07, 0.07, 0.07);
    let ragged = 3.0 * palette.clumps.r + 1.5 * palette.blades.r;
    let in_bands = min(min(margins.x, margins.y), min(margins.z, margins.w)) + ragged;
    if in_bands < -1.0 { return 0.0; }
    let noise = grain_from_above(palette.spot, 0.0, 3.1 * rule.patch_size).r + grain_from_above(palette.spot, 0.6, 8.3 * rule.patch_size).r;
    return smoothstep(-1.0, 1.0, min(in_bands, 3.0 * (4.24 * noise - rule.threshold) + ragged));
}

// Stones or leaves of some size, as the cells of a Voronoi diagram. All is 0 where they are too small to be seen.
struct Cells {
    // Two numbers for each cell, from -0.5 to 0.5.
    tone: vec2<f32>,
    // From 0 on a cell to 1 in the gap between two.
    gap: f32,
    bump: vec3<f32>,
    seen: f32,
}

fn cells(spot: Spot, size: f32, jitter: f32) -> Cells {
    let seen = 1.0 - smoothstep(0.35, 1.2, (length(spot.across) + length(spot.down)) / size);
    if seen == 0.0 { return Cells(vec2(0.0), 0.0, vec3(0.0), 0.0); }
    let place = spot.position.xz / size;
    var nearest = vec2(9.0);
    var offset = vec2(0.0);
    var tone = vec2(0.0);
    for (var index = 0; index < 9; index += 1) {
        let cell = floor(place) + vec2(f32(index % 3 - 1), f32(index / 3 - 1));
        let random = random_pair(cell);
        let from_middle = place - cell - 0.5 - jitter * (random - 0.5);
        let away = length(from_middle);
        if away < nearest.x {
            offset = from_middle;
            tone = fract(random * 97.0) - 0.5;
        }
        nearest = vec2(min(away, nearest.x), clamp(away, nearest.x, nearest.y));
    }
    let gap = 1.0 - smoothstep(0.02, 0.2, nearest.y - nearest.x);
    return Cells(tone * seen, gap * seen, -vec3(offset.x, 0.0, offset.y) * seen, seen);
}

// Loose or laid stones of some colour.
fn stony(color: vec3<f32>, stones: Cells, gap_color: vec3<f32>) -> Coat {
    let face = color * (1.0 + 0.8 * stones.tone.x) * (1.0 + vec3(0.25, 0.0, -0.25) * stones.tone.y);
    let gap = stones.gap + 0.25 * (1.0 - stones.seen);
    let tilt = 0.6 * vec3(stones.tone.x, 0.0, stones.tone.y);
    return Coat(mix(face, gap_color, gap), 0.6 * stones.tone.y + 0.15 * stones.seen - 0.5 * stones.gap, stones.bump + tilt, 0.85);
}

// A wave with crests some distance apart, and its slope. Both fade before they would shimmer.
fn furrows(spot: Spot, apart: f32) -> vec2<f32> {
    let phase = 6.2831853 * spot.position.z / apart;
    let seen = 1.0 - smoothstep(0.2, 0.6, (abs(spot.across.z) + abs(spot.down.z)) / apart);
    return vec2(sin(phase), cos(phase)) * seen;
}

fn built_in(surface: u32, palette: Palette) -> Coat {
    let clumps = palette.clumps;
    let blades = palette.blades;
    let specks = palette.specks;
    let mottled = 1.0 + 0.3 * palette.field.r + 0.45 * clumps.r + 0.55 * blades.r + 0.6 * specks.a;
    let lumps = 0.5 * vec3(blades.g + specks.g, 0.0, blades.b + specks.b);
    let earth = mix(EARTH, palette.sand * 0.55, 0.35);
    var coat = Coat(vec3(0.3) * mottled, -blades.a, lumps, 0.95);

    var size = 0.0;
    if surface == GRAVEL || surface == DIRT { size = 0.07; }
    if surface == SCREE { size = 0.3; }
    if surface == FOREST_FLOOR { size = 0.06; }
    if surface == COBBLES { size = 0.2; }
    var stones: Cells;
    if size > 0.0 { stones = cells(palette.spot, size, select(1.0, 0.4, surface == COBBLES)); }

    switch surface {
        case GRASS: { coat = palette.grass; }
        case ROCK: { coat = palette.rock; }
        case SNOW: { coat = Coat(palette.snow, 0.3 * clumps.r, 0.3 * lumps, 0.7); }
        case SAND: { coat = Coat(palette.sand, 0.4 * blades.r - 0.1, 0.3 * lumps, 0.95); }
        case GRAVEL: { coat = stony(mix(palette.stone, palette.sand, 0.4) * (mottled + 1.2 * blades.g), stones, 0.5 * earth); }
        case DIRT: {
            let pebble = step(0.42, stones.tone.x + 0.4 * blades.r) * (1.0 - stones.gap);
            coat.color = mix(earth * (mottled + 0.5 * blades.g), palette.stone, pebble);
            coat.bump += pebble * stones.bump;
        }
        case MUD: {
            let puddle = smoothstep(0.05, 0.12, 0.5 * blades.r - clumps.r);
            coat = Coat(0.42 * earth * mix(mottled, 0.75, puddle), -0.2 - blades.a, 1.3 * lumps * (1.0 - puddle), mix(0.65, 0.2, puddle));
        }
        case SCREE: { coat = stony(palette.stone * (mottled + 0.5 * clumps.a), stones, 0.25 * palette.stone); }
        case MOSS: { coat.color = mix(palette.grass.color, vec3(0.06, 0.1, 0.015), 0.6) * mottled; }
        case FOREST_FLOOR: {
            let litter = vec3(0.1, 0.072, 0.034) * mottled * (1.0 + stones.tone.x - 0.45 * stones.gap) * (1.0 + vec3(0.5, 0.1, 0.0) * stones.tone.y);
            let green = smoothstep(-0.1, 0.16, clumps.a + 0.6 * blades.r + 0.4 * specks.r);
            coat.color = mix(litter, palette.grass.color * 0.8, 0.85 * green);
        }
        case DRY_GRASS: {
            coat = palette.grass;
            coat.color = mix(coat.color, STRAW * mottled, 0.5);
        }
        case MEADOW: {
            coat = palette.grass;
            coat.color *= vec3(1.12, 1.1, 0.9);
        }
        case PLOUGHED: {
            let wave = furrows(palette.spot, 0.9);
            coat = Coat(0.62 * earth * (mottled + 0.2 * wave.x), 0.3 * wave.x - blades.a, 1.6 * lumps + vec3(0.0, 0.0, 0.55 * wave.y), 0.95);
        }
        case CROP: {
            let tramlines = smoothstep(0.93, 1.0, furrows(palette.spot, 12.0).x);
            coat.color = GRAIN * (0.45 + 0.45 * mottled + 0.12 * furrows(palette.spot, 0.5).x) * (1.0 - 0.3 * tramlines);
        }
        case COBBLES: { coat = stony(palette.stone * (0.6 + 0.4 * mottled), stones, 0.35 * earth); }
        case PAVEMENT: { coat = Coat(vec3(0.05, 0.05, 0.055) * (1.0 + 0.3 * clumps.r + 0.6 * specks.g), 0.0, 0.1 * lumps, 0.85); }
        default: {}
    }
    return coat;
}

// A layer read at two random offsets and blended, so that its repeats cannot be seen (Quilez, "Texture repetition").
struct Scatter {
    first: vec2<f32>,
    second: vec2<f32>,
    share: f32,
    across: vec2<f32>,
    down: vec2<f32>,
}

fn scattered(layer: i32, scatter: Scatter) -> vec4<f32> {
    let first = textureSampleGrad(pictures, grain_sampler, scatter.first, layer, scatter.across, scatter.down);
    let second = textureSampleGrad(pictures, grain_sampler, scatter.second, layer, scatter.across, scatter.down);
    return mix(first, second, scatter.share);
}

// A game's own maps, by triplanar mapping.
fn mapped(slot: vec4<f32>, palette: Palette) -> Coat {
    let spot = palette.spot;
    let maps = u32(slot.z);
    // The noise is read from a coarse mipmap, so that the offsets change once in a repeat or two.
    let blur = 2.0 * slot.y;
    let smooth_spot = Spot(spot.position + spot.position.yyy, vec3(blur, 0.0, 0.0), vec3(0.0, 0.0, blur));
    let variant = 14.0 * grain_from_above(smooth_spot, 0.6, 40.0 * slot.y).r;
    var weights = max(palette.facing - 0.1, vec3(0.0));
    weights /= weights.x + weights.y + weights.z;

    var coat: Coat;
    for (var axis = 0; axis < 3; axis += 1) {
        if weights[axis] == 0.0 { continue; }
        let rightward = select(vec3(1.0, 0.0, 0.0), vec3(0.0, 0.0, 1.0), axis == 0);
        let downward = select(vec3(0.0, -1.0, 0.0), vec3(0.0, 0.0, 1.0), axis == 1);
        let axes = mat2x3(rightward / slot.y, downward / slot.y);
        let uv = spot.position * axes;
        let offset = vec2(0.618, 0.414);
        let scatter = Scatter(uv + floor(variant) * offset, uv + (floor(variant) + 1.0) * offset, smoothstep(0.3, 0.7, fract(variant)), spot.across * axes, spot.down * axes);
        let color = scattered(i32(slot.x), scatter);
        var relief = vec4(0.0);
        if (maps & (HAS_NORMAL | HAS_ROUGHNESS)) != 0u { relief = scattered(i32(slot.x) + 1, scatter); }
        let lean = select(vec2(0.0), 2.0 * relief.xy - 1.0, (maps & HAS_NORMAL) != 0u);
        let slope = lean / sqrt(max(1.0 - dot(lean, lean), 0.05));
        coat.color += weights[axis] * color.rgb;
        coat.height += weights[axis] * (select(sqrt(color.g), color.a, (maps & HAS_HEIGHT) != 0u) - 0.5);
        coat.bump += weights[axis] * (slope.y * downward - slope.x * rightward);
        coat.roughness += weights[axis] * select(0.95, relief.z, (maps & HAS_ROUGHNESS) != 0u);
    }
    coat.color *= 1.0 + 0.5 * palette.field.r;
    return coat;
}

fn has_maps(surface: u32) -> bool {
    return paint.slots[surface].z > 0.0;
}

fn coat_of(surface: u32, palette: Palette) -> Coat {
    if has_maps(surface) { return mapped(paint.slots[surface], palette); }
    return built_in(surface, palette);
}
