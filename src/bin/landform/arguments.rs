//! Values that several commands take.

use std::str::FromStr;

/// `A,B`, or `A` for both.
#[derive(Clone, Copy)]
pub struct Pair<T>(pub [T; 2]);

impl<T: FromStr + Copy> FromStr for Pair<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number =
            |part: &str| part.trim().parse::<T>().map_err(|_| format!("\"{part}\" is not a number of the kind wanted"));
        let (first, second) = text.split_once([',', 'x']).unwrap_or((text, text));
        Ok(Self([number(first)?, number(second)?]))
    }
}

/// `X0,Y0,X1,Y1`: two opposite corners on the map.
#[derive(Clone, Copy)]
pub struct Area(pub bevy_landform::Bounds);

impl FromStr for Area {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |part: &str| part.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        match text.split(',').map(number).collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[x0, y0, x1, y1]) => Ok(Self(bevy_landform::Bounds::of([[x0, y0].into(), [x1, y1].into()]))),
            _ => Err("expected four numbers, as X0,Y0,X1,Y1".into()),
        }
    }
}
