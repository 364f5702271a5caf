/// An sRGB colour: red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
pub struct Rgb(pub u8, pub u8, pub u8);

impl Rgb {
    pub(crate) fn from_unit(channels: glam::Vec3) -> Self {
        let [red, green, blue] = (channels * 255.0).round().to_array().map(|channel| channel as u8);
        Self(red, green, blue)
    }

    /// The channels as amounts of light, from 0 to 1.
    pub(crate) fn linear(self) -> glam::Vec3 {
        self.unit().map(|level| match level <= 0.04045 {
            true => level / 12.92,
            false => libm::powf((level + 0.055) / 1.055, 2.4).min(1.0),
        })
    }

    pub(crate) fn from_linear(light: glam::Vec3) -> Self {
        Self::from_unit(light.map(|light| match light <= 0.003_130_8 {
            true => 12.92 * light,
            false => 1.055 * libm::powf(light, 1.0 / 2.4) - 0.055,
        }))
    }

    /// The channels from 0 to 1, still in sRGB.
    pub(crate) fn unit(self) -> glam::Vec3 {
        glam::Vec3::new(self.0.into(), self.1.into(), self.2.into()) / 255.0
    }
}

#[cfg(feature = "render")]
impl From<Rgb> for bevy::color::Color {
    fn from(Rgb(red, green, blue): Rgb) -> Self {
        Self::srgb_u8(red, green, blue)
    }
}
