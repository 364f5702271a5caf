//! Files that are too large, cut short or lying, read with little memory to spare.

use crate::support::Desk;

/// What the program may allocate, in kilobytes. The least of the claims below would take twice this.
const CAP: usize = 400_000;

#[track_caller]
fn assert_refused(desk: &Desk, arguments: &str, cause: &str) {
    let program = env!("CARGO_BIN_EXE_landform");
    let said =
        desk.shell(&format!("ulimit -d {CAP}; RAYON_NUM_THREADS=2 '{program}' {arguments} 2>&1 || echo exit $?"));
    assert!(said.contains(cause) && said.ends_with("exit 1\n"), "{arguments}: {said}");
    assert!(!desk.path("out.csv").exists());
}

fn png_claiming(side: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side, side);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.write_header().unwrap().write_chunk(png::chunk::IDAT, &[0x78, 0x9C, 0]).unwrap();
    bytes
}

fn tiff_claiming(side: u32) -> Vec<u8> {
    // Width, length, bits, photometry, where the one strip starts, its rows and its bytes.
    let tags = [(256_u16, side), (257, side), (258, 32), (262, 1), (273, 8), (278, side), (279, 16)];
    let entry = |(tag, value): (u16, u32)| [&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat();
    [b"II*\0\x08\0\0\0\x07\0".to_vec(), tags.map(entry).concat(), vec![0; 4]].concat()
}

#[test]
fn a_header_that_claims_too_much_is_refused_before_it_is_believed() {
    let desk = Desk::with(&[]);
    for (side, cause) in [(16_386, "limit of 16385"), (2_000_000_000, "limit of 16385"), (16_385, "cut short")] {
        let ascii = format!("ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3").into_bytes();
        for bytes in [png_claiming(side), tiff_claiming(side), ascii] {
            std::fs::write(desk.path("input"), bytes).unwrap();
            let cause = if side > 1 << 30 { "input" } else { cause };
            assert_refused(&desk, "convert input -o out.csv", cause);
        }
    }
    desk.shell(
        r#"printf 12345678 > a.r16; echo '{"width": 16385, "height": 16385}' > a.r16.json; truncate -s 5G huge.csv"#,
    );
    assert_refused(&desk, "convert a.r16 -o out.csv", "cut short");
    assert_refused(&desk, "convert huge.csv -o out.csv", "longer than the limit");
}

#[test]
fn each_limit_is_named() {
    let level = |side| {
        format!(
            "Level(version: 1, terrain: (source: Fractal(control: (heights: [[0, 1], [2, 3]])), resolution: Longest({side})))"
        )
    };
    let desk = Desk::with(&[
        ("samples.csv", &"1,2,3\n".repeat(20_000_001)),
        ("road.csv", &"1,2\n".repeat(100_001)),
        ("mesh.obj", &format!("v 0 0 0\n{}", format!("f{}\n", " 1".repeat(252)).repeat(20_001))),
        ("wide.csv", &"1,".repeat(20_000_000)),
        ("huge.landform.ron", &level(16_386)),
    ]);
    assert_refused(&desk, "grid samples.csv --size 9 -o out.csv", "20000001 is past the limit of 20000000");
    assert_refused(&desk, "road road.csv -o out.csv", "limit of 100000");
    assert_refused(&desk, "distance mesh.obj --from 0 -o out.csv", "limit of 5000000");
    assert_refused(&desk, "convert wide.csv -o out.csv", "limit of 16385");
    assert_refused(&desk, "bake huge.landform.ron -o out.csv", "limit of 16385");
}

#[test]
fn a_file_cut_short_is_refused() {
    let desk = Desk::with(&[("control.csv", "10,40,20\n0,90,30\n5,25,60\n")]);
    for name in ["a.png", "a.tif", "a.asc", "a.r16", "a.r32", "a.landform.ron"] {
        desk.succeed(&format!("fractal control.csv --extent 90 --size 33 -o {name}"));
        let whole = std::fs::read(desk.path(name)).unwrap();
        for tenths in 0..10 {
            std::fs::write(desk.path(name), &whole[..whole.len() * tenths / 10]).unwrap();
            assert_refused(
                &desk,
                &format!("{} {name} -o out.csv", if name.ends_with("ron") { "bake" } else { "convert" }),
                name,
            );
        }
    }
}
