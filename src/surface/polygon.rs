use glam::DVec2;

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
