//! The smooth surface that the roads of a junction all aim for.
//!
//! It is a moving least-squares fit to the heights that the graph gave them: at each place, the plane that best fits
//! the centre lines near it and tilts them least.

use glam::{DMat3, DVec2, DVec3};

use super::Slots;
use super::cluster::{Cluster, Member, Sheet};
use super::contact::Kind;
use crate::Bounds;
use crate::curve::CenterLine;
use crate::road::extent::{Extent, rounded};
use crate::road::grading::Aim;
use crate::road::sections::Side;
use crate::road::strip::Station;
use crate::spatial::SpatialIndex;

// These are in widths.
/// A road has a say in the surface within this distance. With less, the surface bends too much across a road, whose
/// cross-sections are straight, and its lanes miss it by centimetres.
const REACH: f64 = 4.0;
const SPACING: f64 = 0.5;
/// A road aims for the surface where it touches another, and this much further, which also sets its grade.
const MARGIN: f64 = 0.7;
/// It resists being tilted as if it had heights of its own this far to either side.
const CROSS_SECTION: f64 = 0.25;
/// A pin draws the surface to itself within this distance.
const PIN_REACH: f64 = 3.0;

/// The fraction of a road's grade limit that the bank of a road that it crosses may use up.
const TILT: f64 = 0.4;

/// Banks are rounded to this, in radians.
const BANK_QUANTUM: f64 = 1.0 / 4096.0;

struct Sample {
    position: DVec3,
    right: DVec2,
    /// The rise per unit to the right that the road would have alone.
    tilt: f64,
    width: f64,
    weight: f64,
}

struct Pin {
    position: DVec2,
    reach: f64,
    /// How far it is above the fit.
    lift: f64,
}

struct Field {
    samples: Vec<Sample>,
    index: SpatialIndex,
    pins: Vec<Pin>,
}

/// For each member, in order of distance.
pub(super) fn aims(cluster: &Cluster, slots: &Slots) -> Vec<Vec<Aim>> {
    let mut aims = vec![Vec::new(); cluster.members.len()];
    if cluster.members[0].touches.iter().all(|touch| touch.contact.ties.is_empty()) {
        return aims;
    }
    for sheet in &cluster.sheets {
        let field = Field::new(cluster, sheet, slots);
        for part in &sheet.parts {
            let member = &cluster.members[part.member];
            let entry = &slots[member.slot];
            let plan = &entry.draft.layout.plan;
            let width = entry.draft.road.width;
            let is_street = matches!(entry.draft.road.center_line, CenterLine::Polyline(_));
            let eases_crests = is_street || member.touches.iter().any(|touch| !touch.contact.is_with_itself());
            let touched = member.touches.iter().filter(|touch| !touch.contact.ties.is_empty());
            let touched = touched.map(|touch| touch.extent().grown(MARGIN * touch.contact.narrower_width()));
            for extent in Extent::merged(touched, plan, 0.0) {
                for distance in extent.steps(SPACING * width).map(|distance| plan.wrap(distance)) {
                    let station = Station::at(&entry.draft.layout, distance);
                    if part.extent.holds(plan, distance)
                        && sheet.window.is_none_or(|window| window.contains(station.center))
                    {
                        aims[part.member].extend(field.aim(&station, entry.height_quantum, eases_crests));
                    }
                }
            }
        }
    }
    aims
}

/// A road's tilt is the grade of the roads that cross it, which must be able to follow.
fn steepest_tilt(member: &Member, slots: &Slots) -> f64 {
    let mut steepest = f64::INFINITY;
    for touch in member.touches.iter().filter(|touch| touch.contact.kind == Kind::Encounter) {
        steepest = steepest.min(TILT * slots[touch.other_slot()].draft.road.max_grade / touch.contact.sine);
    }
    steepest
}

