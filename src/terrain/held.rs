//! Which of the given heights the ground must still pass through, and the nudges that make it.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec3;

use super::Heights;
use super::base::Base;
use super::exact::Nudges;
use super::layer::Layers;
use crate::Bounds;

/// A pinned stroke leaves the triangle of each pin alone, and an unpinned one lets go of the pins that it reaches. So
/// the nudges depend only on the base and on which pins are let go.
#[derive(Clone)]
pub(super) struct HeldPins {
    let_go: Arc<BTreeSet<usize>>,
    exact: bool,
    pub nudges: Arc<Nudges>,
}

impl HeldPins {
    /// `earlier` is from a build on the same base, with the areas in which strokes have changed since.
    pub fn new(base: &Base, layers: &Layers, exact: bool, earlier: Option<(&Self, &[Bounds])>) -> Self {
        let pins = &base.source.pins;
        if base.layers.iter().any(|layer| layer.is_costly() && !layer.pinned) {
            return Self { let_go: Arc::default(), exact, nudges: Arc::default() };
        }
        let margin = base.grid().spacing().length();
        let is_let_go = |pin: usize| {
            let position = pins[pin].truncate();
            let mut near = layers.strokes_over(Bounds::of([position]).grown(2.0 * margin), 0..layers.len()).into_iter();
            near.any(|place| !layers.get(place).pinned && layers.get(place).reaches(position, margin))
        };

        let mut let_go = earlier.map_or_else(Arc::default, |(earlier, _)| earlier.let_go.clone());
        let in_doubt: BTreeSet<usize> = match earlier {
            Some((_, areas)) => areas.iter().flat_map(|area| base.pins_in(area.grown(2.0 * margin))).collect(),
            None if layers.len() == 0 => BTreeSet::new(),
            None => (0..pins.len()).collect(),
        };
        for pin in in_doubt {
            match (is_let_go(pin), let_go.contains(&pin)) {
                (true, false) => _ = Arc::make_mut(&mut let_go).insert(pin),
                (false, true) => _ = Arc::make_mut(&mut let_go).remove(&pin),
                _ => {}
            }
        }
        if let Some((earlier, _)) = earlier
            && Arc::ptr_eq(&earlier.let_go, &let_go)
            && earlier.exact == exact
        {
            return earlier.clone();
        }
        let held: Vec<DVec3> = (0..pins.len()).filter(|pin| !let_go.contains(pin)).map(|pin| pins[pin]).collect();
        Self { let_go, exact, nudges: Arc::new(Nudges::new(base, &held, exact)) }
    }
}
