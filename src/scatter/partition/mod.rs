//! A partition of unity: small overlapping surfaces, blended by smooth weights that sum to one.
//!
//! The samples' bounds are halved until few samples lie in each cell's support, so cells follow the density.
//! Every surface passes through all the samples where its weight is not zero, so the blend does too.

mod cell;
mod patch;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};

use self::cell::Cell;
use self::patch::Patch;
use super::index::Measure;
use super::interpolant::alone;
use super::recipe::Recipe;
use super::{Interpolant, Samples};
use crate::{Bounds, Error, Monitor, Result};

/// The most samples in the support of a cell that is not halved.
const CELL_SAMPLES: usize = 64;
/// Halvings after which a cell is smaller than rounding.
const MOST_DEPTH: usize = 140;
/// Steps in which progress is counted.
const STEPS: usize = 1 << 30;

pub(super) struct Partition {
    recipe: Recipe,
    root: Node,
}

struct Node {
    cell: Cell,
    content: Content,
}

enum Content {
    Halves(Box<[Node; 2]>),
    Patch {
        cell: Cell,
        surface: Arc<dyn Interpolant>,
        /// A hash of the samples that it was fitted to.
        fingerprint: u64,
        is_reused: bool,
    },
}

/// How many local surfaces a fit is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Patches {
    /// Those that this fit solved.
    pub fitted: usize,
    /// Those that it took from an earlier one, because their samples were the same.
    pub reused: usize,
}

struct Builder<'a> {
    samples: &'a Samples,
    recipe: &'a Recipe,
    monitor: &'a Monitor,
    failure: OnceLock<Error>,
}

fn fingerprint(points: &[DVec3]) -> u64 {
    // Summed, because a change far away can reorder the same samples.
    let hash = |point: &DVec3| {
        let mut hasher = DefaultHasher::new();
        point.to_array().map(f64::to_bits).hash(&mut hasher);
        hasher.finish()
    };
    points.iter().map(hash).fold(0, u64::wrapping_add)
}

impl Builder<'_> {
    fn node(&self, cell: Cell, earlier: Option<&Node>, depth: usize) -> Result<Node> {
        self.failure.get().map_or(Ok(()), |failure| Err(failure.clone()))?;
        let earlier = earlier.filter(|earlier| earlier.cell == cell);
        let most = if depth < MOST_DEPTH { CELL_SAMPLES } else { crate::limits::SAMPLES };
        if let Some(patch) = Patch::of(cell, most, self.samples.index()) {
            let inside = patch.inside;
            match self.fit(patch, earlier) {
                Ok(content) => {
                    self.monitor.advance(STEPS >> depth.min(31))?;
                    return Ok(Node { cell, content });
                }
                // Samples at very different scales may yet be solved apart.
                Err(Error::Unsolvable(_)) if inside > 1 && depth < MOST_DEPTH => {}
                Err(error) => return Err(self.failure.get_or_init(|| error).clone()),
            }
        }
        let half = |index: usize| {
            let earlier = earlier.and_then(|earlier| match &earlier.content {
                Content::Halves(halves) => Some(&halves[index]),
                Content::Patch { .. } => None,
            });
            self.node(cell.halves()[index], earlier, depth + 1)
        };
        let (low, high) = rayon::join(|| half(0), || half(1));
        Ok(Node { cell, content: Content::Halves(Box::new([low?, high?])) })
    }

    fn fit(&self, Patch { cell, mut points, inside }: Patch, earlier: Option<&Node>) -> Result<Content> {
        let own = fingerprint(&points);
        if let Some(Content::Patch { surface, fingerprint, .. }) = earlier.map(|earlier| &earlier.content)
            && *fingerprint == own
        {
            return Ok(Content::Patch { cell, surface: surface.clone(), fingerprint: own, is_reused: true });
        }
        points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then_with(|| a.y.total_cmp(&b.y)));
        let surface = match (self.recipe.fit(&points, self.monitor), self.recipe.sturdier()) {
            (Err(Error::Unsolvable(_)), Some(sturdier)) if inside <= 1 => sturdier.fit(&points, self.monitor),
            (surface, _) => surface,
        };
        Ok(Content::Patch { cell, surface: surface?, fingerprint: own, is_reused: false })
    }
}

