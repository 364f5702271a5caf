// Scales a picture to fill the target, averaging all that each pixel covers.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var linear_sampler: sampler;

// Along each side of a pixel. Only the last few mipmaps of a large picture would want more.
const MOST_TAPS = 32.0;

struct Corner {
    @builtin(position) clip: vec4<f32>,
    @location(0) uv: vec2<f32>,
}

// One triangle that covers the target.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let uv = 2.0 * vec2(f32(index / 2u), f32(index % 2u));
    return Corner(vec4(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}

@fragment
fn fragment(in: Corner) -> @location(0) vec4<f32> {
    let pixel = fwidth(in.uv);
    // Each tap averages two texels each way.
    let taps = clamp(round(pixel * vec2<f32>(textureDimensions(picture)) / 2.0), vec2(1.0), vec2(MOST_TAPS));
    var sum = vec4(0.0);
    for (var y = 0.5; y < taps.y; y += 1.0) {
        for (var x = 0.5; x < taps.x; x += 1.0) {
            sum += textureSampleLevel(picture, linear_sampler, in.uv + (vec2(x, y) / taps - 0.5) * pixel, 0.0);
        }
    }
    return sum / (taps.x * taps.y);
}
