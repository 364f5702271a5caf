//! The keys by which a GeoTIFF names its coordinate system (OGC GeoTIFF 1.1).

use crate::link::{CoordinateSystem, GeoKeys, System};

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;
/// The origin's longitude and latitude, the false easting and northing, and the scale at the origin.
const MERCATOR_PARAMETERS: [u16; 5] = [3080, 3081, 3082, 3083, 3092];
const DOUBLES_TAG: u16 = 34_736;

const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32_767;
const WGS_84: u16 = 4326;
const TRANSVERSE_MERCATOR: u16 = 1;
const METRE: u16 = 9001;

fn short(key: u16, value: u16) -> [u16; 4] {
    [key, 0, 1, value]
}

impl GeoKeys {
    fn get(&self, key: u16) -> Option<u16> {
        self.entries.iter().find(|entry| entry[..2] == [key, 0]).map(|entry| entry[3])
    }

    pub fn is_in_degrees(&self) -> bool {
        self.get(MODEL_TYPE) == Some(GEOGRAPHIC)
    }

    pub fn ties_pixel_middles(&self) -> bool {
        self.get(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    /// The EPSG code of the system, or of its projection alone.
    pub fn projection_code(&self) -> Option<u16> {
        self.get(PROJECTED_SYSTEM).filter(|code| *code != USER_DEFINED).or(self.get(PROJECTION))
    }

    pub fn into_system(self) -> Option<CoordinateSystem> {
        (self.get(MODEL_TYPE).is_some() && !self.is_in_degrees()).then_some(CoordinateSystem(System::Keys(self)))
    }

    /// The keys of a raster that is tied by the corner of its first pixel.
    pub fn of(system: &CoordinateSystem) -> Self {
        let with = |entries| Self { entries, ..Self::default() };
        let mut keys = match &system.0 {
            System::Keys(keys) => keys.clone(),
            System::Epsg(code) => with(vec![short(MODEL_TYPE, PROJECTED), short(PROJECTED_SYSTEM, *code)]),
            System::Stretched(_) => with(vec![short(MODEL_TYPE, GEOGRAPHIC), short(GEOGRAPHIC_SYSTEM, WGS_84)]),
            System::Local(origin) => {
                let mut entries = vec![
                    short(MODEL_TYPE, PROJECTED),
                    short(GEOGRAPHIC_SYSTEM, WGS_84),
                    short(PROJECTED_SYSTEM, USER_DEFINED),
                    short(PROJECTION, USER_DEFINED),
                    short(METHOD, TRANSVERSE_MERCATOR),
                    short(LINEAR_UNITS, METRE),
                ];
                entries
                    .extend(MERCATOR_PARAMETERS.into_iter().zip(0..).map(|(key, place)| [key, DOUBLES_TAG, 1, place]));
                Self { doubles: vec![origin.x, origin.y, 0.0, 0.0, 1.0], ..with(entries) }
            }
        };
        keys.text.retain(|c| c.is_ascii() && c != '\0');
        keys.entries.retain(|entry| entry[0] != RASTER_TYPE);
        keys.entries.push(short(RASTER_TYPE, PIXEL_IS_AREA));
        keys.entries.sort_unstable();
        keys
    }

    /// The contents of the tag that lists them.
    pub fn directory(&self) -> Vec<u16> {
        [[1, 1, 0, self.entries.len() as u16]].iter().chain(&self.entries).flatten().copied().collect()
    }
}
