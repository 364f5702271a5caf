//! Sculpting, painting and planting.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::super::Session;
use super::super::brush::{BrushSettings, Shape, dragged};
use super::super::document::Edit;
use super::super::session::Tool;
use super::View;
use super::handles::REACH;
use crate::Bounds;
use crate::terrain::{Brush, Instance, Layer, Stroke, Vegetation};

/// A stroke gets a point each time that the brush has moved this fraction of its radius.
const STROKE_STEP: f64 = 0.2;
/// A lasso gets one each time that the pointer has moved this many pixels.
const LASSO_STEP: f64 = 6.0;
/// A plant under the pointer stands within this distance of the ground that is under it.
const SEARCH_RADIUS: f64 = 60.0;

/// A stroke that is being drawn.
pub struct StrokeInHand {
    dab: Stroke,
    shape: Shape,
    /// The ground that the pointer has passed over.
    trail: Vec<DVec3>,
    /// Whether it is the last layer yet.
    is_laid: bool,
}

pub fn default_brush(view: &View) -> BrushSettings {
    let tidy = |value: f64| format!("{value:.0e}").parse().unwrap_or(value);
    // A streamed world is sculpted from close by.
    let terrain = view.ground.terrain();
    let largest = if terrain.is_streamed() { 50.0 * terrain.grid().spacing().max_element() } else { f64::INFINITY };
    let radius = tidy((view.size() / 25.0).min(largest));
    BrushSettings::new(radius, tidy(radius / 5.0))
}

/// Says whether the drag is now the tool's.
pub fn press(session: &mut Session, view: &View, pixel: Vec2, shift: bool) -> bool {
    let Some(point) = view.ground_at(pixel) else { return false };
    let at = view.rounded_plan(point).extend(view.rounded(point.z, point));
    let is_single = session.brush.as_ref().is_some_and(|brush| brush.shape_for(session.tool) == Shape::Single);
    let plant = is_single.then(|| plant_under(view, pixel, point)).flatten();
    begin(session, at, plant, shift)
}

/// `plant` is the one under the pointer, if the tool takes single ones.
fn begin(session: &mut Session, at: DVec3, plant: Option<Instance>, shift: bool) -> bool {
    if session.tool == Tool::Plant {
        choose_a_kind(session);
    }
    let Some(settings) = session.brush.clone() else { return false };
    let shape = settings.shape_for(session.tool);
    let dab = match (shape, plant) {
        (Shape::Single, Some(plant)) => {
            session.apply(Edit::AddLayer(Stroke::fell(&plant).into()));
            let standing = Stroke::place(&plant.kind.name, plant.position.truncate());
            Stroke { brush: Brush::Place { yaw: plant.yaw, scale: plant.scale }, ..standing }
        }
        (Shape::Single, None) => {
            // Any turn will do, so long as neighbours differ.
            let yaw = (100.0 * (7.3 * at.x + 3.1 * at.y).rem_euclid(std::f64::consts::TAU)).round() / 100.0;
            Stroke { brush: Brush::Place { yaw, scale: 1.0 }, ..Stroke::place(&settings.plant, at.truncate()) }
        }
        _ => settings.dab(session.tool, at, shift),
    };
    if shape == Shape::Single && shift {
        return false;
    }
    let mut in_hand = StrokeInHand { dab: dab.clone(), shape, trail: vec![at], is_laid: false };
    if matches!(shape, Shape::Brush | Shape::Single) {
        in_hand.lay(dab, session);
    }
    session.stroke_in_hand = Some(in_hand);
    true
}

/// Bare land is given the usual kinds, with none growing by itself.
fn choose_a_kind(session: &mut Session) {
    let Some(terrain) = session.terrain() else { return };
    if terrain.vegetation.as_ref().is_none_or(|vegetation| vegetation.kinds.is_empty()) {
        let settings = terrain.without_layers().vegetation(Vegetation::temperate().abundance(0.0));
        session.apply(Edit::SetSettings(settings.into()));
    }
    let names = session.plant_names();
    if let Some(brush) = session.brush.as_mut().filter(|brush| !names.contains(&brush.plant)) {
        brush.plant.clone_from(&names[0]);
    }
}

pub fn drag(session: &mut Session, view: &View, pixel: Vec2) {
    let Some(point) = view.ground_at(pixel) else { return };
    move_to(session, view.rounded_plan(point).extend(view.rounded(point.z, point)), 1.0 / view.pixels_per_unit(point));
}

fn move_to(session: &mut Session, to: DVec3, pixel_size: f64) {
    let Some(mut in_hand) = session.stroke_in_hand.take() else { return };
    let follows_the_pointer =
        in_hand.shape == Shape::Brush && !matches!(in_hand.dab.brush, Brush::Ramp { .. } | Brush::Stamp { .. });
    let step = match in_hand.shape {
        _ if follows_the_pointer => STROKE_STEP * in_hand.dab.radius,
        Shape::Lasso => LASSO_STEP * pixel_size,
        _ => 0.0,
    };
    if in_hand.trail.last().is_some_and(|last| last.truncate().distance(to.truncate()) > step) {
        in_hand.trail.push(to);
        if follows_the_pointer {
            session.apply(Edit::ExtendStroke(to.truncate()));
        } else if let Some(stroke) = dragged(&in_hand.dab, in_hand.shape, &in_hand.trail) {
            in_hand.lay(stroke, session);
        }
    }
    session.stroke_in_hand = Some(in_hand);
}

