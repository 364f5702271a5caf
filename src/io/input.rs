//! One way in for every format, from a disk or from memory.

use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};

use super::sniff::{Kind, is_named_raw};
use super::text::{Text, decode};
use super::{CoordinateSystem, FileLink, Polygons, ReadOptions, Reading, Report, mesh, path, raster, table};
use crate::curve::CenterLine;
use crate::road::Road;
use crate::terrain::Heightfield;
use crate::{Error, FilePlace, Result, check, limits};

/// A file in memory, ready to be read. Its format is told by its content.
///
/// ```
/// use bevy_landform::io::Input;
///
/// let survey = Input::new("survey.csv", "Northing;Easting;Level\n20;10;3,5\n").samples()?;
/// assert_eq!(survey.value, [[10.0, 20.0, 3.5].into()]);
/// println!("{}", survey.report);
/// # Ok::<(), bevy_landform::Error>(())
/// ```
#[derive(Clone)]
pub struct Input {
    pub(crate) path: PathBuf,
    pub(super) bytes: Vec<u8>,
    pub(crate) options: ReadOptions,
    /// The file that stands beside a raw one to describe it.
    pub(crate) sidecar: Option<Vec<u8>>,
    pub(super) system: Option<CoordinateSystem>,
}

/// What a file seems to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contents {
    /// A matrix of heights.
    ControlHeights,
    /// Positions with heights.
    Samples,
    /// Heights on a grid.
    Raster,
    /// A line: a track, or positions with no heights or with widths.
    Road,
    /// Vertices and faces.
    Mesh,
    /// A level.
    Level,
    /// A map of streets.
    Network,
}