impl Node {
    /// Visits the patches whose support meets an area.
    fn visit(&self, area: &Bounds, visit: &mut impl FnMut(&Cell, &dyn Interpolant, bool)) {
        if self.cell.support.to_box(area) == 0.0 {
            match &self.content {
                Content::Halves(halves) => halves.iter().for_each(|half| half.visit(area, visit)),
                Content::Patch { cell, surface, is_reused, .. } if cell.support.to_box(area) == 0.0 => {
                    visit(cell, surface.as_ref(), *is_reused)
                }
                Content::Patch { .. } => {}
            }
        }
    }
}

impl Partition {
    /// Patches whose samples are as in `earlier` are not fitted again. The result is the same either way.
    pub fn new(samples: &Samples, recipe: Recipe, earlier: Option<&Self>, monitor: &Monitor) -> Result<Self> {
        monitor.begin("fitting the samples", STEPS);
        let earlier = earlier.filter(|earlier| earlier.recipe == recipe).map(|earlier| &earlier.root);
        let bounds = samples.bounds();
        let margin = samples.spacing().max(16.0 * f64::EPSILON * bounds.center().abs().max_element());
        let cell = Cell::new(if bounds.size().min_element() < margin { bounds.grown(margin) } else { bounds });
        let root = Builder { samples, recipe: &recipe, monitor, failure: OnceLock::new() }.node(cell, earlier, 0)?;
        Ok(Self { recipe, root })
    }

    pub fn patches(&self) -> Patches {
        let mut patches = Patches::default();
        self.root.visit(&self.root.cell.bounds, &mut |_, _, is_reused| {
            *if is_reused { &mut patches.reused } else { &mut patches.fitted } += 1;
        });
        patches
    }

    /// Beyond the cells, the weights are those at their edge.
    fn weighed_at(&self, position: DVec2) -> DVec2 {
        position.max(self.root.cell.bounds.min).min(self.root.cell.bounds.max)
    }
}

impl Interpolant for Partition {
    fn height(&self, position: DVec2) -> f64 {
        alone(self, position)
    }

    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        let places: Vec<DVec2> = positions.iter().map(|position| self.weighed_at(*position)).collect();
        let mut totals = vec![0.0; positions.len()];
        let (mut covered, mut subset, mut values) = (Vec::new(), Vec::new(), Vec::new());
        heights.fill(0.0);
        self.root.visit(&Bounds::of(places.iter().copied()), &mut |cell, surface, _| {
            covered.clear();
            covered.extend((0..places.len()).filter(|index| cell.support.contains(places[*index])));
            if covered.is_empty() {
                return;
            }
            subset.clear();
            subset.extend(covered.iter().map(|index| positions[*index]));
            values.resize(covered.len(), 0.0);
            surface.heights(&subset, &mut values);
            for (&index, value) in covered.iter().zip(&values) {
                let weight = cell.weight(places[index]);
                heights[index] += weight * value;
                totals[index] += weight;
            }
        });
        heights.iter_mut().zip(totals).for_each(|(height, total)| *height /= total);
    }

    fn gradient(&self, position: DVec2) -> DVec2 {
        let (place, height) = (self.weighed_at(position), self.height(position));
        let (mut sum, mut total) = (DVec2::ZERO, 0.0);
        self.root.visit(&Bounds { min: place, max: place }, &mut |cell, surface, _| {
            let shift = DVec2::select(place.cmpeq(position), cell.weight_gradient(place), DVec2::ZERO);
            sum += cell.weight(place) * surface.gradient(position) + shift * (surface.height(position) - height);
            total += cell.weight(place);
        });
        sum / total
    }
}
