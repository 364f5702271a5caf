//! A junction's shape in plan: its arms, how far back each is cut, and the corners between them.

use std::f64::consts::{PI, TAU};

use glam::DVec2;

use super::super::sections::Side;
use super::{Draft, Visit};

/// The radius of a right-angled corner, in widths of the narrower road.
const CORNER_RADIUS: f64 = 0.9;
/// Arms that have not parted after this many widths never will.
const LONGEST_ARM: f64 = 16.0;
const STEPS_IN_A_WIDTH: f64 = 4.0;
/// Arms within this angle of a straight line have no corner between them.
const NEARLY_STRAIGHT: f64 = PI / 7.0;

pub struct Outline {
    pub visits: Vec<Visit>,
    /// For each visit, the stretch of road that the junction replaces.
    pub covers: Vec<Visit>,
    /// The visit whose road sets the junction's slope and lends it its surface.
    pub main: usize,
    /// Anticlockwise.
    pub branches: Vec<Branch>,
    /// After each branch.
    pub corners: Vec<Corner>,
}

/// A road as it leaves a junction. Places on it are counted outward.
#[derive(Clone, Copy)]
pub struct Branch {
    pub visit: usize,
    pub road: usize,
    start: f64,
    /// 1 if outward is the road's own direction, or −1.
    pub direction: f64,
    /// The road that there is beyond the start.
    length: f64,
    /// Where the road's own surface begins.
    pub mouth: f64,
}

/// How the left edge of one branch leads to the right edge of the next.
#[derive(Clone, Copy)]
pub enum Corner {
    /// By an arc about a point, which touches the two edges at these places.
    Rounded { center: DVec2, places: [f64; 2] },
    /// They are one edge of one road.
    Through,
    /// By an arc round the outside of the place where they meet.
    Around,
    /// By a smooth curve from mouth to mouth.
    Swept,
}

impl Branch {
    /// The distance along the road. At the start itself it is a hair outward, past any corner there.
    pub fn distance(&self, place: f64) -> f64 {
        self.start + self.direction * place.max(1e-7 * self.length.min(self.mouth))
    }

    /// The road's side that is on a hand of someone going outward.
    pub fn side(&self, hand: Side) -> Side {
        if (hand == Side::Left) == (self.direction > 0.0) { Side::Left } else { Side::Right }
    }

    fn position(&self, drafts: &[Draft], place: f64) -> DVec2 {
        drafts[self.road].alignment.plan.position_at(self.distance(place))
    }

    /// The point `beyond` the edge on a hand, and the direction outward there.
    fn beside(&self, drafts: &[Draft], place: f64, hand: Side, beyond: f64) -> [DVec2; 2] {
        let (alignment, side) = (&drafts[self.road].alignment, self.side(hand));
        let point = alignment.plan.at(self.distance(place));
        [
            point.offset(side.sign() * (side.of(alignment.widths(point.distance)) + beyond)),
            point.tangent * self.direction,
        ]
    }
}

