use std::path::{Path, PathBuf};

use bevy_landform::Error;
use bevy_landform::io::{self, Input, NamedMesh, OutputFormat, Reading};
use bevy_landform::level::{BuiltLevel, Level};
use bevy_landform::road::{self, Banking, BuiltRoad, DrivingSide, OffsetPath, RoadPart, Span};
use bevy_landform::terrain::Terrain;

use crate::input::{self, ReadFlags, told};
use crate::output::{Output, is_level};
use crate::progress::watched;
use crate::route::{RouteFlags, in_flags};
use crate::{Failure, Outcome, blame};

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Writes .csv (s,x,y,z,curvature,bank), the surface as .obj or .glb (Y up), the ground with the road cut into it as .asc, .png, .r16, .r32 or .tif, or all of it as .landform.ron.

Examples:
  landform road track.csv --closed --step 5 -o stations.csv
  landform road drive.gpx --terrain valley.tif --width 6 -o cut.tif
  landform road track.csv --closed --offset -7 -o fence.csv
  landform road ends.csv --terrain pass.tif --route --max-grade 0.08 -o pass.landform.ron
  landform road town.osm.pbf --all --terrain town.tif -o town.landform.ron"
)]
pub struct Road {
    /// GPX, GeoJSON, OpenStreetMap, or a table of x and y, and optionally z to pin, widths and bank
    #[arg(id = "points", value_name = "PATH")]
    path: PathBuf,
    /// Take every line of an OpenStreetMap, GeoJSON or GPX file, as named roads that join where they meet. A .csv then
    /// has each road's name in a first column, and a mesh has every part of every road
    #[arg(long, conflicts_with_all = ["closed", "offset", "line"])]
    all: bool,
    /// Keep traffic to the left, in a level that is written
    #[arg(long)]
    drive_on_left: bool,
    /// Join the last point to the first
    #[arg(long)]
    closed: bool,
    /// From edge to edge, in place of the table's widths [default: 8]
    #[arg(long, value_name = "W")]
    width: Option<f64>,
    /// A raster to lay the road over
    #[arg(long, value_name = "RASTER")]
    terrain: Option<PathBuf>,
    /// The steepest climb or fall, as rise over run [default: 0.12]
    #[arg(long, value_name = "G")]
    max_grade: Option<f64>,
    /// The least radius of a crest or dip [default: 25 widths]
    #[arg(long, value_name = "R")]
    crest_radius: Option<f64>,
    /// Bank the bends for this speed in metres a second, by up to 10°
    #[arg(long, value_name = "V")]
    speed: Option<f64>,
    /// Cut and fill however deep, with no bridges or tunnels but at overpasses
    #[arg(long)]
    grounded: bool,
    /// Pin the road to the heights of a GPX or GeoJSON file, as it is to a table's
    #[arg(long, conflicts_with = "ignore_heights")]
    pin_heights: bool,
    /// Make no use of the file's heights
    #[arg(long)]
    ignore_heights: bool,
    /// Pass smoothly within this distance of noisy points instead of through them; only x and y are used
    /// [default: 4 for a timed GPX track, or else 0]
    #[arg(long, value_name = "TOLERANCE")]
    fit: Option<f64>,
    /// The plan length between rows of a .csv
    #[arg(long, value_name = "S", default_value_t = 1.0)]
    step: f64,
    /// Write the trimmed path this far to the right (left if negative) instead: x,y,z,part or a ribbon
    #[arg(long, value_name = "D")]
    offset: Option<f64>,
    #[command(flatten)]
    route: RouteFlags,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    read: ReadFlags,
}

impl Road {
    pub fn run(self) -> Outcome {
        let inputs: Vec<&Path> =
            self.terrain.iter().chain([&self.path]).chain(&self.route.avoid).map(AsRef::as_ref).collect();
        self.output.check_terrain(&inputs)?;
        let format = OutputFormat::among(OutputFormat::ALL, &self.output.path).ok();
        let is_raster =
            format.is_some_and(|format| format != OutputFormat::Csv && OutputFormat::RASTERS.contains(&format));
        if is_raster && (self.terrain.is_none() || self.offset.is_some()) {
            return Err(Failure::Usage(
                "a raster is the ground with the road cut into it: it needs --terrain, and no --offset".into(),
            ));
        }
        let land = self.terrain.as_deref().map(|path| self.land(path)).transpose()?;
        let system = land.as_ref().and_then(|land| land.report.system.clone());
        let input = self.input()?.onto(system.clone());
        let Reading { value: roads, report, .. } =
            told(if self.all { input.roads() } else { input.road().map(|reading| reading.map(|road| vec![road])) })?;
        if land.is_some() && system.is_none() && report.system.is_some() && self.read.options().degrees_origin.is_none()
        {
            eprintln!(
                "warning: the terrain names no coordinate system to put degrees into: give its UTM zone with --epsg"
            );
        }
        let mut level = Level::default();
        level.roads = roads.into_iter().map(|road| self.adjusted(road)).collect();
        level.system = system.or(report.system);
        self.route.apply(&mut level, &self.read)?;
        level.credits.extend(report.credit);
        level.terrain = land.map(|land| land.value);
        if level.terrain.is_none() && !self.is_network() {
            level.terrain = input.ground_under(&level.roads[0]);
        }
        if let Some(offset) = self.offset {
            level = level.path(OffsetPath::new(offset).width(0.1).gaps(false));
        }
        let built = watched(|monitor| level.rebuild(None, monitor)).map_err(|error| self.blame(error))?;
        level.take_ways_from(&built);
        match format {
            _ if is_level(&self.output.path) => level.save(&self.output.path)?,
            _ if is_raster => self.output.export(&built)?,
            Some(OutputFormat::Csv) => self.write_table(&built)?,
            _ => self.write_mesh(&built)?,
        }
        if self.is_network() {
            self.report_network(&built, &level.credits)
        } else {
            self.report(&built, &built.roads()[0])
        }
        self.output.write_picture(&built)
    }

