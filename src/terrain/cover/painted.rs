//! What brush strokes have painted.

use glam::DVec2;

use super::super::layer::Footprint;
use super::super::{Brush, BuiltTerrain, Medium, Stroke};
use super::Surface;
use crate::Bounds;
use crate::spatial::SpatialIndex;

/// The strokes that paint an area, or that plant it, ready for many questions.
pub(in super::super) struct Marks<'a> {
    pub all: Vec<(&'a Stroke, &'a Footprint)>,
    index: SpatialIndex,
}

/// How much of one stroke there is at some place.
pub(in super::super) struct Touch<'a> {
    /// Its place among the marks.
    pub order: usize,
    pub stroke: &'a Stroke,
    pub weight: f32,
}

impl<'a> Marks<'a> {
    pub fn new(terrain: &'a BuiltTerrain, area: Bounds, medium: Medium) -> Self {
        let all = terrain.layers().marks_over(area, medium);
        Self { index: SpatialIndex::new(all.iter().map(|(_, footprint)| footprint.area).enumerate()), all }
    }

    /// Those that reach a position, in order.
    pub fn at(&self, position: DVec2) -> impl Iterator<Item = Touch<'a>> {
        let near = if self.all.is_empty() { Vec::new() } else { self.index.touching_in_order(Bounds::of([position])) };
        near.into_iter().filter_map(move |order| {
            let (stroke, footprint) = self.all[order];
            let is_brushed = !matches!(stroke.brush, Brush::Place { .. });
            let weight = if is_brushed { stroke.weight_at(footprint, position) as f32 } else { 0.0 };
            (weight > 0.0).then_some(Touch { order, stroke, weight })
        })
    }

    /// The surface that strokes have painted at a position, if they have covered the ground there.
    pub fn surface_at(&self, position: DVec2) -> Option<Surface> {
        let mut paint = Paint::NONE;
        for touch in self.at(position) {
            paint.add(touch.stroke.brush, touch.weight);
        }
        let [heavier, lighter] = paint.0;
        (heavier.weight + lighter.weight > 0.5).then_some(heavier.surface)
    }
}

#[derive(Clone, Copy)]
struct Coat {
    surface: Surface,
    /// The fraction of the ground on which it shows.
    weight: f32,
}

/// The two surfaces that show most at some place, the heavier first.
#[derive(Clone, Copy)]
struct Paint([Coat; 2]);

impl Paint {
    const NONE: Self = Self([Coat { surface: Surface::Grass, weight: 0.0 }; 2]);

    fn add(&mut self, brush: Brush, weight: f32) {
        let [heavier, lighter] = &mut self.0;
        heavier.weight *= 1.0 - weight;
        lighter.weight *= 1.0 - weight;
        let Brush::Paint(surface) = brush else { return };
        if surface == heavier.surface {
            heavier.weight += weight;
        } else if surface == lighter.surface {
            lighter.weight += weight;
        } else if weight > lighter.weight {
            // What a third surface covered stays covered.
            heavier.weight += lighter.weight;
            *lighter = Coat { surface, weight };
        } else {
            heavier.weight += weight;
        }
        if lighter.weight > heavier.weight {
            self.0.swap(0, 1);
        }
    }
}

/// A square of texels over an area, each with the numbers and weights of two surfaces. `None` if none is painted.
#[cfg(feature = "render")]
pub(in super::super) fn painted_texels(terrain: &BuiltTerrain, area: Bounds, side: usize) -> Option<Vec<[u8; 4]>> {
    use super::super::Grid;
    use super::super::tile::Region;
    use super::maps::byte;

    let grid = Grid::new(area, side, side).ok()?;
    let whole = Region::covering(grid, 0, grid.all());
    let mut paints = Vec::new();
    for (stroke, footprint) in terrain.layers().marks_over(area, Medium::Paint) {
        let Some(part) = whole.inside(footprint.area) else { continue };
        let Some(distances) = stroke.distances(footprint, part) else { continue };
        paints.resize(side * side, Paint::NONE);
        for (y, row) in (part.steps.north..).zip(distances.chunks(part.steps.width())) {
            for (paint, distance) in paints[whole.index(part.steps.west, y)..].iter_mut().zip(row) {
                if *distance < stroke.radius {
                    paint.add(stroke.brush, stroke.weight(*distance) as f32);
                }
            }
        }
    }
    let texel = |Paint([first, second]): &Paint| match first.weight > 0.0 {
        true => [first.surface.number() as u8, byte(first.weight), second.surface.number() as u8, byte(second.weight)],
        false => [0; 4],
    };
    (!paints.is_empty()).then(|| paints.iter().map(texel).collect())
}
