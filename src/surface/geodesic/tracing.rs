//! The broken-line tracing of Yin, Kong and Wu (2000), §4.

use std::collections::VecDeque;

use glam::{DVec2, DVec3};

use super::SurfacePath;
use crate::surface::topology::{NONE, Place, Topology, next, previous};
use crate::surface::{MeshPoint, SurfaceMesh};
use crate::{Result, check, limits};

/// How far past the end of an edge a line may cross it, as a share of its length.
const SLACK: f64 = 1e-12;

/// The paper's way to a distance: shoot rays that run straight over the unfolded triangles, and keep the
/// shortest that can be aimed at the goal. Rays are doubled while that length falls.
///
/// What it finds is never shorter than [`SurfaceMesh::shortest_path`], and is often the same. But a shortest
/// path turns at saddles and at the boundary, where no ray can, so it may find a longer path or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tracing {
    /// Rays in the first round. Default 32.
    pub rays: usize,
    /// The most rays in all, up to a million. Default 2,048.
    pub max_rays: usize,
    /// Layers of triangles added to the detection region, which as published can leave out the shortest
    /// path. Default 0.
    pub extra_layers: u32,
}

impl Default for Tracing {
    fn default() -> Self {
        Self { rays: 32, max_rays: 2048, extra_layers: 0 }
    }
}

/// A triangle that holds a place, and the weights of its corners there.
#[derive(Clone, Copy)]
struct Holder {
    triangle: u32,
    weights: DVec3,
}

fn holders(mesh: &Topology, place: Place) -> Vec<Holder> {
    match place {
        Place::Face { triangle, weights } => vec![Holder { triangle, weights }],
        Place::Vertex(vertex) => {
            let holder = |side: &u32| Holder { triangle: side / 3, weights: DVec3::AXES[previous(*side) as usize % 3] };
            mesh.facing(vertex).iter().map(holder).collect()
        }
    }
}

/// The layer number of each triangle: the fewest edges crossed on the way there.
fn layers(mesh: &Topology, from: &[Holder]) -> Vec<u32> {
    let mut layers = vec![NONE; mesh.triangles.len()];
    let mut open: VecDeque<u32> = from.iter().map(|holder| holder.triangle).collect();
    open.iter().for_each(|triangle| layers[*triangle as usize] = 0);
    while let Some(triangle) = open.pop_front() {
        for twin in (3 * triangle..3 * triangle + 3).map(|side| mesh.side(side).twin).filter(|twin| *twin != NONE) {
            if layers[twin as usize / 3] == NONE {
                layers[twin as usize / 3] = layers[triangle as usize] + 1;
                open.push_back(twin / 3);
            }
        }
    }
    layers
}

/// An edge that a ray has crossed, unfolded into the plane in which the ray starts at zero.
#[derive(Clone, Copy)]
struct Gate {
    /// The vertices to the ray's right and left.
    ends: [u32; 2],
    places: [DVec2; 2],
}

/// A side through which rays leave the start.
struct Opening {
    side: u32,
    gate: Gate,
    angle: f64,
}

struct Tracer<'a> {
    mesh: &'a Topology,
    goals: Vec<Holder>,
    region: Vec<bool>,
    most_gates: usize,
    ends: [DVec3; 2],
    best: Option<SurfacePath>,
}

impl Tracer<'_> {
    fn shoot(&mut self, opening: &Opening, direction: DVec2) {
        let mesh = self.mesh;
        let (mut gates, mut exit) = (vec![opening.gate], opening.side);
        while gates.len() <= self.most_gates {
            let (side, Gate { ends: [right, left], places }) = (mesh.side(exit).twin, gates[gates.len() - 1]);
            if side == NONE || !self.region[side as usize / 3] {
                return;
            }
            let (own, starts_right) = (mesh.side(side), mesh.start(side) == right);
            let across = (places[1] - places[0]) / own.length;
            let unfold = |flat: DVec2| {
                places[0] + across * if starts_right { flat.x } else { own.length - flat.x } - across.perp() * flat.y
            };
            if let Some(goal) = self.goals.iter().find(|goal| goal.triangle == side / 3) {
                self.check_unfolding(&gates, unfold(mesh.flat(side, goal.weights)));
            }
            let (apex, place) = (mesh.start(previous(side)), unfold(own.apex));
            let keeps_right = direction.perp_dot(place) > 0.0;
            exit = if keeps_right == starts_right { previous(side) } else { next(side) };
            gates.push(match keeps_right {
                true => Gate { ends: [right, apex], places: [places[0], place] },
                false => Gate { ends: [apex, left], places: [place, places[1]] },
            });
        }
    }

    /// Keeps the straight line to the unfolded goal if it passes through every gate, and is the shortest yet.
    fn check_unfolding(&mut self, gates: &[Gate], goal: DVec2) {
        if self.best.as_ref().is_some_and(|best| best.length * (1.0 - 1e-12) <= goal.length()) {
            return;
        }
        let crossing = |Gate { ends, places }: &Gate| {
            let [right, left] = places.map(|place| goal.perp_dot(place));
            let share = right / (right - left);
            (-SLACK..=1.0 + SLACK)
                .contains(&share)
                .then(|| self.mesh.position(ends[0]).lerp(self.mesh.position(ends[1]), share))
        };
        if let Some(crossings) = gates.iter().map(crossing).collect::<Option<Vec<_>>>() {
            self.best = Some(SurfacePath {
                points: [&self.ends[..1], &crossings, &self.ends[1..]].concat(),
                length: goal.length(),
            });
        }
    }
}

