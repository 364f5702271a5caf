use bevy::math::DVec2;

use super::super::viewport::View;
use super::form::{Form, Unit, number};
use super::{layer_form, living_form, method_form, water_form};
use crate::fractal::{FractalCoons, Net, Scaling};
use crate::limits::GRID_SIDE;
use crate::terrain::{Fluvial, Look, Resolution, Size, SnowLine, Source, Streaming, Style, Terrain, Water};

/// The built terrain's measures, which give a setting a sensible value when it is first switched on.
#[derive(Clone, Copy)]
pub struct Scale {
    pub size: DVec2,
    pub center: DVec2,
    pub low: f64,
    pub relief: f64,
    samples: [usize; 2],
    cell: f64,
    missed: usize,
}

impl Scale {
    pub fn of(view: Option<&View>) -> Self {
        let Some(terrain) = view.map(|view| view.ground.terrain()) else {
            return Self {
                size: DVec2::splat(1000.0),
                center: DVec2::ZERO,
                low: 0.0,
                relief: 100.0,
                samples: [513; 2],
                cell: 2.0,
                missed: 0,
            };
        };
        let (grid, range) = (terrain.grid(), terrain.range());
        Self {
            size: terrain.bounds().size(),
            center: terrain.bounds().center(),
            low: range.low.into(),
            relief: f64::from(range.relief()).max(1e-3 * terrain.bounds().size().x),
            samples: [grid.columns(), grid.rows()].map(|side| side.min(GRID_SIDE)),
            cell: grid.spacing().max_element(),
            missed: terrain.missed().count,
        }
    }

    /// This share of the way from the lowest height to the highest.
    pub fn height(self, share: f64) -> f64 {
        ((self.low + share * self.relief) * 10.0).round() / 10.0
    }
}

pub fn show(form: &mut Form, terrain: &mut Terrain, scale: Scale) {
    form.heading("Terrain");
    let tip = "Chooses among the landscapes that pass through the same heights";
    form.row("Seed", tip, |ui| {
        let typed = ui.add(bevy_egui::egui::DragValue::new(&mut terrain.seed).speed(0.05)).on_hover_text(tip).changed();
        let next = ui.button("Next").on_hover_text(tip).clicked();
        terrain.seed = terrain.seed.wrapping_add(next.into());
        typed || next
    });
    show_extent(form, terrain, scale);
    match &mut terrain.source {
        Source::Fractal { control, style } => show_fractal(form, control, style, scale),
        Source::Samples { points, method, restraint } => {
            form.heading(&format!("{} samples", points.len()));
            method_form::show(form, method, restraint, scale);
        }
        Source::Raster { heights } => {
            form.heading(&format!("A raster of {} × {}", heights.grid().columns(), heights.grid().rows()))
        }
        Source::Function { .. } => {
            form.heading("The game's own function");
            form.note(match terrain.streaming {
                None => "A saved level holds its heights, as a raster.",
                Some(_) => "A saved level holds all but its heights, which the game gives again.",
            });
        }
    }
    if let Some(link) = &terrain.file {
        form.note(format_args!("From {}", super::super::files::name_of(&link.path)));
    }
    show_water(form, &mut terrain.water, scale);
    water_form::show_natural_rivers(form, &mut terrain.natural_rivers, scale);
    show_look(form, &mut terrain.look, scale);
    living_form::show_vegetation(form, &mut terrain.vegetation, scale);
    living_form::show_rules(form, &mut terrain.paint, scale);
    form.heading("Place");
    form.optional_position(
        "Centre",
        &mut terrain.center,
        scale.center,
        "Where its middle is on the map, if not where its source is",
    );
    form.optional_position(
        "Origin",
        &mut terrain.origin,
        scale.center,
        "The map position at the entity's origin, if not chosen for you",
    );
}