impl Outline {
    pub fn new(visits: &[Visit], drafts: &[Draft]) -> Option<Self> {
        let width = |visit: &Visit| drafts[visit.road].road.width;
        let widest = visits.iter().map(width).fold(0.0, f64::max);
        let middles = || visits.iter().map(|visit| drafts[visit.road].alignment.plan.position_at(visit.middle()));
        let center = middles().sum::<DVec2>() / visits.len() as f64;

        let mut branches = Vec::new();
        for (index, visit) in visits.iter().enumerate() {
            let (plan, within) = (&drafts[visit.road].alignment.plan, visit.to - visit.from);
            for (start, direction, length) in
                [(visit.from, 1.0, plan.length() - visit.from), (visit.to, -1.0, visit.to)]
            {
                let length = if plan.is_closed() { plan.length() / 2.0 } else { length };
                // A stub that ends within the junction is no branch.
                if length > within + 0.55 * widest {
                    branches.push(Branch {
                        visit: index,
                        road: visit.road,
                        start,
                        direction,
                        length,
                        mouth: within + 0.55 * widest,
                    });
                }
            }
        }
        let bearing =
            |branch: &Branch| angle(branch.position(drafts, (branch.mouth + widest).min(branch.length)) - center);
        branches.sort_by(|a, b| bearing(a).total_cmp(&bearing(b)));
        let pairs = (0..branches.len()).map(|index| [branches[index], branches[(index + 1) % branches.len()]]);
        let corners: Vec<Corner> = pairs
            .map(|pair| corner(pair, (bearing(&pair[1]) - bearing(&pair[0])).rem_euclid(TAU), drafts))
            .collect::<Option<_>>()
            .filter(|_| branches.len() > 1)?;
        for (index, corner) in corners.iter().enumerate() {
            let Corner::Rounded { places, .. } = corner else { continue };
            for (branch, place) in [index, (index + 1) % corners.len()].into_iter().zip(places) {
                let branch = &mut branches[branch];
                branch.mouth = branch.mouth.max(place + 0.05 * widest).min(branch.length);
            }
        }

        let cover = |(index, visit): (usize, &Visit)| {
            let mouth = |direction: f64| {
                branches
                    .iter()
                    .find(|branch| branch.visit == index && branch.direction == direction)
                    .map(|branch| branch.distance(branch.mouth))
            };
            Visit {
                from: mouth(-1.0).unwrap_or(0.0),
                to: mouth(1.0).unwrap_or(drafts[visit.road].alignment.plan.length()),
                ..*visit
            }
        };
        let rank = |index: &usize| {
            (
                branches.iter().filter(|branch| branch.visit == *index).count(),
                width(&visits[*index]).to_bits(),
                visits[*index].bearing_key(drafts),
            )
        };
        Some(Self {
            covers: visits.iter().enumerate().map(cover).collect(),
            main: (0..visits.len()).max_by_key(rank)?,
            visits: visits.to_vec(),
            branches,
            corners,
        })
    }
}

fn angle(direction: DVec2) -> f64 {
    libm::atan2(direction.y, direction.x)
}

/// `opening` is the angle from the first branch to the second. `None` if they overlap all along.
fn corner([first, second]: [Branch; 2], opening: f64, drafts: &[Draft]) -> Option<Corner> {
    let outward = |branch: Branch| branch.beside(drafts, 0.0, Side::Left, 0.0)[1];
    if first.visit == second.visit && outward(first).dot(outward(second)) < -0.9 {
        return Some(Corner::Through);
    }
    if opening > PI - NEARLY_STRAIGHT {
        return Some(if opening > PI + NEARLY_STRAIGHT { Corner::Around } else { Corner::Swept });
    }
    let widths = [first, second].map(|branch| drafts[branch.road].road.width);
    // A sharp fork gets a tighter corner, or its nose would lie far out.
    let radius = CORNER_RADIUS * widths[0].min(widths[1]) * (opening / (PI / 2.0)).powi(2).clamp(0.1, 1.0);
    let step = widths[0].min(widths[1]).max(widths[0].max(widths[1]) / 8.0) / STEPS_IN_A_WIDTH;
    let rail = |branch: Branch, hand| {
        let steps = ((branch.mouth + LONGEST_ARM * widths[0].max(widths[1])).min(branch.length) / step) as usize;
        (0..=steps).map(move |index| branch.beside(drafts, index as f64 * step, hand, radius)[0])
    };
    // The corner's centre is where the lines one radius outside the two edges first cross.
    let (along_first, along_second): (Vec<DVec2>, Vec<DVec2>) =
        (rail(first, Side::Left).collect(), rail(second, Side::Right).collect());
    let crossing = |(i, a): (usize, &[DVec2])| {
        along_second.windows(2).enumerate().find_map(|(j, b)| {
            let shares = [b[1] - b[0], a[1] - a[0]]
                .map(|chord| (b[0] - a[0]).perp_dot(chord) / (a[1] - a[0]).perp_dot(b[1] - b[0]));
            let places = [(i as f64 + shares[0]) * step, (j as f64 + shares[1]) * step];
            shares
                .iter()
                .all(|share| (0.0..=1.0).contains(share))
                .then(|| Corner::Rounded { center: a[0].lerp(a[1], shares[0]), places })
        })
    };
    along_first.windows(2).enumerate().find_map(crossing).or((opening > PI / 3.0).then_some(Corner::Swept))
}
