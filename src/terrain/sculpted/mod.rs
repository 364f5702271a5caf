//! Strokes laid over the base. An edit costs the ground under the strokes that changed.

mod resident;
mod streamed;

use std::ops::Range;

pub(super) use self::resident::SculptedTiles;
pub(super) use self::streamed::Blurs;
use super::Stroke;
use super::base::Base;
use super::layer::{Blur, LayerChanges, Layers};
use super::tile::Patch;
use crate::Bounds;

/// The layers above a base, which are all strokes or switched off.
#[derive(Clone, Copy)]
pub(super) struct Strokes<'a> {
    pub base: &'a Base,
    pub layers: &'a Layers,
}

/// What an earlier build on the same base made of its strokes, and how they have changed since.
pub(super) struct Earlier<'a, T> {
    pub result: &'a T,
    pub layers: &'a Layers,
    pub changes: &'a LayerChanges,
}

impl<'a> Strokes<'a> {
    fn first(&self) -> usize {
        self.base.layers.len()
    }

    fn get(&self, place: usize) -> Option<&'a Stroke> {
        self.layers.get(place).stroke()
    }

    /// The places of those that read or change anything in an area, in order.
    fn over(&self, area: Bounds, among: Range<usize>) -> Vec<usize> {
        // Half a cell more, so that rounding loses no stroke that reaches the area's edge.
        let area = area.grown(self.base.source.fine.spacing().max_element() / 2.0);
        self.layers.strokes_over(area, among.start.max(self.first())..among.end)
    }

    /// Whether the stroke reached the patch.
    fn apply(&self, place: usize, patch: &mut Patch, blur: Option<&Blur>) -> bool {
        let (Some(stroke), Some(footprint)) = (self.get(place), self.layers.footprint(place)) else { return false };
        let Some(painted) = patch.region.inside(footprint.area) else { return false };
        let mut pins = Vec::new();
        if self.layers.get(place).pinned {
            let reach = stroke.radius + 2.0 * painted.grid.spacing().length();
            pins.extend(
                self.base.pins_in(painted.area().grown(reach)).map(|pin| self.base.source.pins[pin].truncate()),
            );
        }
        stroke.apply(footprint, patch, &pins, blur)
    }
}

/// The areas under the strokes that have gone and those that have come.
pub(super) fn changed_areas(changes: &LayerChanges, old: &Layers, new: &Layers) -> Vec<Bounds> {
    let removed = changes.removed.iter().map(|place| old.get(*place));
    let added = changes.added.iter().map(|place| new.get(*place));
    removed.chain(added).filter_map(|layer| Some(layer.stroke()?.area())).collect()
}
