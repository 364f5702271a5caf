//! GPX 1.0 and 1.1.

use glam::DVec2;
use roxmltree::{Document, Node, ParsingOptions};

use super::super::Input;
use super::super::coordinates::check_degrees;
use super::super::text::{parse_number, quoted};
use super::{Features, Fix, Line};
use crate::{Result, check};

const MOST_NODES: u32 = 20_000_000;
/// The parser recurses, so a file nested without end would overflow its stack.
const DEEPEST: usize = 64;

pub fn read(input: &Input) -> Result<Features> {
    let text = input.decoded()?;
    let (blank, text) = text.split_at(text.len() - text.trim_start().len());
    if nests_too_deeply(text) {
        return Err(input.error(format_args!("its elements nest over {DEEPEST} deep")));
    }
    let document = Document::parse_with_options(text, ParsingOptions { nodes_limit: MOST_NODES, ..Default::default() })
        .map_err(|cause| input.error(format_args!("this is not sound XML: {cause}")))?;
    let root = document.root_element();
    if root.tag_name().name() != "gpx" {
        return Err(
            input.error(format_args!("this is {} XML: save it as GPX or GeoJSON", quoted(root.tag_name().name())))
        );
    }
    let fix = |node: Node| {
        read_fix(node).map_err(|cause| {
            let place = document.text_pos_at(node.range().start);
            input.place().line(place.row as usize + blank.matches('\n').count()).column(place.col as usize).error(cause)
        })
    };
    let line = |node: Node| {
        let points = || node.descendants().filter(|point| matches!(point.tag_name().name(), "trkpt" | "rtept"));
        Ok(Line {
            name: text_of(node, "name").unwrap_or_default().into(),
            fixes: points().map(fix).collect::<Result<_>>()?,
            breaks: node.children().filter(|child| child.tag_name().name() == "trkseg").skip(1).count(),
            is_recorded: node.tag_name().name() == "trk" && points().any(|point| text_of(point, "time").is_some()),
        })
    };
    let named = |names: &'static [&str]| root.children().filter(move |node| names.contains(&node.tag_name().name()));
    Ok(Features {
        lines: named(&["trk", "rte"]).map(line).collect::<Result<_>>()?,
        loose: named(&["wpt"]).map(fix).collect::<Result<_>>()?,
        ..Features::default()
    })
}

/// It may overestimate, but no quote, comment or raw text can hide a level from it.
fn nests_too_deeply(mut text: &str) -> bool {
    let mut depth = 0_usize;
    while let Some((_, tag)) = text.split_once('<') {
        let skipped =
            [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(start, _)| tag.starts_with(start));
        if let Some((start, end)) = skipped {
            text = tag[start.len()..].split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            c == '>' && quote.is_none()
        });
        let Some(end) = end else { break };
        depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag[..end].ends_with('/'))
        };
        if depth > DEEPEST {
            return true;
        }
        text = &tag[end..];
    }
    false
}

fn text_of<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.children().find(|child| child.tag_name().name() == name)?.text().map(str::trim).filter(|text| !text.is_empty())
}

fn read_fix(node: Node) -> Result<Fix, String> {
    let number = |name: &str, text: &str| {
        let value =
            parse_number(text.trim()).ok_or_else(|| format!("{name} is {}, which is not a number", quoted(text)))?;
        check::finite(name, value).map(|()| value).map_err(|cause| cause.to_string())
    };
    let attribute = |name| number(name, node.attribute(name).ok_or_else(|| format!("this point has no {name}"))?);
    let position = DVec2::new(attribute("lon")?, attribute("lat")?);
    check_degrees(position).map_err(|cause| cause.to_string())?;
    Ok(Fix { position, height: text_of(node, "ele").map(|text| number("ele", text)).transpose()? })
}
