//! Small blending functions, in plain arithmetic so that every processor gives the same bits.

use num_traits::Float;

pub fn lerp<T: Float>(from: T, to: T, t: T) -> T {
    from + (to - from) * t
}

/// Eases from 0 at `zero_at` to 1 at `one_at`, which may come in either order.
pub fn smoothstep<T: Float>(zero_at: T, one_at: T, x: T) -> T {
    let t = ((x - zero_at) / (one_at - zero_at)).max(T::zero()).min(T::one());
    t * t * (T::one() + (T::one() - t) + (T::one() - t))
}

/// The weights of four consecutive uniform cubic B-splines, `t` of the way between the middle two.
pub fn b_spline_weights(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    let inner = |t: f64| (4.0 + t * t * (3.0 * t - 6.0)) / 6.0;
    [s * s * s / 6.0, inner(t), inner(s), t * t * t / 6.0]
}

/// Within 0 and 1. Unlike `clamp`, it takes NaN to 0.
#[inline]
pub fn saturate(share: f64) -> f64 {
    if share > 0.0 { share.min(1.0) } else { 0.0 }
}
