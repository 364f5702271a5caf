use std::path::{Path, PathBuf};

use bevy_landform::curve::PhSpline;
use bevy_landform::io::{self, Columns, NamedMesh};
use bevy_landform::level::{BuiltLevel, Level};
use bevy_landform::road::{self, Banking, BuiltRoad, OffsetPath, RoadPart, Span};
use bevy_landform::terrain::Terrain;

use crate::output::{Format, Output};
use crate::{Failure, Outcome, blame};

/// Writes .csv (s,x,y,z,curvature,bank), .obj (the surface, Y up), or the ground with the road cut
/// into it as .asc or 16-bit .png.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Road {
    /// A table of x and y, and optionally z to pin, widths and bank
    #[arg(id = "points", value_name = "PATH")]
    path: PathBuf,
    /// The order of the columns, such as xy or xyrl [default: from the header]
    #[arg(long)]
    columns: Option<Columns>,
    /// Join the last point to the first
    #[arg(long)]
    closed: bool,
    /// From edge to edge, in place of the table's widths [default: 8]
    #[arg(long, value_name = "W")]
    width: Option<f64>,
    /// An .asc grid to lay the road over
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
    /// Do not pin the road to the table's heights
    #[arg(long)]
    ignore_heights: bool,
    /// Pass smoothly within this distance of noisy points instead of through them; only x and y are used
    #[arg(long, value_name = "TOLERANCE")]
    fit: Option<f64>,
    /// The plan length between rows of a .csv
    #[arg(long, value_name = "S", default_value_t = 1.0)]
    step: f64,
    /// Write the trimmed path this far to the right (left if negative) instead: x,y,z,part or a ribbon
    #[arg(long, value_name = "D")]
    offset: Option<f64>,
    #[command(flatten)]
    output: Output,
}

impl Road {
    pub fn run(self) -> Outcome {
        let inputs: Vec<&Path> = self.terrain.as_deref().into_iter().chain([&*self.path]).collect();
        let format = self.output.format(Format::ALL, &inputs)?;
        if matches!(format, Format::Asc | Format::Png) && (self.terrain.is_none() || self.offset.is_some()) {
            return Err(Failure::Usage(
                "a raster is the ground with the road cut into it: it needs --terrain, and no --offset".into(),
            ));
        }
        let mut level = Level::default().road(self.describe()?);
        level.terrain = self.terrain.as_ref().map(io::read_asc).transpose()?.map(Terrain::raster);
        let level = self
            .offset
            .into_iter()
            .map(|offset| OffsetPath::new(offset).width(0.1).gaps(false))
            .fold(level, Level::path);
        let level = level.build().map_err(blame(&self.path))?;
        self.write(format, &level)?;
        self.report(&level, &level.roads()[0]);
        self.output.write_picture(&level)
    }

    fn describe(&self) -> Outcome<road::Road> {
        let mut road = with_usual_width(road::Road::through(io::read_road_points(&self.path, self.columns.as_ref())?));
        if let Some(tolerance) = self.fit {
            let recorded: Vec<_> = road.points.iter().map(|point| point.waypoint.position).collect();
            let fitted = PhSpline::fit(&recorded, self.closed, tolerance).map_err(blame(&self.path))?;
            road.points = fitted.waypoints().into_iter().map(Into::into).collect();
        }
        for point in &mut road.points {
            point.widths = point.widths.filter(|_| self.width.is_none());
            point.height = point.height.filter(|_| !self.ignore_heights);
        }
        road.closed = self.closed;
        road.width = self.width.unwrap_or(road.width);
        road.max_grade = self.max_grade.unwrap_or(road.max_grade);
        road.crest_radius = self.crest_radius;
        road.banking = self.speed.map_or(Banking::Level, |speed| Banking::for_speed(speed, 10f64.to_radians()));
        Ok(if self.grounded { road.grounded() } else { road })
    }

    fn write(&self, format: Format, level: &BuiltLevel) -> Outcome {
        let (out, road, frame) = (&self.output.path, &level.roads()[0], level.frame());
        let write_mesh = |name: &str, mesh| io::write_obj(out, &[NamedMesh { name: name.into(), mesh }], frame);
        match (format, level.paths().first(), level.ground()) {
            (Format::Obj, Some(path), _) => write_mesh("offset", path.description.mesh(&path.parts, frame))?,
            (Format::Obj, None, _) => write_mesh("road", road.mesh(RoadPart::Surface, frame))?,
            (Format::Asc | Format::Png, _, Some(ground)) => format.write_ground(out, level, ground)?,
            (_, Some(path), _) => io::write_offset_csv(out, &path.parts)?,
            (_, None, _) => io::write_road_csv(out, road, self.step)?,
        }
        Ok(())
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
            eprintln!("warning: the road is shorter than it is wide; positions in degrees must be projected first");
        }
        let unknown = io::unknown_columns(&self.path).ok().filter(|names| self.columns.is_none() && !names.is_empty());
        unknown.into_iter().for_each(|names| eprintln!("columns that were not used: {}", names.join(", ")));
        if self.fit.is_some() {
            eprintln!("fitted with {} points, from x and y alone", road.description().points.len());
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

/// Sets the road's width, by which its other sizes go, to the median of its points' own.
pub fn with_usual_width(road: road::Road) -> road::Road {
    let mut widths: Vec<f64> =
        road.points.iter().filter_map(|point| point.widths).map(|widths| widths.total()).collect();
    widths.sort_by(f64::total_cmp);
    widths.get(widths.len() / 2).copied().into_iter().fold(road, road::Road::width)
}
