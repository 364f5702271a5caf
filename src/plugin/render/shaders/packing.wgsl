// Scales a picture to fill the target, averaging all that each pixel covers.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var linear_sampler: sampler;

// Along each side of a pixel. Only the last few mipmaps of a large picture would want more.
const MOST_TAPS = 32.0;

// What the picture holds.
const COLOR = 0u;
// Numbers in a picture that was loaded as colours, as the asset server does unless it is told otherwise.
const DATA_AS_SRGB = 2u;

struct Corner {
    @builtin(position) clip: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) @interpolate(flat) content: u32,
}

// One triangle that covers the target.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let uv = 2.0 * vec2(f32(index % 3u / 2u), f32(index % 3u % 2u));
    return Corner(vec4(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv, index / 3u);
}

fn as_stored(linear: vec4<f32>) -> vec4<f32> {
    return select(1.055 * pow(linear, vec4(1.0 / 2.4)) - 0.055, 12.92 * linear, linear < vec4(0.0031308));
}

@fragment
fn fragment(in: Corner) -> @location(0) vec4<f32> {
    let pixel = fwidth(in.uv);
    // Each tap averages two texels each way.
    let taps = clamp(round(pixel * vec2<f32>(textureDimensions(picture)) / 2.0), vec2(1.0), vec2(MOST_TAPS));
    var sum = vec4(0.0);
    for (var y = 0.5; y < taps.y; y += 1.0) {
        for (var x = 0.5; x < taps.x; x += 1.0) {
            let texel = textureSampleLevel(picture, linear_sampler, in.uv + (vec2(x, y) / taps - 0.5) * pixel, 0.0);
            sum += select(texel, as_stored(texel), in.content == DATA_AS_SRGB);
        }
    }
    let mean = sum / (taps.x * taps.y);
    // A normal's X and Y, a roughness, and a height. The pipeline writes only those that this picture is for.
    return select(mean.rggr, mean, in.content == COLOR);
}
