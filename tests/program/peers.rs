//! Checks against GDAL and the Khronos glTF validator, which `.ci/run` installs.

use bevy_landform::DVec2;
use bevy_landform::terrain::Heightfield;

use crate::support::Desk;

const GRID: (&str, &str) = (
    "a.asc",
    "ncols 4\nnrows 3\nxllcorner 600000\nyllcorner 5100000\ncellsize 30\nnodata_value 99\n1 2 3 4\n15 99 17 18\n40 50 60 75\n",
);

/// Every cell that GDAL lists has its middle on one of the field's samples, with the same height.
#[track_caller]
pub fn assert_gdal_sees(desk: &Desk, name: &str, field: &Heightfield, no_data: f32) {
    let listing = desk.shell(&format!("gdal_translate -q -of XYZ {name} /vsistdout/"));
    let grid = field.grid();
    assert_eq!(listing.lines().count(), grid.columns() * grid.rows(), "{name}");
    for line in listing.lines() {
        let cell: Vec<f64> = line.split(' ').map(|number| number.parse().unwrap()).collect();
        let place = (DVec2::new(cell[0], cell[1]) - grid.position(0, 0)) / grid.spacing() * DVec2::new(1.0, -1.0);
        assert!(place.abs_diff_eq(place.round().abs(), 1e-6), "{name}: {line} is at {place}");
        let height = field.height(place.x.round() as usize, place.y.round() as usize);
        assert_eq!(height == cell[2] as f32, cell[2] as f32 != no_data, "{name}: {line}, not {height}");
    }
}

#[test]
#[ignore = "needs GDAL"]
fn whatever_gdal_writes_is_read_as_it_reads_it() {
    let desk = Desk::with(&[GRID]);
    for options in [
        "-ot Int16 -co COMPRESS=DEFLATE -co PREDICTOR=2",
        "-ot Float32 -co COMPRESS=LZW -co PREDICTOR=3 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -outsize 40 33",
        "-ot Float64 -co ENDIANNESS=BIG -co BIGTIFF=YES",
        "-ot Byte -a_srs EPSG:32632 -mo AREA_OR_POINT=Point",
        "-ot UInt16 -a_ullr 600000 5100000 600120 5100090",
        "-ot Float32 -b 1 -b 1 -co INTERLEAVE=PIXEL",
        "-ot Int32 -b 1 -b 1 -co INTERLEAVE=BAND -co COMPRESS=PACKBITS",
    ] {
        desk.shell(&format!("gdal_translate -q {options} a.asc b.tif"));
        assert_gdal_sees(&desk, "b.tif", &desk.raster("b.tif"), 99.0);
    }
    desk.shell("gdal_translate -q -ot Int16 -a_scale 0.5 -a_offset 100 a.asc b.tif");
    assert_eq!(desk.raster("b.tif").heights()[..2], [100.5, 101.0]);
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_ours_back_in_the_same_place() {
    let desk = Desk::with(&[GRID, ("spots.csv", "lon,lat,z\n7,46,1\n7.02,46,2\n7,46.02,3\n")]);
    for name in ["b.tif", "b.asc", "b.csv"] {
        desk.succeed(&format!("convert a.asc --spacing 30,20 --epsg 32632 -o {name}"));
        assert_gdal_sees(&desk, name, &desk.raster("b.tif"), f32::NAN);
    }
    let height_at = |name: &str, place: &str| {
        desk.shell(&format!("gdallocationinfo -valonly -wgs84 {name} {place}")).trim().parse::<f64>().unwrap()
    };
    desk.succeed("convert b.tif -o c.tif");
    assert!(desk.shell("gdalsrsinfo -o epsg c.tif").contains("EPSG:32632"));
    desk.succeed("grid spots.csv --size 101 -o local.tif");
    assert!((height_at("local.tif", "7.005 46.005") - 1.75).abs() < 0.02);

    desk.shell("gdal_translate -q -a_srs EPSG:4326 -a_ullr 7 46.03 7.04 46 a.asc degrees.tif");
    desk.succeed("convert degrees.tif -o again.tif");
    assert_eq!(height_at("again.tif", "7.039 46.001"), 75.0);
    assert!(desk.raster("again.tif").grid().spacing().abs_diff_eq([774.4, 1111.5].into(), 0.2));
}

#[test]
#[ignore = "needs node, with gltf-validator on NODE_PATH"]
fn the_khronos_validator_finds_no_fault_in_a_glb() {
    let script = "require('gltf-validator').validateBytes(new Uint8Array(require('fs').readFileSync(process.argv[2])))
        .then(({issues, info}) => console.log(issues.numErrors, issues.numWarnings, info.totalTriangleCount > 0))";
    let desk = Desk::with(&[GRID, ("check.js", script)]);
    desk.shell(&format!("cp '{}/assets/showcase.landform.ron' .", env!("CARGO_MANIFEST_DIR")));
    desk.shell(&format!("cp '{}/assets/uplands.landform.ron' .", env!("CARGO_MANIFEST_DIR")));
    for command in [
        "bake showcase.landform.ron --lod 2",
        "convert a.asc",
        "bake uplands.landform.ron --size 257 --window 0,0,900,900",
    ] {
        desk.succeed(&format!("{command} -o a.glb"));
        assert_eq!(desk.shell("NO_COLOR=1 node check.js a.glb"), "0 0 true\n", "{command}");
    }
}
