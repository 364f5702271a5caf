use std::f64::consts::{FRAC_PI_3, PI};

use bevy::math::DVec2;

use super::form::{Form, Unit};
use super::routing_form;
use crate::curve::{CenterLine, Join, Joint};
use crate::road::{
    Attachment, Banking, BuiltRoad, Crossings, DrivingSide, Lane, Markings, OffsetPath, PathStyle, Road, RoadPoint,
    RoadPreset, Span, Widths,
};

pub const KINDS: [(&str, RoadPreset); 4] = [
    ("Trail", RoadPreset::Trail),
    ("Country road", RoadPreset::CountryRoad),
    ("Highway", RoadPreset::Highway),
    ("Race track", RoadPreset::RaceTrack),
];

pub fn show_road(form: &mut Form, road: &mut Road, built: Option<&BuiltRoad>) {
    form.heading("Road");
    if let Some(built) = built {
        form.note(format_args!("{:.2} m in plan, {:.2} m in 3D", built.plan_length(), built.length_3d()));
    }
    form.name(&mut road.name);
    let width = road.width;
    if let Some(kind) = form.pick("Kind", "Apply…", KINDS, "Set everything below to suit a kind of road") {
        *road = road.clone().preset(kind);
    }
    form.check("Closed", &mut road.closed, "Join the last point to the first");
    let lines = [
        ("Fair curve", CenterLine::Fair),
        ("Straight lines", CenterLine::Polyline(width / 8.0)),
        ("Classic spline", CenterLine::Classic),
    ];
    form.variant("Centre line", &mut road.center_line, lines, "How it is drawn from its points");
    if let CenterLine::Polyline(within) = &mut road.center_line {
        form.number("  rounding", within, Unit::Length, "Each corner is rounded off within this distance of its point");
    }
    form.number(
        "Width",
        &mut road.width,
        Unit::Length,
        "From edge to edge. Points that have their own widths are scaled with it.",
    );
    for widths in
        road.points.iter_mut().filter_map(|point| point.widths.as_mut()).filter(|_| road.width != width && width > 0.0)
    {
        *widths = Widths { left: widths.left * road.width / width, right: widths.right * road.width / width };
    }
    form.whole("Lanes", &mut road.lanes, 1..=12, "How many lanes share the width");
    form.number(
        "Shoulder",
        &mut road.shoulder,
        Unit::Percent(0.0..=1.0),
        "The loose ground beside each edge, as a share of the width",
    );
    form.check("Kerbs", &mut road.kerbs, "Striped kerbs along the bends");
    let markings = [
        ("Lanes", Markings::Lanes),
        ("Edges", Markings::Edges),
        ("Circuit", Markings::Circuit),
        ("None", Markings::Bare),
    ];
    form.variant("Markings", &mut road.markings, markings, "What is painted on it");
    form.color("Colour", &mut road.color, "Of its surface");

    form.heading("Profile");
    form.number(
        "Steepest grade",
        &mut road.max_grade,
        Unit::Percent(0.005..=0.5),
        "The most that it may climb or fall, as rise over run",
    );
    form.optional(
        "Crest radius",
        &mut road.crest_radius,
        25.0 * width,
        Unit::Length,
        "The least radius of a crest or dip, if not 25 widths",
    );
    let bankings = [("Flat", Banking::Flat), ("For a speed", Banking::for_speed(20.0, 10_f64.to_radians()))];
    form.variant("Banking", &mut road.banking, bankings, "How it tilts in bends");
    if let Banking::ForSpeed { speed, max_bank } = &mut road.banking {
        form.number("  speed", speed, Unit::Amount(" m/s"), "A car at this speed needs little grip");
        form.number(
            "  steepest",
            max_bank,
            Unit::Angle(0.0..=FRAC_PI_3),
            "The tilt that it nears in the tightest bends",
        );
    }

    routing_form::show_settings(form, road);

    form.heading("Earthworks");
    form.check("Cut and fill", &mut road.earthworks, "Reshape the ground to meet it");
    form.number("Cut slope", &mut road.cut_slope, Unit::Percent(0.1..=4.0), "Of a cutting's sides, as rise over run");
    form.number(
        "Fill slope",
        &mut road.fill_slope,
        Unit::Percent(0.1..=4.0),
        "Of an embankment's sides, as rise over run",
    );
    form.check("Retaining walls", &mut road.retaining_walls, "Hold it up by a wall where an embankment has no room");
    form.check("Guard rails", &mut road.guard_rails, "Put them wherever the ground falls away beside it");
    show_span_depth(
        form,
        "Bridges",
        &mut road.bridge_depth,
        1.5 * width,
        "The depth of fill past which it takes a bridge",
    );
    show_span_depth(
        form,
        "Tunnels",
        &mut road.tunnel_depth,
        2.0 * width,
        "The depth of cut past which it takes a tunnel",
    );
    let crossings = [
        ("Automatic", Crossings::Auto),
        ("Junction", Crossings::Junction),
        ("Over", Crossings::Over),
        ("Under", Crossings::Under),
    ];
    form.heading("Other roads");
    form.variant("Crossings", &mut road.crossings, crossings, "What it does where it crosses another road");
    form.whole("Layer", &mut road.layer, -9..=9, "Where two roads cross, the one on the higher layer passes over");
    let tip = "The room over it, under bridges and in tunnels";
    let usual = road.room_overhead();
    form.optional("Headroom", &mut road.headroom, usual, Unit::Length, tip);
    if !road.closed {
        show_attachment(form, "Starts on", &mut road.starts_on);
        show_attachment(form, "Ends on", &mut road.ends_on);
    }
    show_traffic(form, road);
}

