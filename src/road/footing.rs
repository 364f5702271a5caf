//! How a road stands on the finished ground.

use glam::{DVec2, DVec3};

use super::Span;
use super::extent::Extent;
use super::graded::Neighbors;
use super::paving::Paving;
use super::ribbon::Ribbon;
use super::sections::{Section, Side};
use super::structures::PIER_THICKNESS;
use super::verge::Verge;
use crate::terrain::Sounding;

// These are in widths.
const PIER_SPACING: f64 = 3.0;
/// No pier is shorter.
const SHORTEST_PIER: f64 = 0.15;
/// A pier goes this far into the ground.
const FOUNDATION: f64 = 0.25;
/// A road that is at least this far below a deck is under it.
const UNDER: f64 = 0.15;
/// A pier keeps this far from such a road's edge, which leaves room for the corners of its junctions.
const PIER_CLEARANCE: f64 = 0.35;

/// The height of the ground at each of some nearby places, or at the nearest edge of the terrain.
pub(crate) type Soundings<'a> = &'a (dyn Fn(&[DVec2]) -> Vec<Sounding> + Sync);

/// A column under a bridge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pier {
    pub section: Section,
    /// The height of its foot.
    pub base: f64,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Footing {
    /// How far the ground lies below the left and the right shoulder, at each section.
    pub drops: [Vec<f32>; 2],
    /// The same at the foot of a retaining wall. Empty if the road has none.
    pub wall_drops: [Vec<f32>; 2],
    /// The same at each verge of each rim of the pavings that it is the main road of.
    pub rim_drops: Vec<Vec<Vec<f32>>>,
    pub piers: Vec<Pier>,
}

impl Footing {
    pub fn new<'a>(
        ribbon: &Ribbon,
        pavings: impl Iterator<Item = &'a Paving>,
        neighbors: &Neighbors,
        ground: Option<Soundings>,
    ) -> Self {
        let mut footing = Self::default();
        for side in Side::BOTH {
            let verges: Vec<Verge> =
                ribbon.sections.iter().map(|section| Verge::beside(section, side, ribbon.road())).collect();
            footing.drops[side as usize] = drops(&verges, Verge::brink, ground);
            if ribbon.road().retaining_walls {
                footing.wall_drops[side as usize] = drops(&verges, Verge::wall_toe, ground);
            }
        }
        for paving in pavings {
            let of_rim = |rim: &super::paving::Rim| {
                drops(&rim.verges, Verge::brink, ground.filter(|_| rim.span == Span::Ground))
            };
            footing.rim_drops.push(paving.rims.iter().map(of_rim).collect());
        }
        let width = ribbon.road().width;
        for bridge in ribbon.runs(|pair| (ribbon.span_between(pair) == Span::Bridge).then_some(())) {
            let [from, to] = [0, bridge.sections.len() - 1].map(|end| bridge.sections[end].pose.distance);
            let bays = ((to - from) / (PIER_SPACING * width)).round().max(1.0);
            let between_ends = Extent { from, to }.grown(-(PIER_THICKNESS * width).min((to - from) / 2.0));
            for bay in 0..=bays as usize {
                let section = ribbon.section_at(between_ends.from + between_ends.length() * bay as f64 / bays);
                footing.piers.extend(pier(section, ribbon, neighbors, ground));
            }
        }
        footing
    }
}

/// How far below each verge's brink the ground lies, at some `place` of that verge.
fn drops(verges: &[Verge], place: fn(&Verge) -> DVec3, ground: Option<Soundings>) -> Vec<f32> {
    let Some(ground) = ground else { return vec![0.0; verges.len()] };
    let places: Vec<DVec2> = verges.iter().map(|verge| place(verge).truncate()).collect();
    let drop = |(verge, ground): (&Verge, Sounding)| match ground.is_on_terrain {
        true => (verge.brink().z - ground.height).max(0.0) as f32,
        false => 0.0,
    };
    verges.iter().zip(ground(&places)).map(drop).collect()
}

/// `None` if it would stand on a road, or has no height.
fn pier(section: Section, ribbon: &Ribbon, neighbors: &Neighbors, ground: Option<Soundings>) -> Option<Pier> {
    let width = ribbon.road().width;
    let top = section.pose.position.z;
    let [left, right] = Side::BOTH.map(|side| section.edge(side).truncate());
    let feet = [0.2, 0.35, 0.5, 0.65, 0.8].map(|fraction| left.lerp(right, fraction));
    let floor = match ground {
        Some(ground) => ground(&feet).iter().map(|ground| ground.height).fold(top, f64::min),
        None => ribbon.sections.iter().map(|section| section.pose.position.z).fold(top, f64::min),
    };
    let base = floor - FOUNDATION * width;
    let is_in_the_way = |foot: &DVec2| {
        let reach = (PIER_CLEARANCE + PIER_THICKNESS) * width;
        neighbors.feet(*foot, reach).any(|(road, foot)| {
            let height = road.height_at(foot.distance);
            height < top - UNDER * width && height + 1.5 * road.road().room_overhead() > base
        })
    };
    (floor < top - SHORTEST_PIER * width && !feet.iter().any(is_in_the_way)).then_some(Pier { section, base })
}
