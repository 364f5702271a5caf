//! Tells formats apart by what is in them. Only raw heights, which have no marks, go by their name.

use std::path::Path;

use super::text::decode;

/// Bytes looked at. An even number keeps UTF-16 whole.
const HEAD: usize = 1 << 16;
const NOT_READ: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a workbook: unpack it, or save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "a workbook: save the sheet as CSV"),
    (b"\x1F\x8B\x08", "compressed with gzip: unpack it"),
    (b"LASF", "a LAS point cloud: export it as XYZ text"),
    (b"\xFF\xD8\xFF", "a JPEG, which spoils heights: use a 16-bit PNG or a GeoTIFF"),
    (b"glTF", "a glTF scene: save the mesh as OBJ"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Png,
    Tiff,
    Raw,
    AsciiGrid,
    Gpx,
    GeoJson,
    Osm,
    Obj,
    Level,
    Table,
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(super) fn is_named_raw(path: &Path) -> bool {
    ["raw", "r16", "r32"].iter().any(|extension| has_extension(path, extension))
}

impl Kind {
    pub fn of(path: &Path, bytes: &[u8]) -> Result<Self, String> {
        if bytes.is_empty() {
            return Err("the file is empty".into());
        }
        if bytes.starts_with(b"\x89PNG\r\n") {
            return Ok(Self::Png);
        }
        if [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|mark| bytes.starts_with(*mark)) {
            return Ok(Self::Tiff);
        }
        if super::path::is_packed_osm(bytes) {
            return Ok(Self::Osm);
        }
        if is_named_raw(path) {
            return Ok(Self::Raw);
        }
        if let Some((_, what)) = NOT_READ.iter().find(|(mark, _)| bytes.starts_with(mark)) {
            return Err(format!("this is {what}"));
        }
        let head = decode(&bytes[..bytes.len().min(HEAD)]).ok_or(
            "this is not a text file, a PNG or a TIFF; a file of raw heights must be named .raw, .r16 or .r32",
        )?;
        Ok(Self::of_text(&head.content, path))
    }

    fn of_text(text: &str, path: &Path) -> Self {
        let is_remark = |line: &&str| line.is_empty() || line.starts_with('#') || line.starts_with("//");
        let lines = || text.lines().map(str::trim).filter(|line| !is_remark(line));
        let first = lines().next().unwrap_or_default();
        let starts_a_line = |word: &str| {
            lines().any(|line| line.split_whitespace().next().is_some_and(|own| own.eq_ignore_ascii_case(word)))
        };
        let is_vertex = |line: &str| line.starts_with("v ") || line.starts_with("v\t");
        match first.chars().next() {
            Some('<') if text.contains("<osm") && !text.contains("<gpx") => Self::Osm,
            Some('<') => Self::Gpx,
            Some('{') => Self::GeoJson,
            _ if has_extension(path, "ron") || (first.starts_with("Level") && text.contains("version:")) => Self::Level,
            _ if starts_a_line("ncols") || starts_a_line("nrows") => Self::AsciiGrid,
            _ if lines().any(is_vertex) && !first.starts_with(|c: char| c.is_ascii_digit()) => Self::Obj,
            _ => Self::Table,
        }
    }

    pub fn described(self) -> &'static str {
        match self {
            Self::Png => "a PNG",
            Self::Tiff => "a TIFF",
            Self::Raw => "a file of raw heights",
            Self::AsciiGrid => "an Esri ASCII grid",
            Self::Gpx => "an XML file",
            Self::GeoJson => "a JSON file",
            Self::Osm => "an OpenStreetMap file",
            Self::Obj => "an OBJ mesh",
            Self::Level => "a level",
            Self::Table => "a table",
        }
    }
}
