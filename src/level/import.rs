//! Makes something fit to look at of whatever a file holds.

use glam::{DVec2, DVec3};

use super::Level;
use crate::io::{Contents, Input, Reading, Report};
use crate::road::{Road, RoadPreset};
use crate::scatter::{Mls, Restraint};
use crate::terrain::{Source, Terrain, TerrainPreset};
use crate::{Bounds, Result};

/// The relief that grey levels with no range are given, as a share of the terrain's size.
const USUAL_RELIEF: f64 = 0.12;
/// How far the ground may leave the range of a file's samples, as a share of that range.
const OVERSHOOT: f64 = 0.1;
/// The sizes of site at which made-up hills have their preset's own heights. A town needs gentler land.
const HILLS_FOR_A_ROAD: f64 = 5000.0;
const HILLS_FOR_A_TOWN: f64 = 15_000.0;

impl Input {
    /// A level file with the files that it names, which are read from the disk. Any other file becomes a level
    /// with just its [`terrain`](Self::terrain), or with its [`road`](Self::road) or [`roads`](Self::roads) on land made
    /// to suit.
    pub fn level(&self) -> Result<Reading<Level>> {
        self.level_as(self.contents()?)
    }

    /// The same, for a file whose [`contents`](Self::contents) would be misjudged.
    pub fn level_as(&self, contents: Contents) -> Result<Reading<Level>> {
        let mut reading = match contents {
            Contents::Level => return Level::parse(self)?.filled_from_disk(self),
            Contents::Road if self.has_many_lines() => self.roads()?.map(town),
            Contents::Network => self.roads()?.map(town),
            Contents::Road => self.road()?.map(|road| self.with_land(road)),
            _ => self.terrain_as(contents)?.map(Level::new),
        };
        reading.value.system.clone_from(&reading.report.system);
        reading.value.credits.extend(reading.report.credit.clone());
        Ok(reading)
    }

    /// A terrain from control heights, samples or a raster. Where the file's scale is unknown, or would make
    /// a needle of it, it is given a likely one with a warning.
    pub fn terrain(&self) -> Result<Reading<Terrain>> {
        self.terrain_as(self.contents()?)
    }

    fn terrain_as(&self, contents: Contents) -> Result<Reading<Terrain>> {
        let mut reading = match contents {
            Contents::ControlHeights => self.control_heights()?.map(|rows| self.fractal(rows)),
            Contents::Raster => self.raster()?.map(Terrain::raster),
            Contents::Samples | Contents::Road => self.samples()?.map(|points| {
                let overshoot = OVERSHOOT * extent(&points).z;
                Terrain::samples(points).restraint(Restraint::default().overshoot(overshoot))
            }),
            Contents::Mesh | Contents::Level | Contents::Network => return Err(self.is_not("a file of heights")),
        };
        reading.value.file = Some(self.link(&reading.report));
        let Some((rescaled, warning)) = self.rescaled(&reading.value, &reading.report) else { return Ok(reading) };
        let mut reading = rescaled.terrain_as(contents)?;
        reading.report.warn(warning);
        Ok(reading)
    }

    fn fractal(&self, rows: Vec<Vec<f64>>) -> Terrain {
        let cells = DVec2::new(rows[0].len() as f64, rows.len() as f64) - 1.0;
        let terrain = Terrain::fractal(rows);
        let Some(size) = self.options.spacing.map(|spacing| spacing * cells) else { return terrain };
        terrain.size(size.to_array()).center(self.options.corner.unwrap_or_default() + size / 2.0)
    }

