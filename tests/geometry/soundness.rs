//! Measures the meshes of a level's roads, knowing nothing of how they were made. Sizes are in metres.

use std::collections::HashMap;

use bevy_landform::level::BuiltLevel;
use bevy_landform::road::{Lane, RoadPart};
use bevy_landform::{Bounds, DVec2, DVec3};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// Asphalt that is further than this above or below other asphalt is on another level.
const CLEAR: f64 = 2.0;
const HIGHEST_STEP: f64 = 0.02;
/// A wall is looked for at this height over the lanes.
const BUMPER: f64 = 0.4;

/// The triangles of one part of all the roads, on the map.
pub struct Faces {
    pub triangles: Vec<[DVec3; 3]>,
    index: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

/// Half the cross product of two sides: its height is the area in plan, positive if it faces up.
pub fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a) / 2.0
}

impl Faces {
    pub fn of(level: &BuiltLevel, part: RoadPart) -> Self {
        let frame = level.frame();
        let mut triangles = Vec::new();
        for road in level.roads() {
            let mesh = road.mesh(part, frame);
            let on_map = |corner: u32| frame.to_map(mesh.positions[corner as usize].map(f64::from));
            triangles.extend(mesh.triangles.iter().map(|corners| corners.map(on_map)));
        }
        assert!(triangles.as_flattened().iter().all(|corner| corner.is_finite()));
        let item = |(number, triangle): (usize, &[DVec3; 3])| {
            let bounds = Bounds::of(triangle.map(DVec3::truncate));
            GeomWithData::new(Rectangle::from_corners(bounds.min.into(), bounds.max.into()), number)
        };
        Self { index: RTree::bulk_load(triangles.iter().enumerate().map(item).collect()), triangles }
    }

    fn near(&self, from: DVec2, to: DVec2) -> impl Iterator<Item = [DVec3; 3]> {
        let found = self.index.locate_in_envelope_intersecting(&AABB::from_corners(from.into(), to.into()));
        found.map(|item| self.triangles[item.data])
    }

    /// How far each triangle that is over or under a point lies above it.
    pub fn above(&self, point: DVec3) -> impl Iterator<Item = f64> {
        self.near(point.truncate(), point.truncate()).filter_map(move |[a, b, c]| {
            let areas = DVec3::from([[point, b, c], [a, point, c], [a, b, point]].map(|part| area_vector(part).z));
            let weights = areas / areas.element_sum();
            let is_within = areas.element_sum().abs() > 1e-7 && weights.min_element() >= 0.0;
            is_within.then(|| weights.dot(DVec3::new(a.z, b.z, c.z)) - point.z)
        })
    }

    fn is_pierced_by(&self, from: DVec3, to: DVec3) -> bool {
        self.near(from.truncate(), to.truncate()).any(|[a, b, c]| {
            let normal = area_vector([a, b, c]);
            let parts_the_ends = normal.dot(from - a) * normal.dot(to - a) < 0.0;
            let sides = [[a, b], [b, c], [c, a]].map(|[p, q]| (p - from).cross(q - from).dot(to - from) > 0.0);
            parts_the_ends && sides == [sides[0]; 3]
        })
    }

