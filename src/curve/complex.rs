//! Points as complex numbers. `num_complex` takes roots and norms through the platform's
//! trigonometry, which differs between processors; these use only `sqrt`.

use glam::DVec2;

pub type Complex = num_complex::Complex64;

pub fn complex(point: DVec2) -> Complex {
    Complex::new(point.x, point.y)
}

pub fn vector(z: Complex) -> DVec2 {
    DVec2::new(z.re, z.im)
}

/// The square root with no negative real part.
pub fn root(z: Complex) -> Complex {
    let larger = ((z.norm_sqr().sqrt() + z.re.abs()) / 2.0).sqrt();
    if larger == 0.0 {
        return Complex::ZERO;
    }
    let smaller = z.im / (2.0 * larger);
    if z.re >= 0.0 { Complex::new(larger, smaller) } else { Complex::new(smaller.abs(), larger.copysign(z.im)) }
}

/// The square root of `z` that points the way `guide` does.
pub fn root_near(z: Complex, guide: Complex) -> Complex {
    let root = root(z);
    if dot(root, guide) < 0.0 { -root } else { root }
}

pub fn dot(a: Complex, b: Complex) -> f64 {
    vector(a).dot(vector(b))
}

/// The direction to the right of `tangent`: the side of positive offsets.
pub fn right_of(tangent: DVec2) -> DVec2 {
    -tangent.perp()
}
