//! GPX 1.0 and 1.1.

use glam::DVec2;
use roxmltree::Node;

use super::super::coordinates::check_degrees;
use super::super::text::{parse_number, quoted};
use super::super::{Input, Report};
use super::xml::Xml;
use super::{Features, Fix, Line};
use crate::{Result, check};

pub fn read(input: &Input, report: &mut Report) -> Result<Features> {
    report.note("GPX");
    let text = input.decoded()?;
    let xml = Xml::parse(&text, input)?;
    let root = xml.document.root_element();
    if root.tag_name().name() != "gpx" {
        return Err(
            input.error(format_args!("this is {} XML: save it as GPX or GeoJSON", quoted(root.tag_name().name())))
        );
    }
    let fix = |node: Node| read_fix(node).map_err(|cause| xml.error(node, cause));
    let line = |node: Node| {
        let points = || node.descendants().filter(|point| matches!(point.tag_name().name(), "trkpt" | "rtept"));
        Ok(Line {
            name: text_of(node, "name").unwrap_or_default().into(),
            fixes: points().map(fix).collect::<Result<_>>()?,
            breaks: node.children().filter(|child| child.tag_name().name() == "trkseg").skip(1).count(),
            is_recorded: node.tag_name().name() == "trk" && points().any(|point| text_of(point, "time").is_some()),
            ..Line::default()
        })
    };
    let named = |names: &'static [&str]| root.children().filter(move |node| names.contains(&node.tag_name().name()));
    Ok(Features {
        lines: named(&["trk", "rte"]).map(line).collect::<Result<_>>()?,
        loose: named(&["wpt"]).map(fix).collect::<Result<_>>()?,
        credit: root
            .descendants()
            .find(|node| node.has_tag_name("copyright"))
            .and_then(|node| node.attribute("author"))
            .map(|author| format!("© {author}")),
        ..Features::default()
    })
}

fn text_of<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.children().find(|child| child.tag_name().name() == name)?.text().map(str::trim).filter(|text| !text.is_empty())
}

pub fn read_fix(node: Node) -> Result<Fix, String> {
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