impl Field {
    fn new(cluster: &Cluster, sheet: &Sheet, slots: &Slots) -> Self {
        let mut samples = Vec::new();
        let mut pins = Vec::new();
        for part in &sheet.parts {
            let entry = &slots[cluster.members[part.member].slot];
            let draft = &entry.draft;
            let steepest = steepest_tilt(&cluster.members[part.member], slots);
            let distances: Vec<f64> = part.extent.steps(SPACING * draft.road.width).collect();
            for (index, &distance) in distances.iter().enumerate() {
                let station = Station::at(&draft.layout, distance);
                let height = entry.chain.height_at(draft, &entry.agreement.heights, distance);
                let length = distances[(index + 1).min(distances.len() - 1)] - distances[index.saturating_sub(1)];
                let width = station.width().max(draft.road.width);
                samples.push(Sample {
                    position: station.center.extend(height),
                    right: station.right(),
                    tilt: libm::tan(draft.layout.own_bank(draft.layout.plan.wrap(distance))).clamp(-steepest, steepest),
                    width,
                    weight: length * width * width,
                });
            }
            let own_pins = draft.layout.pins.iter().filter(|pin| part.extent.holds(&draft.layout.plan, pin.distance));
            pins.extend(
                own_pins.map(|pin| (draft.layout.plan.position_at(pin.distance), pin.height, draft.road.width)),
            );
        }
        let reach = |sample: &Sample| Bounds::of([sample.position.truncate()]).grown(REACH * sample.width);
        let mut field =
            Self { index: SpatialIndex::new(samples.iter().map(reach).enumerate()), samples, pins: Vec::new() };
        for (position, height, width) in pins {
            let lift = field.fitted(position).map_or(0.0, |fitted| height - fitted);
            field.pins.push(Pin { position, reach: PIN_REACH * width, lift });
        }
        field
    }

    fn aim(&self, station: &Station, quantum: f64, eases_crests: bool) -> Option<Aim> {
        let height = self.height_at(station.center)?;
        let rise = self.height_at(station.edge(Side::Right))? - self.height_at(station.edge(Side::Left))?;
        let bank = rounded(libm::atan2(rise, station.width()), BANK_QUANTUM);
        Some(Aim { distance: station.distance, height: rounded(height, quantum), bank, eases_crests })
    }

    fn height_at(&self, position: DVec2) -> Option<f64> {
        let [mut lifts, mut weights] = [0.0; 2];
        let mut nearness: f64 = 0.0;
        for pin in &self.pins {
            let own = bump(position.distance_squared(pin.position) / (pin.reach * pin.reach));
            // Each pin has its own way at its own place.
            let weight = own / (1.0 + 1e-9 - own);
            lifts += weight * pin.lift;
            weights += weight;
            nearness = nearness.max(own);
        }
        Some(self.fitted(position)? + if weights > 0.0 { nearness * lifts / weights } else { 0.0 })
    }

    /// `None` out of every road's reach.
    fn fitted(&self, position: DVec2) -> Option<f64> {
        let near = self.index.touching_in_order(Bounds::of([position]));
        // Working from one sample keeps the digits at any scale and altitude.
        let Sample { position: datum, width: unit, weight: unit_weight, .. } = self.samples[*near.first()?];
        let mut matrix = DMat3::ZERO;
        let mut right_side = DVec3::ZERO;
        let mut add = |row: DVec3, value: f64, weight: f64| {
            matrix += DMat3::from_cols(row * row.x, row * row.y, row * row.z) * weight;
            right_side += row * value * weight;
        };
        for sample in near.iter().map(|index| &self.samples[*index]) {
            let away = sample.position.truncate() - position;
            let reach = REACH * sample.width;
            let weight = bump(away.length_squared() / (reach * reach)) * sample.weight / unit_weight;
            add((away / unit).extend(1.0), sample.position.z - datum.z, weight);
            let aside = CROSS_SECTION * sample.width;
            add((sample.right * aside / unit).extend(0.0), sample.tilt * aside, weight);
            // One sample alone says nothing of the grade.
            add((sample.right.perp() * 1e-3).extend(0.0), 0.0, weight);
        }
        let height = datum.z + DMat3 { z_axis: right_side, ..matrix }.determinant() / matrix.determinant();
        height.is_finite().then_some(height)
    }
}

/// Falls smoothly from 1 to 0 as a squared distance goes from 0 to 1.
fn bump(square: f64) -> f64 {
    let left = (1.0 - square).max(0.0);
    left * left
}