fn show_extent(form: &mut Form, terrain: &mut Terrain, scale: Scale) {
    let sizes = [
        ("Automatic", Size::Auto),
        ("Longer side", Size::Longest(scale.size.max_element())),
        ("Both sides", Size::Exact(scale.size)),
    ];
    form.variant("Size", &mut terrain.size, sizes, "How much of the map it covers");
    match &mut terrain.size {
        Size::Longest(side) => _ = form.number("  side", side, Unit::Length, "The longer side"),
        Size::Exact(size) => {
            form.number("  east", &mut size.x, Unit::Length, "From west to east");
            form.number("  north", &mut size.y, Unit::Length, "From south to north");
        }
        Size::Auto => {}
    }
    show_streaming(form, terrain, scale);
    if terrain.streaming.is_none() {
        show_resolution(form, terrain, scale);
    }
    form.check(
        "Exact",
        &mut terrain.exact,
        "Bend the grid's triangles through given heights that fall between its samples",
    );
    if terrain.exact && scale.missed > 0 {
        form.note(format_args!("{} given heights are too close together for this resolution.", scale.missed));
    }
}

fn show_streaming(form: &mut Form, terrain: &mut Terrain, scale: Scale) {
    let mut is_streamed = terrain.streaming.is_some();
    form.check(
        "Streamed",
        &mut is_streamed,
        "Make the finest heights only near the camera, so that the world can be huge",
    );
    if !is_streamed {
        // A streamed resolution may be far too large to hold.
        if terrain.streaming.take().is_some_and(|streaming| streaming.cell.is_none()) {
            terrain.resolution = Resolution::Auto;
        }
        return;
    }
    let streaming = terrain.streaming.get_or_insert(Streaming::default().cell(scale.cell.min(1.0)));
    let shown = streaming.cell.unwrap_or(scale.cell);
    let mut cell = shown;
    form.number("  cell", &mut cell, Unit::Length, "The distance between the finest samples");
    if cell != shown {
        streaming.cell = Some(cell);
    }
    form.number(
        "  detail",
        &mut streaming.detail,
        Unit::Plain(0.0..=4.0),
        "How deep the gullies and crags finer than the base are",
    );
    if matches!(terrain.source, Source::Function { .. }) {
        form.check("  endless", &mut streaming.endless, "Have no edges");
    }
}

fn show_resolution(form: &mut Form, terrain: &mut Terrain, scale: Scale) {
    let [columns, rows] = scale.samples;
    let usual = [("257", 257), ("513", 513), ("1025", 1025), ("2049", 2049), ("4097", 4097)]
        .map(|(name, side)| (name, Resolution::Longest(side)));
    let options = [("Automatic", Resolution::Auto)]
        .into_iter()
        .chain(usual)
        .chain([("Both sides", Resolution::Exact { columns, rows })]);
    let current = match terrain.resolution {
        Resolution::Auto => "Automatic".into(),
        Resolution::Longest(side) => side.to_string(),
        Resolution::Exact { .. } => "Both sides".into(),
    };
    terrain.resolution = form
        .pick("Resolution", &current, options, "Samples of the grid along its longer side")
        .unwrap_or(terrain.resolution);
    if let Resolution::Exact { columns, rows } = &mut terrain.resolution {
        form.whole("  columns", columns, 2..=GRID_SIDE, "Samples from west to east");
        form.whole("  rows", rows, 2..=GRID_SIDE, "Samples from north to south");
    }
}

