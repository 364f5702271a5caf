//! OpenStreetMap: XML, plain or gzipped, and PBF.

use std::collections::HashMap;
use std::io::Read;

use flate2::read::MultiGzDecoder;
use glam::DVec2;

use super::super::text::{decode, quoted};
use super::super::{Input, Report};
use super::gpx::read_fix;
use super::xml::Xml;
use super::{Features, Fix, Line, Tags};
use crate::Result;

const CREDIT: &str = "© OpenStreetMap contributors, under the Open Database License (openstreetmap.org/copyright)";
const GZIP_MARK: &[u8] = b"\x1F\x8B\x08";
/// What a PBF file has after the length of its first header.
const PBF_MARK: &[u8] = b"\x0A\x09OSMHeader";
/// The most bytes that a gzipped file may unpack to. More would be past the parser's limit anyway.
const MOST_UNPACKED: u64 = 1 << 30;

pub struct Way {
    pub id: i64,
    pub nodes: Vec<i64>,
    pub tags: Tags,
}

/// What is needed of a map.
#[derive(Default)]
pub struct Map {
    /// In degrees.
    pub nodes: HashMap<i64, DVec2>,
    /// Those that are highways of any kind.
    pub ways: Vec<Way>,
}

fn is_pbf(bytes: &[u8]) -> bool {
    bytes.get(4..).is_some_and(|rest| rest.starts_with(PBF_MARK))
}

/// Whether it is PBF, or gzipped XML.
pub fn is_packed_osm(bytes: &[u8]) -> bool {
    let mut head = Vec::new();
    if bytes.starts_with(GZIP_MARK) {
        // What there is of a damaged file tells what it was.
        _ = MultiGzDecoder::new(bytes).take(4096).read_to_end(&mut head);
    }
    is_pbf(bytes) || head.windows(4).any(|word| word == b"<osm")
}

pub fn read(input: &Input, report: &mut Report) -> Result<Features> {
    report.note("OpenStreetMap");
    let map = if is_pbf(&input.bytes) {
        read_pbf(input)?
    } else if input.bytes.starts_with(GZIP_MARK) {
        let bytes = unpacked(input)?;
        read_xml(&decode(&bytes).ok_or_else(|| input.error("what it unpacks to is not text"))?.content, input)?
    } else {
        read_xml(&input.decoded()?, input)?
    };

    let mut features = Features { credit: Some(CREDIT.into()), ..Features::default() };
    let mut cut_ways = 0;
    for way in map.ways {
        let fixes: Vec<Option<Fix>> = way
            .nodes
            .iter()
            .map(|node| map.nodes.get(node).map(|position| Fix { position: *position, height: None }))
            .collect();
        cut_ways += usize::from(fixes.iter().any(Option::is_none));
        let name = way.tags.name().map_or_else(|| format!("way {}", way.id), Into::into);
        for run in fixes.split(Option::is_none).filter(|run| run.len() > 1) {
            let fixes = run.iter().flatten().copied().collect();
            features.lines.push(Line { name: name.clone(), fixes, tags: way.tags.clone(), ..Line::default() });
        }
    }
    if cut_ways > 0 {
        report.warn(format_args!("{cut_ways} ways name nodes that the file does not have, and stop short of them"));
    }
    Ok(features)
}

fn unpacked(input: &Input) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut reader = MultiGzDecoder::new(&input.bytes[..]).take(MOST_UNPACKED + 1);
    reader.read_to_end(&mut bytes).map_err(|cause| input.error(format_args!("it cannot be unpacked: {cause}")))?;
    if bytes.len() as u64 > MOST_UNPACKED {
        return Err(input
            .error(format_args!("it unpacks to over the limit of {MOST_UNPACKED} bytes: use PBF, or a smaller area")));
    }
    Ok(bytes)
}

#[cfg(feature = "formats")]
fn read_pbf(input: &Input) -> Result<Map> {
    super::pbf::read(&input.bytes).map_err(|cause| input.error(format_args!("this is not sound PBF: {cause}")))
}

#[cfg(not(feature = "formats"))]
fn read_pbf(input: &Input) -> Result<Map> {
    Err(input.error("this is OpenStreetMap PBF, which needs the `formats` feature of bevy_landform"))
}

fn read_xml(text: &str, input: &Input) -> Result<Map> {
    let xml = Xml::parse(text, input)?;
    let root = xml.document.root_element();
    if !root.has_tag_name("osm") {
        return Err(input.error(format_args!("this is {} XML, not a map", quoted(root.tag_name().name()))));
    }
    let id = |node: roxmltree::Node, name: &str| {
        let text = node.attribute(name).ok_or_else(|| xml.error(node, format!("this element has no {name}")))?;
        text.trim()
            .parse::<i64>()
            .map_err(|_| xml.error(node, format!("{name} is {}, which is not a whole number", quoted(text))))
    };
    // An editor's file keeps what has been deleted in it.
    let is_present = |node: &roxmltree::Node| {
        node.attribute("action") != Some("delete") && node.attribute("visible") != Some("false")
    };
    let mut map = Map::default();
    for element in root.children().filter(is_present) {
        if element.has_tag_name("node") {
            map.nodes
                .insert(id(element, "id")?, read_fix(element).map_err(|cause| xml.error(element, cause))?.position);
        } else if element.has_tag_name("way") {
            let mut way = Way { id: id(element, "id")?, nodes: Vec::new(), tags: Tags::default() };
            for child in element.children() {
                if child.has_tag_name("nd") {
                    let node = id(child, "ref")?;
                    way.nodes.push(node);
                    // Overpass can put the positions in the ways themselves.
                    if child.has_attribute("lat") {
                        map.nodes.insert(node, read_fix(child).map_err(|cause| xml.error(child, cause))?.position);
                    }
                } else if let (Some(key), Some(value)) = (child.attribute("k"), child.attribute("v")) {
                    way.tags.set(key, value);
                }
            }
            map.ways.extend(way.tags.is_highway().then_some(way));
        }
    }
    Ok(map)
}