impl Input {
    /// Takes a file from the disk.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut input = Self::new(path, read_bytes(path).map_err(|cause| FilePlace::new(path).error(cause))?);
        input.sidecar = Self::sidecar_of(path).filter(|path| path.is_file()).and_then(|path| read_bytes(&path).ok());
        Ok(input)
    }

    /// Takes bytes, with the name that errors should call them by.
    pub fn new(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: name.into(), bytes: bytes.into(), options: ReadOptions::default(), sidecar: None, system: None }
    }

    /// Sets what the file does not say itself.
    pub fn options(mut self, options: ReadOptions) -> Self {
        self.options = options;
        self
    }

    /// Has degrees projected into another file's coordinates, so that the two line up.
    pub fn onto(mut self, system: Option<CoordinateSystem>) -> Self {
        self.system = system;
        self
    }

    /// Judges what it holds. In a table with no header, two columns are a road, three are samples
    /// unless there are only three rows, and more are control heights.
    pub fn contents(&self) -> Result<Contents> {
        Ok(match self.kind()? {
            Kind::Png | Kind::Tiff | Kind::Raw | Kind::AsciiGrid => Contents::Raster,
            Kind::Gpx | Kind::GeoJson => Contents::Road,
            Kind::Osm => Contents::Network,
            Kind::Obj => Contents::Mesh,
            Kind::Level => Contents::Level,
            Kind::Table => table::contents(self)?,
        })
    }

    /// Positions with heights: a table's rows, a raster's cells that have data, or the points of a GPX
    /// or GeoJSON file.
    pub fn samples(&self) -> Result<Reading<Vec<DVec3>>> {
        match self.kind()? {
            Kind::Table => table::samples(self),
            Kind::Gpx | Kind::GeoJson => path::samples(self),
            Kind::Obj | Kind::Level | Kind::Osm => Err(self.is_not("samples")),
            _ => raster::samples(self),
        }
    }

    /// The positions in a table, without any heights.
    pub fn positions(&self) -> Result<Reading<Vec<DVec2>>> {
        if self.kind()? == Kind::Table { table::positions(self) } else { Err(self.is_not("a table of positions")) }
    }

    /// A matrix of heights, the north row first, from a table or a small raster. A column of row names, as
    /// R and pandas write, is skipped.
    pub fn control_heights(&self) -> Result<Reading<Vec<Vec<f64>>>> {
        if self.kind()? == Kind::Table && !table::names_positions(self)? {
            return table::matrix(self);
        }
        let raster = self.raster()?;
        let grid = raster.value.grid();
        check::at_most("control heights along a side", grid.columns().max(grid.rows()), limits::CONTROL_SIDE)
            .map_err(|cause| self.error(format_args!("{cause}: reduce it with `landform convert --control`")))?;
        let row = |heights: &[f32]| heights.iter().copied().map(f64::from).collect();
        Ok(raster.map(|field| field.heights().chunks(grid.columns()).map(row).collect()))
    }

    /// Heights on a grid, with its gaps filled smoothly: from PNG, GeoTIFF, Esri ASCII, raw heights, a
    /// matrix, or a table of x, y and z that lie on a grid.
    pub fn raster(&self) -> Result<Reading<Heightfield>> {
        raster::read(self)
    }

    /// A road through the points of a table, a GPX file or a GeoJSON line, with the heights, widths and
    /// bank given there. It is closed if the last point repeats the first.
    pub fn road(&self) -> Result<Reading<Road>> {
        self.road_as(CenterLine::Fair)
    }

    /// A recording is fitted by the kind of line that the road is to have.
    pub(crate) fn road_as(&self, kind: CenterLine) -> Result<Reading<Road>> {
        let mut reading = path::road(self, kind)?;
        reading.value.file = Some(self.link(&reading.report));
        Ok(reading)
    }

    /// A road for every line of an OpenStreetMap, GeoJSON or GPX file, each with a name of its own. Its tags give its
    /// width, lanes, direction, layer and spans, and it joins the others wherever they share a point.
    ///
    /// ```
    /// use bevy_landform::io::Input;
    ///
    /// let map = r#"<osm>
    ///     <node id="1" lon="10.000" lat="48.0"/> <node id="2" lon="10.002" lat="48.0"/>
    ///     <way id="7"> <nd ref="1"/> <nd ref="2"/> <tag k="highway" v="primary"/> <tag k="oneway" v="yes"/> </way>
    /// </osm>"#;
    /// let town = Input::new("town.osm", map).roads()?;
    /// assert!(town.value[0].one_way && town.report.credit.is_some());
    /// # Ok::<(), bevy_landform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it is not such a file, is damaged, or has no road in it.
    pub fn roads(&self) -> Result<Reading<Vec<Road>>> {
        match self.kind()? {
            Kind::Gpx | Kind::GeoJson | Kind::Osm => path::roads(self),
            _ => Err(self.is_not("an OpenStreetMap, GeoJSON or GPX file")),
        }
    }

    /// Whether it has several lines, of which the options choose none.
    pub(crate) fn has_many_lines(&self) -> bool {
        self.options.line.is_none() && path::count_lines(self) > 1
    }

    /// The vertices and faces of every object in an OBJ file.
    pub fn mesh(&self) -> Result<Reading<Polygons>> {
        if matches!(self.kind()?, Kind::Obj | Kind::Table) {
            mesh::read_obj(self)
        } else {
            Err(self.is_not("an OBJ mesh"))
        }
    }

    pub(crate) fn sidecar_of(path: &Path) -> Option<PathBuf> {
        is_named_raw(path).then(|| path.with_added_extension("json"))
    }

    /// Files that place a raster for other programs, where no option does, each with the options that would.
    pub(super) fn unread_neighbors(&self) -> impl Iterator<Item = (PathBuf, &'static str)> {
        let system = self.options.epsg.is_none().then_some(("prj", "--epsg"));
        let places = ["tfw", "pgw", "wld"].map(|extension| (extension, "--spacing and --corner"));
        let wanted = system.into_iter().chain(places.into_iter().filter(|_| self.options.corner.is_none()));
        wanted
            .map(|(extension, remedy)| (self.path.with_extension(extension), remedy))
            .filter(|(path, _)| path.is_file())
    }

    pub(crate) fn link(&self, report: &Report) -> FileLink {
        let path = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        FileLink { path, options: self.options.clone(), system: report.system.clone() }
    }

    pub(super) fn kind(&self) -> Result<Kind> {
        Kind::of(&self.path, &self.bytes).map_err(|cause| self.error(cause))
    }

    pub(super) fn text(&self) -> Result<Text<'_>> {
        decode(&self.bytes).ok_or_else(|| self.error("this is not a text file"))
    }

    pub(crate) fn decoded(&self) -> Result<std::borrow::Cow<'_, str>> {
        Ok(self.text()?.content)
    }

    pub(crate) fn place(&self) -> FilePlace {
        FilePlace::new(&self.path)
    }

    pub(crate) fn error(&self, cause: impl Display) -> Error {
        self.place().error(cause)
    }

    pub(crate) fn is_not(&self, wanted: &str) -> Error {
        self.kind()
            .map_or_else(|error| error, |kind| self.error(format_args!("this is {}, not {wanted}", kind.described())))
    }

    pub(crate) fn report(&self) -> Report {
        Report { path: self.path.clone(), ..Report::default() }
    }
}

impl std::fmt::Debug for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Input").field("path", &self.path).field("options", &self.options).finish_non_exhaustive()
    }
}

fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let too_long = || std::io::Error::other(format!("it is longer than the limit of {} bytes", limits::FILE_BYTES));
    let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    let length = file.metadata()?.len();
    if length > limits::FILE_BYTES {
        return Err(too_long());
    }
    bytes.try_reserve_exact(length as usize)?;
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_long()) } else { Ok(bytes) }
}