fn show_attachment(form: &mut Form, label: &str, attachment: &mut Option<Attachment>) {
    let mut name = attachment.as_ref().map(|attachment| attachment.road.clone()).unwrap_or_default();
    let tip = "The name of a road that this end is put on, wherever that road goes";
    if form.row(label, tip, |ui| ui.text_edit_singleline(&mut name).on_hover_text(tip).changed()) {
        let fraction = attachment.as_ref().and_then(|attachment| attachment.fraction);
        *attachment = (!name.is_empty()).then_some(Attachment { road: name, fraction });
    }
    if let Some(attachment) = attachment {
        let tip = "How far along that road; otherwise as near as it can be to this end's own point";
        let label = format!("  {} it at", label.to_lowercase());
        form.optional(&label, &mut attachment.fraction, 0.5, Unit::Percent(0.0..=1.0), tip);
    }
}

fn show_traffic(form: &mut Form, road: &mut Road) {
    form.heading("Traffic");
    form.check("One way", &mut road.one_way, "All its traffic goes from its first point to its last");
    let mut oncoming = road.oncoming_lanes.unwrap_or(road.lanes / 2);
    let tip = "How many of its lanes carry traffic towards its first point";
    if !road.one_way && form.whole("Oncoming lanes", &mut oncoming, 0..=road.lanes, tip) {
        road.oncoming_lanes = Some(oncoming);
    }
    if form.changed {
        road.oncoming_lanes = road.oncoming_lanes.map(|oncoming| oncoming.min(road.lanes));
    }
    let sides = [("Right", DrivingSide::Right), ("Left", DrivingSide::Left)];
    form.variant("Keeps to the", &mut road.driving_side, sides, "The side of the road that traffic drives on");
}

fn show_span_depth(form: &mut Form, label: &str, depth: &mut Option<f64>, usual: f64, tip: &str) {
    let options = [("Automatic", None), ("Past a depth", Some(usual)), ("Never", Some(f64::INFINITY))];
    let current = options[depth.map_or(0, |depth| 1 + usize::from(depth.is_infinite()))].0;
    *depth = form.pick(label, current, options, tip).unwrap_or(*depth);
    if let Some(depth) = depth.as_mut().filter(|depth| depth.is_finite()) {
        form.number(&format!("  {} past", label.to_lowercase()), depth, Unit::Amount(" m"), tip);
    }
}

