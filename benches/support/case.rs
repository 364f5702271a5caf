//! How `benches/run` talks to a program that it times, ours or a peer. It prints the seconds taken, and writes
//! any answer as 64-bit floats: a grid with the south row first.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Work is repeated, up to ten times, until it has had this long.
const ENOUGH: Duration = Duration::from_secs(2);

pub struct Case {
    pub name: String,
    pub input: PathBuf,
    pub size: usize,
    output: PathBuf,
}

impl Case {
    pub fn from_arguments() -> Option<Self> {
        let [_, name, input, size, output] = Vec::from_iter(std::env::args()).try_into().ok()?;
        Some(Self { name, input: input.into(), size: size.parse().ok()?, output: output.into() })
    }

    pub fn samples(&self) -> Vec<[f64; 3]> {
        let bytes = std::fs::read(&self.input).expect("the input is written first");
        bytes.as_chunks().0.as_chunks().0.iter().map(|point| point.map(f64::from_le_bytes)).collect()
    }

    /// Prints the shortest time, and returns the last result.
    pub fn time<T>(&self, mut work: impl FnMut() -> T) -> T {
        let (began, mut times) = (Instant::now(), Vec::new());
        loop {
            let start = Instant::now();
            let result = black_box(work());
            times.push(start.elapsed().as_secs_f64());
            if times.len() == 10 || began.elapsed() > ENOUGH {
                println!("{}", times.into_iter().fold(f64::INFINITY, f64::min));
                return result;
            }
        }
    }

    pub fn answer(&self, values: impl Iterator<Item = f64>) {
        std::fs::write(&self.output, Vec::from_iter(values.flat_map(f64::to_le_bytes)))
            .expect("the folder is writable");
    }
}
