use bevy_landform::fractal::{FractalCoons, Scaling};
use bevy_landform::io::{self, Input, NamedMesh, ReadOptions};
use bevy_landform::terrain::{Grid, Heightfield, Source, Style, Terrain};
use bevy_landform::{Bounds, DVec2, MapFrame};
use tempfile::tempdir;

use crate::support::{assert_near, assert_refused};

fn little_field(max: [f64; 2]) -> Heightfield {
    let grid = Grid::new(Bounds { min: DVec2::new(500_000.0, 4_000_000.0), max: max.into() }, 3, 2).unwrap();
    Heightfield::new(grid, vec![1.0, 2.5, 3.0, -1.0, 0.1, 4.0]).unwrap()
}

fn written(name: &str, field: &Heightfield) -> Vec<u8> {
    let folder = tempdir().unwrap();
    io::write_heights(folder.path().join(name), field, None).unwrap();
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    std::fs::read(folder.path().join(name)).unwrap()
}

fn read(name: &str, bytes: impl AsRef<[u8]>, options: ReadOptions) -> bevy_landform::Result<Heightfield> {
    Ok(Input::new(name, bytes.as_ref()).options(options).raster()?.value)
}

fn png_of(color: png::ColorType, pixels: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 2);
    encoder.set_color(color);
    encoder.write_header().unwrap().write_image_data(pixels).unwrap();
    bytes
}

#[test]
fn an_ascii_grid_has_its_samples_in_the_middles_of_its_cells() {
    let square = little_field([500_020.0, 4_000_010.0]);
    let expected =
        "ncols 3\nnrows 2\nxllcorner 499995\nyllcorner 3999995\ncellsize 10\nNODATA_value -9999\n1 2.5 3\n-1 0.1 4\n";
    assert_eq!(String::from_utf8(written("a.asc", &square)).unwrap(), expected);
    let read = |text: &str| read("a.txt", text, ReadOptions::default());
    assert_eq!(
        read("NCOLS 3 NROWS 2 XLLCENTER 500000 YLLCENTER 4000000 CELLSIZE 10 1 2,5 3 -1 0,1 4").unwrap(),
        square
    );
    assert_refused(read(&expected.replace("0.1", "O.1")), "line 8, column 2: \"O.1\" is not a number");
    assert_refused(read(&expected.replace(" 4\n", "")), "5 given, 6 expected");
    assert_refused(read(&format!("{expected}7\n")), "line 9, column 1: there are more than the 6 heights");
    assert_refused(read(&expected.replace("ncols 3", "ncols 99999999999")), "limit of 16385");
}

#[test]
fn a_png_spreads_the_heights_over_sixteen_bits() {
    let bytes = written("a.png", &little_field([500_020.0, 4_000_010.0]));
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = [0; 12];
    reader.next_frame(&mut pixels).unwrap();
    let greys: Vec<u16> = pixels.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
    assert_eq!(greys, [26214, 45875, 52428, 0, 14418, 65535]);
    assert_eq!(
        reader.info().uncompressed_latin1_text.iter().map(|chunk| chunk.text.as_str()).collect::<Vec<_>>(),
        ["-1", "4", "500000", "4000000", "500020", "4000010"]
    );
}

