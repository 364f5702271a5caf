// Geomorphing. The main, depth, shadow and deferred passes all use this, so that they draw the same surface.

#import bevy_pbr::{mesh_functions, view_transformations::position_world_to_clip}
#import bevy_landform::blend::blend_left
#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::{Vertex, VertexOutput}
#else
#import bevy_pbr::forward_io::{Vertex, VertexOutput}
#endif

// A few times f32's relative precision.
const ROUNDING = 3e-7;

@vertex
fn vertex(in: Vertex) -> VertexOutput {
    let world_from_local = mesh_functions::get_world_from_local(in.instance_index);
    // Far out in a turned world, two chunks round their shared border differently. Each grows by that much, to close the gap.
    let overlap = ROUNDING * length(world_from_local[3].xyz) / max(length(world_from_local[0].xyz), 1e-20);
    let outwards = sign(in.position.xz) * overlap;
    let position = vec4(in.position + vec3(outwards.x, in.uv_b.x * blend_left(in.instance_index), outwards.y), 1.0);

    var out: VertexOutput;
    out.world_position = mesh_functions::mesh_position_local_to_world(world_from_local, position);
    out.position = position_world_to_clip(out.world_position.xyz);
    out.uv = in.uv;
    // The terrain's own UVs are too coarse to find a texel by on a large world.
    out.uv_b = in.position.xz;
#ifdef VERTEX_NORMALS
    out.world_normal = mesh_functions::mesh_normal_local_to_world(in.normal, in.instance_index);
#endif
#ifdef VERTEX_OUTPUT_INSTANCE_INDEX
    out.instance_index = in.instance_index;
#endif
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.unclipped_depth = out.position.z;
    out.position.z = min(out.position.z, 1.0);
#endif
#ifdef PREPASS_PIPELINE
#ifdef MOTION_VECTOR_PREPASS
    let previous = mesh_functions::get_previous_world_from_local(in.instance_index);
    out.previous_world_position = mesh_functions::mesh_position_local_to_world(previous, position);
#endif
#endif
#ifdef VISIBILITY_RANGE_DITHER
    out.visibility_range_dither = mesh_functions::get_visibility_range_dither_level(in.instance_index, world_from_local[3]);
#endif
    return out;
}
