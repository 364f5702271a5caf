//! Clicking out a fence or wall that follows no road.

use bevy::math::DVec2;

use super::super::Session;
use super::super::document::Edit;
use super::super::session::{Drawing, Selection, Tool};
use crate::level::LevelPath;
use crate::road::{OffsetPath, PathCurve, PathStyle};

/// A click within `reach` of the first point closes the loop.
pub fn click(session: &mut Session, position: DVec2, reach: f64) {
    let paths = &session.document.level().paths;
    match session.fence_in_hand {
        Drawing::Nothing => session.fence_in_hand = Drawing::Begun(position),
        Drawing::Begun(first) if first.distance(position) > reach => {
            let index = paths.len();
            let style = session.fence_style.unwrap_or(PathStyle::Fence);
            let path = OffsetPath::new(0.0).along(PathCurve::open([first, position]).straight()).style(style);
            session.apply(Edit::AddPath(LevelPath { path, road: None }));
            session.fence_in_hand = Drawing::Extending(index);
            session.selection = Selection::Path(index);
        }
        Drawing::Begun(_) => {}
        Drawing::Extending(index) => {
            let Some(mut fence) = paths.get(index).cloned() else { return };
            let Some(mut curve) = fence.path.curve.take() else { return };
            match curve.points.iter().position(|point| point.position.distance(position) <= reach) {
                Some(0) if curve.points.len() > 2 => curve.closed = true,
                Some(_) => return,
                None => curve.points.push(position.into()),
            }
            if curve.closed {
                session.take_up(Tool::Select);
            }
            fence.path.curve = Some(curve.straight());
            session.apply(Edit::SetPath(index, fence));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clicks_round_a_paddock_fence_it() {
        let corners = [[0.0, 0.0], [40.0, 0.0], [40.0, 30.0]];
        let mut session = Session::default();
        session.take_up(Tool::Fence);
        for corner in corners.into_iter().chain([[0.3, 0.0]]) {
            click(&mut session, corner.into(), 0.5);
            session.document.end_gesture();
        }
        let level = session.document.level().build().unwrap();
        let [line] = &level.paths()[0].parts[..] else { panic!("the fence is broken") };
        let length: f64 = line.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        assert!(line.closed && (length - 120.0).abs() < 1e-6, "{length}");
        assert_eq!(session.tool, Tool::Select);
    }
}
