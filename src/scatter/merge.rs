//! Makes one sample of several at the same place, by the rule that [`Samples`] states.

use std::ops::ControlFlow;

use glam::DVec3;
use rayon::prelude::*;

use super::Samples;
use super::samples::Span;
use crate::limits;

/// Within this share of the spacing, samples always merge.
const COINCIDENT: f64 = 1e-5;
/// Within this share of it, they merge if the slope between them is too steep.
const CLOSE: f64 = 1e-2;
/// That slope, in the set's range of heights for each spacing.
const STEEPEST: f64 = 10.0;

/// Taken about the first, so that equal coordinates stay exactly as they are.
fn mean(points: &[DVec3]) -> DVec3 {
    points[0] + points.iter().map(|point| *point - points[0]).sum::<DVec3>() / points.len() as f64
}

pub(super) fn merge_repeats(mut points: Vec<DVec3>) -> Vec<DVec3> {
    // Adding zero turns −0 into 0, which would otherwise sort apart.
    points.iter_mut().for_each(|point| *point += 0.0);
    points.par_sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then_with(|| a.y.total_cmp(&b.y).then(a.z.total_cmp(&b.z))));
    points.chunk_by(|a, b| a.truncate() == b.truncate()).map(mean).collect()
}

/// `None` if no two are close enough.
pub(super) fn merge_close(samples: &Samples) -> Option<Vec<DVec3>> {
    let (points, spacing) = (samples.points(), samples.spacing());
    let coincident = (COINCIDENT * spacing).max(limits::SHORTEST);
    let steepest = STEEPEST * Span::of(points).relief() / spacing;
    let partners = |own: usize, visit: &mut dyn FnMut(usize) -> ControlFlow<()>| {
        let reach = (CLOSE * spacing).max(coincident);
        samples.index().within(&points[own].truncate(), reach * reach, |other| {
            let step = points[other] - points[own];
            let apart = step.truncate().length();
            let merges = other != own && (apart <= coincident || step.z.abs() > steepest * apart);
            if merges { visit(other) } else { ControlFlow::Continue(()) }
        });
    };
    let has_partner = |own: &usize| {
        let mut found = false;
        partners(*own, &mut |_| {
            found = true;
            ControlFlow::Break(())
        });
        found
    };
    let crowded: Vec<usize> = (0..points.len()).into_par_iter().filter(has_partner).collect();
    if crowded.is_empty() {
        return None;
    }
    let (mut taken, mut merged) = (vec![false; points.len()], Vec::with_capacity(points.len()));
    for first in crowded {
        if std::mem::replace(&mut taken[first], true) {
            continue;
        }
        let (mut group, mut next) = (vec![first], 0);
        // A group grows through its members' partners, but not without end along a dense line.
        while let Some(&member) = group.get(next).filter(|_| next < 64) {
            partners(member, &mut |other| {
                group.extend((!std::mem::replace(&mut taken[other], true)).then_some(other));
                ControlFlow::Continue(())
            });
            next += 1;
        }
        merged.push(mean(&group.iter().map(|member| points[*member]).collect::<Vec<_>>()));
    }
    merged.extend(points.iter().zip(taken).filter(|(_, taken)| !taken).map(|(point, _)| point));
    Some(merged)
}
