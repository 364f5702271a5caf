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