fn openings(mesh: &Topology, starts: &[Holder]) -> Vec<Opening> {
    let opening = |side: u32, start: &Holder| {
        let (from, [right, left, _]) = (mesh.flat(side, start.weights), mesh.corners(side));
        let places = [-from, DVec2::X * mesh.side(side).length - from];
        let angle = libm::atan2(places[0].perp_dot(places[1]).abs(), places[0].dot(places[1]));
        Opening { side, gate: Gate { ends: [right, left], places }, angle }
    };
    let all = starts.iter().flat_map(|start| (0..3).map(move |side| opening(3 * start.triangle + side, start)));
    all.filter(|opening| opening.angle > 0.0 && !opening.gate.places.contains(&DVec2::ZERO)).collect()
}

impl Tracing {
    /// Sets the rays in the first round, and the most in all.
    pub fn rays(mut self, first: usize, most: usize) -> Self {
        (self.rays, self.max_rays) = (first, most);
        self
    }

    /// Sets the layers added to the detection region.
    pub fn extra_layers(mut self, layers: u32) -> Self {
        self.extra_layers = layers;
        self
    }

    /// The shortest path that the rays find, or `None` if they find none.
    pub fn path(&self, mesh: &SurfaceMesh, from: MeshPoint, to: MeshPoint) -> Result<Option<SurfacePath>> {
        check::at_most("triangles for tracing", mesh.triangles().len(), limits::TRACING_TRIANGLES)?;
        check::at_least("rays", self.rays, 1)?;
        check::at_most("rays", self.max_rays.max(self.rays), 1 << 20)?;
        let (mesh, from, to) = (&*mesh.0, mesh.0.place(from)?, mesh.0.place(to)?);
        let (starts, goals, ends) =
            (holders(mesh, from), holders(mesh, to), [from, to].map(|place| mesh.position_of(place)));
        let from_start = layers(mesh, &starts);
        let apart = goals.iter().map(|goal| from_start[goal.triangle as usize]).min().unwrap_or(NONE);
        if from == to || apart == 0 {
            return Ok(Some(SurfacePath { points: ends.into(), length: ends[0].distance(ends[1]) }));
        } else if apart == NONE {
            return Ok(None);
        }
        let most = apart.saturating_add(self.extra_layers).min(mesh.triangles.len() as u32);
        let region =
            from_start.iter().zip(layers(mesh, &goals)).map(|(start, goal)| *start <= most && goal <= most).collect();
        // A ray can circle inside the region for ever.
        let mut tracer = Tracer { mesh, goals, region, most_gates: 8 * most as usize + 32, ends, best: None };
        let openings = openings(mesh, &starts);
        let total: f64 = openings.iter().map(|opening| opening.angle).sum();

        let (mut rays, mut shift) = (self.rays, 0.0);
        loop {
            let before = tracer.best.as_ref().map(|best| best.length);
            // The odd start keeps rays off the edges of regular meshes.
            let mut turn = total * (0.381_966 / self.rays as f64 + shift / rays as f64) % (total / rays as f64);
            for opening in &openings {
                while turn < opening.angle {
                    let (sin, cos) = libm::sincos(turn);
                    tracer.shoot(opening, opening.gate.places[0].rotate(DVec2::new(cos, sin)));
                    turn += total / rays as f64;
                }
                turn -= opening.angle;
            }
            // The paper's step 4 has this comparison the wrong way round.
            let has_settled = before.is_some() && tracer.best.as_ref().map(|best| best.length) == before;
            // After the first round, each new ray halves a gap between two earlier ones.
            (rays, shift) = (if shift == 0.0 { rays } else { 2 * rays }, 0.5);
            if has_settled || 2 * rays > self.max_rays {
                return Ok(tracer.best);
            }
        }
    }
}
