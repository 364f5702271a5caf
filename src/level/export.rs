//! A built level as files for other tools.

use std::path::Path;

use super::BuiltLevel;
use super::picture::Painter;
use crate::io::{NamedMesh, OutputFormat, Plants, write_glb, write_heights, write_meshes};
use crate::road::RoadPart;
use crate::surface::MeshData;
use crate::terrain::Water;
use crate::{Bounds, Error, FilePlace, MapFrame, Result, Rgb};

const KERB: Rgb = Rgb(196, 60, 52);
const CONCRETE: Rgb = Rgb(176, 174, 168);
const WATER_OPACITY: f32 = 0.85;
const TOO_LARGE: Error = Error::Unsolvable(
    "a streamed terrain cannot be exported whole: export a part of it, with `landform bake --window` or BuiltLevel::cropped",
);

/// How a level is written by [`BuiltLevel::export`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Export {
    /// The ground mesh's level of detail: 0 has every sample, 1 every second, 2 every fourth, and so on.
    pub lod: u8,
    /// Whether binary glTF gets the trees, bushes and rocks. Default `true`.
    pub vegetation: bool,
}

impl Default for Export {
    fn default() -> Self {
        Self { lod: 0, vegetation: true }
    }
}

impl Export {
    /// Sets whether binary glTF gets the trees, bushes and rocks.
    pub fn vegetation(mut self, vegetation: bool) -> Self {
        self.vegetation = vegetation;
        self
    }

    /// Sets the ground mesh's level of detail.
    pub fn lod(mut self, lod: u8) -> Self {
        self.lod = lod;
        self
    }
}

impl BuiltLevel {
    /// Writes all its [`meshes`](Self::meshes), or its ground as a raster, in the format that the name asks for.
    /// Binary glTF also gets its [`instances`](Self::instances).
    pub fn export(&self, path: impl AsRef<Path>, export: &Export) -> Result<()> {
        let path = path.as_ref();
        self.check_not_streamed().map_err(|cause| FilePlace::new(path).error(cause))?;
        let format = OutputFormat::among(OutputFormat::ALL, path)?;
        if OutputFormat::MESHES.contains(&format) {
            let remedy =
                |cause| FilePlace::new(path).error(format_args!("{cause}: take a coarser level of detail with --lod"));
            let meshes = self.meshes(export.lod).map_err(remedy)?;
            let Some(terrain) = self.terrain().filter(|_| format == OutputFormat::Glb && export.vegetation) else {
                return write_meshes(path, &meshes, self.frame());
            };
            let remedy = |cause| {
                FilePlace::new(path).error(format_args!("{cause}: export a window of it, or leave out its vegetation"))
            };
            let instances = &self.instances(self.bounds()).map_err(remedy)?;
            return write_glb(path, &meshes, Some(Plants { instances, look: terrain.settings().look }), self.frame());
        }
        let ground =
            self.heights().ok_or_else(|| FilePlace::new(path).error("the level has no terrain to make a raster of"))?;
        write_heights(path, ground, self.system.as_ref())
    }

    fn check_not_streamed(&self) -> Result<()> {
        if self.terrain().is_some_and(|terrain| terrain.is_streamed()) { Err(TOO_LARGE) } else { Ok(()) }
    }

