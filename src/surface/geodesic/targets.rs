use glam::DVec3;

use crate::surface::topology::{Place, Topology};

/// Points whose distances are wanted besides the vertices'. Windows are not kept, so they must be known before.
#[derive(Default)]
pub(in crate::surface) struct Targets {
    /// For each point as given, its place among a search's arrivals.
    pub slots: Vec<u32>,
    /// Those inside triangles, one triangle after another, as their slots and weights.
    inner: Vec<(u32, DVec3)>,
    /// Where each triangle's start. It is empty if there are none.
    starts: Vec<u32>,
}

impl Targets {
    pub fn new(mesh: &Topology, places: &[Place]) -> Self {
        let (mut inner, mut slots) = (Vec::new(), Vec::with_capacity(places.len()));
        for place in places {
            slots.push(match *place {
                Place::Vertex(vertex) => vertex,
                Place::Face { triangle, weights } => {
                    let slot = (mesh.vertices.len() + inner.len()) as u32;
                    inner.push((triangle, (slot, weights)));
                    slot
                }
            });
        }
        inner.sort_by_key(|(triangle, _)| *triangle);
        let mut starts = vec![0; if inner.is_empty() { 0 } else { mesh.triangles.len() + 1 }];
        inner.iter().for_each(|(triangle, _)| starts[*triangle as usize + 1] += 1);
        (1..starts.len()).for_each(|triangle| starts[triangle] += starts[triangle - 1]);
        Self { slots, inner: inner.into_iter().map(|(_, target)| target).collect(), starts }
    }

    pub fn in_faces(&self) -> usize {
        self.inner.len()
    }

    #[inline]
    pub fn inside(&self, triangle: u32) -> &[(u32, DVec3)] {
        match self.starts.get(triangle as usize..triangle as usize + 2) {
            Some(&[start, end]) => &self.inner[start as usize..end as usize],
            _ => &[],
        }
    }
}
