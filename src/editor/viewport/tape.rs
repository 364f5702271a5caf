//! The measuring tape, which is a [`Measure`] like any game's.

use bevy::prelude::*;

use super::super::Session;
use super::Built;
use crate::plugin::Measure;

#[derive(Component)]
pub struct Tape;

pub fn stretch_tape(
    session: Res<Session>,
    built: Built,
    tape: Query<(Entity, &Measure), With<Tape>>,
    mut commands: Commands,
) {
    let wanted = match (&session.tape[..], session.root, built.space(&session)) {
        (&[from, to], Some(root), Some(space)) => {
            Some(Measure::path(root, space.point_to_world(from), space.point_to_world(to)))
        }
        _ => None,
    };
    let current = tape.iter().next();
    if current.map(|(_, measure)| measure) != wanted.as_ref() {
        current.into_iter().for_each(|(entity, _)| commands.entity(entity).despawn());
        wanted.into_iter().for_each(|measure| _ = commands.spawn((Tape, measure)));
    }
}
