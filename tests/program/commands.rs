use crate::support::{Desk, WHOLE, is_blue, is_grass, share};

const CONTROL: (&str, &str) = ("control.csv", "10,40,20\n0,90,30\n5,25,60\n");
const PLANE: (&str, &str) = ("plane.csv", "x,y,z\n0,0,1\n100,0,11\n0,50,3.5\n100,50,13.5\n30,20,5\n");
const LINE: (&str, &str) = ("line.csv", "0,25\n100,25\n");

#[test]
fn fractal_puts_the_control_heights_on_the_map_in_every_format() {
    let desk = Desk::with(&[CONTROL]);
    for style in ["natural", "pure --net 2 --scaling -0.3", "pure --dimension 1.4"] {
        desk.succeed(&format!("fractal control.csv --extent 400,200 --size 65,33 --style {style} -o land.asc"));
        let land = desk.raster("land.asc");
        assert_eq!(
            [[0.0, 200.0], [200.0, 100.0], [400.0, 0.0]].map(|position| land.height_at(position.into())),
            [10.0, 90.0, 60.0].map(Some)
        );
    }
    ["csv", "obj", "PNG"].into_iter().for_each(|extension| {
        _ = desk.succeed(&format!("fractal control.csv --extent 400 --size 5 -o land.{extension}"))
    });
    assert_eq!(desk.table("land.csv", "x,y,z")[12], [200.0, 200.0, 90.0]);
    let mesh = std::fs::read_to_string(desk.path("land.obj")).unwrap();
    assert!(mesh.contains("\nv 200 90 -200\n") && mesh.matches("\nf ").count() == 32);
    assert!(std::fs::read(desk.path("land.PNG")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn grid_covers_the_samples_or_answers_in_the_order_asked() {
    let desk = Desk::with(&[PLANE, ("at.csv", "70,10\n-20,0.1\n70,10\n")]);
    desk.succeed("grid plane.csv --size 3,2 -o grid.csv");
    desk.succeed("grid plane.csv --at at.csv --outside extend -o heights.csv");
    let (grid, heights) = (desk.table("grid.csv", "x,y,z"), desk.table("heights.csv", "x,y,z"));
    assert_eq!(
        (grid.len(), &grid[0][..2], &heights[1][..2], heights.len()),
        (6, &[0.0, 50.0][..], &[-20.0, 0.1][..], 3)
    );
    assert!(grid.iter().chain(&heights).all(|row| (row[2] - (1.0 + 0.1 * row[0] + 0.05 * row[1])).abs() < 1e-9));
}

#[test]
fn road_writes_stations_offsets_meshes_and_cut_ground() {
    let desk = Desk::with(&[PLANE, LINE]);
    desk.succeed("grid plane.csv --size 101,51 -o plane.asc");
    desk.succeed("road line.csv --terrain plane.asc --step 30 -o road.csv");
    let stations = desk.table("road.csv", "s,x,y,z,curvature,bank");
    assert_eq!(stations.iter().map(|row| row[0].round()).collect::<Vec<_>>(), [0.0, 30.0, 60.0, 90.0, 100.0]);
    assert!(stations.iter().all(|row| (row[3] - (2.25 + 0.1 * row[1])).abs() < 1e-3));

    desk.succeed("road line.csv --offset -3 -o left.csv");
    assert!(desk.table("left.csv", "x,y,z,part").iter().all(|row| row[1..] == [28.0, 0.0, 0.0]));
    desk.succeed("road line.csv --width 6 -o road.obj");
    assert!(std::fs::read_to_string(desk.path("road.obj")).unwrap().contains("\nv 100 0 -22\n"));
    desk.succeed("road line.csv --terrain plane.asc --max-grade 0.02 -o cut.asc");
    let cut = desk.raster("cut.asc");
    assert!((cut.height_near([100.0, 25.0].into()) - cut.height_near([0.0, 25.0].into()) - 2.0).abs() < 0.01);
}

#[test]
fn a_failure_names_its_cause_and_leaves_files_as_they_were() {
    let desk = Desk::with(&[
        CONTROL,
        PLANE,
        LINE,
        ("ragged.csv", "1,2,3\n4,5\n"),
        ("nan.csv", "0,0,1\n1,1,NaN\n"),
        ("point.csv", "1,1\n1,1\n"),
        ("out.csv", "precious"),
    ]);
    let names = desk.names();
    for (arguments, code, cause) in [
        ("fractal ragged.csv --extent 9 --size 9 -o out.csv", 1, "ragged.csv, line 2: this row has 2 heights"),
        ("fractal control.csv --extent 0,9 --size 9 -o out.csv", 1, "width is 0"),
        ("fractal control.csv --extent 9 --size 0 -o out.csv", 1, "too few samples"),
        ("fractal control.csv --extent 9 --size 99999 -o out.csv", 1, "limit of 16385"),
        ("fractal control.csv --extent 9 --size 9 -o out.bmp", 2, "must end in .asc or"),
        ("fractal control.csv --extent 9 --size 9 -o nowhere/out.csv", 1, "there is no folder nowhere"),
        ("grid nan.csv --size 9 -o out.csv", 1, "nan.csv, line 2, column 3: z is NaN"),
        ("grid plane.csv -o out.csv", 2, "--size"),
        ("grid plane.csv --size 9 --radius 3 -o out.csv", 2, "--radius does not apply"),
        ("grid plane.csv --size 9 -o plane.csv", 2, "would replace an input"),
        ("road point.csv -o out.csv", 1, "point.csv: too few"),
        ("road line.csv --step 0 -o out.csv", 1, "step is 0"),
        ("road absent.csv -o out.csv", 1, "absent.csv"),
    ] {
        let run = desk.run(arguments);
        assert!(run.code == Some(code) && run.messages.contains(cause), "{arguments}: {:?} {}", run.code, run.messages);
    }
    assert_eq!((desk.names(), std::fs::read_to_string(desk.path("out.csv")).unwrap()), (names, "precious".into()));
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_the_showcase_is_written_to_files() {
    let desk = Desk::with(&[]);
    let run = desk.run_with("", &[("DISPLAY", "".as_ref())]);
    assert!(run.code == Some(0) && run.messages.contains("No window can open"), "{}", run.messages);
    let map = desk.picture("out/showcase.png");
    assert!(share(&map, WHOLE, WHOLE, is_blue) > 0.2 && share(&map, WHOLE, WHOLE, is_grass) > 0.1);
    let mesh = std::fs::read_to_string(desk.path("out/showcase.obj")).unwrap();
    assert!(mesh.starts_with("o ground\n") && mesh.contains("\no Circuit_surface\n"));
}

#[test]
fn grid_takes_every_method_and_says_what_it_chose() {
    let rows: String =
        (0..25).map(|index| format!("{},{},{}\n", index % 5, index / 5, (index % 5) * (index / 5))).collect();
    let desk = Desk::with(&[("saddle.csv", &rows), ("at.csv", "3,2\n1.5,2.5\n")]);
    for method in bevy_landform::scatter::Method::all() {
        let messages = desk.succeed(&format!("grid saddle.csv --method {} --at at.csv -o out.csv", method.name()));
        let heights = desk.table("out.csv", "x,y,z");
        assert!((heights[0][2] - 6.0).abs() < 1e-6 && (heights[1][2] - 3.75).abs() < 0.3, "{method:?}: {heights:?}");
        assert_eq!(messages.contains("chosen") && messages.contains("local-shepard"), method.name() == "auto");
    }
    desk.succeed(
        "grid saddle.csv --method kriging --model exponential --nugget 2 --at at.csv -o out.csv --variance v.csv",
    );
    assert!(desk.table("v.csv", "x,y,z").iter().all(|row| row[2] > 2.0));
    assert_eq!(desk.run("grid saddle.csv --size 5 --shape 2 -o out.csv").code, Some(2));
    assert_eq!(desk.run("grid saddle.csv --size 5 --method kriging --variance ./saddle.csv -o out.csv").code, Some(2));
}

#[test]
fn distance_counts_vertices_as_the_file_does() {
    let mesh = "v 9 9 9\nv 0 0 0\nv 3 0 0\nv 3 4 0\nv 0 4 0\nvt 0 0\nf 3/1 4/1 \\\n -1/1 2/1 # a quad\n";
    let desk = Desk::with(&[("quad.obj", mesh), ("bad.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n")]);
    for method in ["exact", "tracing"] {
        desk.succeed(&format!("distance quad.obj --from 1 --method {method} -o d.csv"));
        let found: Vec<f32> =
            desk.table("d.csv", "vertex,distance").concat().into_iter().map(|number| number as f32).collect();
        assert_eq!(found, [0.0, f32::INFINITY, 1.0, 0.0, 2.0, 3.0, 3.0, 5.0, 4.0, 4.0]);
    }
    assert!(desk.run("distance quad.obj --from 5 -o d.csv").messages.contains("no vertex 5"));
    assert!(desk.run("distance bad.obj --from 0 -o d.csv").messages.contains("bad.obj, line 4"));
}

#[test]
fn bake_writes_a_level_and_keeps_names_as_plain_text() {
    let level = r#"Level(version: 1, terrain: (source: Samples(), file: (path: "plane.csv"), resolution: Longest(65)),
        roads: [(name: "=cmd(\"a,b\")\nv 9 9 9 #\\", file: (path: "line.csv"))])"#;
    let desk = Desk::with(&[PLANE, LINE, ("a.landform.ron", level)]);
    desk.succeed("bake a.landform.ron -o a.obj --lod 1 --roads roads.csv --step 50 --picture map.png");
    let (table, mesh) = (desk.shell("cat roads.csv"), desk.shell("cat a.obj"));
    assert!(table.lines().count() == 4 && table.contains("\n\"'=cmd(\"\"a,b\"\") v 9 9 9 #\\\",50,50,25,"), "{table}");
    assert!(mesh.contains("\no =cmd(\"a,b\")_v_9_9_9____surface\n"));
    assert_eq!(mesh.split("\no ").next().unwrap().matches("\nv ").count(), 33 * 17);
    desk.succeed("bake a.landform.ron -o a.tif --size 11,6");
    assert_eq!(desk.raster("a.tif").height_at([100.0, 0.0].into()), Some(11.0));
    assert!(desk.run("bake a.landform.ron -o plane.csv").messages.contains("would replace an input"));
}

#[test]
fn convert_says_how_it_read_and_reduces_to_a_level() {
    let desk = Desk::with(&[(
        "grid.txt",
        "ncols 3\nnrows 3\nxllcenter 0\nyllcenter 0\ncellsize 5\nnodata_value -1\n1 2 3\n2 -1 4\n3 4 5\n",
    )]);
    let messages = desk.succeed("convert grid.txt -o out.r16");
    assert!(messages.contains("an Esri ASCII grid; 3 × 3 samples") && messages.contains("1 of 9 cells have no data"));
    desk.succeed("convert out.r16 --control 2 -o small.landform.ron");
    desk.succeed("bake small.landform.ron --size 5 -o small.asc");
    assert_eq!(
        [[0.0, 10.0], [10.0, 0.0]].map(|corner| desk.raster("small.asc").height_at(corner.into())),
        [Some(1.0), Some(5.0)]
    );
}

#[test]
fn a_streamed_world_is_baked_in_windows_that_agree() {
    let desk = Desk::with(&[("control.csv", "400,2900,900\n200,1500,3300\n0,700,300\n")]);
    for style in ["natural", "pure"] {
        let fractal = format!("fractal control.csv --extent 65536,4096 --size 65537,4097 --style {style} --streamed");
        desk.succeed(&format!("{fractal} -o world.landform.ron"));
        desk.succeed("bake world.landform.ron --window 32700,2000,32800,2100 -o a.tif --picture a.png");
        desk.succeed("bake world.landform.ron --window 32900.5,2048,32768,1990 -o b.tif");
        let (a, b) = (desk.raster("a.tif"), desk.raster("b.tif"));
        assert_eq!([a.grid().columns(), a.grid().rows(), b.grid().columns(), b.grid().rows()], [101, 101, 133, 59]);
        assert_eq!(a.height(68, 52), 1500.0);
        assert!((0..33).all(|column| (0..49).all(|row| a.height(68 + column, 52 + row) == b.height(column, row))));

        desk.succeed("bake world.landform.ron --window -5,-5,20,10 -o part.obj");
        assert_eq!(desk.shell("grep -c '^v ' part.obj").trim(), (21 * 11).to_string());
        for (arguments, code, words) in [
            (format!("{fractal} -o whole.tif"), 1, "--window"),
            ("bake world.landform.ron --window -9,-9,-1,-1 -o whole.tif".into(), 1, "lies from (0, 0)"),
            ("bake world.landform.ron --window 1,2,3 -o whole.tif".into(), 2, "four numbers"),
        ] {
            let run = desk.run(&arguments);
            assert!(run.code == Some(code) && run.messages.contains(words), "{arguments}: {}", run.messages);
        }
        assert!(!desk.path("whole.tif").exists());
    }
}
