//! The stretches of road that make one sheet of a paving.

use glam::DVec2;

use super::Mouth;
use crate::Bounds;
use crate::curve::CenterLine;
use crate::road::Span;
use crate::road::extent::Extent;
use crate::road::graded::Graded;
use crate::road::network::{Cluster, Member, Part, Sheet};
use crate::road::ribbon::Ribbon;
use crate::road::sections::{Section, Side};
use crate::road::strip::Foot;

pub(super) struct Stretch<'a> {
    /// Its member's place in the cluster.
    pub number: usize,
    pub member: &'a Member,
    pub ribbon: &'a Ribbon,
    pub extent: Extent,
    pub sections: Vec<Section>,
    bounds: Bounds,
}

/// A mouth, with the ribbon's own section there.
pub(super) struct Opening<'a> {
    pub mouth: Mouth,
    pub section: Section,
    pub ribbon: &'a Ribbon,
}

pub(super) struct Plot<'a> {
    pub cluster: &'a Cluster,
    pub sheet: &'a Sheet,
    pub stretches: Vec<Stretch<'a>>,
    pub openings: Vec<Opening<'a>>,
    pub main_width: f64,
    pub narrowest: f64,
    /// What carries all of it, unless that varies.
    only_span: Option<Span>,
}

impl<'a> Plot<'a> {
    pub fn new(cluster: &'a Cluster, sheet: &'a Sheet, ribbons: &[&'a Ribbon]) -> Self {
        let mut stretches = Vec::with_capacity(sheet.parts.len());
        let mut openings = Vec::new();
        let mut spans = Vec::new();
        for &Part { member: number, extent } in &sheet.parts {
            let member = &cluster.members[number];
            let ribbon = ribbons[number];
            let sections = ribbon.sections_in(extent);
            let reaches_ends =
                [extent.from <= member.extent.from, extent.to >= member.extent.to - ribbon.road().quantum()];
            for (end, section) in [sections[0], sections[sections.len() - 1]].into_iter().enumerate() {
                if member.mouths[end] && reaches_ends[end] {
                    openings.push(Opening { mouth: Mouth { member: number, is_before: end == 0 }, section, ribbon });
                }
            }
            spans.extend(sections.windows(2).map(|pair| ribbon.span_between(pair)));
            let edges = sections.iter().flat_map(|section| Side::BOTH.map(|side| section.edge(side).truncate()));
            stretches.push(Stretch { number, member, ribbon, extent, bounds: Bounds::of(edges), sections });
        }
        spans.dedup();
        Self {
            cluster,
            sheet,
            stretches,
            openings,
            main_width: ribbons[0].road().width,
            narrowest: ribbons.iter().map(|ribbon| ribbon.road().width).fold(f64::INFINITY, f64::min),
            only_span: if let [only] = spans[..] { Some(only) } else { None },
        }
    }

    pub fn bounds(&self) -> Bounds {
        self.stretches.iter().map(|stretch| stretch.bounds).fold(self.stretches[0].bounds, Bounds::union)
    }

    /// Whether its hollow corners are rounded. The inside of a tight bend keeps its exact edge, except on a street.
    pub fn has_corners(&self) -> bool {
        self.cluster.is_junction() || matches!(self.stretches[0].ribbon.road().center_line, CenterLine::Polyline(_))
    }

    pub fn is_in_window(&self, point: DVec2) -> bool {
        self.sheet.window.is_none_or(|window| window.contains(point))
    }

    /// The places at which its stretches come within `reach` of a point.
    pub fn feet(&self, point: DVec2, reach: f64) -> impl Iterator<Item = (&Stretch<'a>, Foot)> {
        let near = self.stretches.iter().filter(move |stretch| stretch.bounds.grown(reach).contains(point));
        near.flat_map(move |stretch| {
            let feet = stretch.ribbon.graded.draft.strip.feet(point, reach);
            feet.filter(|foot| stretch.holds(foot.distance)).map(move |foot| (stretch, foot))
        })
    }

    /// Whether a place on a road is in one of its stretches.
    pub fn has(&self, road: &Graded, distance: f64) -> bool {
        self.stretches.iter().any(|stretch| std::ptr::eq(&*stretch.ribbon.graded, road) && stretch.holds(distance))
    }

    /// A place on two roads is in rock only if both are, and on a deck if either is. One on none goes by the nearest.
    pub fn span_at(&self, point: DVec2) -> Span {
        if let Some(only) = self.only_span {
            return only;
        }
        let rank = |span: Span| [Span::Bridge, Span::Ground, Span::Tunnel].iter().position(|other| *other == span);
        let spans = self
            .feet(point, self.main_width)
            .map(|(stretch, foot)| (foot.gap.max(0.0), stretch.ribbon.span_at(foot.distance)));
        spans.min_by(|a, b| a.0.total_cmp(&b.0).then(rank(a.1).cmp(&rank(b.1)))).map_or(Span::Ground, |(_, span)| span)
    }

    pub fn has_one_span(&self) -> bool {
        self.only_span.is_some()
    }
}

impl Stretch<'_> {
    pub fn holds(&self, distance: f64) -> bool {
        self.extent.holds(self.ribbon.plan(), distance)
    }

    pub fn width(&self) -> f64 {
        self.ribbon.road().width
    }
}
