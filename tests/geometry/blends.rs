//! Blending from one choice of chunks to another.

use std::collections::HashMap;

use bevy_landform::prelude::*;
use bevy_landform::terrain::{BlendMesh, Chunk, ChunkTree, Detail, Lens, Viewer};
use bevy_landform::{Bounds, DVec2, DVec3};

use crate::support::{assert_near, map_triangles, map_vertex, plan_area};

/// A blend's triangles on the map, with this fraction of it still to come.
fn triangles_at(made: &BlendMesh, left: f32) -> Vec<[DVec3; 3]> {
    let origin = DVec3::new(made.origin.x.into(), (-made.origin.z).into(), 0.0);
    let vertex = |index: u32| {
        let height = made.mesh.positions[index as usize][1] + left * made.offsets[index as usize];
        (map_vertex(&made.mesh, index as usize) + origin).with_z(height.into())
    };
    made.mesh.triangles.iter().map(|corners| corners.map(vertex)).collect()
}

fn choices(tree: &ChunkTree) -> [Vec<Chunk>; 3] {
    [[-300.0, 200.0], [-60.0, 120.0], [480.0, -400.0]].map(|eye| {
        let eye = DVec2::from(eye).extend(tree.height_at(eye.into()).unwrap() + 2.0);
        tree.select(&[Viewer::new(eye, Lens::perspective(60.0, 1.0))], Detail::default().pixel_error(1.5))
    })
}

fn levels() -> [bevy_landform::level::BuiltLevel; 2] {
    let terrain = Terrain::preset(TerrainPreset::Alpine, 2).size(1024.0);
    let road = Road::through([[-480.0, 250.0], [-100.0, 100.0], [0.0, -5.0], [450.0, -300.0]]).width(4.0).grounded();
    [terrain.clone(), terrain.streamed(2.0)].map(|terrain| Level::new(terrain).road(road.clone()).build().unwrap())
}

#[test]
fn a_blend_starts_and_ends_exactly_on_its_two_surfaces() {
    for level in levels() {
        let tree = level.chunk_tree().unwrap();
        let [first, second, third] = choices(&tree);
        let blends =
            [tree.blends(&first, &second), tree.blends(&second, &third), tree.blends(&[tree.root().into()], &third)]
                .concat();
        assert!(blends.iter().any(|blend| blend.from.id.lod > blend.to.id.lod + 1));
        assert!(blends.iter().any(|blend| blend.from.id.lod < blend.to.id.lod));
        assert!(blends.iter().any(|blend| blend.from.id == blend.to.id && blend.from != blend.to));
        for blend in blends {
            let made = tree.blend_mesh(blend);
            for (chunk, left) in [(blend.from, 1.0), (blend.to, 0.0)] {
                // The surface's triangles, by the cells of its own level that they touch.
                let cell = tree.bounds(chunk.id).size().x / 64.0;
                let key = |at: DVec2| (at / cell).floor().as_ivec2();
                let mut by_cell: HashMap<_, Vec<[DVec3; 3]>> = HashMap::new();
                for triangle in map_triangles(&tree.mesh(chunk)) {
                    let inner = Bounds::of(triangle.map(DVec3::truncate)).grown(-0.01);
                    for corner in [inner.min, inner.max] {
                        by_cell.entry(key(corner)).or_default().push(triangle);
                    }
                }
                for [a, b, c] in triangles_at(&made, left) {
                    let inside = 0.5 * a + 0.27 * b + 0.23 * c;
                    let under = crate::support::heights_over(&by_cell[&key(inside.truncate())], inside.truncate());
                    assert_near(inside.z, under[0], 5e-3);
                }
            }
        }
    }
}

#[test]
fn on_the_way_the_ground_is_closed_and_under_the_road() {
    for level in levels() {
        let tree = level.chunk_tree().unwrap();
        let road = map_triangles(&crate::road::surface(&level.roads()[0]));
        let [_, from, to] = choices(&tree);
        let meshes: Vec<BlendMesh> = tree.blends(&from, &to).into_iter().map(|blend| tree.blend_mesh(blend)).collect();
        // A material that knows nothing of blending draws the end of it.
        for left in [0.0, 0.4, 1.0] {
            let triangles: Vec<[DVec3; 3]> = meshes.iter().flat_map(|made| triangles_at(made, left)).collect();
            assert_near(triangles.iter().copied().map(plan_area).sum(), 1024.0 * 1024.0, 3.0);
            let mut edges = HashMap::new();
            for triangle in &triangles {
                for side in 0..3 {
                    let ends = [triangle[side], triangle[(side + 1) % 3]];
                    edges.insert(ends.map(|end| end.truncate().round().as_ivec2()), ends.map(|end| end.z));
                }
            }
            for (&[start, end], heights) in &edges {
                let is_outer = (0..2).any(|axis| start[axis].abs() == 512 && start[axis] == end[axis]);
                if !is_outer {
                    let other = edges.get(&[end, start]).unwrap_or_else(|| panic!("an open edge at {start}"));
                    assert_eq!(*heights, [other[1], other[0]], "a crack at {start}");
                }
            }
        }
        for made in &meshes {
            crate::earthworks::assert_under(&triangles_at(made, 0.4), &road);
        }
    }
}
