//! OpenStreetMap's binary format.

use std::collections::HashSet;

use glam::DVec2;
use osmpbf::{Element, ElementReader};

use super::super::coordinates::check_degrees;
use super::Tags;
use super::osm::{Map, Way};

/// The ways are read first, so that only their nodes need be kept: most nodes are of buildings.
pub fn read(bytes: &[u8]) -> Result<Map, String> {
    let mut map = Map::default();
    let add_way = |element: Element| {
        let Element::Way(way) = element else { return };
        let mut tags = Tags::default();
        for (key, value) in way.tags() {
            tags.set(key, value);
        }
        if tags.is_highway() {
            map.ways.push(Way { id: way.id(), nodes: way.refs().collect(), tags });
        }
    };
    ElementReader::new(bytes).for_each(add_way).map_err(|cause| cause.to_string())?;

    let wanted: HashSet<i64> = map.ways.iter().flat_map(|way| way.nodes.iter().copied()).collect();
    let mut checked = Ok(());
    let add_node = |element: Element| {
        let (id, nanodegrees) = match element {
            Element::Node(node) => (node.id(), [node.nano_lon(), node.nano_lat()]),
            Element::DenseNode(node) => (node.id(), [node.nano_lon(), node.nano_lat()]),
            _ => return,
        };
        // Dividing gives the very number that the same decimals in XML do.
        let position = DVec2::from(nanodegrees.map(|angle| angle as f64 / 1e9));
        if wanted.contains(&id) && checked.is_ok() {
            checked = check_degrees(position).map_err(|cause| format!("node {id}: {cause}"));
            map.nodes.insert(id, position);
        }
    };
    ElementReader::new(bytes).for_each(add_node).map_err(|cause| cause.to_string())?;
    checked.map(|()| map)
}
