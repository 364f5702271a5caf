//! Keeps the pointer from the scene while it is over the editor's panels.

use bevy::ecs::system::SystemParam;
use bevy::input::mouse::AccumulatedMouseScroll;
use bevy::picking::backend::{HitData, PointerHits};
use bevy::picking::pointer::PointerId;
use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::{EguiContexts, egui};

use super::super::{Editor, Session};

#[derive(SystemParam)]
pub struct Panels<'w, 's> {
    contexts: EguiContexts<'w, 's>,
}

impl Panels<'_, '_> {
    /// egui counts windows and menus as its own, but not panels that are laid out under bevy_egui.
    pub fn cover(&mut self, editor: &Editor, session: &Session, pixel: Vec2) -> bool {
        let over_window = self.contexts.ctx_mut().is_ok_and(|context| {
            let layer = context.layer_id_at(egui::pos2(pixel.x, pixel.y) / context.zoom_factor());
            egui::Popup::is_any_open(context) || layer.is_some_and(|layer| layer.order != egui::Order::Background)
        });
        over_window || (editor.open && (session.is_asking || !session.viewport.contains(pixel)))
    }

    pub fn give_up_keyboard(&mut self) {
        self.contexts.ctx_mut().into_iter().for_each(|context| context.memory_mut(|memory| memory.stop_text_input()));
    }

    pub fn have_keyboard(&mut self) -> bool {
        self.contexts.ctx_mut().is_ok_and(|context| context.text_edit_focused() || egui::Popup::is_any_open(context))
    }
}

pub fn shield_the_game(
    mut panels: Panels,
    (mut editor, session): (ResMut<Editor>, Res<Session>),
    window: Single<(Entity, &Window), With<PrimaryWindow>>,
    mut buttons: ResMut<ButtonInput<MouseButton>>,
    mut wheel: ResMut<AccumulatedMouseScroll>,
    hits: Option<ResMut<Messages<PointerHits>>>,
) {
    let (entity, window) = *window;
    editor.covers_pointer =
        editor.open && window.cursor_position().is_some_and(|pixel| panels.cover(&editor, &session, pixel));
    if !editor.covers_pointer {
        return;
    }
    let pressed: Vec<MouseButton> = buttons.get_just_pressed().copied().collect();
    pressed.into_iter().for_each(|button| buttons.reset(button));
    wheel.delta = Vec2::ZERO;
    if let Some(mut hits) = hits {
        hits.write(PointerHits::new(PointerId::Mouse, vec![(entity, HitData::new(entity, 0.0, None, None))], f32::MAX));
    }
}
