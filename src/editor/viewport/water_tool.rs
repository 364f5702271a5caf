//! Clicking out a river or a lake.

use bevy::math::DVec2;

use super::super::Session;
use super::super::document::{Edit, WaterEdit, WaterId, WaterPointId};
use super::super::session::{Selection, Tool, WaterInHand};
use crate::terrain::{Lake, River};

/// A new river is at least this many cells wide, so that it has a shape to its bed.
const NEW_RIVER_CELLS: f64 = 3.0;

/// `cell` is the size of the terrain's.
pub fn click(session: &mut Session, position: DVec2, cell: f64) {
    let mut points = match session.water_in_hand.clone() {
        WaterInHand::Begun(points) => points,
        WaterInHand::Extending(water) => {
            if session.water_points(water).iter().all(|point| point.position != position) {
                session.apply(Edit::Water(WaterEdit::InsertPoint(WaterPointId { water, index: usize::MAX }, position)));
            }
            return;
        }
    };
    if !points.contains(&position) {
        points.push(position);
    }
    match (session.tool, points.len()) {
        (Tool::River, 2) => {
            let river = River::through(points);
            let width = river.width.max((NEW_RIVER_CELLS * cell).round());
            let index = session.terrain().map_or(0, |terrain| terrain.rivers.len());
            add(session, WaterEdit::SetRiver(index, river.width(width)), WaterId::River(index));
        }
        (Tool::Lake, 3) => add_lake(session, Lake::within(points)),
        _ => session.water_in_hand = WaterInHand::Begun(points),
    }
}

/// Puts the tool down. A single click of the lake tool fills the hollow there.
pub fn finish(session: &mut Session) {
    if let (Tool::Lake, WaterInHand::Begun(points)) = (session.tool, &session.water_in_hand)
        && let [position] = points[..]
    {
        add_lake(session, Lake::filling(position));
        session.document.end_gesture();
    }
    session.take_up(Tool::Select);
}

fn add_lake(session: &mut Session, lake: Lake) {
    let index = session.terrain().map_or(0, |terrain| terrain.lakes.len());
    add(session, WaterEdit::SetLake(index, lake), WaterId::Lake(index));
}

fn add(session: &mut Session, edit: WaterEdit, water: WaterId) {
    session.apply(Edit::Water(edit));
    session.water_in_hand = WaterInHand::Extending(water);
    session.selection = Selection::Water(water);
}

#[cfg(test)]
mod tests {
    use super::super::super::document::Document;
    use super::*;
    use crate::level::Level;
    use crate::terrain::Terrain;

    fn draw(session: &mut Session, tool: Tool, points: &[[f64; 2]]) {
        session.take_up(tool);
        for point in points {
            click(session, (*point).into(), 1.0);
            session.document.end_gesture();
        }
        finish(session);
    }

    #[test]
    fn clicks_make_rivers_and_lakes_and_undo_takes_them_away() {
        let bare = Terrain::fractal([[0, 9], [0, 9]]);
        let mut session = Session::default();
        session.begin(Document::new(Level::new(bare.clone())));
        let course = [[0.0, 0.0], [9.0, 0.0], [20.0, 5.0]];
        draw(&mut session, Tool::River, &course);
        draw(&mut session, Tool::Lake, &course[..2]);
        draw(&mut session, Tool::Lake, &course);
        draw(&mut session, Tool::Lake, &course[..1]);
        let drawn =
            bare.clone().river(River::through(course)).lake(Lake::within(course)).lake(Lake::filling(course[0]));
        assert_eq!(session.terrain(), Some(&drawn));

        session.selection = Selection::WaterPoint(WaterPointId { water: WaterId::Lake(0), index: 1 });
        session.delete_selection();
        assert_eq!(session.terrain().unwrap().lakes, [Lake::filling(course[0])]);
        for _ in 0..5 {
            session.undo();
        }
        assert_eq!(session.terrain(), Some(&bare));
    }
}
