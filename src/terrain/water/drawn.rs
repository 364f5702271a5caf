//! Puts a designer's rivers and lakes among the natural ones.

use std::sync::Arc;

use super::flood::{Flood, Limits};
use super::river::{DEPTH_PER_WIDTH, NARROWEST, Outfall, Survey, area_of};
use super::{BuiltLake, BuiltRiver, DryGround, Lake, Mouth, NaturalWater, River, RiverPoint, Waters};
use crate::curve::{CenterLine, PhSpline};
use crate::terrain::Heights;
use crate::{Bounds, Monitor, Result, check, limits};

/// A drawn river's points lie this fraction of its width apart.
const STEP_PER_WIDTH: f64 = 0.5;

/// All that a terrain's water is made from, and what each lake came to.
#[derive(Default)]
pub struct Sources {
    pub natural: Option<Arc<NaturalWater>>,
    rivers: Vec<River>,
    lakes: Vec<(Lake, Option<Arc<BuiltLake>>)>,
    /// Together they hold all the ground that has a say in the drawn water.
    areas: Vec<Bounds>,
    sea: f64,
    pub waters: Arc<Waters>,
}

impl Sources {
    /// `earlier` is from a build on the same base, with the areas in which the dry ground has changed since.
    pub(in super::super) fn new(
        natural: Option<Arc<NaturalWater>>,
        rivers: &[River],
        lakes: &[Lake],
        dry: &DryGround,
        earlier: Option<(&Arc<Self>, &[Bounds])>,
        monitor: &Monitor,
    ) -> Result<Arc<Self>> {
        let earlier = earlier.filter(|(earlier, _)| earlier.sea == dry.sea);
        if let Some((earlier, changed)) = earlier
            && earlier.natural.as_ref().map(Arc::as_ptr) == natural.as_ref().map(Arc::as_ptr)
            && earlier.rivers == rivers
            && earlier.lakes.iter().map(|(lake, _)| lake).eq(lakes)
            && !earlier.areas.iter().any(|area| changed.iter().any(|changed| changed.touches(area)))
        {
            return Ok(earlier.clone());
        }

        let mut sources = Self { natural, rivers: rivers.to_vec(), sea: dry.sea, ..Self::default() };
        for lake in lakes {
            monitor.check()?;
            let kept = earlier.and_then(|(earlier, changed)| earlier.unchanged_lake(lake, changed));
            let built = match kept {
                Some(built) => Some(built),
                None => build_lake(lake, dry)?.map(Arc::new),
            };
            // What a hollow spills over may lie anywhere.
            let is_dug = lake.points.len() > 1;
            sources.areas.push(built.as_ref().filter(|_| is_dug).map_or(dry.grid.bounds(), |built| built.bounds()));
            sources.lakes.push((lake.clone(), built));
        }
        sources.waters = Arc::new(sources.assemble(dry, monitor)?);
        Ok(Arc::new(sources))
    }

    fn unchanged_lake(&self, lake: &Lake, changed: &[Bounds]) -> Option<Arc<BuiltLake>> {
        let built = self.lakes.iter().find(|(own, _)| own == lake)?.1.as_ref()?;
        let is_touched = changed.iter().any(|area| lake.points.len() == 1 || built.bounds().touches(area));
        (!is_touched).then(|| built.clone())
    }

    fn assemble(&mut self, dry: &DryGround, monitor: &Monitor) -> Result<Waters> {
        let drawn_lakes: Vec<Arc<BuiltLake>> = self.lakes.iter().filter_map(|(_, built)| built.clone()).collect();
        let mut rivers = Vec::new();
        let mut lakes = Vec::new();
        if let Some(natural) = &self.natural {
            for river in &natural.rivers {
                let rejoined = river.rejoined(&rivers, dry.cell()).map_or_else(|| river.clone(), Arc::new);
                rivers.push(through_lakes(rejoined, &drawn_lakes, dry));
            }
            lakes.clone_from(&natural.lakes);
        }
        lakes.extend(drawn_lakes);

        let mut areas: Vec<Bounds> = rivers.iter().map(|river| area_of(&river.points)).collect();
        let mut stretches = Vec::new();
        for river in &self.rivers {
            monitor.check()?;
            for points in stretches_of(river, dry)? {
                stretches.push(Stretch {
                    name: &river.name,
                    mouth_height: dry.height_near(points[points.len() - 1].position),
                    points,
                });
            }
        }
        // A river ends lower than its tributaries do, and must be there for them to join.
        stretches.sort_by(|a, b| a.mouth_height.total_cmp(&b.mouth_height));
        for Stretch { name, points, .. } in stretches {
            monitor.check()?;
            let width = points[0].width;
            let area = Bounds::of(points.iter().map(|point| point.position)).grown(width + 2.0 * dry.cell());
            let near = rivers.iter().zip(&areas).filter(|(_, other)| other.touches(&area));
            let others = Waters::new(near.map(|(river, _)| river.clone()).collect(), lakes.clone());
            let built = BuiltRiver { name: name.into(), ..build_river(points, &others, dry) };
            let built = through_lakes(Arc::new(built), &lakes, dry);
            self.areas.push(area);
            areas.push(area_of(&built.points));
            rivers.push(built);
        }
        Ok(Waters::new(rivers, lakes))
    }
}

