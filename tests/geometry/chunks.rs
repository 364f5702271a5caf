use std::collections::{HashMap, HashSet};

use bevy_landform::prelude::*;
use bevy_landform::terrain::{Chunk, ChunkTree, Detail, Grid, Heightfield, Lens, Viewer};
use bevy_landform::{Bounds, DVec2, DVec3, Monitor};

use crate::support::{assert_near, field, heights_over, map_triangles, plan_area, scattered};
use crate::terrain::HEIGHTS;

#[test]
fn meshes_heights_and_rays_agree_inside_cells() {
    let checkerboard =
        field(70.0, 71, |position| if (position.x + position.y).round() % 2.0 == 0.0 { 1.0 } else { -1.0 });
    let grid = Grid::new(Bounds { min: DVec2::new(3.0, -8.0), max: DVec2::new(23.0, 4.0) }, 5, 9).unwrap();
    let ramp = Heightfield::new(grid, (0..45).map(|index| (index % 5 * (index / 5) + index / 5 * 2) as f32).collect())
        .unwrap();
    for heights in [checkerboard, ramp] {
        let tree = ChunkTree::new(&Terrain::raster(heights.clone()).build().unwrap());
        let triangles: Vec<_> = tree.at_lod(0).flat_map(|id| map_triangles(&tree.mesh(id.into()))).collect();
        for position in scattered(heights.grid().bounds(), 300) {
            let expected = heights_over(&triangles, position)[0];
            assert_near(heights.height_at(position).unwrap(), expected, 1e-5);
            for direction in [DVec3::NEG_Z, DVec3::new(0.05, -0.03, -1.0), DVec3::Z] {
                let hit = tree.raycast(position.extend(expected) - 50.0 * direction, direction).unwrap();
                assert_near(hit.distance, 50.0, 1e-4);
                assert!(hit.normal.distance(heights.normal_near(position)) < 1e-9);
            }
        }
    }
}

#[test]
fn a_ray_meets_the_first_ground_on_its_way_or_none() {
    let land = Terrain::fractal(HEIGHTS).size(900.0).resolution(200).build().unwrap();
    let (tree, heights) = (ChunkTree::new(&land), land.heights());
    let eye = DVec3::new(-600.0, -500.0, 330.0);
    for target in scattered(heights.grid().bounds(), 100).map(|position| position.extend(heights.height_near(position)))
    {
        let hit = tree.raycast(eye, target - eye).unwrap();
        assert_near(hit.position.z, heights.height_near(hit.position.truncate()), 1e-6);
        let is_above = |point: DVec3| heights.height_at(point.truncate()).map(|height| point.z > height);
        let on_the_way: Vec<bool> =
            (0..500).filter_map(|step| is_above(eye.lerp(hit.position, f64::from(step) / 500.0))).collect();
        assert!(hit.distance <= 1.0 + 1e-9 && on_the_way.windows(2).all(|pair| pair[0] == pair[1]));
    }
    for direction in [DVec3::Z, DVec3::ZERO, DVec3::NAN] {
        assert_eq!(tree.raycast(eye, direction), None);
    }
}

/// Every edge must have its reverse in another triangle, or in a wall, bit for bit.
#[track_caller]
pub fn assert_watertight(tree: &ChunkTree, chunks: &[Chunk]) {
    let (mut edges, mut normals, mut area) = (HashSet::new(), HashMap::new(), 0.0);
    for mesh in chunks.iter().map(|chunk| tree.mesh(*chunk)) {
        for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
            assert_eq!(*normals.entry(position.map(f32::to_bits)).or_insert(*normal), *normal);
        }
        for triangle in map_triangles(&mesh) {
            assert!(plan_area(triangle) > 0.0);
            area += plan_area(triangle);
            let bits = |corner: usize| triangle[corner % 3].to_array().map(f64::to_bits);
            (0..3).for_each(|corner| assert!(edges.insert([bits(corner), bits(corner + 1)])));
        }
    }
    let walls = map_triangles(&tree.sides(chunks))
        .into_iter()
        .map(|triangle| triangle.map(|corner| corner.to_array().map(f64::to_bits)));
    let wall_edges: HashSet<_> = walls.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    for &[from, to] in edges.iter().filter(|[from, to]| !edges.contains(&[*to, *from])) {
        assert!(wall_edges.contains(&[to, from]), "an open edge at {:?}", from.map(f64::from_bits));
    }
    assert_near(area, tree.bounds(tree.root()).size().element_product(), 1e-3);
}

#[test]
fn levels_of_detail_leave_no_gap_and_share_their_normals() {
    for (resolution, eye) in [([513, 513], [-300.0, 200.0]), ([700, 331], [440.0, -290.0]), ([130, 643], [0.0, 0.0])] {
        let land = Terrain::fractal(HEIGHTS).size([900.0, 600.0]).resolution(resolution).build().unwrap();
        let (tree, eye) = (ChunkTree::new(&land), DVec2::from(eye));
        let viewer = Viewer::new(eye.extend(land.heights().height_near(eye) + 2.0), Lens::perspective(200.0, 1.0));
        let chunks = tree.select(&[viewer], Detail::default().pixel_error(4.0));
        assert!(
            chunks.iter().any(|chunk| chunk.id.lod == 0) && chunks.iter().any(|chunk| chunk.id.lod > 0),
            "{resolution:?}"
        );

        assert_watertight(&tree, &chunks);
    }
}

#[test]
fn a_crater_touches_at_most_four_finest_chunks() {
    let terrain = Terrain::fractal(HEIGHTS).size([512.0, 512.0]).resolution(513);
    let before = terrain.build().unwrap();
    let tree = ChunkTree::new(&before);
    // On a corner of four chunks, in the middle of one, and on a control height.
    for (center, most) in [([0.0, 64.0], 4), ([32.0, 32.0], 1), ([256.0 / 3.0, 0.0], 4)] {
        let blasted = terrain.clone().layer(Layer::from(Stroke::lower([center], 3.0, 2.0)).unpinned());
        let changes =
            ChunkTree::new(&blasted.rebuild(Some(&before), &Monitor::default()).unwrap()).changes_since(Some(&tree));
        assert!((1..=most).contains(&tree.at_lod(0).filter(|id| changes.touch(*id)).count()), "at {center:?}");
    }
}
