//! GeoJSON (RFC 7946), and the older form that names a projected system.

use glam::DVec2;
use serde_json::Value;

use super::super::coordinates::check_degrees;
use super::super::text::quoted;
use super::super::{Input, Report};
use super::{Features, Fix, Line, Tags};
use crate::{Result, check};

/// Systems in degrees that differ from WGS 84 by a metre or two.
const IN_DEGREES: [u16; 4] = [4326, 4979, 4258, 4269];
const HEIGHT_PROPERTIES: [&str; 5] = ["z", "ele", "elev", "elevation", "height"];

pub fn read(input: &Input, report: &mut Report) -> Result<Features> {
    report.note("GeoJSON");
    let root: Value = serde_json::from_str(&input.decoded()?).map_err(|cause| {
        let message = cause.to_string();
        let what = message.split(" at line ").next().unwrap_or_default();
        input.place().line(cause.line()).column(cause.column()).error(format_args!("this is not sound JSON: {what}"))
    })?;
    let system = root["crs"]["properties"]["name"].as_str().filter(|name| name.contains("EPSG"));
    let epsg = system.and_then(|name| name.rsplit(':').next()?.parse().ok()).filter(|code| !IN_DEGREES.contains(code));
    let mut features = Features { epsg, is_projected: epsg.is_some(), ..Features::default() };
    features.credit = property(&root, &["copyright", "attribution"]).and_then(Value::as_str).map(Into::into);
    features.add(&root, &Value::Null).map_err(|cause| input.error(cause))?;
    Ok(features)
}

fn items<'a>(value: &'a Value, what: &str) -> Result<&'a [Value], String> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| format!("{what} must be a list"))
}

fn property<'a>(properties: &'a Value, names: &[&str]) -> Option<&'a Value> {
    let is_wanted = |key: &str| names.iter().any(|name| key.eq_ignore_ascii_case(name));
    properties.as_object()?.iter().find(|(key, _)| is_wanted(key)).map(|(_, value)| value)
}

impl Features {
    fn add(&mut self, object: &Value, properties: &Value) -> Result<(), String> {
        let coordinates = || items(&object["coordinates"], "coordinates");
        match object["type"].as_str().ok_or("an object has no \"type\", so this is not GeoJSON")? {
            "FeatureCollection" => {
                items(&object["features"], "features")?.iter().enumerate().try_for_each(|(index, feature)| {
                    self.add(feature, properties).map_err(|cause| format!("feature {index}: {cause}"))
                })
            }
            "Feature" if object["geometry"].is_null() => Ok(()),
            "Feature" => self.add(&object["geometry"], &object["properties"]),
            "GeometryCollection" => {
                items(&object["geometries"], "geometries")?.iter().try_for_each(|part| self.add(part, properties))
            }
            "Point" => self
                .fixes(std::slice::from_ref(&object["coordinates"]), properties)
                .map(|fixes| self.loose.extend(fixes)),
            "MultiPoint" => self.fixes(coordinates()?, properties).map(|fixes| self.loose.extend(fixes)),
            "LineString" => self.add_lines(std::slice::from_ref(&object["coordinates"]), properties),
            "MultiLineString" | "Polygon" => self.add_lines(coordinates()?, properties),
            "MultiPolygon" => {
                coordinates()?.iter().try_for_each(|rings| self.add_lines(items(rings, "a polygon")?, properties))
            }
            other => Err(format!("{} is not a GeoJSON type", quoted(other))),
        }
    }

    fn add_lines(&mut self, lines: &[Value], properties: &Value) -> Result<(), String> {
        let name = property(properties, &["name"]).and_then(Value::as_str).unwrap_or_default();
        let mut tags = Tags::default();
        for (key, value) in properties.as_object().into_iter().flatten() {
            // OSMnx lists the values of the ways that it has merged.
            match value.get(0).unwrap_or(value) {
                Value::String(text) => tags.set(key, text),
                plain @ (Value::Bool(_) | Value::Number(_)) => tags.set(key, &plain.to_string()),
                _ => {}
            }
        }
        for line in lines {
            let fixes = self.fixes(items(line, "a line")?, properties)?;
            self.lines.push(Line {
                name: name.chars().take(200).collect(),
                fixes,
                tags: tags.clone(),
                ..Line::default()
            });
        }
        Ok(())
    }

    /// Contours and spot heights often have their height as a property.
    fn fixes(&self, positions: &[Value], properties: &Value) -> Result<Vec<Fix>, String> {
        let shared_height = property(properties, &HEIGHT_PROPERTIES).and_then(Value::as_f64);
        let fix = |numbers: &Value| {
            let (Some(x), Some(y)) = (numbers[0].as_f64(), numbers[1].as_f64()) else {
                return Err("it must be a list of two or three numbers".into());
            };
            if !numbers[2].is_null() && !numbers[2].is_number() {
                return Err("its height must be a number".into());
            }
            let fix = Fix { position: DVec2::new(x, y), height: numbers[2].as_f64().or(shared_height) };
            let placed = if self.is_projected { check::point("it", fix.position) } else { check_degrees(fix.position) };
            placed
                .and(check::finite("the height", fix.height.unwrap_or_default()))
                .map(|()| fix)
                .map_err(|cause| cause.to_string())
        };
        let numbered = |(index, numbers)| fix(numbers).map_err(|cause: String| format!("position {index}: {cause}"));
        positions.iter().enumerate().map(numbered).collect()
    }
}
