//! The largest inputs accepted. Past one, the error names it, before anything large is allocated.

/// Samples along one side of a grid.
pub const GRID_SIDE: usize = 16_385;
/// Samples along one side of a streamed terrain that has edges.
pub const STREAMED_SIDE: usize = (1 << 20) + 1;
/// Control heights along one side of a fractal terrain.
pub const CONTROL_SIDE: usize = 1_025;
/// Scattered samples in one set.
pub const SAMPLES: usize = 20_000_000;
/// Samples of a radial surface or of kriging that is solved as one system.
pub const EXACT_SAMPLES: usize = 6_000;
/// The degree of a Lagrange polynomial, along one axis of a grid or in all.
pub const LAGRANGE_DEGREE: usize = 20;
/// Points of one road or spline.
pub const PATH_POINTS: usize = 100_000;
/// The degree of a polynomial or of a Bézier curve that is given.
pub const CURVE_DEGREE: usize = 32;
/// The degree of the implicit equation of a curve or an offset. It admits the offsets of any quintic.
pub const IMPLICIT_CURVE_DEGREE: usize = 18;
/// The degree of the implicit equation of a surface. It admits any biquadratic patch or cubic triangle.
pub const IMPLICIT_SURFACE_DEGREE: usize = 9;
/// Drawn rivers of one terrain, and its drawn lakes.
pub const WATERS: usize = 4_096;
/// The length of one road or drawn river, in its own widths.
pub const ROAD_WIDTHS: usize = 250_000;
/// The length of a road that finds its own way, in its own widths.
pub const ROUTE_WIDTHS: usize = 25_000;
/// The places that such a road reaches.
pub const ROUTE_PLACES: usize = 256;
/// Roads of one level.
pub const ROADS: usize = 500_000;
/// Roads, or laps of one road, that lie over one place.
pub const STACKED_ROADS: usize = 128;
/// Points of one curve flattened to a polyline.
pub const FLATTENED_POINTS: usize = 2_000_000;
/// Triangles of one mesh.
pub const MESH_TRIANGLES: usize = 5_000_000;
/// Corners of one face of a mesh, or of a filled stroke.
pub const FACE_CORNERS: usize = 256;
/// Triangles of a mesh for broken-line tracing, which visits them all for each pair of points.
pub const TRACING_TRIANGLES: usize = 50_000;
/// Values interpolated over a mesh, and so vertices of a mesh that is smoothed.
pub const MESH_SITES: usize = 500_000;
/// The same, for straight-line distance, which is always one dense system.
pub const STRAIGHT_SITES: usize = 2_000;
/// Points of a point-set surface.
pub const CLOUD_POINTS: usize = 2_000_000;
/// The magnitude of any coordinate, height or length. Products of such numbers stay finite.
pub const MAGNITUDE: f64 = 1e12;
/// The shortest size, width or radius.
pub const SHORTEST: f64 = 1e-9;
/// Bytes of one file that is read.
pub const FILE_BYTES: u64 = 1 << 32;
/// Kinds of one terrain's vegetation.
pub const PLANT_KINDS: usize = 64;
/// The trees, bushes and rocks that an area could hold, for them to be listed at once.
pub const INSTANCES: usize = 100_000_000;
/// Paint rules of one terrain.
pub const PAINT_RULES: usize = 16;
/// Surfaces of a game's own.
pub const CUSTOM_SURFACES: usize = 16;
