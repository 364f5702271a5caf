//! What stands along an [`OffsetPath`].

use glam::{DVec2, DVec3, Vec3};

use super::barrier::{Barrier, MOST_POSTS, Station, station_at};
use super::{DrapedPath, OffsetPath};
use crate::surface::MeshData;
use crate::{MapFrame, Result, Rgb, check, limits};

/// What an [`OffsetPath`] is built as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum PathStyle {
    /// A ribbon of paint, or a smooth wall if it has a height. It has no collider.
    #[default]
    Plain,
    /// Wooden posts and rails.
    Fence,
    /// A dry stone wall.
    StoneWall,
    /// A steel beam on posts, which faces the centre line.
    GuardRail,
    /// Nothing. The game uses the line itself, as for a mesh of its own.
    Hidden,
}

impl PathStyle {
    /// Whether it gets a collider on a solid terrain.
    pub fn is_solid(self) -> bool {
        matches!(self, Self::Fence | Self::StoneWall | Self::GuardRail)
    }
}

impl OffsetPath {
    /// Sets what it is built as, with the width, height and colour that are usual for that.
    ///
    /// ```
    /// use bevy_landform::prelude::*;
    ///
    /// let paddock = PathCurve::closed([[0.0, 0.0], [40.0, 0.0], [40.0, 30.0], [0.0, 30.0]]).straight();
    /// let fence = OffsetPath::new(0.0).along(paddock).style(PathStyle::Fence);
    /// # Level::default().path(fence).build()?;
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    #[doc(alias = "fence", alias = "barrier")]
    pub fn style(mut self, style: PathStyle) -> Self {
        self.style = style;
        match style {
            PathStyle::Fence => self.width(0.12).height(1.15).color(Rgb(128, 108, 86)),
            PathStyle::StoneWall => self.width(0.6).height(1.05).color(Rgb(116, 112, 102)),
            PathStyle::GuardRail => self.width(0.2).height(0.75).color(super::STEEL),
            PathStyle::Plain | PathStyle::Hidden => self,
        }
    }

    pub(super) fn barrier_mesh(&self, parts: &[DrapedPath], frame: MapFrame) -> MeshData {
        let mut mesh = MeshData::default();
        let parts = parts.iter().filter(|part| part.points.len() > 1 && self.height > 0.0);
        let lines: Vec<Vec<Station>> = parts.map(DrapedPath::stations).collect();
        let length: f64 = lines.iter().map(|line| line[line.len() - 1].along).sum();
        let mut barrier = Barrier { mesh: &mut mesh, frame, height: self.height, least_spacing: length / MOST_POSTS };
        for line in lines {
            match self.style {
                PathStyle::Fence => barrier.add_fence(&line, self.width),
                PathStyle::StoneWall => barrier.add_stone_wall(&line, self.width),
                PathStyle::GuardRail => barrier.add_guard_rail(&line, if self.offset > 0.0 { -1.0 } else { 1.0 }),
                PathStyle::Plain | PathStyle::Hidden => {}
            }
        }
        mesh
    }
}

impl DrapedPath {
    fn stations(&self) -> Vec<Station> {
        let mut along = 0.0;
        let mut stations = Vec::with_capacity(self.points.len());
        for (index, foot) in self.points.iter().enumerate() {
            along += foot.distance(self.points[index.saturating_sub(1)]);
            stations.push(Station { foot: *foot, right: self.right_at(index), along });
        }
        stations
    }

    /// Copies of a `model` laid end to end and bent along some paths. They are stretched a little, so that a whole number
    /// fits each. The model's −Z runs along the path, its X to the right, and its Y stays upright.
    ///
    /// # Errors
    /// If the model has no length along Z, lacks a normal or UV for some vertex, or the copies would have more than
    /// [`MESH_TRIANGLES`](limits::MESH_TRIANGLES).
    #[doc(alias = "spline mesh", alias = "deform")]
    pub fn bend(paths: &[Self], model: &MeshData, frame: MapFrame) -> Result<MeshData> {
        check::count("normals", model.normals.len(), model.positions.len())?;
        check::count("texture coordinates", model.uvs.len(), model.positions.len())?;
        let named = model.triangles.as_flattened().iter().max().map_or(0, |last| *last as usize + 1);
        check::at_least("vertices for the triangles", model.positions.len(), named)?;
        let start = model.positions.iter().map(|position| f64::from(position[2])).fold(f64::MIN, f64::max);
        let model_length = model.positions.iter().map(|position| start - f64::from(position[2])).fold(0.0, f64::max);
        check::positive("the length along Z of the mesh to bend", model_length)?;

        let mut bent = MeshData::default();
        for line in paths.iter().filter(|path| path.points.len() > 1).map(Self::stations) {
            let length = line[line.len() - 1].along;
            let copies = (length / model_length).round().max(1.0);
            let size = model.triangles.len().max(model.positions.len());
            let total =
                (copies as usize).saturating_mul(size).saturating_add(bent.positions.len().max(bent.triangles.len()));
            check::at_most("triangles of a bent mesh", total, limits::MESH_TRIANGLES)?;
            for copy in 0..copies as usize {
                let first = bent.positions.len() as u32;
                for ((position, normal), uv) in model.positions.iter().zip(&model.normals).zip(&model.uvs) {
                    let [position, normal] = [position, normal].map(|vector| Vec3::from(*vector).as_dvec3());
                    let station =
                        station_at(&line, (copy as f64 + (start - position.z) / model_length) * length / copies);
                    let right = station.right.normalize_or(DVec2::X);
                    let normal: DVec3 = (right * normal.x - right.perp() * normal.z).extend(normal.y);
                    bent.push(
                        frame,
                        station.foot + (station.right * position.x).extend(position.y),
                        normal,
                        (*uv).into(),
                    );
                }
                bent.triangles.extend(model.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
            }
        }
        Ok(bent)
    }
}
