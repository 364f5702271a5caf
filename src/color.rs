/// An sRGB colour: red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
pub struct Rgb(pub u8, pub u8, pub u8);

impl Rgb {
    pub(crate) fn from_unit(channels: glam::Vec3) -> Self {
        let [red, green, blue] = (channels * 255.0).round().to_array().map(|channel| channel as u8);
        Self(red, green, blue)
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
