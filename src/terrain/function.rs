//! Heights from a game's own code.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

#[cfg(feature = "bevy")]
use bevy::reflect::{ReflectDeserialize, ReflectSerialize};
use glam::DVec2;

use crate::{Error, Result, check};

type Function = dyn Fn(DVec2) -> f64 + Send + Sync;

/// A game's function from a map position to a height: see [`Terrain::from_fn`](super::Terrain::from_fn).
///
/// Clones share the function and are equal; two that were made separately are not. No file can hold one, so
/// what is read back is the default, which is [missing](Self::is_missing).
#[derive(Clone, Default)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(opaque, Clone, PartialEq, Serialize, Deserialize))]
pub struct HeightFunction(Option<Arc<AssertUnwindSafe<Box<Function>>>>);

impl HeightFunction {
    /// Wraps a function. It may return `f32` or `f64`.
    pub fn new<Height: Into<f64>>(function: impl Fn(DVec2) -> Height + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(AssertUnwindSafe(Box::new(move |position| function(position).into())))))
    }

    /// Whether it stands for a function that a file could not hold.
    pub fn is_missing(&self) -> bool {
        self.0.is_none()
    }

    /// Fills a row of heights, with `position` giving the place of each. A bad height is left as it was.
    pub(super) fn fill(&self, heights: &mut [f32], position: impl Fn(usize) -> DVec2) -> Result<()> {
        let Some(function) = &self.0 else {
            return Err(Error::Unsolvable(
                "the terrain's heights come from a game's function, which no file holds: give it again with Terrain::function",
            ));
        };
        let mut outcome = Ok(());
        for (index, height) in heights.iter_mut().enumerate() {
            let at = position(index);
            let value = catch_unwind(AssertUnwindSafe(|| (function.0)(at)))
                .map_err(|_| Error::Unsolvable("the terrain's height function panicked"))?;
            match check::finite(format_args!("the function's height at ({}, {})", at.x, at.y), value) {
                Ok(()) => *height = value as f32,
                Err(error) => outcome = outcome.and(Err(error)),
            }
        }
        outcome
    }
}

impl PartialEq for HeightFunction {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}

impl std::fmt::Debug for HeightFunction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if self.is_missing() { "HeightFunction(missing)" } else { "HeightFunction" })
    }
}

impl serde::Serialize for HeightFunction {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit()
    }
}

impl<'de> serde::Deserialize<'de> for HeightFunction {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <()>::deserialize(deserializer).map(|()| Self::default())
    }
}
