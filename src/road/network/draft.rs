//! Roads laid as if each were alone, but for their attached ends.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;

use super::Network;
use crate::hash::Fingerprint;
use crate::road::alignment::Layout;
use crate::road::grading::Grader;
use crate::road::land::Land;
use crate::road::profile::Profile;
use crate::road::strip::Strip;
use crate::road::{Attachment, Road};
use crate::terrain::BuiltTerrain;
use crate::{Bounds, Result};

/// What a road builds beside its shoulders, and the corners of its junctions, lie within this many widths.
const SURROUNDINGS: f64 = 1.5;

/// A checked road, with the profile that it would have alone.
#[derive(Debug)]
pub(crate) struct Draft {
    pub(in crate::road) road: Road,
    pub(in crate::road) layout: Arc<Layout>,
    pub(in crate::road) strip: Strip,
    pub(in crate::road) land: Vec<Land>,
    pub(in crate::road) profile: Profile,
    /// Puts roads in an order that their order in the level has no say in.
    pub(in crate::road) key: u64,
    pub(in crate::road) ends: Ends,
    /// Differs whenever its centre line does.
    shape: u64,
}

/// Where a road's attached ends have been put.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::road) struct Ends {
    pub places: [Option<DVec2>; 2],
    /// The shapes of the roads that they were chosen from.
    hosts: Vec<u64>,
}

impl Draft {
    fn new(road: &Road, ends: Ends, terrain: Option<&BuiltTerrain>) -> Result<Arc<Self>> {
        let layout = Layout::new(road, ends.places).map_err(|error| error.in_road(&road.name))?;
        let land = terrain.map_or_else(Vec::new, |terrain| Land::along(road, &layout, terrain));
        let profile = Grader::new(road, &layout, &land).alone().map_err(|error| error.in_road(&road.name))?;
        Ok(Arc::new(Self {
            key: fingerprint(road).numbers(ends.places.iter().flatten().flat_map(DVec2::to_array)).finish(),
            shape: shape_of(&layout),
            road: road.clone(),
            strip: Strip::new(&layout, road.width),
            layout: Arc::new(layout),
            land,
            profile,
            ends,
        }))
    }

    /// With its ends at its own points.
    pub(in crate::road) fn alone(road: &Road, terrain: Option<&BuiltTerrain>) -> Result<Arc<Self>> {
        Self::new(road, Ends::default(), terrain)
    }

    /// How far beyond its pavement it can have a say in other roads, or the ground in it.
    pub(in crate::road) fn margin(&self) -> f64 {
        self.road.shoulder_width() + SURROUNDINGS * self.road.width
    }

    pub(in crate::road) fn surroundings(&self) -> Bounds {
        self.strip.bounds.grown(self.margin())
    }

    pub(in crate::road) fn is_near(&self, area: Bounds) -> bool {
        self.strip.touches(area.grown(self.margin()))
    }

    /// The distances of its start and its end, unless it is a loop.
    pub(in crate::road) fn end_distances(&self) -> Option<[f64; 2]> {
        (!self.layout.plan.is_closed()).then(|| [0.0, self.layout.plan.length()])
    }
}

/// Of enough of a road to tell apart any two that are built differently in the same place.
fn fingerprint(road: &Road) -> Fingerprint {
    let mut hash = Fingerprint::new().text(&road.name).numbers([road.width, road.shoulder, road.max_grade]);
    let crate::Rgb(red, green, blue) = road.color;
    for word in [red, green, blue, road.markings as u8, road.layer as u8, road.closed.into(), road.lanes as u8] {
        hash = hash.word(word.into());
    }
    for point in &road.points {
        hash = hash.numbers(point.waypoint.position.to_array()).numbers(point.height);
    }
    hash
}

/// The attachments of its start and its end.
pub(super) fn attachments(road: &Road) -> [Option<&Attachment>; 2] {
    [&road.starts_on, &road.ends_on].map(|end| end.as_ref().filter(|_| !road.closed))
}

/// Drafts the roads of one level, keeping the drafts of an earlier build that are still right.
pub(crate) struct Drafter<'a> {
    roads: &'a [&'a Road],
    terrain: Option<&'a BuiltTerrain>,
    /// For each road, an earlier draft of the same description on the same ground.
    earlier: Vec<Option<Arc<Draft>>>,
}

