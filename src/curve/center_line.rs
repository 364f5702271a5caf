/// How a road's centre line is drawn from its points. Each kind is a PH spline, with exact length.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
#[doc(alias = "spline")]
pub enum CenterLine {
    /// Through every point, with continuous curvature that changes as little as it can. Points of a circle give that
    /// circle, however they are spaced.
    #[default]
    Fair,
    /// Straight from point to point, with each corner rounded off within this distance of its point. It suits
    /// streets from a map. A [`Corner`](super::Joint::Corner) stays sharp; headings have no effect.
    Polyline(f64),
    /// The spline of [`PhSpline::open`](super::PhSpline::open), which the roads of a version 1 level have. Its
    /// curvature wobbles between unevenly spaced points.
    Classic,
}
