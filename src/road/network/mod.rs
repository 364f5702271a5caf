//! Roads together: where they meet they join at one level, or one passes over the other.

mod heights;
mod junction;
mod meetings;
mod outline;

use std::sync::Arc;

use rayon::prelude::*;

pub(super) use self::junction::Passage;
pub use self::junction::{Arm, Junction};
use self::meetings::Meetings;
use super::alignment::Alignment;
use super::spans::{self, Claim};
use super::{BuiltRoad, Road, Span, Warning};
use crate::Result;
use crate::terrain::BuiltTerrain;

/// A checked road, laid as if it were alone.
pub(crate) struct Draft {
    road: Road,
    alignment: Alignment,
}

impl Draft {
    pub fn new(road: &Road, terrain: Option<&BuiltTerrain>) -> Result<Self> {
        Ok(Self { road: road.clone(), alignment: Alignment::new(road, terrain)? })
    }
}

/// A stretch of one road. On a loop it may run past either end.
#[derive(Clone, Copy, Debug)]
struct Visit {
    road: usize,
    from: f64,
    to: f64,
}

impl Visit {
    fn at(road: usize, distance: f64) -> Self {
        Self { road, from: distance, to: distance }
    }

    fn middle(&self) -> f64 {
        self.from.midpoint(self.to)
    }

    /// Breaks ties by the roads' own shapes, which unlike their order are the same on every machine.
    fn bearing_key(&self, drafts: &[Draft]) -> [u64; 2] {
        drafts[self.road].alignment.plan.at(self.middle()).tangent.to_array().map(f64::to_bits)
    }

    fn grown(&self, margin: f64) -> Self {
        Self { from: self.from - margin, to: self.to + margin, ..*self }
    }
}

pub(crate) struct Network {
    /// In the order of their drafts.
    pub roads: Vec<BuiltRoad>,
    pub junctions: Vec<Arc<Junction>>,
    pub warnings: Vec<Warning>,
}

/// What the other roads ask of one.
#[derive(Default)]
struct Demands {
    passages: Vec<Passage>,
    claims: Vec<Claim>,
}

pub(crate) fn join(mut drafts: Vec<Draft>, terrain: Option<&BuiltTerrain>) -> Network {
    let Meetings { outlines, overpasses, mut warnings } = Meetings::find(&drafts);
    let planes = heights::agree(&mut drafts, &outlines, &overpasses, terrain);
    warnings.extend(heights::warnings(&drafts, &outlines, &planes, &overpasses));
    let junctions: Vec<Arc<Junction>> = outlines
        .par_iter()
        .zip(planes)
        .map(|(outline, plane)| Arc::new(Junction::new(outline, plane, &drafts)))
        .collect();

    let mut demands: Vec<Demands> = drafts.iter().map(|_| Demands::default()).collect();
    for (outline, junction) in outlines.iter().zip(&junctions) {
        for (index, cover) in outline.covers.iter().enumerate() {
            let (demands, clear) = (&mut demands[cover.road], cover.grown(drafts[cover.road].road.width / 2.0));
            demands.passages.push(Passage {
                junction: junction.clone(),
                stretch: cover.from..=cover.to,
                paves: index == outline.main,
            });
            demands.claims.push(Claim { stretch: clear.from..=clear.to, span: Span::Ground });
        }
    }
    for deck in overpasses.iter().filter_map(|overpass| overpass.deck(&drafts)) {
        demands[deck.road].claims.push(Claim { stretch: deck.from..=deck.to, span: Span::Bridge });
    }
    let finish = |(number, (draft, demands)): (usize, (Draft, Demands))| {
        let spans = spans::choose(&draft.road, &draft.alignment, terrain, &demands.claims);
        BuiltRoad::new(number, draft.road, draft.alignment, spans, demands.passages)
    };
    Network { roads: drafts.into_par_iter().zip(demands).enumerate().map(finish).collect(), junctions, warnings }
}
