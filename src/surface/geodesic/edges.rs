//! Distances along edges alone. They are quick, and never under the true ones.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use crate::surface::topology::{Place, Topology};
use crate::{Monitor, Result};

/// The length of some way between two places, if there is one. It is an A* search.
pub(super) fn some_distance(mesh: &Topology, from: Place, to: Place) -> Option<f64> {
    let (start, goal) = (mesh.position_of(from), mesh.position_of(to));
    let entry = |vertex: u32, walked: f64| {
        Reverse(((walked + mesh.position(vertex).distance(goal)).to_bits(), vertex, walked.to_bits()))
    };
    let mut open: BinaryHeap<_> =
        mesh.corners_of(from).map(|corner| entry(corner, mesh.position(corner).distance(start))).collect();
    let mut known = HashMap::new();
    while let Some(Reverse((total, vertex, walked))) = open.pop() {
        if mesh.corners_of(to).any(|corner| corner == vertex) {
            return Some(f64::from_bits(total));
        }
        for neighbour in mesh.neighbors(vertex) {
            let walked = f64::from_bits(walked) + mesh.position(vertex).distance(mesh.position(neighbour));
            let best = known.entry(neighbour).or_insert(f64::INFINITY);
            if walked < *best {
                *best = walked;
                open.push(entry(neighbour, walked));
            }
        }
    }
    None
}

/// A site, by its place in a list, and how far away it is.
#[derive(Clone, Copy)]
pub(in crate::surface) struct NearSite {
    pub site: u32,
    pub distance: f64,
}

/// For each vertex, the `count` nearest sites that can be reached, the nearest first.
pub(in crate::surface) fn nearest_by_edges(
    mesh: &Topology,
    sites: &[Place],
    count: usize,
    monitor: &Monitor,
) -> Result<Vec<Vec<NearSite>>> {
    let mut open = BinaryHeap::new();
    for (site, place) in (0..).zip(sites) {
        let entry =
            |corner: u32| Reverse((mesh.position(corner).distance(mesh.position_of(*place)).to_bits(), corner, site));
        open.extend(mesh.corners_of(*place).map(entry));
    }
    let mut nearest = vec![Vec::<NearSite>::new(); mesh.vertices.len()];
    let wants = |known: &[NearSite], site: u32| known.len() < count && known.iter().all(|near| near.site != site);
    let mut neighbors = Vec::new();
    while let Some(Reverse((distance, vertex, site))) = open.pop() {
        if wants(&nearest[vertex as usize], site) {
            monitor.check()?;
            let distance = f64::from_bits(distance);
            nearest[vertex as usize].push(NearSite { site, distance });
            neighbors.clear();
            neighbors.extend(mesh.neighbors(vertex));
            neighbors.sort_unstable();
            neighbors.dedup();
            for &neighbour in neighbors.iter().filter(|neighbour| wants(&nearest[**neighbour as usize], site)) {
                open.push(Reverse((
                    (distance + mesh.position(vertex).distance(mesh.position(neighbour))).to_bits(),
                    neighbour,
                    site,
                )));
            }
        }
    }
    Ok(nearest)
}
