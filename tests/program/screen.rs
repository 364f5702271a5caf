//! A screen of its own, with a mouse and a keyboard, on Xvfb and xdotool.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use bevy_landform::{DVec2, Rgb};

use crate::support::Desk;

/// A program that is killed when this is dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Screen<'a> {
    desk: &'a Desk,
    display: String,
    _server: Running,
}

/// Asks until there is an answer. The limit only ends a test that has already failed.
#[track_caller]
pub fn wait_for<T>(what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
    for _ in 0..900 {
        if let Some(answer) = answer() {
            return answer;
        }
        std::thread::sleep(Duration::from_millis(200));
    }
    panic!("{what} never came");
}

impl<'a> Screen<'a> {
    pub fn new(desk: &'a Desk) -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-screen", "0", "1280x720x24", "-noreset", "-fbdir"]).arg(desk.path(""));
        let mut server = Running(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let number = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { desk, display: format!(":{number}"), _server: server }
    }

    /// Starts `landform`, with its data folder on the desk, and gives it the keyboard.
    pub fn launch(&self, arguments: &str) -> Running {
        let mut program = Command::new(env!("CARGO_BIN_EXE_landform"));
        program.args(arguments.split_whitespace()).current_dir(self.desk.path(""));
        let running = Running(
            program.env("DISPLAY", &self.display).env("XDG_DATA_HOME", self.desk.path("data")).spawn().unwrap(),
        );
        wait_for("the window", || self.title());
        self.perform("search --onlyvisible --name Landform windowfocus --sync");
        running
    }

    pub fn title(&self) -> Option<String> {
        Some(self.perform("search --onlyvisible --name Landform getwindowname || true"))
            .filter(|title| !title.is_empty())
    }

    pub fn perform(&self, commands: &str) -> String {
        self.desk.shell(&format!("DISPLAY={} xdotool {commands}", self.display))
    }

    pub fn click(&self, place: DVec2) {
        self.perform(&format!("mousemove {:.0} {:.0} sleep 0.1 click 1", place.x, place.y));
    }

    pub fn drag(&self, from: DVec2, to: DVec2) {
        let [start, halfway, end] =
            [from, from.midpoint(to), to].map(|place| format!("mousemove {:.0} {:.0} sleep 0.3", place.x, place.y));
        self.perform(&format!("{start} mousedown 1 {halfway} {end} mouseup 1"));
    }

    /// The middle of each small patch of a colour.
    pub fn spots(&self, Rgb(red, green, blue): Rgb) -> Vec<DVec2> {
        // An X window dump: a header of big-endian words, a colour table, and rows of blue, green, red and a spare byte.
        let dump = std::fs::read(self.desk.path("Xvfb_screen0")).unwrap();
        let word = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]) as usize;
        let (pixels, width) = (dump[word(0) + 12 * word(19)..].as_chunks::<4>().0, word(12) / 4);
        let is_alike =
            |pixel: &[u8; 4]| [blue, green, red].iter().zip(pixel).all(|(wanted, found)| wanted.abs_diff(*found) < 4);
        let mut patches: Vec<Vec<DVec2>> = Vec::new();
        for (index, _) in pixels.iter().enumerate().filter(|(_, pixel)| is_alike(pixel)) {
            let place = DVec2::new((index % width) as f64, (index / width) as f64);
            match patches.iter_mut().find(|patch| patch[0].distance(place) < 16.0) {
                Some(patch) => patch.push(place),
                None => patches.push(vec![place]),
            }
        }
        patches.iter().map(|patch| patch.iter().sum::<DVec2>() / patch.len() as f64).collect()
    }
}
