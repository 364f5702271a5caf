use glam::{DVec2, DVec3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Document, Edit, PointId, WaterEdit, WaterId, WaterPointId};
use crate::level::{Level, LevelPath};
use crate::road::{OffsetPath, Road, RoadPoint, RoadPreset};
use crate::terrain::{Erosion, Lake, Layer, Noise, River, Stroke, Terrain, TerrainPreset};

fn any_edit() -> impl Strategy<Value = Edit> {
    (0..28, 0..4_usize, 0..5_usize, prop::array::uniform3(-1e3..1e3_f64)).prop_map(|(kind, first, second, place)| {
        let (place, id) = (DVec3::from(place), PointId { road: first, index: second });
        let plan = place.truncate();
        let road = Road::through([plan, plan.perp(), -plan]).name(format!("\"{place}\"\n),"));
        let path = LevelPath { path: OffsetPath::new(place.z), road: Some(first) };
        let water = if place.x > 0.0 { WaterId::River(first / 2) } else { WaterId::Lake(first / 2) };
        let water_point = WaterPointId { water, index: second };
        match kind {
            0 => Edit::SetTerrain(Terrain::samples([place, -place, DVec3::X]).water(place.z).into()),
            1 => Edit::SetTerrain(Terrain::preset(TerrainPreset::ALL[first], second as u64).into()),
            2 => Edit::MovePin(second, place),
            3 => Edit::AddSample(place),
            4 => Edit::RemoveSample(second),
            5 => Edit::AddLayer(Stroke::raise([plan], 5.0, place.z).into()),
            6 => Edit::SetLayer(first, Layer::from(Noise::default().height(place.x)).unpinned()),
            7 => Edit::SwapLayers(first, second),
            8 => Edit::RemoveLayer(first),
            9 => Edit::ExtendStroke(plan),
            10 => Edit::AddRoad(road),
            11 => Edit::SetRoad(first, road.preset(RoadPreset::RaceTrack).grounded()),
            12 => Edit::CloseRoad(first),
            13 => Edit::RemoveRoad(first),
            14 => Edit::InsertPoint(id, plan.into()),
            15 => Edit::SetPoint(id, RoadPoint::new(plan).height(place.z).bank(place.x).widths(1.0, place.y)),
            16 => Edit::RemovePoint(id),
            17 => Edit::AddPath(path),
            18 => Edit::SetPath(second, path),
            19 => Edit::InsertLayer(second, Stroke::smooth([plan], 9.0).into()),
            20 => Edit::SetSettings(Terrain::preset(TerrainPreset::Hills, 1).streamed(place.z).into()),
            21 => Edit::Water(WaterEdit::SetRiver(first, River::through([plan, -plan]))),
            22 => Edit::Water(WaterEdit::SetLake(first, Lake::round(plan, 9.0).level(place.z))),
            23 => Edit::Water(WaterEdit::InsertPoint(water_point, plan)),
            24 => Edit::Water(WaterEdit::MovePoint(water_point, plan)),
            25 => Edit::Water(WaterEdit::RemovePoint(water_point)),
            26 => Edit::Water(WaterEdit::Remove(water)),
            _ => Edit::RemovePath(second),
        }
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_run_of_gestures_is_undone_redone_saved_and_loaded_exactly(
        gestures in prop::collection::vec(prop::collection::vec(any_edit(), 1..4), 1..25),
    ) {
        let (mut document, mut levels) = (Document::new(Level::showcase()), vec![Level::showcase()]);
        for gesture in gestures {
            let mut expected = levels[levels.len() - 1].clone();
            for edit in gesture {
                edit.clone().apply(&mut expected);
                document.apply(edit);
            }
            document.end_gesture();
            levels.push(expected);
        }
        levels.dedup();
        let folder = tempfile::tempdir()?;
        document.level().save(folder.path().join("a.landform.ron"))?;
        prop_assert_eq!(&Level::load(folder.path().join("a.landform.ron"))?.value, &levels[levels.len() - 1]);
        for expected in levels.iter().rev() {
            prop_assert_eq!(&**document.level(), expected);
            document.undo();
        }
        prop_assert!(document.next_undo().is_none() && !document.is_dirty());
        for expected in &levels {
            prop_assert_eq!(&**document.level(), expected);
            document.redo();
        }
    }
}

#[test]
fn paths_stay_with_their_roads_when_one_is_deleted() {
    let mut level = Level::showcase().path(OffsetPath::new(3.0));
    Edit::RemoveRoad(0).apply(&mut level);
    assert_eq!(level.paths, [LevelPath { path: OffsetPath::new(3.0), road: Some(0) }]);
}

#[test]
fn only_a_gesture_that_remakes_the_ground_is_previewed_coarsely() {
    let mut document = Document::new(Level::showcase());
    document.apply(Edit::AddLayer(Stroke::smooth([DVec2::ZERO], 9.0).into()));
    document.apply(Edit::RemoveRoad(0));
    assert_eq!(document.preview_side(), None);
    document.apply(Edit::AddLayer(Erosion::default().into()));
    assert!(document.preview_side().is_some());
    document.cancel_gesture();
    assert!(document.preview_side().is_none() && !document.is_dirty() && **document.level() == Level::showcase());
}

#[test]
fn work_that_the_game_overwrites_comes_back_with_one_undo() {
    let mut document = Document::new(Level::showcase());
    document.apply(Edit::RemoveRoad(1));
    document.end_gesture();
    let mine = document.level().clone();
    (0..3).for_each(|seed| document.adopt(Level::new(Terrain::preset(TerrainPreset::Hills, seed))));
    document.undo();
    assert_eq!(*document.level(), mine);
}

#[test]
fn fifty_thousand_strokes_are_undone_redone_and_saved_without_copying_the_level() {
    const STROKES: usize = 50_000;
    let mut document = Document::unsaved(Level::new(Terrain::preset(TerrainPreset::Hills, 1).streamed(1.0)));
    let storage = std::sync::Arc::as_ptr(document.level());
    let layers = |document: &Document| super::record::layers_of(document.level()).len();
    for index in 0..STROKES {
        document.apply(Edit::AddLayer(Stroke::raise([DVec2::splat(index as f64)], 5.0, 1.0).into()));
        document.apply(Edit::ExtendStroke(DVec2::X));
        document.end_gesture();
    }
    let sculpted = Level::clone(document.level());
    (0..STROKES).for_each(|_| document.undo());
    assert_eq!((layers(&document), document.next_undo()), (0, None));
    (0..STROKES).for_each(|_| document.redo());
    assert_eq!(std::sync::Arc::as_ptr(document.level()), storage);

    let folder = tempfile::tempdir().unwrap();
    document.level().save(folder.path().join("a.landform.ron")).unwrap();
    assert!(
        layers(&document) == STROKES && Level::load(folder.path().join("a.landform.ron")).unwrap().value == sculpted
    );
}

#[test]
fn nothing_is_redone_onto_a_level_that_the_game_has_changed_back() {
    let mut document = Document::new(Level::showcase());
    let mut blasted = Level::showcase();
    Edit::AddLayer(Stroke::lower([DVec2::ZERO], 9.0, 1.0).into()).apply(&mut blasted);
    document.adopt(blasted);
    document.apply(Edit::AddLayer(Stroke::smooth([DVec2::ZERO], 9.0).into()));
    document.undo();
    document.adopt(Level::showcase());
    document.redo();
    assert_eq!(**document.level(), Level::showcase());
}
