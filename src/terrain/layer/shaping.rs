//! What a stroke does to heights.

use glam::DVec2;

use super::super::tile::Patch;
use super::{Blur, Brush, Footprint, Stroke, distances};
use crate::blend::{lerp, saturate, smoothstep};

impl Stroke {
    /// Applies the part of it that falls on a patch, and says whether there was any. The ground at `pins` stays put.
    /// Smoothing needs the `blur` of the ground under it.
    pub(in super::super) fn apply(
        &self,
        footprint: &Footprint,
        patch: &mut Patch,
        pins: &[DVec2],
        blur: Option<&Blur>,
    ) -> bool {
        let Some(region) = patch.region.inside(footprint.area) else { return false };
        let Some(from_path) = self.distances(footprint, region) else { return false };
        // A pin's whole triangle stays put, and the brush fades in from there.
        let diagonal = region.grid.spacing().length();
        let from_pins = distances(region, pins.iter().map(|pin| [*pin; 2]), diagonal + self.radius);
        // Every triangle that an outline crosses has the full effect too.
        let core = self.core(if self.filled { diagonal } else { 0.0 });

        for y in region.steps.north..=region.steps.south {
            for (x, sample) in (region.steps.west..).zip(patch.line_mut(region.steps, y)) {
                let index = region.index(x, y);
                if from_path[index] >= self.radius {
                    continue;
                }
                let from_pin = from_pins.as_ref().map_or(diagonal + self.radius, |distances| distances[index]);
                let under_brush = smoothstep(self.radius, core, from_path[index]);
                let weight = self.strength * under_brush * smoothstep(0.0, self.radius, from_pin - diagonal);
                let height = f64::from(*sample);
                let position = || region.grid.position(region.column(x), region.row(y));
                let goal = match (self.brush, blur) {
                    (Brush::Raise(rise), _) => height + rise,
                    (Brush::Lower(depth), _) => height - depth,
                    (Brush::Flatten(level), _) => level,
                    (Brush::Smooth, Some(blur)) => blur.at(region.column(x), region.row(y)).map_or(height, f64::from),
                    (Brush::Ramp { from, to }, _) => lerp(from, to, self.fraction_along(position())),
                    (Brush::Stamp { height: rise, angle }, _) => height + rise * self.stamped(position(), angle),
                    _ => height,
                };
                *sample = lerp(height, goal, weight) as f32;
            }
        }
        true
    }

    /// How far a position is along the line from the path's first point to its last.
    fn fraction_along(&self, position: DVec2) -> f64 {
        let line = self.path[self.path.len() - 1] - self.path[0];
        saturate(line.dot(position - self.path[0]) / line.length_squared())
    }

    fn stamped(&self, position: DVec2, angle: f64) -> f64 {
        let (sine, cosine) = libm::sincos(-angle);
        let place = DVec2::new(cosine, sine).rotate(position - self.path[0]) / self.radius;
        self.stamp.as_ref().map_or(0.0, |stamp| stamp.at(place))
    }
}
