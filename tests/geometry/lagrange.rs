use bevy_landform::scatter::{Interpolant, LagrangeGrid, LagrangeLines, LagrangeTriangle, Line, Method};
use bevy_landform::{DVec2, DVec3};

use crate::scatter::fit;
use crate::support::{assert_near, assert_refused};

fn cubic(DVec2 { x, y }: DVec2) -> f64 {
    2.0 - x + 3.0 * x * y + x * x * y - 0.5 * y * y * y
}

/// Both the library's surface and the one found from bare samples must be the cubic.
fn assert_is_cubic(surface: &dyn Interpolant, nodes: &[DVec2]) {
    let samples: Vec<DVec3> = nodes.iter().rev().map(|node| node.extend(cubic(*node))).collect();
    let at @ DVec2 { x, y } = nodes.iter().sum::<DVec2>() / nodes.len() as f64 + 0.013;
    for surface in [surface, &fit(Method::Lagrange, &samples)] {
        assert_near(surface.height(at), cubic(at), 1e-9);
        assert!(
            surface
                .gradient(at)
                .abs_diff_eq(DVec2::new(-1.0 + 3.0 * y + 2.0 * x * y, 3.0 * x + x * x - 1.5 * y * y), 1e-8)
        );
    }
}

#[test]
fn a_grid_reproduces_a_polynomial() {
    let (xs, ys) = ([0.0, 1.0, 2.5], [4.0, -1.0, 0.5, 2.0]);
    let nodes: Vec<DVec2> = ys.iter().flat_map(|y| xs.map(|x| DVec2::new(x, *y))).collect();
    assert_is_cubic(&LagrangeGrid::new(xs, ys, nodes.iter().copied().map(cubic)).unwrap(), &nodes);
}

#[test]
fn a_network_of_lines_reproduces_a_polynomial() {
    let tangents = [0.1, 1.5, 2.6, 3.9, 5.0]
        .map(DVec2::from_angle)
        .map(|touch| Line::through(touch, touch + touch.perp()).unwrap());
    let nodes = LagrangeLines::crossings(&tangents).unwrap();
    assert_is_cubic(&LagrangeLines::new(tangents, nodes.iter().copied().map(cubic)).unwrap(), &nodes);
}

#[test]
fn a_triangular_lattice_reproduces_a_polynomial() {
    let corners = [[0.0, 0.3], [4.0, 1.0], [1.0, 3.0]].map(DVec2::from);
    let nodes = LagrangeTriangle::nodes(corners, 3).unwrap();
    assert_is_cubic(&LagrangeTriangle::new(corners, 3, nodes.iter().copied().map(cubic)).unwrap(), &nodes);
}

#[test]
fn layouts_that_determine_nothing_are_refused() {
    let through_zero = |x: f64| Line::through([0.0, 0.0], [x, 1.0]).unwrap();
    assert_refused(LagrangeLines::crossings(&[0.0, 1.0, 2.0].map(through_zero)), "three of the lines");
    assert_refused(
        LagrangeLines::crossings(&[through_zero(0.0), Line::through([1.0, 0.0], [1.0, 1.0]).unwrap()]),
        "parallel",
    );
    assert_refused(LagrangeGrid::new([0.0, 0.0], [1.0], [1.0, 2.0]), "x 1");
    assert_refused(LagrangeGrid::new([0.0, 1.0], [1.0], [1.0]), "2 expected");
    assert_refused(LagrangeTriangle::nodes([DVec2::ZERO, DVec2::X, 2.0 * DVec2::X], 2), "no area");
    assert_refused(LagrangeTriangle::nodes([DVec2::ZERO, DVec2::X, DVec2::Y], 21), "limit of 20");
}
