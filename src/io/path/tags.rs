//! What OpenStreetMap's tags say of a road. GeoJSON made from it has the same ones as properties.

use std::collections::BTreeMap;

use super::super::text::parse_number;
use crate::Rgb;
use crate::road::{Markings, Road, Span};

const KEYS: [&str; 14] = [
    "highway",
    "area",
    "name",
    "ref",
    "lanes",
    "lanes:forward",
    "lanes:backward",
    "width",
    "oneway",
    "junction",
    "bridge",
    "tunnel",
    "layer",
    "driving_side",
];
/// What tables write where a way has no such tag.
const BLANKS: [&str; 3] = ["nan", "none", "null"];
const LONGEST_VALUE: usize = 200;
/// Lanes or metres beyond these are slips of the pen.
const MOST_LANES: usize = 16;
const WIDTHS: std::ops::RangeInclusive<f64> = 2.0..=60.0;
/// In metres: the usual least under a bridge.
const HEADROOM: f64 = 5.0;
const FOOT: f64 = 0.3048;
const DIRT: Rgb = Rgb(146, 120, 86);

/// What a kind of road is like, where its tags do not say. Sizes are in metres.
struct Class {
    names: &'static [&'static str],
    lane_width: f64,
    /// If it is two-way, and if it is one-way.
    lanes: [usize; 2],
    /// More than such roads are built for, since a terrain is rougher than the ground that they were built on.
    max_grade: f64,
    crest_radius: f64,
}

#[rustfmt::skip]
const CLASSES: [Class; 8] = [
    Class { names: &["motorway"], lane_width: 3.7, lanes: [4, 2], max_grade: 0.10, crest_radius: 600.0 },
    Class { names: &["trunk"], lane_width: 3.5, lanes: [2, 2], max_grade: 0.12, crest_radius: 300.0 },
    Class { names: &["primary"], lane_width: 3.4, lanes: [2, 2], max_grade: 0.15, crest_radius: 150.0 },
    Class { names: &["secondary", "tertiary"], lane_width: 3.2, lanes: [2, 2], max_grade: 0.18, crest_radius: 100.0 },
    Class {
        names: &["motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"],
        lane_width: 3.5, lanes: [2, 1], max_grade: 0.15, crest_radius: 100.0,
    },
    Class { names: &["residential", "unclassified", "road", ""], lane_width: 2.9, lanes: [2, 1], max_grade: 0.22, crest_radius: 60.0 },
    Class { names: &["raceway", "busway"], lane_width: 4.0, lanes: [2, 2], max_grade: 0.15, crest_radius: 200.0 },
    Class { names: &["service", "living_street", "track"], lane_width: 2.6, lanes: [1, 1], max_grade: 0.25, crest_radius: 30.0 },
];
/// A single lane is this much wider than one among several.
const SINGLE_LANE_MARGIN: f64 = 1.0;

#[derive(Clone, Default)]
pub struct Tags(BTreeMap<&'static str, String>);

impl Tags {
    /// Keeps it only if it is one that is used.
    pub fn set(&mut self, key: &str, value: &str) {
        if let Some(key) = KEYS.into_iter().find(|known| known.eq_ignore_ascii_case(key)) {
            let value: String = value.trim().chars().take(LONGEST_VALUE).collect();
            let lowercase = value.to_lowercase();
            if ["name", "ref"].contains(&key) {
                self.0.insert(key, value);
            } else if !BLANKS.contains(&&*lowercase) {
                self.0.insert(key, lowercase);
            }
        }
    }

    /// Of several values, the first. Empty if there is none.
    fn get(&self, key: &str) -> &str {
        self.0.get(key).and_then(|value| value.split(';').next()).unwrap_or_default().trim()
    }

    fn is_set(&self, key: &str) -> bool {
        !["", "no", "false", "0", "f"].contains(&self.get(key))
    }

    pub fn is_highway(&self) -> bool {
        self.0.contains_key("highway")
    }

    pub fn name(&self) -> Option<&str> {
        [self.get("name"), self.get("ref")].into_iter().find(|name| !name.is_empty())
    }

    fn count(&self, key: &str) -> Option<usize> {
        self.get(key).parse().ok().filter(|count| *count <= MOST_LANES)
    }

    /// In metres, unless it is marked as feet.
    fn width(&self) -> Option<f64> {
        let text = self.get("width");
        let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let scale = match unit.trim().chars().next() {
            None | Some('m') => 1.0,
            Some('\'' | 'f') => FOOT,
            _ => return None,
        };
        Some(parse_number(number)? * scale).filter(|width| WIDTHS.contains(width))
    }

    /// Gives a road through a line's points all that the tags say. `None` if it is not for vehicles.
    pub fn describe(&self, mut road: Road) -> Option<Road> {
        let kind = self.get("highway");
        let class = CLASSES.iter().find(|class| class.names.contains(&kind)).filter(|_| !self.is_set("area"))?;
        let is_implied = kind == "motorway" || ["roundabout", "circular"].contains(&self.get("junction"));
        road.one_way = match self.get("oneway") {
            "yes" | "true" | "1" => true,
            "-1" | "reverse" => {
                road.points.reverse();
                true
            }
            "" => is_implied,
            _ => false,
        };

        let [onward, oncoming] = ["lanes:forward", "lanes:backward"].map(|key| self.count(key));
        let usual = if road.one_way { 0 } else { class.lanes[0].div_ceil(2) };
        let both_ways = onward.or(oncoming).map(|_| onward.unwrap_or(usual) + oncoming.unwrap_or(usual));
        let lanes = self.count("lanes").or(both_ways).filter(|lanes| *lanes > 0);
        road.lanes = lanes.unwrap_or(class.lanes[usize::from(road.one_way)]);
        let oncoming = oncoming.or(onward.map(|onward| road.lanes.saturating_sub(onward)));
        road.oncoming_lanes = oncoming.filter(|oncoming| !road.one_way && (1..road.lanes).contains(oncoming));
        let margin = if road.lanes == 1 { SINGLE_LANE_MARGIN } else { 0.0 };
        // To the centimetre, so that a saved level reads well.
        road.width = (self.width().unwrap_or(road.lanes as f64 * class.lane_width + margin) * 100.0).round() / 100.0;
        road.max_grade = class.max_grade;
        road.crest_radius = Some(class.crest_radius);
        road.headroom = Some(HEADROOM);
        if self.get("driving_side") == "left" {
            road.driving_side = crate::road::DrivingSide::Left;
        }
        match kind {
            "track" => road = road.color(DIRT).markings(Markings::Bare),
            "service" | "living_street" => road.markings = Markings::Bare,
            _ => {}
        }

        // A passage through a building is on the ground.
        let is_tunnel = self.is_set("tunnel") && self.get("tunnel") != "building_passage";
        let (span, layer) = match (self.is_set("bridge"), is_tunnel) {
            (true, _) => (Some(Span::Bridge), 1),
            (_, true) => (Some(Span::Tunnel), -1),
            _ => (None, 0),
        };
        road.layer = self.get("layer").parse().unwrap_or(layer);
        for point in &mut road.points {
            point.span = span;
        }
        Some(road)
    }
}