/// A part of a drawn river that is on the terrain.
struct Stretch<'a> {
    name: &'a str,
    points: Vec<RiverPoint>,
    mouth_height: f64,
}

fn through_lakes(mut river: Arc<BuiltRiver>, lakes: &[Arc<BuiltLake>], dry: &DryGround) -> Arc<BuiltRiver> {
    if lakes.is_empty() {
        return river;
    }
    let area = area_of(&river.points);
    for lake in lakes.iter().filter(|lake| lake.bounds().touches(&area)) {
        if let Some(levelled) = river.through(lake, dry.cell()) {
            river = Arc::new(levelled);
        }
    }
    river
}

fn build_lake(lake: &Lake, dry: &DryGround) -> Result<Option<BuiltLake>> {
    let [point] = &lake.points[..] else { return BuiltLake::dug(lake, dry) };
    let limits = Limits { level: lake.level.map_or(f32::INFINITY, |level| level as f32), floor: f32::NEG_INFINITY };
    let flood = Flood::new(dry, lowest_near(point.position, dry), limits, 0);
    Ok(flood.map(|flood| BuiltLake { name: lake.name.clone(), ..BuiltLake::flooded(flood) }))
}

/// Where water that is poured at a place comes to rest. It rolls over small bumps.
fn lowest_near(mut position: glam::DVec2, dry: &DryGround) -> glam::DVec2 {
    const MOST_STEPS: usize = 4096;
    for stride in [16.0, 4.0, 1.0] {
        for _ in 0..MOST_STEPS {
            let ways = [glam::DVec2::X, glam::DVec2::Y, glam::DVec2::NEG_X, glam::DVec2::NEG_Y];
            let height = dry.height_near(position);
            let is_lower = |next: &glam::DVec2| {
                // Halfway too, so that it leaps no rim.
                let is_lower = |at| dry.height_at(at).is_some_and(|there| there < height);
                is_lower(*next) && is_lower(position.midpoint(*next))
            };
            let Some(next) = ways.map(|way| position + way * stride * dry.cell()).into_iter().find(is_lower) else {
                break;
            };
            position = next;
        }
    }
    position
}

/// The points of each of its stretches on the terrain, from the higher end.
fn stretches_of(river: &River, dry: &DryGround) -> Result<Vec<Vec<RiverPoint>>> {
    let line = PhSpline::center_line(&river.points, false, CenterLine::Fair)?;
    let width = river.width.max(NARROWEST * dry.cell());
    let depth = river.depth.unwrap_or(DEPTH_PER_WIDTH * width);
    check::at_most("widths along a river", (line.length() / width) as usize, limits::ROAD_WIDTHS)?;
    let steps = (line.length() / (STEP_PER_WIDTH * width)).ceil().max(river.points.len() as f64);
    let positions = (0..=steps as usize).map(|step| line.position_at(line.length() * step as f64 / steps));
    let points: Vec<RiverPoint> = positions.map(|at| RiverPoint::new(at, width, depth, dry.cell())).collect();
    let mut stretches = Vec::new();
    for stretch in points.split(|point| !dry.grid.covers(point.position)) {
        let [first, .., last] = stretch else { continue };
        let mut stretch = stretch.to_vec();
        if dry.height_near(first.position) < dry.height_near(last.position) {
            stretch.reverse();
        }
        stretches.push(stretch);
    }
    Ok(stretches)
}

fn build_river(points: Vec<RiverPoint>, others: &Waters, dry: &DryGround) -> BuiltRiver {
    let end = points[points.len() - 1];
    let is_at_edge = !dry.grid.bounds().grown(-end.width).contains(end.position);
    let outfall = match (others.river_near(end.position, end.width / 2.0), others.lake_at(end.position)) {
        (_, Some(lake)) => Outfall { mouth: Mouth::Lake, level: lake.level, backwater: 0.0 },
        (Some(main), _) => Outfall { mouth: Mouth::River, level: main.point.level, backwater: main.point.banks() },
        _ if dry.height_near(end.position) < dry.sea => Outfall { mouth: Mouth::Sea, level: dry.sea, backwater: 0.0 },
        _ => Outfall::dry(if is_at_edge { Mouth::Edge } else { Mouth::Land }),
    };
    Survey::new(points, dry, |position| others.level_near(position, 0.0)).into_river(outfall, dry)
}
