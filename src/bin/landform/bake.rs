use std::path::{Path, PathBuf};

use bevy_landform::io::{
    CoordinateSystem, OutputFormat, Reading, write_instances_csv, write_rivers_csv, write_roads_csv,
};
use bevy_landform::level::Level;
use bevy_landform::terrain::Effect;

use crate::arguments::{Area, Pair};
use crate::input::told;
use crate::output::Output;
use crate::{Failure, Outcome};

#[derive(clap::Args)]
#[command(
    after_help = "Writes the ground, water, roads and paths as .glb (with the vegetation) or .obj, or the ground with the roads cut into it as .asc, .csv, .png, .r16, .r32 or .tif.

Examples:
  landform bake island.landform.ron -o island.glb --lod 1
  landform bake island.landform.ron -o island.r16 --size 2017 --picture map.png --roads roads.csv
  landform bake world.landform.ron -o part.tif --window 30000,30000,31000,31000"
)]
pub struct Bake {
    /// The level
    #[arg(value_name = "LEVEL.landform.ron")]
    level: PathBuf,
    /// Samples east and north, both edges included [default: the level's]
    #[arg(long, value_name = "N[,M]")]
    size: Option<Pair<usize>>,
    /// Write only the finest samples within these map bounds, edges included. A streamed level needs it
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true)]
    window: Option<Area>,
    /// Also write each road's centre line as road,s,x,y,z,curvature,bank
    #[arg(long, value_name = "OUT.csv")]
    roads: Option<PathBuf>,
    /// The plan length between the rows of --roads
    #[arg(long, value_name = "S", default_value_t = 1.0, requires = "roads")]
    step: f64,
    /// Also write each river, from its source down, as river,x,y,z,width, where z is the water's surface
    #[arg(long, value_name = "OUT.csv")]
    rivers: Option<PathBuf>,
    /// Also write each tree, bush and rock as kind,x,y,z,yaw,scale
    #[arg(long, value_name = "OUT.csv")]
    instances: Option<PathBuf>,
    /// Leave out the vegetation
    #[arg(long, conflicts_with = "instances")]
    bare: bool,
    /// The projected coordinate system that a GeoTIFF records [default: that of the level's files]
    #[arg(long, value_name = "CODE")]
    epsg: Option<u16>,
    #[command(flatten)]
    output: Output,
}

impl Bake {
    pub fn run(self) -> Outcome {
        self.output.check_terrain(&[&self.level])?;
        let Reading { value: mut level, mut report, .. } = told(Level::load(&self.level))?;
        let inputs: Vec<&Path> = level.links().map(|link| &*link.path).chain([&*self.level]).collect();
        self.output.check_terrain(&inputs)?;
        let tables: Vec<&PathBuf> = [&self.roads, &self.rivers, &self.instances].into_iter().flatten().collect();
        for (index, path) in tables.iter().enumerate() {
            self.output.also(path, &[OutputFormat::Csv], &inputs)?;
            if tables[..index].contains(path) {
                return Err(Failure::Usage("two of --roads, --rivers and --instances name the same file".into()));
            }
        }
        if let Some(terrain) = level.terrain.as_mut().filter(|_| self.bare) {
            terrain.vegetation = None;
            terrain.layers.retain(|layer| !matches!(&layer.effect, Effect::Stroke(stroke) if !stroke.kind.is_empty()));
        }

        if let (Some(terrain), Some(size)) = (&mut level.terrain, self.size) {
            terrain.resolution = size.0.into();
            if let Some(streaming) = terrain.streaming.as_mut().filter(|streaming| !streaming.endless) {
                streaming.cell = None;
            }
        }
        report.system = self.epsg.map(CoordinateSystem::epsg).or(report.system);
        let built = self.output.write_part(level, self.window.map(|window| window.0), &report)?;
        if let Some(path) = &self.roads {
            write_roads_csv(path, built.roads().iter().map(AsRef::as_ref), self.step)?;
            eprintln!("{}: {} roads", path.display(), built.roads().len());
        }
        if let Some(path) = &self.rivers {
            let rivers = built.terrain().map_or(&[][..], |terrain| terrain.rivers());
            write_rivers_csv(path, rivers.iter().map(AsRef::as_ref))?;
            eprintln!("{}: {} rivers", path.display(), rivers.len());
        }
        if let Some(path) = &self.instances {
            let instances = built.instances(built.bounds())?;
            write_instances_csv(path, &instances)?;
            eprintln!("{}: {} trees, bushes and rocks", path.display(), instances.len());
        }
        Ok(())
    }
}
