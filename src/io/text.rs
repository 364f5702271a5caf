//! The one place where a file's bytes become text, and its words numbers.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Text in which every line ends in `\n`, perhaps after a `\r`.
pub(super) struct Text<'a> {
    pub content: Cow<'a, str>,
    pub encoding: &'static str,
}

/// `None` if it is not text. What is neither UTF-8 nor UTF-16 is taken as Windows-1252: code pages differ
/// only in letters, and those stand only in names and notes.
pub(super) fn decode(bytes: &[u8]) -> Option<Text<'_>> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let mut content = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    if content.contains('\0') {
        return None;
    }
    // Joined files have marks in the middle, and DOS programs end a file with Ctrl-Z.
    if content.ends_with('\u{1A}') || (!content.is_ascii() && content.contains('\u{FEFF}')) {
        content = content.trim_end_matches('\u{1A}').replace('\u{FEFF}', "").into();
    }
    if content.split('\r').skip(1).any(|after| !after.starts_with('\n')) {
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    Some(Text { content, encoding: encoding.name() })
}

/// Enough of a value to find it by, with nothing that a terminal would act on.
pub(super) fn quoted(value: &str) -> String {
    let shown: String = plain(value).chars().take(40).collect();
    format!("\"{shown}{}\"", if value.chars().nth(40).is_some() { "…" } else { "" })
}

/// A name on one line.
pub(super) fn plain(name: &str) -> String {
    name.replace(char::is_control, " ")
}

/// Takes a decimal comma and a typographic minus too.
pub(super) fn parse_number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('\u{2212}', "-").parse().ok())
}
