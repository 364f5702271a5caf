use bevy_landform::io::{Columns, Contents, Input, ReadOptions};
use bevy_landform::road::Widths;
use bevy_landform::{DVec2, DVec3};

use crate::support::{assert_near, assert_refused};

fn input(bytes: impl AsRef<[u8]>) -> Input {
    Input::new("input.csv", bytes.as_ref())
}

fn samples(bytes: impl AsRef<[u8]>, columns: Option<&str>) -> bevy_landform::Result<Vec<DVec3>> {
    let mut options = ReadOptions::default();
    options.columns = columns.map(|letters| letters.parse().unwrap());
    Ok(input(bytes).options(options).samples()?.value)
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
        "1,5 -2 30\n4 5,25 6\n",
        "1,5\t-2\t30\r\r\n4\t5,25\t6\r\r\n\u{1A}",
        "2024 plot 12\nX (m) Y (m) Z (m) note\n1.5 -2 30 fence post; old\n4 5.25 6 oak, dead\n",
        "sep=;\nx;y;z\nm;m;m\n1.5;-2;30\n4;5.25;6\n",
        "lat,lon,x,y,z\n46,7,1.5,-2,30\n46,7,4,5.25,6\n",
        "A1,1.5,-2,30,kerb\nA2,4,5.25,6,\n",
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
    assert_refused(samples("7,1,2,3,oak\n", None), "--columns pnezd");
    assert_refused(samples("lat,lon,ele\n146.1,7.2,1500\n", None), "line 2: the latitude is 146.1");
    assert_refused(samples("x,y,z\n,,7\n1,2,3\n", None), "line 2, column 1: x is missing");
    assert_refused(samples("PK\x03\x04", None), "save the sheet as CSV");
    assert_refused(samples("x,y,z\n", None), "no rows with numbers");
    assert_refused(samples([0x89, b'P', b'N', b'G', 0, 0, 0, 13], None), "not a text file");
    assert_refused(Input::open("no such file.csv"), "no such file.csv");
    assert_refused("xyq".parse::<Columns>(), "letters");
    assert_refused(input("1,2,3\n4,5\n").control_heights(), "line 2: this row has 2 heights, but line 1 has 3");
}

#[test]
fn road_points_carry_what_their_table_gives() {
    let points =
        input("# x_m,y_m,w_tr_right_m,w_tr_left_m,z,Bank (deg)\n0,1,5,6,\n9,8,4,3,20,9\n").road().unwrap().value.points;
    assert_near(points[1].bank.unwrap(), std::f64::consts::PI / 20.0, 1e-15);
    assert_eq!((points[0].widths, points[0].height), (Some(Widths { left: 6.0, right: 5.0 }), None));
    assert_eq!((points[1].waypoint.position, points[1].height), (DVec2::new(9.0, 8.0), Some(20.0)));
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
        assert_eq!(input(text).control_heights().unwrap().value, [[20.0, 30.0], [40.0, 50.0]], "{text}");
    }
}

#[test]
fn the_report_says_how_a_table_was_read() {
    let report = input(b"H\xF6he\nId;East (m);North (m);Elev (ft)\n1;2,5;3;4\n").samples().unwrap().report;
    let expected = "input.csv: 1 samples; columns \"East (m)\", \"North (m)\", \"Elev (ft)\" from line 2; \"Id\" not used; \
                    windows-1252 split by semicolons, with decimal commas";
    assert_eq!(report.to_string(), expected);
    assert!(report.warnings[0].contains("--height-scale 0.3048"));
}

#[test]
fn contents_are_judged_whatever_the_name() {
    for (text, contents) in [
        ("ncols 2\nnrows 2\n", Contents::Raster),
        ("1,2,3\n4,5,6\n7,8,9\n", Contents::ControlHeights),
        ("1,2,3\n4,5,6\n", Contents::Samples),
        ("1,5,6,7,oak\n2,5,8,7,ash\n", Contents::Samples),
        ("x,y,z,width\n1,2,3,4\n", Contents::Road),
        ("\n<gpx/>", Contents::Road),
        ("# a mesh\no rock\nv 1 2 3\n", Contents::Mesh),
        ("// mine\nLevel(version: 1)", Contents::Level),
    ] {
        assert_eq!(Input::new("data.asc", text).contents().unwrap(), contents, "{text}");
    }
}

#[test]
fn nothing_doubtful_passes_in_silence() {
    for (text, count, warning) in [
        ("Hoog,Breed,Diep\n0,0,1\n10,0,2\n0,20,3\n", 3, "does not name both x and y"),
        ("id,x,y,z\n#1,0,0,1\n2,10,0,2\n3,0,10,3\n4,10,10,4\n", 3, "1 rows of numbers from line 2"),
        ("1,000\t2,000\t1\n1,010\t2,000\t2\n1,000\t2,010\t3\n", 3, "thousands"),
        ("0,0,1\n10,0,2\n0,10,-9999\n", 3, "--no-data"),
        ("1,0,0\n2,100,0\n3,100,100\n4,0,200\n", 4, "--columns pxy"),
        ("13.1,45.1,1\n13.101,45.1,2\n13.1,45.101,3\n", 3, "--degrees"),
        ("5 6 7\n", 1, "so few samples"),
    ] {
        let reading = input(text).samples().unwrap();
        assert!(reading.value.len() == count && reading.report.warnings.concat().contains(warning), "{reading:?}");
    }
    let gappy = input("0,0,1\n10,0,2\n0,10,-9999\n").options(ReadOptions::default().no_data(-9999.0));
    assert_eq!(gappy.samples().unwrap().value.len(), 2);
    assert_eq!(samples("x,y,z,d\n0,0,1,\"6 in\n9,0,2,a\n0,9,3,12\"\n", None).unwrap().len(), 3);
    assert_refused(samples("Nothing,Easting,Elevation\n1,2,3\n", None), "line 1: the header");
    assert_refused(samples("id,x,y,z\n1,5,6,7\nTotal,5,6,7\n", None), "line 3: this row sums up");
    assert_refused(samples("x,y,z\n\"1,000.5\",\"2,000.5\",3\n", None), "line 2, column 1");
    assert_refused(samples("", None), "empty");
}

#[test]
fn headers_that_surveyors_use_put_the_northing_in_its_place() {
    for header in
        ["Grid Northing,Grid Easting,Elevation", "Local N,Local E,Elev", "Norte,Este,Cota", "Hoch,Rechts,Höhe"]
    {
        assert_eq!(samples(format!("{header}\n2,1,3\n"), None).unwrap(), [DVec3::new(1.0, 2.0, 3.0)], "{header}");
    }
    assert_eq!(samples("N,X,Y,Z\n9,1,2,3\n", None).unwrap(), [DVec3::new(1.0, 2.0, 3.0)]);
    assert_eq!(samples("1\n1 2 3\n", None).unwrap(), [DVec3::new(1.0, 2.0, 3.0)]);
}

#[test]
fn a_matrix_keeps_its_rows_of_gaps_and_loses_its_labels() {
    let rows = |text: &str| input(text).raster().unwrap().value.grid().rows();
    assert_eq!([rows("NA,NA,NA\n4,5,6\n7,8,9\n"), rows(",0,10,20\n0,1,2,3\n10,4,5,6\n")], [3, 2]);
    assert!(input("1,2,3,4\n,,,\n5,6,7,8\n").raster().unwrap().report.warnings[0].contains("line 2"));
}
