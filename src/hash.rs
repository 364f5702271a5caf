//! A hash of numbers that is the same on every machine and in every release.

/// FNV-1a over whole words, with a shift that brings high bits down again.
#[derive(Clone, Copy)]
pub(crate) struct Fingerprint(u64);

impl Fingerprint {
    pub fn new() -> Self {
        Self(0xCBF2_9CE4_8422_2325)
    }

    pub fn word(self, word: u64) -> Self {
        let mixed = (self.0 ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Self(mixed ^ (mixed >> 32))
    }

    pub fn numbers(self, numbers: impl IntoIterator<Item = f64>) -> Self {
        numbers.into_iter().fold(self, |hash, number| hash.word(number.to_bits()))
    }

    pub fn text(self, text: &str) -> Self {
        text.bytes().fold(self, |hash, byte| hash.word(byte.into()))
    }

    pub fn finish(self) -> u64 {
        self.0
    }
}
