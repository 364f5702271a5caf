//! Lays a level out for reading and for diffs: a point, a row of heights or a short setting to a line.

const WIDTH: usize = 110;

/// Joins the lines of each bracket that is short or holds only numbers. Other lists keep an item to a line.
pub fn folded(pretty: &str) -> String {
    let (mut text, mut openings) = (String::with_capacity(pretty.len()), Vec::new());
    for line in pretty.lines() {
        let closed = line.trim_start().starts_with([')', ']']).then(|| openings.pop()).flatten();
        if let Some((start, joined)) =
            closed.and_then(|start| Some((start, joined(&text[start..], line.trim_start())?)))
        {
            text.truncate(start);
            text.push_str(&joined);
        } else {
            openings.extend(line.ends_with(['(', '[']).then_some(text.len()));
            text.push_str(line);
        }
        text.push('\n');
    }
    text
}

fn joined(lines: &str, closing: &str) -> Option<String> {
    let mut lines = lines.lines();
    let (opening, items) = (lines.next()?, lines.map(str::trim_start));
    let is_numbers = items.clone().all(|item| item.trim_end_matches(',').parse::<f64>().is_ok());
    let is_flat = || opening.ends_with('(') && items.clone().all(|item| !item.ends_with(['(', '[']));
    if !is_numbers && !is_flat() {
        return None;
    }
    let line = format!("{opening}{}{closing}", items.collect::<Vec<_>>().join(" ").trim_end_matches(','));
    (is_numbers || line.len() <= WIDTH).then_some(line)
}
