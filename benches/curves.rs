//! `cargo bench --no-default-features --bench curves`

mod support;

use std::hint::black_box;

use bevy_landform::curve::{Bezier, Join, PhQuintic, PhSpline, RationalCurve};
use bevy_landform::{DVec2, Result};
use kurbo::{CubicBez, ParamCurve, ParamCurveArclen};
use support::{best_of, report, report_time};

const QUERIES: u32 = 100_000;

/// A winding line with a point about every 30 m.
fn winding(points: u32) -> Vec<DVec2> {
    (0..points)
        .map(f64::from)
        .map(|index| DVec2::new(25.0 * index + 6.0 * (1.7 * index).sin(), 40.0 * (0.6 * index).sin()))
        .collect()
}

/// The time for each of many distances in no order.
fn each<T>(length: f64, query: impl Fn(f64) -> T) -> f64 {
    let distances: Vec<f64> = (0..QUERIES).map(|index| (f64::from(index) * 0.618_033_988_7).fract() * length).collect();
    best_of(9, || distances.iter().for_each(|distance| _ = black_box(query(*distance)))).as_secs_f64() * 1e9
        / f64::from(QUERIES)
}

fn main() -> Result<()> {
    // A quarter turn, as a cubic and as the PH quintic with the same ends and velocities.
    let points = [[0.0, 0.0], [50.0, 0.0], [100.0, 40.0], [100.0, 100.0]];
    let [a, b, c, d] = points.map(DVec2::from);
    let (cubic, quintic) = (
        CubicBez::new((a.x, a.y), (b.x, b.y), (c.x, c.y), (d.x, d.y)),
        black_box(PhQuintic::hermite(a, 3.0 * (b - a), d, 3.0 * (d - c))?),
    );
    let theirs = each(cubic.arclen(1e-9), |distance| cubic.eval(cubic.inv_arclen(distance, 1e-9)));
    let ours = each(quintic.length(), |distance| quintic.point(quintic.parameter_at(distance)));
    report("point at a distance: kurbo's cubic, to 1e-9", format_args!("{theirs:.0} ns"));
    report(
        "point at a distance: PH quintic, to rounding",
        format_args!("{ours:.0} ns, {:.1} × as fast", theirs / ours),
    );
    let spline = PhSpline::open(winding(1000))?;
    report(
        "point at a distance: spline of 1,000 points",
        format_args!("{:.0} ns", each(spline.length(), |distance| spline.position_at(distance))),
    );
    report(
        "nearest point on it",
        format_args!("{:.0} ns", each(25_000.0, |east| spline.nearest(DVec2::new(east, 9.0)))),
    );

    for count in [1000, 10_000, 100_000] {
        let points = winding(count);
        let time = best_of(9, || PhSpline::open(points.iter().copied()));
        report(
            &format!("solving a spline of {count} points"),
            format_args!("{time:.2?}, {:.0?} a point", time / count),
        );
    }
    report_time(
        "its trimmed offset at 30 m to 1 cm, 1,000 points",
        best_of(3, || spline.trimmed_offset(30.0, Join::Round, 0.01)),
    );
    report_time("its self-intersections", best_of(3, || spline.self_intersections(1e-9)));
    for (name, curve) in [("cubic", Bezier::new(points)?), ("quintic", quintic.bezier())] {
        let curve = RationalCurve::extending(&curve.rational())?;
        report_time(&format!("implicit equation of a {name}"), best_of(3, || curve.implicit()));
        curve.offset_implicit(4.0)?;
        report_time(&format!("implicit equation of a {name}'s offsets"), best_of(1, || curve.offset_implicit(4.0)));
    }
    Ok(())
}
