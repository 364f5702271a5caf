use super::HeightRange;
use crate::{Result, Rgb, check};

/// What covers the ground: grass by default, rock where it is steep, snow where it is high, and
/// sand along shores, stream beds and earthworks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub struct Look {
    /// The colour of gentle ground.
    pub grass: Rgb,
    /// The colour of steep ground.
    pub rock: Rgb,
    /// The colour of high ground.
    pub snow: Rgb,
    /// The colour of loose ground.
    pub sand: Rgb,
    /// The colour of rivers and lakes, where they are deep.
    #[cfg_attr(feature = "bevy", reflect(default = "Look::default_water"))]
    pub water: Rgb,
    /// The slope, as rise over run, at which rock shows through. Default 0.8.
    pub rock_slope: f64,
    /// Where snow begins.
    pub snow_line: SnowLine,
    /// How strongly the rock is banded by height, from 0 to 1. Default 0.2.
    pub strata: f64,
    /// Whether walls of rock run down from the edges, so that it is a block rather than a sheet.
    /// Default `true`.
    pub sides: bool,
}

/// The height above which snow lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum SnowLine {
    /// On about the top third of a terrain that is steep enough to be a mountain, or has the relief of a real
    /// range of them, from 2,500 to 9,000 metres. Nowhere on a gentler one.
    #[default]
    Auto,
    /// At this height.
    At(f64),
    /// There is no snow.
    Never,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            grass: Rgb(88, 108, 56),
            rock: Rgb(120, 116, 110),
            snow: Rgb(236, 240, 246),
            sand: Rgb(178, 160, 122),
            water: Self::default_water(),
            rock_slope: 0.8,
            snow_line: SnowLine::Auto,
            strata: 0.2,
            sides: true,
        }
    }
}

impl Look {
    /// Sets the colour of gentle ground.
    pub fn grass(mut self, grass: Rgb) -> Self {
        self.grass = grass;
        self
    }

    /// Sets the colour of steep ground.
    pub fn rock(mut self, rock: Rgb) -> Self {
        self.rock = rock;
        self
    }

    /// Sets the colour of high ground.
    pub fn snow(mut self, snow: Rgb) -> Self {
        self.snow = snow;
        self
    }

    /// Sets the colour of loose ground.
    pub fn sand(mut self, sand: Rgb) -> Self {
        self.sand = sand;
        self
    }

    /// Sets the colour of rivers and lakes.
    pub fn water(mut self, water: Rgb) -> Self {
        self.water = water;
        self
    }

    fn default_water() -> Rgb {
        Rgb(24, 72, 100)
    }

    /// Sets how strongly the rock is banded, from 0 to 1.
    pub fn strata(mut self, strata: f64) -> Self {
        self.strata = strata;
        self
    }

    /// Sets where snow begins.
    pub fn snow_line(mut self, snow_line: SnowLine) -> Self {
        self.snow_line = snow_line;
        self
    }

    /// Sets the slope at which rock shows through.
    pub fn rock_slope(mut self, slope: f64) -> Self {
        self.rock_slope = slope;
        self
    }

    /// Sets whether walls run down from the edges.
    pub fn sides(mut self, sides: bool) -> Self {
        self.sides = sides;
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        check::positive("the rock slope", self.rock_slope)?;
        check::within("the strata", self.strata, 0.0, 1.0)?;
        match self.snow_line {
            SnowLine::At(height) => check::finite("the snow line", height),
            _ => Ok(()),
        }
    }

    /// The height at which snow begins, on a terrain of these heights and this longer side.
    pub(crate) fn snow_height(&self, range: HeightRange, size: f64) -> Option<f64> {
        let relief = f64::from(range.relief());
        match self.snow_line {
            SnowLine::Auto if relief > 0.18 * size => Some(f64::from(range.high) - 0.28 * relief),
            SnowLine::Auto if (2500.0..9000.0).contains(&relief) => Some(f64::from(range.high) - 0.36 * relief),
            SnowLine::At(height) => Some(height),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_alps_have_snow_and_hills_in_metres_or_centimetres_have_none() {
        let snow = |low, high, size| Look::default().snow_height(HeightRange { low, high }, size);
        assert!(snow(454.0, 4810.0, 60_000.0).is_some_and(|line| (2800.0..3400.0).contains(&line)));
        assert_eq!([snow(0.0, 200.0, 4000.0), snow(0.0, 20_000.0, 400_000.0)], [None; 2]);
    }
}
