use glam::DVec2;

/// A height for every position on the map.
pub trait Interpolant: Send + Sync {
    /// The height at a map position.
    fn height(&self, position: DVec2) -> f64;

    /// The rise per unit east and north. On a crease, it is the mean of the two sides.
    fn gradient(&self, position: DVec2) -> DVec2;

    /// The heights at many positions, one for each. It is quickest for about a thousand that lie together.
    fn heights(&self, positions: &[DVec2], heights: &mut [f64]) {
        heights.iter_mut().zip(positions).for_each(|(height, position)| *height = self.height(*position));
    }
}

/// The gradient by central differences, for a surface whose features are about `scale` across.
pub(super) fn differenced(surface: &impl Interpolant, position: DVec2, scale: f64) -> DVec2 {
    let step = (1e-5 * scale).max(4.0 * f64::EPSILON * position.abs().max_element());
    let along = |axis: DVec2| {
        // Far from zero the steps are rounded, so the run is measured rather than assumed.
        let (ahead, behind) = (position + step * axis, position - step * axis);
        (surface.height(ahead) - surface.height(behind)) / (ahead - behind).dot(axis)
    };
    DVec2::new(along(DVec2::X), along(DVec2::Y))
}

/// The height at one position, for a surface that implements [`Interpolant::heights`] itself.
pub(super) fn alone(surface: &impl Interpolant, position: DVec2) -> f64 {
    let mut height = [0.0];
    surface.heights(&[position], &mut height);
    height[0]
}
