//! Driving a road, seen from behind the car.

use bevy::prelude::*;

use crate::plugin::MapSpace;
use crate::road::{BuiltRoad, Lane, Road};

#[derive(Clone, Copy)]
pub struct Ride {
    pub road: usize,
    pub distance: f64,
    /// In map units a second.
    pub speed: f64,
}

/// Where the car and its camera are in the world.
pub struct Chase {
    pub car: Transform,
    pub eye: Vec3,
    pub focus: Vec3,
}

impl Ride {
    pub fn new(road: usize, description: &Road) -> Self {
        Self { road, distance: 0.0, speed: 3.0 * description.width }
    }

    pub fn accelerate(&mut self, seconds: f32) {
        self.speed = (self.speed * f64::from(seconds).exp()).clamp(0.01, 1e4);
    }

    pub fn advance(&mut self, road: &BuiltRoad, space: MapSpace, seconds: f64) -> Chase {
        let description = road.description();
        // A car fills a third of a narrow road, and no more than a real one on a wide road.
        let size = (description.width / 6.0).min(1.0);
        let (behind, length) = (14.0 * size, road.plan_length());
        self.distance = (self.distance + self.speed * seconds).rem_euclid(length);
        if !road.plan().is_closed() {
            self.distance = self.distance.max(behind.min(length / 2.0));
        }
        let at = |ahead: f64, above: f64| {
            let pose = road.pose_at(self.distance + ahead, Lane::Number(description.lanes));
            (space.point_to_world(pose.position + pose.up * above * size), pose)
        };
        // The camera must pass under the arch of any tunnel.
        let has_tunnels = road.spans().iter().any(|stretch| stretch.span == crate::road::Span::Tunnel);
        let roof = if has_tunnels { 0.6 * description.room_overhead() / size } else { f64::INFINITY };
        let (position, pose) = at(0.0, 0.0);
        let car = Transform::from_translation(position)
            .looking_to(space.direction_to_world(pose.forward), space.normal_to_world(pose.up));
        Chase {
            car: car.with_scale(Vec3::splat((size * space.scale().x) as f32)),
            eye: at(-behind, roof.min(4.2)).0,
            focus: at(0.2 * behind, 0.8).0,
        }
    }
}

pub fn car_mesh() -> Mesh {
    let part =
        |size: [f32; 3], place: [f32; 3]| Cuboid::from_size(size.into()).mesh().build().translated_by(place.into());
    let mut car = part([1.8, 0.5, 4.2], [0.0, 0.55, 0.0]);
    let wheels = [[-0.85, 1.35], [0.85, 1.35], [-0.85, -1.35], [0.85, -1.35]]
        .map(|[x, z]| (part([0.3, 0.62, 0.62], [x, 0.31, z]), 0.02));
    let shade = |mesh: &mut Mesh, level: f32| {
        mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, vec![[level, level, level, 1.0]; mesh.count_vertices()])
    };
    shade(&mut car, 1.0);
    let upper = [(part([1.5, 0.42, 2.0], [0.0, 1.0, 0.3]), 0.04), (part([1.54, 0.06, 1.9], [0.0, 1.24, 0.3]), 1.0)];
    for (mut piece, level) in wheels.into_iter().chain(upper) {
        shade(&mut piece, level);
        _ = car.merge(&piece);
    }
    car
}
