//! Distances from many sites, one at a time, to the same points.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::Metric;
use crate::surface::geodesic::{Arrival, Front, Limit, Targets};
use crate::surface::topology::{NONE, Place, Topology};
use crate::{Monitor, Result};

/// About the most hits held at once.
const HITS_IN_HAND: usize = 1 << 22;

/// A point that a site reaches.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub point: u32,
    pub distance: f64,
    /// The way in which that distance grows, along the surface. It is zero at the site.
    pub away: DVec3,
}

/// A site, by its place in a list, and how far to search from it.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    pub site: usize,
    pub radius: f64,
}

pub(super) struct Surveyor<'a> {
    pub mesh: &'a Topology,
    pub sites: &'a [Place],
    pub metric: Metric,
    pub monitor: &'a Monitor,
}

impl Surveyor<'_> {
    /// Makes the sweeps on every core, and hands over their hits in order, so that sums keep their bits.
    pub fn survey(&self, sweeps: &[Sweep], points: &[Place], mut take: impl FnMut(usize, &[Hit])) -> Result<()> {
        let targets = Targets::new(self.mesh, points);
        let mut by_slot: Vec<[u32; 2]> = (0..).zip(&targets.slots).map(|(point, slot)| [*slot, point]).collect();
        by_slot.sort_unstable();
        let mut fronts: Vec<Front> =
            (0..rayon::current_num_threads().min(sweeps.len())).map(|_| Front::new(self.mesh, &targets)).collect();
        let (mut rest, mut each, silent) = (sweeps, 1, self.monitor.silent());
        while !rest.is_empty() {
            let (batch, later) = rest.split_at(rest.len().min(each * fronts.len()));
            let run = |(front, sweeps): (&mut Front, &[Sweep])| -> Result<Vec<Vec<Hit>>> {
                let hits = |sweep: &Sweep| match self.metric {
                    Metric::Straight => Ok(self.straight(sweep, points)),
                    Metric::Surface => {
                        front.spread(
                            &[self.sites[sweep.site]],
                            Limit { distance: sweep.radius, goal: None },
                            &silent,
                        )?;
                        Ok(self.hits_of(front, sweep.radius, &by_slot, points))
                    }
                };
                sweeps.iter().map(hits).collect()
            };
            let found: Vec<Vec<Vec<Hit>>> =
                fronts.par_iter_mut().zip(batch.par_chunks(each)).map(run).collect::<Result<_>>()?;
            batch.iter().zip(found.iter().flatten()).for_each(|(sweep, hits)| take(sweep.site, hits));
            let most = found.iter().flatten().map(Vec::len).max().unwrap_or(0);
            (rest, each) = (later, (HITS_IN_HAND / fronts.len() / most.max(1)).clamp(1, 2 * each).min(256));
            self.monitor.advance(batch.len())?;
        }
        Ok(())
    }

    fn hits_of(&self, front: &Front, radius: f64, by_slot: &[[u32; 2]], points: &[Place]) -> Vec<Hit> {
        let mut hits = Vec::new();
        for &slot in &front.reached {
            let arrival = front.arrivals[slot as usize];
            let own = by_slot[by_slot.partition_point(|[other, _]| *other < slot)..]
                .iter()
                .take_while(|[other, _]| *other == slot);
            for &[_, point] in own.filter(|_| arrival.distance <= radius) {
                hits.push(Hit {
                    point,
                    distance: arrival.distance,
                    away: self.heading(arrival, points[point as usize]),
                });
            }
        }
        hits
    }

    fn heading(&self, arrival: Arrival, place: Place) -> DVec3 {
        if arrival.side == NONE {
            return DVec3::ZERO;
        }
        let end = match place {
            Place::Vertex(_) => self.mesh.side(arrival.side).apex,
            Place::Face { weights, .. } => self.mesh.flat(arrival.side, weights),
        };
        let (DVec2 { x, y }, [along, up]) = ((end - arrival.source).normalize_or_zero(), self.mesh.axes(arrival.side));
        along * x + up * y
    }

    fn straight(&self, sweep: &Sweep, points: &[Place]) -> Vec<Hit> {
        let site = self.mesh.position_of(self.sites[sweep.site]);
        let hit = |(point, place): (u32, &Place)| {
            let step = self.mesh.position_of(*place) - site;
            let normal = match *place {
                Place::Face { triangle, .. } => {
                    self.mesh.axes(3 * triangle).into_iter().reduce(DVec3::cross).unwrap_or_default()
                }
                Place::Vertex(_) => DVec3::ZERO,
            };
            let away = step.normalize_or_zero();
            Hit { point, distance: step.length(), away: away - normal * away.dot(normal) }
        };
        (0..).zip(points).map(hit).collect()
    }
}