#[test]
fn a_two_kilometre_ramp_survives_every_format() {
    let grid =
        Grid::new(Bounds { min: DVec2::new(600_000.0, 5e6), max: DVec2::new(601_000.0, 5_000_024.0) }, 501, 7).unwrap();
    let ramp = Heightfield::new(grid, (0..3507).map(|index| 311.7 + 2000.0 * index as f32 / 3506.0).collect()).unwrap();
    let folder = tempdir().unwrap();
    for (extension, tolerance) in
        [("png", 0.016), ("r16", 0.016), ("r32", 0.0), ("tif", 0.0), ("asc", 0.0), ("csv", 0.0)]
    {
        let path = folder.path().join("ramp").with_extension(extension);
        io::write_heights(&path, &ramp, None).unwrap();
        let reading = Input::open(&path).unwrap().raster().unwrap();
        assert_eq!((reading.value.grid(), &reading.report.warnings[..]), (grid, &[][..]), "{extension}");
        let worst = reading.value.heights().iter().zip(ramp.heights()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(worst <= tolerance, "{extension} is off by {worst}");
    }
}

#[test]
fn eight_bits_warn_of_terraces_and_clear_pixels_are_gaps() {
    let options = ReadOptions::default().height_range(100.0, 610.0).spacing(4.0);
    let picture = png_of(png::ColorType::GrayscaleAlpha, &[0, 255, 10, 255, 30, 255, 255, 0]);
    let reading = Input::new("misnamed.r16", picture).options(options).raster().unwrap();
    assert_eq!((&reading.value.heights()[..3], reading.value.grid().spacing().x), (&[100.0, 120.0, 160.0][..], 4.0));
    assert_near(reading.value.heights()[3].into(), 140.0, 1e-3);
    assert!(reading.report.warnings[0].contains("terraces"));
    let colours = png_of(png::ColorType::Rgb, &[1, 1, 1, 2, 2, 2, 3, 90, 3, 4, 4, 4]);
    assert_refused(read("a.png", colours, ReadOptions::default()), "pixel 0, 1 has a colour");
}

#[test]
fn raw_heights_are_sized_by_their_length_or_by_options() {
    let bytes: Vec<u8> = (1..=9_u16).flat_map(u16::to_le_bytes).collect();
    assert_eq!(read("a.raw", &bytes, ReadOptions::default()).unwrap().height(2, 1), 6.0);
    assert_refused(read("a.r16", &bytes[..12], ReadOptions::default()), "--raw-width");
    assert_refused(read("a.raw", &bytes[..16], ReadOptions::default()), "--raw-bits");
    let mut options = ReadOptions::default();
    (options.raw_width, options.big_endian) = (Some(2), true);
    assert_eq!(read("a.raw", &bytes[..12], options).unwrap().height(1, 2), 6.0 * 256.0);
}

#[test]
fn gaps_are_filled_smoothly_and_never_taken_for_heights() {
    let grid = Grid::new(Bounds { min: DVec2::ZERO, max: DVec2::splat(200.0) }, 201, 201).unwrap();
    let place = |index: usize| grid.position(index % 201, index / 201) - 100.0;
    // A saddle is harmonic, so it is what a soap film over the hole would be.
    let saddle = |index: usize| (500.0 + place(index).x + 0.01 * place(index).x * place(index).y) as f32;
    let holed = (0..201 * 201).map(|index| if place(index).length() < 60.0 { f32::NAN } else { saddle(index) });
    let filled = Heightfield::with_gaps(grid, holed.collect()).unwrap();
    for (index, height) in filled.heights().iter().enumerate() {
        assert_near((*height).into(), saddle(index).into(), if place(index).length() < 60.0 { 1.5 } else { 0.0 });
    }
    let header = "ncols 2 nrows 2 xllcenter 0 yllcenter 0 cellsize 1 nodata_value -9999";
    assert_eq!(read("a", format!("{header} -9999 nan 7 -9999"), ReadOptions::default()).unwrap().heights(), [7.0; 4]);
    assert_eq!(Input::new("a", format!("{header} -9999 1 7 -9999")).samples().unwrap().value.len(), 2);
    assert_refused(read("a", format!("{header} -9999 nan nan nan"), ReadOptions::default()), "no cell has data");
}

#[test]
fn scattered_points_are_no_raster() {
    assert_refused(read("a.xyz", "0 0 1\n1 0 2\n2.4 1 3\n0 1 4\n", ReadOptions::default()), "do not lie on a grid");
}

#[test]
fn reducing_a_fractal_surface_recovers_its_heights_and_its_roughness() {
    let heights =
        [[10, 60, 20, 90, 0], [30, 0, 80, 20, 50], [70, 40, 10, 60, 30], [0, 90, 50, 30, 80], [40, 20, 70, 0, 60]];
    for factor in [0.1, 0.35] {
        let given = FractalCoons::new(heights).scaling(Scaling::Factor(factor));
        let land = Terrain::fractal(given.clone()).style(Style::Pure).size(800.0).center([5000.0, 0.0]).resolution(257);
        let land = land.build().unwrap();
        let reduced = land.heights().reduced(5).unwrap();
        let Source::Fractal { control: FractalCoons { heights, scaling: Scaling::Factor(found), .. }, .. } =
            &reduced.source
        else {
            panic!("{reduced:?}")
        };
        assert_eq!(*heights, given.heights);
        assert_near(*found, factor, 1e-3);
        assert_eq!(reduced.resolution(9).build().unwrap().heights().grid().bounds(), land.heights().grid().bounds());
    }
}

#[test]
fn an_obj_keeps_survey_coordinates_with_y_up() {
    let (field, folder) = (little_field([500_020.002, 4_000_010.0]), tempdir().unwrap());
    let (frame, path) = (MapFrame::suited_to(field.grid().bounds()), folder.path().join("a.obj"));
    let mesh = NamedMesh::new("ground", field.mesh(frame).unwrap());
    io::write_meshes(&path, &[mesh.clone(), mesh], frame).unwrap();
    assert!(
        Input::open(&path).unwrap().mesh().unwrap().value.vertices[1]
            .abs_diff_eq([500_010.001, 2.5, -4_000_010.0].into(), 1e-5)
    );
    assert_eq!(std::fs::read_to_string(path).unwrap().lines().last(), Some("f 9/9/9 11/11/11 12/12/12"));
}
