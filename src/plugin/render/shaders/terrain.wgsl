#import bevy_pbr::{mesh_functions, mesh_view_bindings::view}
#import bevy_landform::blend::blend_left
#import bevy_landform::common::{Spot, dielectric, grain_from_above, grain_on, lit, occluded, spot_of}
#import bevy_landform::paint::{Coat, Daub, Palette, DIRT, FOREST_FLOOR, GRASS, GRAVEL, ROCK, SAND, SNOW, coat_of, has_maps, laid_over, paint, rule_coverage}
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::{VertexOutput, FragmentOutput}
#else
#import bevy_pbr::forward_io::{VertexOutput, FragmentOutput}
#endif

struct Cover {
    grass: vec3<f32>,
    rock_slope: f32,
    rock: vec3<f32>,
    strata: f32,
    snow: vec3<f32>,
    snow_line: f32,
    sand: vec3<f32>,
    water_level: f32,
    relief: f32,
    size: f32,
    contours: f32,
    wires: vec4<f32>,
    origin: vec3<f32>,
    tint: u32,
    shore_relief: f32,
    dry_streams: f32,
}

// Each takes X and Z in the chunk's space to the UVs of a texture: the scale, then the offset.
struct Transforms {
    start_shape: vec4<f32>,
    shape: vec4<f32>,
    maps: vec4<f32>,
    // To texels of the strokes' paint. Zero if there is none.
    strokes: vec4<f32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> cover: Cover;
@group(#{MATERIAL_BIND_GROUP}) @binding(103) var<uniform> transforms: Transforms;
@group(#{MATERIAL_BIND_GROUP}) @binding(104) var shape_texture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(105) var shading_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(107) var maps_texture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(108) var start_shape_texture: texture_2d<f32>;

// The normal's X and Z, gullies, and earthworks or shores. While the level of detail changes, they blend as the surface does.
fn shape_at(place: vec2<f32>, instance: u32) -> vec4<f32> {
    let end = textureSample(shape_texture, shading_sampler, place * transforms.shape.xy + transforms.shape.zw);
    let start_uv = place * transforms.start_shape.xy + transforms.start_shape.zw;
    let across = dpdx(start_uv);
    let down = dpdy(start_uv);
    let left = blend_left(instance);
    if left == 0.0 { return end; }
    return mix(end, textureSampleGrad(start_shape_texture, shading_sampler, start_uv, across, down), left);
}

// Valleys, flow, sediment and the shade of trees. Under the heat picture there are none.
fn maps_at(place: vec2<f32>) -> vec4<f32> {
    let maps = textureSample(maps_texture, shading_sampler, place * transforms.maps.xy + transforms.maps.zw);
    return select(maps, vec4(0.5, 0.0, 0.0, 0.0), cover.tint == 2u);
}

// The two surfaces that strokes have painted most at a place, to be laid one over the other. They lie in a square under
// the maps, and are filtered here because their numbers cannot be blended.
fn strokes_at(place: vec2<f32>) -> array<Daub, 2> {
    var daubs: array<Daub, 2>;
    let size = vec2<i32>(textureDimensions(maps_texture));
    let at = clamp(place * transforms.strokes.xy + transforms.strokes.zw, vec2(0.0), vec2(f32(size.x) - 1.001));
    var surfaces: array<vec2<f32>, 4>;
    var weights: array<vec2<f32>, 4>;
    for (var corner = 0; corner < 4; corner += 1) {
        let towards = vec2(corner % 2, corner / 2);
        let texel = textureLoad(maps_texture, vec2<i32>(at) + towards + vec2(0, size.y - size.x), 0);
        let nearness = 1.0 - abs(fract(at) - vec2<f32>(towards));
        surfaces[corner] = round(255.0 * texel.xz);
        weights[corner] = texel.yw * nearness.x * nearness.y;
    }
    for (var index = 0; index < 8; index += 1) {
        let surface = surfaces[index / 2][index % 2];
        var total = 0.0;
        for (var corner = 0; corner < 4; corner += 1) {
            total += dot(weights[corner], vec2<f32>(surfaces[corner] == vec2(surface)));
        }
        let daub = Daub(u32(surface), total);
        if total > daubs[0].coverage {
            daubs = array(daub, daubs[0]);
        } else if total > daubs[1].coverage && daub.surface != daubs[0].surface {
            daubs[1] = daub;
        }
    }
    // Their order must not change where one overtakes the other.
    if daubs[0].surface > daubs[1].surface { daubs = array(daubs[1], daubs[0]); }
    daubs[0].coverage = saturate(daubs[0].coverage / max(1.0 - daubs[1].coverage, 1e-3));
    return daubs;
}

// How much each surface that the ground's shape calls for covers those before it. Grass lies under them all.
struct Shares {
    woods: f32,
    soil: f32,
    beach: f32,
    rock: f32,
    snow: f32,
    gravel: f32,
}

// The uppermost four daubs at a point, from the lowest.
struct Stack {
    surfaces: vec4<u32>,
    coverages: vec4<f32>,
    count: u32,
}

fn add(stack: ptr<function, Stack>, daub: Daub) {
    var own = *stack;
    if own.count == 4u { own = Stack(own.surfaces.yzww, own.coverages.yzww, 3u); }
    // One that covers everything hides those under it.
    let place = select(own.count, 0u, daub.coverage >= 1.0);
    let is_there = vec4(0u, 1u, 2u, 3u) == vec4(place);
    if daub.coverage > 0.0 {
        *stack = Stack(select(own.surfaces, vec4(daub.surface), is_there), select(own.coverages, vec4(daub.coverage), is_there), place + 1u);
    }
}

// Lays over the `natural` ground, in order: a game's maps for its surfaces, the floor of woods, the rules and the strokes.
fn painted(natural: Coat, palette: Palette, shares: Shares, conditions: vec4<f32>, place: vec2<f32>, sharpness: f32) -> Coat {
    let under_snow = (1.0 - shares.gravel) * (1.0 - shares.snow);
    let under_rock = under_snow * (1.0 - shares.rock);
    let turf = under_rock * (1.0 - shares.beach) * (1.0 - shares.soil);
    let near_gravel = select(sharpness, 1.0, has_maps(GRAVEL));

    // They are gathered first, so that the code of the surfaces is compiled once, and run only for those that show.
    var stack: Stack;
    add(&stack, Daub(GRASS, turf * f32(has_maps(GRASS))));
    add(&stack, Daub(DIRT, shares.soil * under_rock * (1.0 - shares.beach) * f32(has_maps(DIRT))));
    add(&stack, Daub(SAND, shares.beach * under_rock * f32(has_maps(SAND))));
    add(&stack, Daub(ROCK, shares.rock * under_snow * f32(has_maps(ROCK))));
    add(&stack, Daub(SNOW, shares.snow * (1.0 - shares.gravel) * f32(has_maps(SNOW))));
    add(&stack, Daub(GRAVEL, shares.gravel * near_gravel));
    add(&stack, Daub(FOREST_FLOOR, shares.woods * turf));
    for (var index = 0u; index < paint.rule_count; index += 1u) {
        let rule = paint.rules[index];
        let open = select(turf * (1.0 - shares.woods), 1.0, rule.everywhere != 0u);
        if open > 0.01 { add(&stack, Daub(rule.surface, open * rule_coverage(rule, palette, conditions, cover.relief))); }
    }
    if transforms.strokes.x != 0.0 {
        let strokes = strokes_at(place);
        add(&stack, strokes[0]);
        add(&stack, strokes[1]);
    }

    var coat = natural;
    if stack.count > 0u {
        for (var index = 0u; index < stack.count; index += 1u) {
            coat = laid_over(coat, coat_of(stack.surfaces[index], palette), stack.coverages[index], sharpness);
        }
    }
    return coat;
}

// Grain seen from all three axes, so that cliffs do not stretch it.
struct Crags {
    tone: f32,
    height: f32,
    slope: vec3<f32>,
}

const ALONG_X = mat2x3(0.0, 0.0, 1.0, 0.0, 1.0, 0.0);
const ALONG_Y = mat2x3(1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
const ALONG_Z = mat2x3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0);
const UPWARD = mat2x3(0.0, 1.0, 0.0, 0.0, 0.0, 0.0);

fn crags(spot: Spot, facing: vec3<f32>, size: f32) -> Crags {
    let x = grain_on(spot, ALONG_X, size) * facing.x;
    let y = grain_on(spot, ALONG_Y, size) * facing.y;
    let z = grain_on(spot, ALONG_Z, size) * facing.z;
    return Crags(x.r + y.r + z.r, x.a + y.a + z.a, vec3(y.g + z.g, x.b + z.b, x.g + y.b));
}

// The coarsest grains, which have no larger one to give way to.
struct Broad {
    field: vec4<f32>,
    cliff: Crags,
}

fn broad_at(spot: Spot, facing: vec3<f32>, scale: f32) -> Broad {
    return Broad(grain_from_above(spot, 0.0, 310.0 * scale), crags(spot, facing, 150.0 * scale));
}

// On land of over 4 km they grow with distance, or hundreds of repeats would be seen as a weave.
fn broad_grain(spot: Spot, facing: vec3<f32>) -> Broad {
    const GROWTH = 4.3;
    let pixel = min(length(spot.across), length(spot.down));
    let steps = log(max(1.0, min(pixel / 2.0, cover.size / 4000.0))) / log(GROWTH);
    let scale = pow(GROWTH, floor(steps));
    let small = broad_at(spot, facing, scale);
    let share = fract(steps);
    if share < 0.01 { return small; }
    let large = broad_at(spot, facing, scale * GROWTH);
    return Broad(
        mix(small.field, large.field, share),
        Crags(mix(small.cliff.tone, large.cliff.tone, share), mix(small.cliff.height, large.cliff.height, share), mix(small.cliff.slope, large.cliff.slope, share)),
    );
}

// From blue at 0 to red at 1.
fn ramp(share: f32) -> vec3<f32> {
    let steps = saturate(4.0 * share - vec4(0.0, 1.0, 2.0, 3.0));
    let cool = mix(mix(vec3(0.04, 0.15, 0.5), vec3(0.06, 0.4, 0.3), steps.x), vec3(0.8, 0.7, 0.1), steps.y);
    return 0.6 * mix(mix(cool, vec3(0.8, 0.25, 0.04), steps.z), vec3(0.5, 0.03, 0.03), steps.w);
}

// How much of this pixel a line at each whole value covers, given the value's change over a pixel. Lines fade
// before they crowd together.
fn ruled(value: f32, change: f32, pixels: f32) -> f32 {
    let away = abs(fract(value + 0.5) - 0.5) / max(change, 1e-6);
    return saturate(0.5 * pixels + 0.5 - away) * (1.0 - smoothstep(0.25, 0.6, change));
}

fn overlaid(ground: vec3<f32>, spot: Spot, uv: vec2<f32>, place: vec2<f32>, slope: f32) -> vec3<f32> {
    var color = ground;
    if cover.tint == 1u { color = ramp(atan(slope) / radians(45.0)); }
    if cover.tint == 2u { color = ramp(textureSampleLevel(maps_texture, shading_sampler, uv, 0.0).r); }
    if cover.contours > 0.0 {
        let level = spot.position.y / cover.contours;
        let change = length(vec2(spot.across.y, spot.down.y)) / cover.contours;
        let lines = max(0.7 * ruled(level, change, 1.0), ruled(level / 5.0, change / 5.0, 1.8));
        color = mix(color, vec3(0.02, 0.008, 0.0), lines * step(1e-5, change));
    }
    let square = place * cover.wires.xy + cover.wires.zw;
    let cell = vec3(square, square.x + square.y);
    let change = fwidth(cell);
    if cover.wires.x > 0.0 {
        color = mix(color, vec3(select(0.8, 0.0, color.g > 0.3)), 0.5 * max(ruled(cell.x, change.x, 0.8), max(ruled(cell.y, change.y, 0.8), ruled(cell.z, change.z, 0.8))));
    }
    return color;
}

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    var surface = dielectric(in, is_front, 0.95, 0.1);
    var spot = spot_of(in);
    spot.position += cover.origin;
    let p = spot.position;

    let texel = shape_at(in.uv_b, in.instance_index);
    let shape = texel.xyz * 2.0 - 1.0;
    let maps = maps_at(in.uv_b);
    let normal = vec3(shape.x, sqrt(max(1.0 - dot(shape.xy, shape.xy), 0.002)), shape.y);
    let slope = length(normal.xz) / normal.y;
    let gully = shape.z;
    let valley = maps.r * 2.0 - 1.0;
    let flow = maps.g;
    let sediment = maps.b;
    let earthworks = smoothstep(0.05, 0.6, texel.a * 2.0 - 1.0);
    let shore = max(1.0 - texel.a * 2.0, 0.0);

    var facing = pow(abs(normal), vec3(4.0));
    facing /= facing.x + facing.y + facing.z;
    let region = grain_from_above(spot, 0.6, 0.6 * cover.size);
    let broad = broad_grain(spot, facing);
    let field = broad.field;
    let cliff = broad.cliff;
    // Fine grain fades before its repeats are small enough to be seen as a pattern.
    let pixel = length(spot.across) + length(spot.down);
    let near = 1.0 - smoothstep(0.7, 3.0, pixel);
    let underfoot = 1.0 - smoothstep(0.08, 0.3, pixel);
    let clumps = grain_from_above(spot, 0.6, 37.0) * near;
    let blades = grain_from_above(spot, 0.0, 2.3) * underfoot;
    let stones = crags(spot, facing * near, 19.0);
    let grit = crags(spot, facing * underfoot, 1.7);

    // Grass is lush where water gathers and parched on crests.
    let dryness = clamp(0.32 + 0.9 * region.r + 0.7 * field.r + 0.35 * clumps.r - 1.1 * valley - 0.9 * gully - 0.45 * flow, 0.0, 1.0);
    var grass = mix(cover.grass * vec3(0.55, 0.72, 0.6), mix(cover.grass * vec3(1.45, 1.15, 0.9), cover.sand, 0.1), dryness);
    let scrub = smoothstep(mix(-0.04, 0.05, near), mix(0.3, 0.15, near), -0.55 * field.r - 0.7 * region.a + 0.35 * clumps.r + 0.3 * min(slope, 0.6) + 0.5 * valley - 0.1 - earthworks);
    grass = mix(grass, cover.grass * vec3(0.36, 0.48, 0.42) * (1.0 + 1.6 * clumps.a), 0.75 * scrub);
    grass *= 1.0 + 0.45 * clumps.a + 0.6 * blades.r + 0.35 * blades.a + 0.7 * grit.slope.x;

    let folded = Spot(p + vec3(0.0, cover.relief * (0.035 * region.r + 0.008 * cliff.tone), 0.0), spot.across, spot.down);
    let bands = grain_on(folded, UPWARD, 1.1 * cover.relief);
    var rock = cover.rock * (0.66 + 0.45 * region.a + 0.6 * cliff.tone + 0.6 * cliff.height + 0.4 * stones.tone + 0.7 * stones.height + 0.35 * grit.height);
    let cracks = smoothstep(0.12, 0.3, cliff.height) + smoothstep(0.14, 0.32, stones.height);
    rock *= (1.0 - 0.3 * cracks) * clamp(1.0 - 0.9 * gully, 0.72, 1.3) * (1.0 + vec3(0.5, 0.1, -0.3) * field.r);
    rock *= 1.0 + cover.strata * (1.3 * bands.r + vec3(0.3, 0.9, 1.2) * bands.a);
    let sand = cover.sand * (0.9 + 0.25 * field.r + 0.2 * clumps.r + 0.3 * blades.a);
    let snow = cover.snow * (0.86 + 0.06 * clumps.r);

    let above_snow = clamp((p.y - cover.snow_line) / cover.relief, -1.0, 1.0);
    let above_water = min((p.y - cover.water_level) / cover.shore_relief, 1.0);
    let ragged = 0.55 * cliff.height + 0.35 * cliff.tone + 0.35 * stones.height;
    // Little grows just under the snow.
    let barren = smoothstep(-0.3, 0.0, above_snow);
    let rocky = smoothstep(0.94, 1.06, slope / cover.rock_slope + 1.3 * ragged + 0.15 * blades.r - 0.9 * gully - 0.25 * sediment + 0.5 * barren + 0.15 * earthworks);
    let beach = 1.0 - smoothstep(0.004, 0.008, above_water + 0.008 * field.r + 0.003 * clumps.r + 0.004 * slope);
    let stream = cover.dry_streams * smoothstep(0.7, 0.9, flow + 0.2 * clumps.r) * (1.0 - smoothstep(0.2, 0.5, slope));
    let scraped = earthworks * smoothstep(0.72, 0.82, slope + 1.2 * ragged + 0.3 * blades.r);
    let snowy = smoothstep(-0.012, 0.012, above_snow + 0.16 * region.r + 0.12 * ragged + 0.1 * gully + 0.15 * valley)
        * (1.0 - smoothstep(1.35, 1.6, slope + 1.6 * ragged - 0.8 * gully - 2.5 * above_snow));

    let soil = mix(sand, rock, 0.7) * 0.7;
    var color = mix(grass, soil, max(0.55 * stream, 0.75 * scraped));
    color = mix(color, sand, beach);
    color = mix(color, rock, rocky);
    color = mix(color, snow, snowy);
    // Gravel, which is dark where it is wet.
    let gravel = mix(sand, cover.rock * (0.8 + 1.6 * grit.height + 0.8 * stones.tone), 0.55) * mix(0.85, 0.42, smoothstep(0.75, 1.0, shore));
    let pebbly = smoothstep(0.4, 0.62, shore * (1.0 + 0.9 * clumps.r + 0.8 * field.r + 0.35 * blades.r));
    color = mix(color, gravel, pebbly);

    let soft = vec3(0.12 * field.g + 0.2 * blades.g, 0.0, 0.12 * field.b + 0.2 * blades.b);
    let craggy = -2.2 * cliff.slope - 1.5 * stones.slope - 0.8 * grit.slope;
    let natural = Coat(color, mix(blades.r, -stones.height, rocky), mix(soft * (1.0 - 0.7 * beach), craggy, rocky) * (1.0 - 0.75 * snowy), 0.95);
    let specks = grain_from_above(spot, 0.6, 0.43) * (1.0 - smoothstep(0.02, 0.07, pixel));
    let palette = Palette(spot, facing, Coat(grass, blades.r, soft, 0.95), Coat(rock, -stones.height, craggy, 0.95), snow, sand, cover.rock, field, clumps, blades, specks);
    let canopy = maps.a * (1.0 + 1.2 * clumps.r + 0.6 * blades.r) * (1.0 - earthworks);
    let shares = Shares(smoothstep(0.3, 0.7, canopy), max(stream, scraped), beach, rocky, snowy, pebbly);
    let wetness = saturate(0.35 + 1.1 * valley + 0.9 * gully + 0.45 * flow + 0.5 * shore);
    let conditions = vec4(p.y, slope, wetness, saturate(0.5 + 0.7 * normal.z));
    let coat = painted(natural, palette, shares, conditions, in.uv_b, underfoot);

    // Far trees are thinned out and at last not drawn, so the ground under them takes their colour.
    let away = length((mesh_functions::get_local_from_world(in.instance_index) * vec4(view.world_position - in.world_position.xyz, 0.0)).xyz);
    let crowns = grain_from_above(spot, 0.0, 420.0);
    let wooded = smoothstep(0.12, 0.55, canopy * (1.0 + 1.5 * crowns.g)) * smoothstep(80.0, 700.0, away) * (1.0 - pebbly) * (1.0 - snowy) * (1.0 - beach) * (1.0 - smoothstep(0.9, 1.1, slope / cover.rock_slope));
    color = mix(coat.color, paint.canopy * (0.4 + 0.35 * field.r + 0.5 * crowns.b + 0.3 * crowns.a), 0.95 * wooded);
    color *= 1.0 - 0.4 * underfoot * smoothstep(0.75, 1.0, shore);
    color *= mix(0.62, 1.0, smoothstep(0.0, 0.0012, above_water));
    let bump = mix(coat.bump, 0.9 * vec3(crowns.g, 0.0, crowns.b), wooded);
    let bumped = normalize(normal - bump + normal * dot(bump, normal));

    surface.material.base_color = vec4(overlaid(max(color, vec3(0.0)), spot, in.uv, in.uv_b, slope), 1.0);
    surface.material.perceptual_roughness = coat.roughness;
    surface.material.reflectance = vec3(mix(0.5, 0.1, saturate(coat.roughness / 0.95)));
    surface.N = mesh_functions::mesh_normal_local_to_world(bumped, in.instance_index);
    surface.diffuse_occlusion *= clamp(1.0 - 0.9 * gully - 0.6 * valley, 0.6, 1.0);
    return lit(in, occluded(surface));
}
