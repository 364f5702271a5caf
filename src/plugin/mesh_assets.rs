use bevy::ecs::message::MessageCursor;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::Result;
use crate::surface::Triangles;

/// Reads mesh assets, in an app that may have none.
#[derive(SystemParam)]
pub(super) struct MeshChanges<'w, 's> {
    assets: Option<Res<'w, Assets<Mesh>>>,
    events: Option<Res<'w, Messages<AssetEvent<Mesh>>>>,
    cursor: Local<'s, MessageCursor<AssetEvent<Mesh>>>,
}

impl MeshChanges<'_, '_> {
    /// Those that were modified since this was last called.
    pub fn changed(&mut self) -> Vec<AssetId<Mesh>> {
        let Some(events) = &self.events else { return Vec::new() };
        let modified =
            |event: &AssetEvent<Mesh>| if let AssetEvent::Modified { id } = event { Some(*id) } else { None };
        self.cursor.read(events).filter_map(modified).collect()
    }

    /// `None` until it has loaded.
    pub fn copy(&self, mesh: AssetId<Mesh>) -> Option<Result<Triangles>> {
        Some(Triangles::of(self.assets.as_ref()?.get(mesh)?))
    }
}