    /// The ground at a [level of detail](Export::lod), its water, each part of each road, and each path, all
    /// in the level's [`frame`](Self::frame).
    pub fn meshes(&self, lod: u8) -> Result<Vec<NamedMesh>> {
        self.check_not_streamed()?;
        let frame = self.frame();
        let mut meshes = Vec::new();
        if let (Some(terrain), Some(tree)) = (self.terrain().map(|terrain| terrain.settings()), self.chunk_tree()) {
            let mut ground = NamedMesh::new("ground", tree.whole_mesh(lod)?);
            let (grid, painter) = (tree.grid(), Painter::new(terrain, tree.heights(), tree.grid()));
            let color = |uv: &[f32; 2]| {
                let sample = (glam::Vec2::from(*uv).as_dvec2() * grid.last()).round();
                Rgb::from_unit(painter.cover(sample.x as usize, sample.y as usize))
            };
            ground.vertex_colors = ground.mesh.uvs.iter().map(color).collect();
            meshes.push(ground);
            meshes.extend(terrain.water.map(|water| {
                let sheet = Water { endless: false, ..water }.mesh(tree.heights(), frame);
                NamedMesh { opacity: WATER_OPACITY, ..NamedMesh::new("water", sheet).color(water.color) }
            }));
            let inland = NamedMesh::new("rivers_and_lakes", self.inland_water()).color(terrain.look.water);
            meshes.push(NamedMesh { opacity: WATER_OPACITY, ..inland });
        }
        meshes.extend(self.road_meshes());
        for (index, path) in self.paths().iter().enumerate() {
            let mesh = self.over_ground(path.description.mesh(&path.parts, frame));
            meshes
                .push(NamedMesh::new(named(&path.description.name, "path", index), mesh).color(path.description.color));
        }
        meshes.retain(|named| !named.mesh.triangles.is_empty());
        Ok(meshes)
    }

    /// Each part of each road that has any triangles, in the level's [`frame`](Self::frame).
    pub fn road_meshes(&self) -> Vec<NamedMesh> {
        let frame = self.frame();
        let mut meshes = Vec::new();
        let gravel = self.terrain().map(|terrain| terrain.settings().look).unwrap_or_default().sand;
        for (index, road) in self.roads().iter().enumerate() {
            if self.cropped_from.is_some() && !road.mesh_bounds().touches(&self.bounds()) {
                continue;
            }
            let name = named(&road.description().name, "road", index);
            meshes.extend(RoadPart::ALL.iter().map(|part| {
                let (suffix, color) = match part {
                    RoadPart::Surface => ("surface", road.description().color),
                    RoadPart::Shoulders => ("shoulders", gravel),
                    RoadPart::Kerbs => ("kerbs", KERB),
                    RoadPart::Structures => ("structures", CONCRETE),
                    RoadPart::Rails => ("rails", crate::road::STEEL),
                };
                NamedMesh::new(format!("{name}_{suffix}"), self.over_ground(road.mesh(*part, frame))).color(color)
            }));
        }
        meshes.retain(|named| !named.mesh.triangles.is_empty());
        meshes
    }

    pub(super) fn inland_water(&self) -> MeshData {
        let Some(terrain) = self.terrain() else { return MeshData::default() };
        self.over_ground(terrain.waters().whole_mesh(terrain.grid().bounds(), self.frame()))
    }

    fn over_ground(&self, mesh: MeshData) -> MeshData {
        if self.cropped_from.is_some() { within(mesh, self.bounds(), self.frame()) } else { mesh }
    }
}

fn named(name: &str, kind: &str, index: usize) -> String {
    if name.is_empty() { format!("{kind}_{index}") } else { name.into() }
}

/// The triangles that touch an area, with only their own vertices.
fn within(mesh: MeshData, area: Bounds, frame: MapFrame) -> MeshData {
    let on_map = |corner: u32| frame.to_map(glam::Vec3::from(mesh.positions[corner as usize]).as_dvec3()).truncate();
    let mut part = MeshData::default();
    let mut renumbered = vec![None; mesh.positions.len()];
    for triangle in mesh.triangles.iter().filter(|triangle| Bounds::of(triangle.map(on_map)).touches(&area)) {
        let corners = triangle.map(|corner| corner as usize).map(|corner| {
            *renumbered[corner].get_or_insert_with(|| {
                part.positions.push(mesh.positions[corner]);
                part.normals.push(mesh.normals[corner]);
                part.uvs.push(mesh.uvs[corner]);
                part.positions.len() as u32 - 1
            })
        });
        part.triangles.push(corners);
    }
    part
}
