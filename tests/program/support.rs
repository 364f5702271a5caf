use std::ffi::OsStr;
use std::io::BufReader;
use std::path::PathBuf;
use std::process::Command;

use bevy_landform::Rgb;
use bevy_landform::io::{Input, Picture};
use bevy_landform::terrain::Heightfield;

/// A scratch folder that the program runs in.
pub struct Desk(tempfile::TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub messages: String,
}

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(desk.path(name), text).unwrap());
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn input(&self, name: &str) -> Input {
        Input::open(self.path(name)).unwrap()
    }

    pub fn raster(&self, name: &str) -> Heightfield {
        self.input(name).raster().unwrap().value
    }

    /// Runs another program here, and returns what it prints.
    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        let output = Command::new("sh").args(["-ec", script]).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = std::fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn run_with(&self, arguments: &str, environment: &[(&str, &OsStr)]) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_landform"));
        let output = command
            .args(arguments.split_whitespace())
            .envs(environment.iter().copied())
            .current_dir(&self.0)
            .output()
            .unwrap();
        Run { code: output.status.code(), messages: String::from_utf8(output.stderr).unwrap() }
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.run_with(arguments, &[])
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, Some(0), "{}", run.messages);
        run.messages
    }

    /// The rows of a table with this header.
    #[track_caller]
    pub fn table(&self, name: &str, header: &str) -> Vec<Vec<f64>> {
        let text = std::fs::read_to_string(self.path(name)).unwrap();
        assert_eq!(text.lines().next(), Some(header));
        text.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
    }

    pub fn picture(&self, name: &str) -> Picture {
        let mut reader =
            png::Decoder::new(BufReader::new(std::fs::File::open(self.path(name)).unwrap())).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Picture::new(
            frame.width as usize,
            bytes.as_chunks().0.iter().map(|&[red, green, blue]| Rgb(red, green, blue)).collect(),
        )
        .unwrap()
    }
}

/// The share of pixels that pass a test, between two shares of the width and two of the height.
pub fn share(picture: &Picture, [left, right]: [f64; 2], [top, bottom]: [f64; 2], test: fn(Rgb) -> bool) -> f64 {
    let within = |from: f64, to: f64, count: usize| (from * count as f64) as usize..(to * count as f64) as usize;
    let rows = picture.pixels().chunks(picture.width()).collect::<Vec<_>>();
    let pixels: Vec<Rgb> = rows[within(top, bottom, picture.height())]
        .iter()
        .flat_map(|row| row[within(left, right, picture.width())].to_vec())
        .collect();
    pixels.iter().filter(|pixel| test(**pixel)).count() as f64 / pixels.len() as f64
}

pub const WHOLE: [f64; 2] = [0.0, 1.0];

pub fn is_grass(Rgb(red, green, blue): Rgb) -> bool {
    green > red && green > blue.saturating_add(15)
}

pub fn is_blue(Rgb(red, green, blue): Rgb) -> bool {
    blue > green && blue > red.saturating_add(20)
}