fn show_fractal(form: &mut Form, control: &mut FractalCoons, style: &mut Style, scale: Scale) {
    let (columns, rows) = (control.heights.first().map_or(0, Vec::len), control.heights.len());
    form.heading(&format!("{columns} × {rows} control heights"));
    let styles = [("Fluvial", Fluvial::default().into()), ("Natural", Style::default()), ("Pure", Style::Pure)];
    form.variant(
        "Style",
        style,
        styles,
        "Fluvial has river valleys; natural is warped and eroded; pure is the fractal surface as published",
    );
    if let Style::Fluvial(fluvial) = style {
        water_form::show_fluvial(form, fluvial);
    }
    if let Style::Natural(natural) = style {
        form.number(
            "Warp",
            &mut natural.warp,
            Unit::Plain(0.0..=2.0),
            "How far the large forms are bent off the grid's lines",
        );
        form.number(
            "Variety",
            &mut natural.variety,
            Unit::Plain(0.0..=4.0),
            "How much the ground wanders between the control heights",
        );
        layer_form::show_erosion(form, &mut natural.erosion, scale);
    }
    let even = |count: usize| vec![0.2; count.saturating_sub(1)];
    let each = Scaling::PerInterval { west_to_east: even(columns), north_to_south: even(rows) };
    let scalings =
        [("One factor", Scaling::Factor(0.2)), ("By dimension", Scaling::default()), ("Each interval", each)];
    form.variant(
        "Scaling",
        &mut control.scaling,
        scalings,
        "How much of a whole row's shape comes back in each of its intervals",
    );
    match &mut control.scaling {
        Scaling::Factor(factor) => {
            _ = form.number("  factor", factor, Unit::Plain(-0.9..=0.9), "0 gives straight lines")
        }
        Scaling::Dimension(dimension) => {
            _ = form.number("  dimension", dimension, Unit::Plain(1.0..=1.9), "The box dimension of the curves")
        }
        Scaling::PerInterval { west_to_east, north_to_south } => {
            show_list(form, "East", west_to_east, Unit::Plain(-0.9..=0.9));
            show_list(form, "South", north_to_south, Unit::Plain(-0.9..=0.9));
        }
    }
    form.variant(
        "Net",
        &mut control.net,
        [("Linear", Net::One), ("Quadratic", Net::Two)],
        "How the cells between the curves are filled",
    );
    let mut is_uneven = control.column_knots.is_some() || control.row_knots.is_some();
    if form.check("Uneven", &mut is_uneven, "Space the columns and rows by hand") {
        let spread = |count: usize, length: f64| {
            is_uneven.then(|| (0..count).map(|index| length * index as f64 / (count - 1).max(1) as f64).collect())
        };
        (control.column_knots, control.row_knots) = (spread(columns, scale.size.x), spread(rows, scale.size.y));
    }
    control.column_knots.iter_mut().for_each(|knots| show_list(form, "Column", knots, Unit::Signed));
    control.row_knots.iter_mut().for_each(|knots| show_list(form, "Row", knots, Unit::Signed));
}

fn show_list(form: &mut Form, name: &str, values: &mut [f64], unit: Unit) {
    let tip = "Counted from the north-west";
    for (index, value) in values.iter_mut().enumerate() {
        form.row(&format!("  {name} {}", index + 1), tip, |ui| number(ui, value, unit.clone(), tip));
    }
}

fn show_water(form: &mut Form, water: &mut Option<Water>, scale: Scale) {
    form.heading("Water");
    let mut level = water.map(|water| water.level);
    if form.optional("Level", &mut level, scale.height(0.15), Unit::Signed, "A level sheet of water at this height") {
        *water = level.map(|level| Water { level, ..water.unwrap_or(Water::lake(level)) });
    }
    if let Some(water) = water {
        form.color("Colour", &mut water.color, "Where it is deep");
        form.check("Endless", &mut water.endless, "Run on to the horizon, as the sea does");
    }
}

fn show_look(form: &mut Form, look: &mut Look, scale: Scale) {
    form.heading("Look");
    form.color("Grass", &mut look.grass, "Gentle ground");
    form.color("Rock", &mut look.rock, "Steep ground");
    form.color("Snow", &mut look.snow, "High ground");
    form.color("Sand", &mut look.sand, "Shores, stream beds and earthworks");
    form.color("Water", &mut look.water, "Rivers and lakes, where they are deep");
    form.number(
        "Rock slope",
        &mut look.rock_slope,
        Unit::Percent(0.1..=2.5),
        "The rise over run at which rock shows through",
    );
    form.number("Strata", &mut look.strata, Unit::Percent(0.0..=1.0), "How strongly the rock is banded");
    let lines =
        [("Automatic", SnowLine::Auto), ("At a height", SnowLine::At(scale.height(0.7))), ("Never", SnowLine::Never)];
    form.variant("Snow line", &mut look.snow_line, lines, "Where snow begins");
    if let SnowLine::At(height) = &mut look.snow_line {
        form.number("  height", height, Unit::Signed, "Snow lies above this");
    }
    form.check("Sides", &mut look.sides, "Walls of rock down from the edges");
}
