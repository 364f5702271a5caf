//! Fits Franke's function at uniform random points, and fills a grid. `peers/` does the same work.

mod support;

use bevy_landform::scatter::{LocalShepard, Method, Mls, NaturalNeighbour, Restraint, Samples};
use bevy_landform::terrain::{Grid, Heightfield};
use bevy_landform::{Bounds, DVec2, DVec3, Monitor, Result};
use support::franke::{franke, franke_samples};
use support::{best_of, peak_megabytes, report, report_time};

fn measure(method: impl Into<Method>, count: usize, side: usize) -> Result<()> {
    let (method, points) = (method.into(), franke_samples(count));
    let grid = Grid::new(Bounds { min: DVec2::ZERO, max: DVec2::ONE }, side, side)?;
    let work =
        || Heightfield::from_surface(grid, &method.fit(&Samples::new(points.iter().copied())?)?, &Monitor::default());
    let squares: f64 = work()?.points().map(|point| (point.z - franke(point.x, point.y)).powi(2)).sum();
    let (error, time) = (squares.sqrt() / side as f64, best_of(3, work));
    report(
        &format!("{}, {count} samples onto {side}²", method.name()),
        format_args!("{time:.3?}, RMS {error:.1e}, peak {} MB", peak_megabytes()),
    );
    Ok(())
}

fn main() -> Result<()> {
    measure(Method::default(), 1_000, 1025)?;
    measure(Method::default(), 100_000, 1025)?;
    measure(LocalShepard::default().radius(0.01), 100_000, 1025)?;
    measure(NaturalNeighbour::Sibson, 100_000, 1025)?;
    measure(Mls::default(), 100_000, 1025)?;
    measure(bevy_landform::scatter::Kriging::default(), 100_000, 1025)?;

    let mut points: Vec<DVec3> = franke_samples(100_000).into_iter().map(DVec3::from).collect();
    let (method, samples) = (Method::default(), Samples::new(points.iter().copied())?);
    report_time(
        "thin-plate, 100000 samples: checking and indexing",
        best_of(3, || Samples::new(points.iter().copied())),
    );
    report_time("thin-plate, 100000 samples: fitting", best_of(3, || method.fit(&samples)));
    points[0] += 1e-3;
    let (earlier, moved) = (method.fit(&samples)?, Samples::new(points)?);
    let refit = || method.refit(&moved, Restraint::default(), Some(&earlier), &Monitor::default());
    report_time("thin-plate, 100000 samples: fitting after one has moved", best_of(3, refit));
    drop(earlier);
    measure(Method::default(), 1_000_000, 2049)
}
