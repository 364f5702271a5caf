use std::path::{Path, PathBuf};

use bevy_landform::io::{self, Columns, NamedMesh};
use bevy_landform::road::Widths;
use bevy_landform::terrain::{Grid, Heightfield};
use bevy_landform::{Bounds, DVec2, DVec3, MapFrame};
use tempfile::{TempDir, tempdir};

use crate::support::{assert_near, assert_refused};

fn file(folder: &TempDir, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join("input.csv");
    std::fs::write(&path, bytes).unwrap();
    path
}

fn samples(bytes: impl AsRef<[u8]>, columns: Option<&str>) -> bevy_landform::Result<Vec<DVec3>> {
    io::read_samples(file(&tempdir().unwrap(), bytes), columns.map(|letters| letters.parse().unwrap()).as_ref())
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let expected = [DVec3::new(1.5, -2.0, 30.0), DVec3::new(4.0, 5.25, 6.0)];
    for text in [
        "1.5,-2,30\n4,5.25,6",
        "\u{FEFF}x,y,z\r\n1.5, -2, 3e1\r\n\r\n4, 5.25, 6,\r\n,,\r\n",
        "Survey of 2024\n\nHeight (m);Easting;Northing\n30;1,5;\u{2212}2\n6;4;5,25\n",
        "# x_m y_m z_m\n  1.5   -2  30\n# a note\n  4   5.25  6\n",
        "\"id\"\t\"X\"\t\"Y\"\t\"Z\"\ra\t\"1.5\"\t-2\t30\rb\t4\t5.25\t6\r",
        "name,x,y,z\n\"fence, north\",1.5,-2,30\n\"two\nlines\",4,5.25,6\n",
    ] {
        assert_eq!(samples(text, None).unwrap(), expected, "{text:?}");
    }
    let utf16: Vec<u8> = "\u{FEFF}x,y,z\n1.5,-2,30\n4,5.25,6\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(samples(utf16, None).unwrap(), expected);
    assert_eq!(samples(b"101,-2,1.5,30,b\xF6schung\n102,5.25,4,6\n", Some("pnezd")).unwrap(), expected);
}

#[test]
fn a_bad_table_is_refused_with_its_place() {
    assert_refused(samples("x,y,z\n1,2,3\n4,five,6\n", None), "input.csv, line 3, column 2: y is \"five\"");
    assert_refused(samples("1,2,NaN\n", None), "line 1, column 3: z is NaN");
    assert_refused(samples("x,y,z\nNA,NA,7\n1,2,3\n", None), "line 2, column 1");
    assert_refused(samples("1,2,3\n4,5\n", None), "line 2, column 3: z is missing");
    assert_refused(samples("x,y,z\n1,5,2,5,3\n", None), "line 2: this row has 5 cells");
    assert_refused(samples("1;2.5;3\n1,200;2;3\n", None), "thousands");
    assert_refused(samples("1,2,3,4\n", None), "give the order of the columns");
    assert_refused(samples("lat,lon,ele\n46.1,7.2,1500\n", None), "degrees");
    assert_refused(samples("x,y,z\n", None), "no rows of numbers");
    assert_refused(samples([0x89, b'P', b'N', b'G', 0, 0, 0, 13], None), "not a text file");
    assert_refused(io::read_samples("no such file.csv", None), "no such file.csv");
    assert_refused("xyq".parse::<Columns>(), "letters");
    assert_refused(
        io::read_control_heights(file(&tempdir().unwrap(), "1,2,3\n4,5\n")),
        "line 2: this row has 2 heights, but line 1 has 3",
    );
}

#[test]
fn road_points_carry_what_their_table_gives() {
    let points = io::read_road_points(
        file(&tempdir().unwrap(), "# x_m,y_m,w_tr_right_m,w_tr_left_m,z\n0,1,5,6,\n9,8,4,3,20\n"),
        None,
    )
    .unwrap();
    assert_eq!((points[0].widths, points[0].height), (Some(Widths { left: 6.0, right: 5.0 }), None));
    assert_eq!((points[1].waypoint.position, points[1].height), (DVec2::new(9.0, 8.0), Some(20.0)));
}