    /// The edges that only one triangle has.
    fn open_edges(&self) -> Vec<[DVec3; 2]> {
        let mut edges = HashMap::new();
        for &[a, b, c] in &self.triangles {
            for edge in [[a, b], [b, c], [c, a]] {
                let key = (edge[0].midpoint(edge[1]) * 500.0).round().as_i64vec3();
                edges.entry(key).and_modify(|shared| *shared = None).or_insert(Some(edge));
            }
        }
        edges.into_values().flatten().collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// Asphalt that faces down.
    Fold,
    /// Asphalt on other asphalt.
    Overlap,
    /// A seam at which two pieces of asphalt differ in height.
    Step,
    /// A lane with no asphalt.
    Hole,
    /// A parapet, a pier or a lining across a lane.
    Wall,
    /// Ground above the asphalt, with no tunnel's roof between.
    Buried,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub kind: Kind,
    pub place: DVec3,
    /// An area, a height or a length, as suits its kind.
    pub size: f64,
}

pub struct Survey {
    pub asphalt: f64,
    pub faults: Vec<Fault>,
    /// The steepest triangle of any size to speak of, as rise over run, and where it is.
    pub steepest: (f64, DVec3),
}

impl Survey {
    pub fn of(level: &BuiltLevel) -> Self {
        let surface = Faces::of(level, RoadPart::Surface);
        let structures = Faces::of(level, RoadPart::Structures);
        let in_face = |triangle: &[DVec3; 3]| faults_of_face(*triangle, level, &surface, &structures);
        let mut faults: Vec<Fault> = surface.triangles.par_iter().flat_map_iter(in_face).collect();
        faults.par_extend(surface.open_edges().into_par_iter().filter_map(|edge| step_at(edge, &surface)));
        faults.par_extend(level.roads().par_iter().flat_map_iter(|road| {
            let mut faults = Vec::new();
            for lane in (0..road.description().lanes).map(Lane::Number).chain([Lane::Center]) {
                // A little aside, so as not to run along the triangles' own edges.
                let at = |metre: usize| road.pose_at(metre as f64, lane).position + DVec3::new(0.003, 0.002, 0.0);
                let points: Vec<DVec3> = (1..road.plan_length() as usize).map(at).collect();
                faults.extend(points.windows(2).filter_map(|pair| fault_of_lane(pair, &surface, &structures)));
            }
            faults
        }));

        let mut survey = Self { asphalt: 0.0, faults, steepest: (0.0, DVec3::ZERO) };
        for triangle in &surface.triangles {
            let area = area_vector(*triangle);
            let slope = area.truncate().length() / area.z;
            survey.asphalt += area.z;
            if area.length() > 0.05 && slope > survey.steepest.0 {
                survey.steepest = (slope, triangle[0]);
            }
        }
        survey
    }

    pub fn total(&self, kind: Kind) -> f64 {
        self.faults.iter().filter(|fault| fault.kind == kind).map(|fault| fault.size).sum()
    }

    /// The worst of each kind, but for overlaps that come to under 0.01% of the asphalt.
    pub fn worst(&self) -> Vec<Fault> {
        let mut faults = self.faults.clone();
        let overlaps_matter = self.total(Kind::Overlap) >= 1e-4 * self.asphalt;
        faults.retain(|fault| fault.kind != Kind::Overlap || overlaps_matter);
        faults.sort_by(|a, b| a.kind.cmp(&b.kind).then(b.size.total_cmp(&a.size)));
        faults.dedup_by_key(|fault| fault.kind);
        faults
    }

    #[track_caller]
    pub fn assert_sound(&self, name: &str) {
        let worst: Vec<String> = self
            .worst()
            .iter()
            .map(|fault| format!("{:?} of {:.3} at {:.1}", fault.kind, fault.size, fault.place))
            .collect();
        assert!(worst.is_empty(), "{name}: {}", worst.join("; "));
    }
}

fn faults_of_face(triangle: [DVec3; 3], level: &BuiltLevel, surface: &Faces, structures: &Faces) -> Vec<Fault> {
    let area = area_vector(triangle).z;
    let [a, b, c] = triangle;
    let place = 0.31 * a + 0.33 * b + 0.36 * c;
    let mut faults = Vec::new();
    if area < -1e-4 {
        faults.push(Fault { kind: Kind::Fold, place, size: -area });
    }
    if area < 1e-4 {
        return faults;
    }
    if surface.above(place).filter(|height| height.abs() < CLEAR).count() > 1 {
        faults.push(Fault { kind: Kind::Overlap, place, size: area / 2.0 });
    }
    let depth = level.height_at(place.truncate()).map_or(0.0, |ground| ground - place.z);
    if depth > HIGHEST_STEP && !structures.above(place).any(|height| height > 1.0) {
        faults.push(Fault { kind: Kind::Buried, place, size: area });
    }
    faults
}

fn step_at([from, to]: [DVec3; 2], surface: &Faces) -> Option<Fault> {
    let along = Some((to - from).truncate()).filter(|along| along.length() > 0.05)?;
    let place = from.midpoint(to) - 0.02 * along.normalize().perp().extend(0.0);
    let size = surface.above(place).map(f64::abs).reduce(f64::min)?;
    (HIGHEST_STEP..CLEAR).contains(&size).then_some(Fault { kind: Kind::Step, place, size })
}

fn fault_of_lane(pair: &[DVec3], surface: &Faces, structures: &Faces) -> Option<Fault> {
    let place = pair[0];
    let Some(height) = surface.above(place).find(|height| height.abs() < 1.0) else {
        return Some(Fault { kind: Kind::Hole, place, size: 1.0 });
    };
    let lift = DVec3::Z * (height + BUMPER);
    structures.is_pierced_by(pair[0] + lift, pair[1] + lift).then_some(Fault { kind: Kind::Wall, place, size: 1.0 })
}