impl<'a> Drafter<'a> {
    pub fn new(roads: &'a [&'a Road], terrain: Option<&'a BuiltTerrain>, earlier: Option<&Network>) -> Self {
        let mut drafter = Self { roads, terrain, earlier: vec![None; roads.len()] };
        if let Some(earlier) = earlier {
            drafter.find_earlier(earlier);
        }
        drafter
    }

    fn find_earlier(&mut self, network: &Network) {
        let on_changed_ground = network.roads_on_changed_ground(self.terrain);
        let mut displaced: HashMap<u64, Vec<&Arc<Draft>>> = HashMap::new();
        for (number, slot) in network.order.iter().enumerate() {
            let draft = &network.entry(*slot).draft;
            if on_changed_ground.contains(*slot) && !self.has_same_land(draft) {
                continue;
            }
            if self.roads.get(number) == Some(&&draft.road) {
                self.earlier[number] = Some(draft.clone());
            } else {
                displaced.entry(fingerprint(&draft.road).finish()).or_default().push(draft);
            }
        }
        for (road, earlier) in self.roads.iter().zip(&mut self.earlier) {
            if earlier.is_none()
                && let Some(alike) = displaced.get_mut(&fingerprint(road).finish())
                && let Some(place) = alike.iter().position(|draft| draft.road == **road)
            {
                *earlier = Some(alike.swap_remove(place).clone());
            }
        }
    }

    fn has_same_land(&self, draft: &Draft) -> bool {
        draft.land == self.terrain.map_or_else(Vec::new, |terrain| Land::along(&draft.road, &draft.layout, terrain))
    }

    /// One for each road.
    pub fn drafts(self) -> Vec<Result<Arc<Draft>>> {
        let is_attached = |number: &usize| attachments(self.roads[*number]) != [None; 2];
        let mut drafts: Vec<Option<Result<Arc<Draft>>>> =
            self.earlier.iter().cloned().map(|draft| draft.map(Ok)).collect();
        let attached: Vec<usize> = (0..self.roads.len()).filter(is_attached).collect();
        let new: Vec<usize> = (0..self.roads.len()).filter(|at| drafts[*at].is_none() && !is_attached(at)).collect();
        let made: Vec<_> = new.par_iter().map(|number| self.detached(*number)).collect();
        for (number, draft) in new.into_iter().zip(made) {
            drafts[number] = Some(draft);
        }
        if !attached.is_empty() {
            self.draft_attached(&attached, &mut drafts);
        }
        drafts.into_iter().flatten().collect()
    }

    fn detached(&self, number: usize) -> Result<Arc<Draft>> {
        Draft::alone(self.roads[number], self.terrain)
    }

    /// Drafts each road after those that it is attached to.
    fn draft_attached(&self, attached: &[usize], drafts: &mut [Option<Result<Arc<Draft>>>]) {
        let mut named: HashMap<&str, Vec<usize>> = HashMap::new();
        for (number, road) in self.roads.iter().enumerate().filter(|(_, road)| !road.name.is_empty()) {
            named.entry(&road.name).or_default().push(number);
        }
        let hosts_of = |number: usize| {
            attachments(self.roads[number]).map(|end| {
                let hosts = end.and_then(|end| named.get(&*end.road)).into_iter().flatten();
                hosts.copied().filter(|host| *host != number).collect::<Vec<usize>>()
            })
        };
        for number in attached {
            drafts[*number] = None;
        }
        let mut guests: HashMap<usize, Vec<usize>> = HashMap::new();
        let mut awaited: HashMap<usize, usize> = HashMap::new();
        for &number in attached {
            for host in hosts_of(number).into_iter().flatten().filter(|host| drafts[*host].is_none()) {
                guests.entry(host).or_default().push(number);
                *awaited.entry(number).or_default() += 1;
            }
        }

        let mut ready: Vec<usize> = attached.iter().copied().filter(|number| !awaited.contains_key(number)).collect();
        while !ready.is_empty() || !awaited.is_empty() {
            if ready.is_empty() {
                // Roads that are attached to each other in a ring each go by the others' own points.
                ready.extend(awaited.drain().map(|(number, _)| number));
                for number in &ready {
                    drafts[*number] = Some(self.detached(*number));
                }
            }
            let made: Vec<_> =
                ready.par_iter().map(|number| self.attached(*number, hosts_of(*number), drafts)).collect();
            for (number, draft) in std::mem::take(&mut ready).into_iter().zip(made) {
                drafts[number] = Some(draft);
                for guest in guests.get(&number).into_iter().flatten() {
                    let Some(count) = awaited.get_mut(guest) else { continue };
                    *count -= 1;
                    if *count == 0 {
                        awaited.remove(guest);
                        ready.push(*guest);
                    }
                }
            }
        }
    }

    fn attached(
        &self,
        number: usize,
        hosts: [Vec<usize>; 2],
        drafts: &[Option<Result<Arc<Draft>>>],
    ) -> Result<Arc<Draft>> {
        let road = self.roads[number];
        let hosts = hosts.map(|hosts| {
            let mut built: Vec<&Draft> =
                hosts.iter().filter_map(|host| drafts[*host].as_ref()?.as_deref().ok()).collect();
            built.sort_by_key(|host| host.key);
            built
        });
        let mut ends = Ends { places: [None; 2], hosts: hosts.iter().flatten().map(|host| host.shape).collect() };
        if let Some(earlier) = self.earlier[number].as_ref().filter(|earlier| earlier.ends.hosts == ends.hosts) {
            return Ok(earlier.clone());
        }
        for (end, point) in [road.points.first(), road.points.last()].into_iter().enumerate() {
            let (Some(attachment), Some(point)) = (attachments(road)[end], point) else { continue };
            let own = point.waypoint.position;
            let places = hosts[end].iter().map(|host| attachment.place_on(&host.layout.plan, own));
            ends.places[end] = places.min_by(|a, b| a.distance(own).total_cmp(&b.distance(own)));
        }
        Draft::new(road, ends, self.terrain)
    }
}

fn shape_of(layout: &Layout) -> u64 {
    let mut hash = Fingerprint::new();
    for segment in layout.plan.segments() {
        hash = hash.numbers(segment.point(0.5).to_array()).numbers([segment.length()]);
    }
    hash.finish()
}
