//! A copy of a site's descriptions, for a job to take away.

use std::borrow::Cow;

use bevy::math::{Affine3A, DVec2, DVec3};
use bevy::prelude::*;

use crate::MapFrame;
use crate::curve::{Joint, Waypoint};
use crate::road::{OffsetPath, Road};
use crate::terrain::Snapshot;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub terrain: Option<Snapshot>,
    pub roads: Vec<Placed<Road>>,
    pub paths: Vec<Placed<OffsetPath>>,
}

impl Plan {
    /// Such a plan differs from itself, so an inspector that touches it makes an edit of every frame.
    pub fn holds_nan(&self) -> bool {
        self.ne(self) || self.terrain.as_ref().is_some_and(Snapshot::holds_nan)
    }
}

/// A description, and where its entity stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Placed<T> {
    pub entity: Entity,
    pub description: T,
    pub site_from_local: Affine3A,
    /// The road that a path is under.
    pub road: Option<Entity>,
}

impl<T> Placed<T> {
    /// Meshes are made in the site's space and brought into this entity's. A `Transform` could not
    /// always do that, as it has no shear.
    pub fn local_from_site(&self) -> Affine3A {
        let usable =
            self.site_from_local.is_finite() && self.site_from_local.matrix3.determinant().abs() > f32::MIN_POSITIVE;
        if usable { self.site_from_local.inverse() } else { Affine3A::IDENTITY }
    }

    fn moved(&self, point: DVec3, frame: MapFrame) -> DVec3 {
        if self.site_from_local == Affine3A::IDENTITY {
            return point;
        }
        frame.to_map(self.site_from_local.as_daffine3().transform_point3(frame.to_local_f64(point)))
    }

    fn move_waypoint(&self, waypoint: &mut Waypoint, frame: MapFrame) {
        let moved = |position: DVec2| self.moved(position.extend(0.0), frame).truncate();
        if let Joint::Heading(heading) = &mut waypoint.joint {
            *heading = moved(frame.origin + *heading) - moved(frame.origin);
        }
        waypoint.position = moved(waypoint.position);
    }
}

impl Placed<Road> {
    /// The road with its entity's transform applied to its points.
    pub fn on_map(&self, frame: MapFrame) -> Cow<'_, Road> {
        if self.site_from_local == Affine3A::IDENTITY {
            return Cow::Borrowed(&self.description);
        }
        let mut road = self.description.clone();
        for point in &mut road.points {
            point.height = point.height.map(|height| self.moved(point.waypoint.position.extend(height), frame).z);
            self.move_waypoint(&mut point.waypoint, frame);
        }
        for corner in road.routing.barred.iter_mut().flatten() {
            *corner = self.moved(corner.extend(0.0), frame).truncate();
        }
        Cow::Owned(road)
    }

    /// The description that this entity needs for a way that was found for it on the map.
    pub fn off_map(&self, found: &Road, frame: MapFrame) -> Road {
        let inverse = Self { description: found.clone(), site_from_local: self.local_from_site(), ..*self };
        let mut road = inverse.on_map(frame).into_owned();
        road.routing.barred.clone_from(&self.description.routing.barred);
        road
    }
}

impl Placed<OffsetPath> {
    /// The path with its entity's transform applied to its own curve.
    pub fn on_map(&self, frame: MapFrame) -> OffsetPath {
        let mut path = self.description.clone();
        let points = path.curve.iter_mut().flat_map(|curve| &mut curve.points);
        points
            .filter(|_| self.site_from_local != Affine3A::IDENTITY)
            .for_each(|point| self.move_waypoint(point, frame));
        path
    }
}
