//! Where two lists differ.

use std::ops::Range;

/// The one run of an old list that must be replaced, and the run of the new one that replaces it.
pub(crate) struct Difference {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

impl Difference {
    /// `None` if they are equal.
    pub fn between<T: PartialEq>(old: &[T], new: &[T]) -> Option<Self> {
        let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let from_the_end = old[start..].iter().rev().zip(new[start..].iter().rev());
        let kept = from_the_end.take_while(|(old, new)| old == new).count();
        let difference = Self { old: start..old.len() - kept, new: start..new.len() - kept };
        (!difference.old.is_empty() || !difference.new.is_empty()).then_some(difference)
    }
}
