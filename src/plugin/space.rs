//! Between an entity's map and the world.

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use crate::MapFrame;

/// Where a map lies in the world.
#[derive(Clone, Copy)]
pub(crate) struct MapSpace {
    frame: MapFrame,
    world_from_local: DAffine3,
    local_from_world: DAffine3,
}

impl MapSpace {
    /// `None` if the transform flattens the map, or is not finite.
    pub fn new(frame: MapFrame, transform: &GlobalTransform) -> Option<Self> {
        let world_from_local = transform.affine().as_daffine3();
        let local_from_world =
            (world_from_local.matrix3.determinant().abs() > 0.0).then(|| world_from_local.inverse())?;
        local_from_world.is_finite().then_some(Self { frame, world_from_local, local_from_world })
    }

    pub fn point_to_map(&self, world: Vec3) -> DVec3 {
        self.frame.to_map(self.local_from_world.transform_point3(world.as_dvec3()))
    }

    pub fn vector_to_map(&self, world: Vec3) -> DVec3 {
        MapFrame::direction_to_map(self.local_from_world.transform_vector3(world.as_dvec3()))
    }

    pub fn point_to_world(&self, map: DVec3) -> Vec3 {
        self.world_from_local.transform_point3(self.frame.to_local_f64(map)).as_vec3()
    }

    pub fn vector_to_world(&self, map: DVec3) -> Vec3 {
        self.world_from_local.transform_vector3(MapFrame::direction_to_local(map)).as_vec3()
    }

    pub fn direction_to_world(&self, map: DVec3) -> Dir3 {
        unit(self.world_from_local.transform_vector3(MapFrame::direction_to_local(map)))
    }

    pub fn normal_to_world(&self, map: DVec3) -> Dir3 {
        unit(self.local_from_world.matrix3.transpose() * MapFrame::direction_to_local(map))
    }

    /// How much the world stretches the map east, north and up.
    pub fn scale(&self) -> DVec3 {
        let axes = self.world_from_local.matrix3;
        DVec3::new(axes.x_axis.length(), axes.z_axis.length(), axes.y_axis.length())
    }
}

fn unit(vector: DVec3) -> Dir3 {
    Dir3::new(vector.normalize_or_zero().as_vec3()).unwrap_or(Dir3::Y)
}