    fn rescaled(&self, terrain: &Terrain, report: &Report) -> Option<(Self, String)> {
        let extent = match &terrain.source {
            _ if self.options.plan_scale.or(self.options.height_scale).is_some() => return None,
            Source::Fractal { .. } | Source::Function { .. } => return None,
            Source::Samples { points, .. } => extent(points),
            Source::Raster { heights } => heights.grid().bounds().size().extend(heights.range().relief().into()),
        };
        let (size, relief) = (extent.truncate().max_element(), extent.z);
        let rounded = |scale: f64| format!("{scale:.1e}").parse().unwrap_or(scale);
        let mut options = self.options.clone();
        let warning = if report.has_grey_heights && relief > 0.0 {
            let scale = *options.height_scale.insert(rounded(USUAL_RELIEF * size / relief));
            format!("it has no height range, so its grey levels are multiplied by {scale}: --height-range sets one")
        } else if relief > 2.0 * size && size > 1e-6 * relief {
            let scale = *options.plan_scale.insert(rounded(6.0 * relief / size));
            format!(
                "the heights span {relief} and the plan only {size}, so the plan is multiplied by {scale}: --plan-scale sets this"
            )
        } else {
            return None;
        };
        Some((self.clone().options(options), warning))
    }

    /// Smooth ground near the heights of a GPX or GeoJSON line, for its road to follow. `None` if it has none.
    pub fn ground_under(&self, road: &Road) -> Option<Terrain> {
        let is_unpinned = self.options.pin_heights.is_none() && road.points.iter().all(|point| point.height.is_none());
        let heights = is_unpinned.then(|| self.samples().ok()).flatten()?.value;
        let smooth = Mls::default().degree(0).smoothing(3.0 * road.width);
        Some(round(std::slice::from_ref(road), Terrain::samples(heights).method(smooth).exact(false)))
    }

    /// It is taken for a circuit if it ends a step from its start.
    fn with_land(&self, mut road: Road) -> Level {
        let positions: Vec<DVec2> = road.points.iter().map(|point| point.waypoint.position).collect();
        let mut steps: Vec<f64> = positions.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
        steps.sort_by(f64::total_cmp);
        let ground = self.ground_under(&road);
        let gap = positions[0].distance(positions[steps.len()]);
        if ground.is_none() && (road.closed || (steps.len() > 4 && gap < 1.5 * steps[steps.len() / 2])) {
            let own_width = road.points.iter().any(|point| point.widths.is_some()).then_some(road.width);
            road = own_width.into_iter().fold(road.closed().preset(RoadPreset::RaceTrack), Road::width);
        }
        Level::new(ground.unwrap_or_else(|| hills_round(std::slice::from_ref(&road), HILLS_FOR_A_ROAD))).road(road)
    }
}

fn extent(points: &[DVec3]) -> DVec3 {
    points.iter().copied().fold(DVec3::MIN, DVec3::max) - points.iter().copied().fold(DVec3::MAX, DVec3::min)
}

fn town(roads: Vec<Road>) -> Level {
    let land = hills_round(&roads, HILLS_FOR_A_TOWN);
    Level { roads, ..Level::new(land) }
}

fn site_of(roads: &[Road]) -> Bounds {
    let bounds = Bounds::of(roads.iter().flat_map(|road| &road.points).map(|point| point.waypoint.position));
    let widest = roads.iter().map(|road| road.width).fold(0.0, f64::max);
    Bounds::centered(bounds.center(), DVec2::splat(1.4 * bounds.size().max_element() + 10.0 * widest))
}

fn round(roads: &[Road], terrain: Terrain) -> Terrain {
    let site = site_of(roads);
    terrain.size(site.size().to_array()).center(site.center())
}

/// The hills have their preset's own heights on a site that is `full_size` across.
fn hills_round(roads: &[Road], full_size: f64) -> Terrain {
    let mut hills = Terrain::preset(TerrainPreset::Hills, 0).resolution(1025);
    if let Source::Fractal { control, .. } = &mut hills.source {
        let pins = roads.iter().flat_map(|road| &road.points).filter_map(|point| point.height);
        let base = pins.min_by(f64::total_cmp).unwrap_or(0.0);
        let scale = site_of(roads).size().x / full_size;
        for height in control.heights.iter_mut().flatten() {
            *height = base + *height * scale;
        }
    }
    round(roads, hills)
}
