use bevy_landform::level::BuiltLevel;
use bevy_landform::prelude::*;
use bevy_landform::road::RoadPart;
use bevy_landform::{DVec2, DVec3};

use crate::support::{field, heights_over, map_triangles};

/// A level road at zero, over a gorge at x = −150 and through a ridge at x = 150.
fn pass(change: impl FnOnce(Road) -> Road) -> BuiltLevel {
    let bump = |x: f64| 50.0 * (-x * x / 2500.0).exp();
    let land = Terrain::raster(field(800.0, 201, |position| bump(position.x - 150.0) - bump(position.x + 150.0)));
    let points = [-380.0, -300.0, 0.0, 380.0].map(|x| RoadPoint::new([x, 1.0]).height(0.0));
    Level::new(land).road(change(Road::through(points).max_grade(1e-4))).build().unwrap()
}

fn spans(level: &BuiltLevel) -> Vec<Span> {
    level.roads()[0].spans().into_iter().map(|stretch| stretch.span).collect()
}

#[test]
fn depth_chooses_bridges_and_tunnels_and_they_leave_the_ground_alone() {
    let level = pass(|road| road);
    assert_eq!(spans(&level), [Span::Ground, Span::Bridge, Span::Ground, Span::Tunnel, Span::Ground]);
    for position in (-50..=50).flat_map(|x| [-150.0, 150.0].map(|middle| DVec2::new(middle + f64::from(x) * 0.8, 0.0)))
    {
        assert_eq!(
            level.heights().unwrap().height_at(position),
            level.terrain().unwrap().heights().height_at(position)
        );
    }
    assert_eq!(spans(&pass(Road::grounded)), [Span::Ground]);
    assert_eq!(spans(&pass(|road| road.span_depths(60.0, 40.0))), [Span::Ground, Span::Tunnel, Span::Ground]);
}

#[test]
fn marks_overrule_depth() {
    let level = pass(|mut road| {
        (road.points[0].span, road.points[1].span) = (Some(Span::Bridge), Some(Span::Ground));
        road
    });
    assert_eq!(spans(&level), [Span::Bridge, Span::Ground, Span::Tunnel, Span::Ground]);
    assert!((level.roads()[0].spans()[0].to - 80.0).abs() < 1e-9);
    assert!(level.heights().unwrap().height_near(DVec2::new(-150.0, 0.0)) > -0.5);
}

#[test]
fn piers_reach_the_ground_and_structures_face_outwards() {
    let level = pass(|road| road);
    let structures = map_triangles(&level.roads()[0].mesh(RoadPart::Structures, level.frame()));
    let feet: Vec<&DVec3> = structures.iter().flatten().filter(|corner| corner.z < -2.0).collect();
    assert!(feet.iter().any(|foot| foot.z < -45.0));
    assert!(feet.iter().all(|foot| foot.z < level.heights().unwrap().height_near(foot.truncate())));
    // Upward faces: under the bridge's surface, and on top of the tunnel's lining.
    assert!(matches!(heights_over(&structures, DVec2::new(-141.3, 1.2))[..], [top] if (-0.1..0.0).contains(&top)));
    assert!(heights_over(&structures, DVec2::new(151.3, 1.2)).iter().any(|top| (5.3..5.6).contains(top)));
}

#[test]
fn a_tunnel_is_open_from_end_to_end_at_every_level_of_detail() {
    let tree = pass(|road| road).chunk_tree().unwrap();
    for (aside, up) in [(0.0, 4.5), (-3.5, 0.3), (3.9, 2.0)] {
        assert_eq!(tree.raycast(DVec3::new(0.0, 1.0 + aside, up), DVec3::X), None);
    }
    assert!(tree.raycast(DVec3::new(0.0, 1.0, 6.5), DVec3::X).is_some());
    for level in 0..=tree.root().lod {
        let ground: Vec<_> = tree
            .at_lod(level)
            .flat_map(|id| map_triangles(&tree.mesh(id.into())))
            .filter(|triangle| triangle.iter().any(|corner| corner.y.abs() < 20.0))
            .collect();
        let over = |x: f64, y: f64| heights_over(&ground, DVec2::new(x, y));
        for x in (0..400).map(|step| 50.1 + 0.5 * f64::from(step)) {
            assert!(
                over(x, 1.1).iter().all(|height| !(0.1..4.9).contains(height)),
                "level {level} blocks the tunnel at {x}"
            );
            assert_eq!(over(x, 6.9).len(), 1, "level {level} has a hole beside the tunnel at {x}");
        }
    }
}