pub fn show_point(form: &mut Form, point: &mut RoadPoint, index: usize, road: &Road, built: Option<&BuiltRoad>) {
    let pose =
        built.and_then(|built| Some(built.pose_at(*built.plan().waypoint_distances().get(index)?, Lane::Center)));
    form.heading(&format!("Point {} of {}", index + 1, road.points.len()));
    form.position("Position", &mut point.waypoint.position, "East and north");
    let height = pose.map_or(0.0, |pose| (pose.position.z * 10.0).round() / 10.0);
    form.optional(
        "Height",
        &mut point.height,
        height,
        Unit::Signed,
        "Pin the road's height here; otherwise it follows the land",
    );
    let tip = "Set the tilt here. Positive lowers the left edge.";
    form.optional(
        "Bank",
        &mut point.bank,
        pose.map_or(0.0, |pose| pose.bank),
        Unit::Angle(-FRAC_PI_3..=FRAC_PI_3),
        tip,
    );
    let mut width = point.widths.map(|widths| widths.total());
    if form.optional("Width", &mut width, road.width, Unit::Length, "Set the width here; otherwise it is the road's") {
        let left =
            point.widths.map(|widths| widths.left / widths.total()).filter(|share| share.is_finite()).unwrap_or(0.5);
        point.widths = width.map(|width| Widths { left: left * width, right: (1.0 - left) * width });
    }
    if let Some(widths) = &mut point.widths {
        form.number("  left", &mut widths.left, Unit::Amount(" m"), "From the centre line to the left edge");
        form.number("  right", &mut widths.right, Unit::Amount(" m"), "From the centre line to the right edge");
    }
    let heading = Joint::Heading(pose.map_or(DVec2::Y, |pose| pose.forward.truncate()));
    let joints = [("Smooth", Joint::Smooth), ("On a bearing", heading), ("Corner", Joint::Corner)];
    form.variant("Passes", &mut point.waypoint.joint, joints, "How the road goes through this point");
    if let Joint::Heading(direction) = &mut point.waypoint.joint {
        let mut bearing = direction.x.atan2(direction.y);
        if form.number("  bearing", &mut bearing, Unit::Angle(-PI..=PI), "Clockwise from north") {
            *direction = DVec2::new(bearing.sin(), bearing.cos());
        }
    }
    form.heading("On to the next point");
    form.check("Straight", &mut point.waypoint.straight, "Run in a straight line");
    let spans = [
        ("Automatic", None),
        ("Ground", Some(Span::Ground)),
        ("Bridge", Some(Span::Bridge)),
        ("Tunnel", Some(Span::Tunnel)),
    ];
    let current = spans.iter().find(|(_, span)| *span == point.span).map_or("", |(name, _)| *name);
    point.span = form.pick("Carried by", current, spans, "What carries the road").unwrap_or(point.span);
}

pub const PATH_STYLES: [(&str, PathStyle); 5] = [
    ("Plain", PathStyle::Plain),
    ("Fence", PathStyle::Fence),
    ("Stone wall", PathStyle::StoneWall),
    ("Guard rail", PathStyle::GuardRail),
    ("Hidden", PathStyle::Hidden),
];

pub fn show_path(form: &mut Form, path: &mut OffsetPath) {
    form.heading("Offset path");
    form.name(&mut path.name);
    let current = PATH_STYLES.iter().find(|(_, style)| *style == path.style).map_or("", |(name, _)| name);
    if let Some(style) = form.pick("Style", current, PATH_STYLES, "What it is built as") {
        *path = path.clone().style(style);
    }
    form.number("Offset", &mut path.offset, Unit::Signed, "How far right of the centre line; left if negative");
    form.number("Width", &mut path.width, Unit::Length, "Of the ribbon");
    form.number("Height", &mut path.height, Unit::Amount(" m"), "0 is paint, and more is a wall");
    form.variant(
        "Corners",
        &mut path.join,
        [("Round", Join::Round), ("Mitred", Join::Miter)],
        "How it goes round the outside of corners",
    );
    form.check("Gaps", &mut path.gaps, "Stop for side roads, bridges and tunnels");
    form.color("Colour", &mut path.color, "Of the ribbon");
    if let Some(curve) = &mut path.curve {
        form.heading("Its own curve");
        form.check("Closed", &mut curve.closed, "Join the last point to the first");
        for (index, point) in curve.points.iter_mut().enumerate().take(100) {
            form.position(&format!("Point {}", index + 1), &mut point.position, "East and north");
        }
    }
}
