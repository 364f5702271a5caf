//! Heights on a paving: a mean of its roads' own surfaces, each weighted by how near it is.

use glam::{DVec2, DVec3};

use super::plot::Plot;
use crate::Bounds;
use crate::blend::smoothstep;
use crate::road::extent::Extent;
use crate::road::ribbon::Ribbon;
use crate::road::sections::{Section, Side};
use crate::road::verge::Sizes;
use crate::spatial::SpatialIndex;
use crate::terrain::upward_normal;

// These are in widths.
const SPACING: f64 = 0.35;
/// A cross-section's say fades over this distance along its road, and this distance beyond its edges.
const ALONG: f64 = 0.45;
const BEYOND: f64 = 0.2;
/// It has none this far from its pavement.
const REACH: f64 = 1.2;
/// Within this distance of a mouth, the surface comes to the road's own.
const MOUTH_REACH: f64 = 0.5;

/// The plane of a road at one cross-section.
struct Plane {
    center: DVec3,
    heading: DVec2,
    gradient: DVec2,
    /// To the left and right edge, in plan.
    reach: [f64; 2],
    sizes: Sizes,
    is_mouth: bool,
}

pub(super) struct Blend {
    planes: Vec<Plane>,
    index: SpatialIndex,
}

pub(super) struct Blended {
    pub position: DVec3,
    pub normal: DVec3,
    pub sizes: Sizes,
}

impl Plane {
    fn new(section: &Section, ribbon: &Ribbon, is_mouth: bool) -> Self {
        let level = section.pose.right.truncate().length();
        Self {
            center: section.pose.position,
            heading: section.heading,
            gradient: section.heading * section.pose.grade - section.heading.perp() * section.pose.right.z / level,
            reach: Side::BOTH.map(|side| section.width(side) * level),
            sizes: Sizes::of(ribbon.road()),
            is_mouth,
        }
    }

    fn area(&self) -> Bounds {
        Bounds::of([self.center.truncate()]).grown(self.reach[0].max(self.reach[1]) + REACH * self.sizes.width)
    }

    fn weight(&self, position: DVec2) -> f64 {
        let away = position - self.center.truncate();
        let aside = -self.heading.perp_dot(away);
        let beyond = (aside.abs() - self.reach[usize::from(aside > 0.0)]).max(0.0) / self.sizes.width;
        let along = self.heading.dot(away) / self.sizes.width;
        let square = DVec2::new(along / ALONG, beyond / BEYOND).length_squared();
        if self.is_mouth {
            // It grows without bound towards the mouth.
            let nearness = smoothstep(MOUTH_REACH, 0.0, ALONG * square.sqrt());
            return 4.0 * nearness / (1.0 + 1e-12 - nearness);
        }
        let fade = (1.0 - (along * along + beyond * beyond) / (REACH * REACH)).max(0.0);
        let spread = (1.0 + square) * (1.0 + square);
        fade / (spread * spread)
    }
}

impl Blend {
    pub fn new(plot: &Plot) -> Self {
        let mut planes = Vec::new();
        for stretch in &plot.stretches {
            // By the whole member's steps, so that the sheets beside this one have the same planes.
            let near = stretch.extent.grown(SPACING * stretch.width() / 2.0);
            let steps = stretch.member.extent.steps(SPACING * stretch.width());
            for distance in steps.filter(|distance| near.overlaps(Extent::at(*distance))) {
                planes.push(Plane::new(&stretch.ribbon.section_at(distance), stretch.ribbon, false));
            }
        }
        planes.extend(plot.openings.iter().map(|opening| Plane::new(&opening.section, opening.ribbon, true)));
        Self { index: SpatialIndex::new(planes.iter().map(Plane::area).enumerate()), planes }
    }

    pub fn at(&self, position: DVec2) -> Blended {
        let mut sum = Sum::default();
        // The index is loaded from the planes alone, so that its order is the same in every build.
        for plane in self.index.touching(Bounds::of([position])).map(|index| &self.planes[index]) {
            sum.add(plane, position, plane.weight(position));
        }
        if sum.weight == 0.0 {
            let nearest = self.index.by_distance(position).next().map_or(0, |(index, _)| index);
            sum.add(&self.planes[nearest], position, 1.0);
        }
        let DVec3 { x: width, y: shoulder, z: headroom } = sum.sizes / sum.weight;
        Blended {
            position: position.extend(sum.height / sum.weight),
            normal: upward_normal(sum.gradient / sum.weight),
            sizes: Sizes { width, shoulder, headroom },
        }
    }
}

#[derive(Default)]
struct Sum {
    weight: f64,
    height: f64,
    gradient: DVec2,
    sizes: DVec3,
}

impl Sum {
    fn add(&mut self, plane: &Plane, position: DVec2, weight: f64) {
        self.weight += weight;
        self.height += weight * (plane.center.z + plane.gradient.dot(position - plane.center.truncate()));
        self.gradient += weight * plane.gradient;
        self.sizes += weight * DVec3::new(plane.sizes.width, plane.sizes.shoulder, plane.sizes.headroom);
    }
}