fn little_field(max: [f64; 2]) -> Heightfield {
    let grid = Grid::new(Bounds { min: DVec2::new(500_000.0, 4_000_000.0), max: max.into() }, 3, 2).unwrap();
    Heightfield::new(grid, vec![1.0, 2.5, 3.0, -1.0, 0.1, 4.0]).unwrap()
}

fn written(write: impl FnOnce(&Path) -> bevy_landform::Result<()>) -> Vec<u8> {
    let folder = tempdir().unwrap();
    write(&folder.path().join("out")).unwrap();
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    std::fs::read(folder.path().join("out")).unwrap()
}

#[test]
fn an_ascii_grid_has_its_samples_in_the_middles_of_its_cells() {
    let square = little_field([500_020.0, 4_000_010.0]);
    let expected =
        "ncols 3\nnrows 2\nxllcorner 499995\nyllcorner 3999995\ncellsize 10\nNODATA_value -9999\n1 2.5 3\n-1 0.1 4\n";
    assert_eq!(String::from_utf8(written(|path| io::write_asc(path, &square))).unwrap(), expected);
    let read = |bytes: &[u8]| io::read_asc(file(&tempdir().unwrap(), bytes));
    for field in [square.clone(), little_field([500_020.0, 4_000_003.0])] {
        assert_eq!(read(&written(|path| io::write_asc(path, &field))).unwrap(), field);
    }
    assert_eq!(
        read(b"NCOLS 3 NROWS 2 XLLCENTER 500000 YLLCENTER 4000000 CELLSIZE 10 1 2.5 3 -1 0.1 4").unwrap(),
        square
    );
    assert_refused(read(expected.replace("0.1", "-9999").as_bytes()), "line 8, column 2: this cell has no data");
    assert_refused(read(expected.replace(" 4\n", "").as_bytes()), "5 given, 6 expected");
    assert_refused(read(expected.replace("ncols 3", "ncols 99999999999").as_bytes()), "limit of 16385");
}

#[test]
fn a_png_spreads_the_heights_over_sixteen_bits() {
    let bytes = written(|path| io::write_height_png(path, &little_field([500_020.0, 4_000_010.0])));
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = [0; 12];
    reader.next_frame(&mut pixels).unwrap();
    let greys: Vec<u16> = pixels.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
    assert_eq!(greys, [26214, 45875, 52428, 0, 14418, 65535]);
    assert_eq!(
        reader.info().uncompressed_latin1_text.iter().map(|chunk| chunk.text.as_str()).collect::<Vec<_>>(),
        ["-1", "4"]
    );
}

#[test]
fn an_obj_keeps_survey_coordinates_with_y_up() {
    let field = little_field([500_020.002, 4_000_010.0]);
    let frame = MapFrame::suited_to(field.grid().bounds());
    let mesh = NamedMesh { name: "ground".into(), mesh: field.mesh(frame).unwrap() };
    let text = String::from_utf8(written(|path| io::write_obj(path, &[mesh.clone(), mesh], frame))).unwrap();
    let second: Vec<f64> = text
        .lines()
        .filter_map(|line| line.strip_prefix("v "))
        .nth(1)
        .unwrap()
        .split(' ')
        .map(|number| number.parse().unwrap())
        .collect();
    second
        .into_iter()
        .zip([500_010.001, 2.5, -4_000_010.0])
        .for_each(|(found, expected)| assert_near(found, expected, 1e-5));
    assert_eq!(text.lines().last(), Some("f 9/9/9 11/11/11 12/12/12"));
}

#[test]
fn damaged_rows_are_not_taken_for_comments_or_titles() {
    assert_refused(samples("x,y,z\n1,2,3\n#N/A,0,1\n", None), "line 3, column 1");
    assert_refused(samples("O,O,1\n1,2,3\n", None), "line 1, column 1");
}

#[test]
fn row_names_are_not_heights() {
    for text in [
        "rownames,V1,V2\n1,20,30\n2,40,50\n",
        "\"\",\"V1\",\"V2\"\n\"1\",20,30\n\"2\",40,50\n",
        ",0,1\n0,20,30\n1,40,50\n",
        "a,b\n20,30\n40,50\n",
    ] {
        assert_eq!(
            io::read_control_heights(file(&tempdir().unwrap(), text)).unwrap(),
            [[20.0, 30.0], [40.0, 50.0]],
            "{text}"
        );
    }
}
