//! The PH quintics through two points with given velocities (Farouki and Neff, 1995).

use glam::DVec2;

use super::PhQuintic;
use super::complex::{complex, root, root_near};
use crate::{Result, check};

/// Parts in which a candidate's turning is added up.
const TURNING_STEPS: u32 = 32;

impl PhQuintic {
    /// The quintic with these ends and these velocities there. Of the four that fit, it is the one
    /// that turns least in all, which has no loop if any has none.
    pub fn hermite(start: DVec2, leaving: DVec2, end: DVec2, arriving: DVec2) -> Result<Self> {
        let all = Self::hermite_candidates(start, leaving, end, arriving)?;
        Ok(least_turning(all))
    }

    /// All four quintics with these ends and these velocities there.
    pub fn hermite_candidates(start: DVec2, leaving: DVec2, end: DVec2, arriving: DVec2) -> Result<[Self; 4]> {
        for (what, point) in
            [("the start", start), ("the first velocity", leaving), ("the end", end), ("the last velocity", arriving)]
        {
            check::point(what, point)?;
        }
        Ok(candidates(start, leaving, end, arriving))
    }
}

pub(super) fn candidates(start: DVec2, leaving: DVec2, end: DVec2, arriving: DVec2) -> [PhQuintic; 4] {
    let guide = root(complex(end - start));
    let [first, last] = [leaving, arriving].map(|velocity| root_near(complex(velocity), guide));
    [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|[first_sign, last_sign]| {
        let (w0, w2) = (first * first_sign, last * last_sign);
        let discriminant = 120.0 * complex(end - start) - 15.0 * (w0 * w0 + w2 * w2) + 10.0 * w0 * w2;
        PhQuintic::from_preimage(start, [w0, (root_near(discriminant, guide) - 3.0 * (w0 + w2)) / 4.0, w2])
    })
}

pub(super) fn least_turning(candidates: [PhQuintic; 4]) -> PhQuintic {
    // Measured on w, so that a loop too small to see between samples still counts as a whole turn.
    let turning = |curve: &PhQuintic| -> f64 {
        let [a, b, c] = curve.preimage();
        let w = |step: u32| f64::from(step) / f64::from(TURNING_STEPS);
        let w = |step: u32| a + (b + c * w(step)) * w(step);
        (0..TURNING_STEPS)
            .map(|step| w(step + 1) * w(step).conj())
            .map(|change| libm::atan2(change.im, change.re).abs())
            .sum()
    };
    let scored = candidates.map(|curve| (turning(&curve), curve));
    scored.into_iter().fold(scored[0], |best, other| if other.0 < best.0 - 1e-9 { other } else { best }).1
}