    fn is_network(&self) -> bool {
        self.all || self.route.join
    }

    fn blame(&self, error: Error) -> Failure {
        const REMEDY: &str = "rows count from 0; see --max-grade, --crest-radius and --ignore-heights";
        match error {
            Error::OutOfReach { .. } => Failure::Work(format!("{}: {error} ({REMEDY})", self.path.display())),
            Error::NoRoute { .. } => Failure::Work(format!("{}: {}", self.path.display(), in_flags(&error))),
            _ => blame(&self.path)(error),
        }
    }

    /// The flags about tables and degrees are the path's.
    fn land(&self, path: &Path) -> Outcome<Reading<Terrain>> {
        let mut options = self.read.options();
        (options.columns, options.degrees, options.plan_scale, options.height_scale) = (None, false, None, None);
        let mut land = told(input::open(path, options.clone())?.raster())?.map(Terrain::raster);
        land.value.file = Some(io::FileLink::new(path, options));
        Ok(land)
    }

    fn input(&self) -> Outcome<Input> {
        let mut options = self.read.options();
        options.fit = self.fit;
        options.pin_heights = (self.pin_heights || self.ignore_heights).then_some(self.pin_heights);
        input::open(&self.path, options)
    }

    fn adjusted(&self, mut road: road::Road) -> road::Road {
        road.points.iter_mut().for_each(|point| point.widths = point.widths.filter(|_| self.width.is_none()));
        road.closed |= self.closed;
        road.width = self.width.unwrap_or(road.width);
        road.max_grade = self.max_grade.unwrap_or(road.max_grade);
        road.crest_radius = self.crest_radius.or(road.crest_radius);
        if self.drive_on_left {
            road.driving_side = DrivingSide::Left;
        }
        road.banking = self.speed.map_or(Banking::Flat, |speed| Banking::for_speed(speed, 10f64.to_radians()));
        if self.grounded { road.grounded() } else { road }
    }

    fn write_table(&self, level: &BuiltLevel) -> Outcome {
        match level.paths().first() {
            Some(path) => Ok(io::write_offset_csv(&self.output.path, &path.parts)?),
            None if self.is_network() => {
                Ok(io::write_roads_csv(&self.output.path, level.roads().iter().map(AsRef::as_ref), self.step)?)
            }
            None => Ok(io::write_road_csv(&self.output.path, &level.roads()[0], self.step)?),
        }
    }

    fn write_mesh(&self, level: &BuiltLevel) -> Outcome {
        if self.is_network() {
            return Ok(io::write_meshes(&self.output.path, &level.road_meshes(), level.frame())?);
        }
        let (road, frame) = (&level.roads()[0], level.frame());
        let mesh = match level.paths().first() {
            Some(path) => NamedMesh::new("offset", path.description.mesh(&path.parts, frame)),
            None => NamedMesh::new("road", road.mesh(RoadPart::Surface, frame)).color(road.description().color),
        };
        Ok(io::write_meshes(&self.output.path, &[mesh], frame)?)
    }

    fn report_network(&self, level: &BuiltLevel, credits: &[String]) {
        let roads = level.roads();
        let length: f64 = roads.iter().map(|road| road.plan_length()).sum();
        let junctions = level.junctions().len();
        eprintln!(
            "{}: {} roads, {junctions} junctions, plan length {length:.3}",
            self.output.path.display(),
            roads.len()
        );
        for warning in level.warnings() {
            eprintln!("warning: {warning}");
        }
        let land = level.bounds().grown(1e-6);
        let leaving = roads
            .iter()
            .map(|road| road.plan().bounds())
            .filter(|reach| !land.contains(reach.min) || !land.contains(reach.max));
        if let count @ 1.. = leaving.count() {
            eprintln!("{count} roads leave the terrain; out there they follow the height of the nearest edge");
        }
        for credit in credits {
            eprintln!("the data's credit, to be shown with it: {credit}");
        }
    }

    fn report(&self, level: &BuiltLevel, road: &BuiltRoad) {
        let shape = if road.plan().is_closed() { "closed" } else { "open" };
        eprintln!(
            "{}: {shape}, plan length {:.3}, 3D length {:.3}",
            self.output.path.display(),
            road.plan_length(),
            road.length_3d()
        );
        level.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        if road.plan_length() < road.description().width {
            eprintln!("warning: the road is shorter than it is wide; if its positions are degrees, give --degrees");
        }
        let tightest = road.plan().tightest();
        if tightest.curvature.abs() * road.plan_length() > 1e-9 {
            eprintln!(
                "the tightest radius is {:.2}, at {:.1} along",
                1.0 / tightest.curvature.abs(),
                tightest.distance
            );
        }
        for stretch in road.spans().into_iter().filter(|stretch| stretch.span != Span::Ground) {
            eprintln!(
                "a {} from {:.1} to {:.1} along",
                format!("{:?}", stretch.span).to_lowercase(),
                stretch.from,
                stretch.to
            );
        }
        if let Some(path) = level.paths().first() {
            eprintln!("parts of the offset left after trimming: {}", path.parts.len());
        }
        let (land, reach) = (level.bounds().grown(1e-6), road.plan().bounds());
        if !(land.contains(reach.min) && land.contains(reach.max)) {
            eprintln!("the road leaves the terrain; out there it follows the height of the nearest edge");
        }
    }
}
