use glam::{DVec2, DVec3};

/// Triangles that cover an anticlockwise polygon once, by clipping the ear with the shortest cut
/// again and again. If the polygon crosses itself, the part that has no ear is left out.
pub(crate) fn triangulate(polygon: &[DVec2]) -> Vec<[usize; 3]> {
    let turn = |[a, b, c]: [usize; 3]| (polygon[b] - polygon[a]).perp_dot(polygon[c] - polygon[a]);
    let cut = |[a, _, c]: &[usize; 3]| polygon[*a].distance_squared(polygon[*c]);
    let mut ring: Vec<usize> = (0..polygon.len()).collect();
    ring.dedup_by_key(|corner| polygon[*corner]);
    let mut triangles = Vec::new();
    while ring.len() > 2 {
        let mut convex: Vec<[usize; 3]> = (0..ring.len())
            .map(|at| [0, 1, 2].map(|step| ring[(at + step) % ring.len()]))
            .filter(|ear| turn(*ear) > 1e-6 * cut(ear))
            .collect();
        convex.sort_by(|a, b| cut(a).total_cmp(&cut(b)));
        let holds = |ear: [usize; 3], other: usize| {
            ear.iter().all(|corner| polygon[*corner] != polygon[other])
                && (0..3).all(|edge| turn([ear[edge], ear[(edge + 1) % 3], other]) >= -1e-9 * cut(&ear))
        };
        let Some(ear) = convex.into_iter().find(|ear| !ring.iter().any(|other| holds(*ear, *other))) else { break };
        ring.retain(|corner| *corner != ear[1]);
        triangles.push(ear);
    }
    triangles
}

/// Triangles that cover a face, which need not be flat: a fan from its first corner if that does not fold.
pub(crate) fn triangulate_in_space(outline: &[DVec3]) -> Vec<[usize; 3]> {
    let fan: Vec<[usize; 3]> = (2..outline.len()).map(|corner| [0, corner - 1, corner]).collect();
    let area = |[a, b, c]: &[usize; 3]| (outline[*b] - outline[*a]).cross(outline[*c] - outline[*a]);
    let normal = fan.iter().map(area).sum::<DVec3>().normalize_or(DVec3::Z);
    if fan.iter().all(|triangle| area(triangle).dot(normal) >= 0.0) {
        return fan;
    }
    let across = normal.any_orthonormal_vector();
    let flat =
        |corner: &DVec3| DVec2::new(across.dot(*corner - outline[0]), normal.cross(across).dot(*corner - outline[0]));
    triangulate(&outline.iter().map(flat).collect::<Vec<_>>())
}
