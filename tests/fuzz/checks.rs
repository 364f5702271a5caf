//! What holds of anything that is read, whatever the bytes.

#![allow(dead_code, reason = "each target uses a part of this")]

use bevy_landform::io::Input;

pub fn points(input: &Input) {
    assert!(input.samples().iter().flat_map(|reading| &reading.value).all(|point| point.is_finite()));
    let road = input.road();
    assert!(road.iter().flat_map(|reading| &reading.value.points).all(|point| point.waypoint.position.is_finite()));
    let roads = input.roads();
    let mut points = roads.iter().flat_map(|reading| &reading.value).flat_map(|road| &road.points);
    assert!(points.all(|point| point.waypoint.position.is_finite()));
}

pub fn raster(input: &Input) {
    if let Ok(reading) = input.raster() {
        assert!(
            reading.value.heights().iter().all(|height| height.is_finite())
                && reading.value.grid().spacing().is_finite()
        );
    }
}