impl StrokeInHand {
    fn lay(&mut self, stroke: Stroke, session: &mut Session) {
        let pinned = session.tool == Tool::Sculpt && session.brush.as_ref().is_some_and(|brush| brush.pinned);
        let layer = Layer { pinned, ..stroke.into() };
        let last = session.terrain().and_then(|terrain| terrain.layers.len().checked_sub(1));
        session.apply(match last.filter(|_| self.is_laid) {
            Some(last) => Edit::SetLayer(last, layer),
            None => Edit::AddLayer(layer),
        });
        self.is_laid = true;
    }
}

/// The one whose lower half the pointer is nearest to, if it is near enough.
fn plant_under(view: &View, pixel: Vec2, ground: DVec3) -> Option<Instance> {
    let mut nearest = None;
    let mut least = REACH;
    for plant in view.ground.chunk_tree().instances(Bounds::of([ground.truncate()]).grown(SEARCH_RADIUS)).ok()? {
        let middle = plant.position + DVec3::Z * plant.height() / 2.0;
        let (Some(foot), Some(middle)) = (view.project(plant.position), view.project(middle)) else { continue };
        let stem = middle - foot;
        let along = ((pixel - foot).dot(stem) / stem.length_squared().max(1e-6)).clamp(0.0, 1.0);
        let away = pixel.distance(foot + stem * along);
        if away < least {
            least = away;
            nearest = Some(plant);
        }
    }
    nearest
}

#[cfg(test)]
mod tests {
    use super::super::super::brush::BrushKind;
    use super::super::super::document::Document;
    use super::*;
    use crate::level::{BuiltLevel, Level};
    use crate::terrain::{Surface, Terrain};

    fn on_a_slope() -> Session {
        let mut session = Session::default();
        session.begin(Document::new(Level::new(Terrain::from_fn(|at| 0.1 * at.x).size(200.0).resolution(201))));
        session.brush = Some(BrushSettings::new(6.0, 3.0));
        session
    }

    fn draw(session: &mut Session, trail: &[[f64; 3]], plant: Option<Instance>, shift: bool) -> BuiltLevel {
        begin(session, trail[0].into(), plant, shift);
        for point in &trail[1..] {
            move_to(session, (*point).into(), 0.1);
        }
        session.stroke_in_hand = None;
        session.document.end_gesture();
        session.document.level().build().unwrap()
    }

    #[test]
    fn one_tree_is_placed_moved_and_removed_and_each_is_one_step_of_undo() {
        let mut session = on_a_slope();
        let bare = session.document.level().clone();
        session.take_up(Tool::Plant);
        session.brush.as_mut().unwrap().shape = Shape::Single;
        let all = |level: BuiltLevel| level.instances(level.bounds()).unwrap();
        let placed = all(draw(&mut session, &[[10.0, 5.0, 1.0]], None, false));
        assert_eq!(placed.iter().map(|tree| tree.position.as_vec3()).collect::<Vec<_>>(), [Vec3::new(10.0, 5.0, 1.0)]);
        let moved = all(draw(&mut session, &[[10.0, 5.0, 1.0], [20.0, 0.0, 2.0]], placed.first().cloned(), false));
        assert_eq!(moved, [Instance { position: moved[0].position, ..placed[0].clone() }]);
        assert_eq!(moved[0].position.as_vec3(), Vec3::new(20.0, 0.0, 2.0));
        assert_eq!(all(draw(&mut session, &[[20.0, 0.0, 2.0]], moved.first().cloned(), true)), []);
        for _ in 0..3 {
            session.undo();
        }
        assert_eq!(session.document.level(), &bare);
    }

    #[test]
    fn drags_make_a_field_a_ramp_and_a_pad() {
        let mut session = on_a_slope();
        session.take_up(Tool::Paint);
        session.brush.as_mut().unwrap().shape = Shape::Rectangle;
        let field = draw(&mut session, &[[0.0, 40.0, 0.0], [5.0, 40.0, 0.5], [30.0, 70.0, 3.0]], None, false);
        assert_eq!(
            [29.0, 35.0].map(|x| field.surface_at([x, 41.0].into())),
            [Some(Surface::Dirt), Some(Surface::Grass)]
        );

        session.take_up(Tool::Sculpt);
        session.brush.as_mut().unwrap().kind = BrushKind::Ramp;
        let ramp = draw(&mut session, &[[0.0, 0.0, 0.0], [9.0, 9.0, 1.0], [0.0, -40.0, 8.0]], None, false);
        assert_eq!(ramp.height_at([0.0, -10.0].into()).unwrap() as f32, 2.0);
        session.brush.as_mut().unwrap().kind = BrushKind::Pad;
        let pad = draw(&mut session, &[[50.0, 0.0, 5.0], [70.0, 10.0, 7.0]], None, false);
        assert_eq!(pad.height_at([69.0, 9.0].into()).unwrap() as f32, 5.0);
        assert_eq!(session.terrain().unwrap().layers.len(), 3);
    }
}
