//! An array with integer indices, as a row of cells.

use super::canvas::{BLUE, Canvas, Font, MUTED, ORANGE, PALE_BLUE, PALE_ORANGE, Pen};
use super::label::number;
use super::{Function, Scene};
use crate::term::{Number, Sort};
use std::collections::BTreeSet;

/// The width at which a row of cells is full.
const ROW_WIDTH: f64 = 900.0;
const CELL_HEIGHT: f64 = 32.0;
const ELLIPSIS_WIDTH: f64 = 26.0;
/// The most ground terms that are shown.
const MAX_CELLS: usize = 200;

/// Nothing if the function is no such array.
pub fn draw(scene: &Scene, array: &Function) -> Option<Canvas> {
    let terms = scene.terms;
    if !array.is_array || array.params != [Sort::INT] {
        return None;
    }
    let table = &array.definition.table;
    let ground: BTreeSet<&Number> = table.keys().map(|args| terms.as_number(args[0])).collect::<Option<_>>()?;
    let mut indices: BTreeSet<Number> = ground.iter().take(MAX_CELLS).map(|&index| index.clone()).collect();
    if !array.knows_ground_terms {
        let named = scene.labels.named().filter(|&value| terms.sort(value) == Sort::INT);
        let named: BTreeSet<&Number> = named.filter_map(|value| terms.as_number(value)).collect();
        indices.extend(named.into_iter().take(MAX_CELLS).cloned());
    }
    if indices.is_empty() {
        indices.insert(Number::ZERO);
    }
    if scene.model.total {
        indices = indices.iter().flat_map(|index| (-1..=1).map(move |step| index + Number::from(step))).collect();
    }
    // An ellipsis for one cell saves no room.
    let is_lone_gap = |next: &Number| indices.contains(&(next + Number::ONE));
    let gaps: Vec<Number> = indices.iter().map(|index| index + Number::ONE).filter(is_lone_gap).collect();
    indices.extend(gaps);
    let mut canvas = Canvas::titled(&scene.labels.title(array));
    let (mut x, mut top) = (0.0, Canvas::TOP + 14.0);
    let ellipsis = |canvas: &mut Canvas, x: f64, top: f64| {
        canvas.text((x + ELLIPSIS_WIDTH / 2.0, top + 20.0), "…", Font::PLAIN.coloured(MUTED).centred());
        x + ELLIPSIS_WIDTH
    };
    for index in &indices {
        let argument = terms.number(index.clone(), Sort::INT);
        let value = scene.value(array, argument).map_or_else(|| "?".to_owned(), |value| scene.labels.mention(value));
        let (heading, names) = (number(index), scene.labels.names(argument));
        let width = Font::BOLD.widest(names.iter().chain([&heading, &value])).max(26.0) + 14.0;
        if x > 0.0 && x + width > ROW_WIDTH {
            (x, top) = (0.0, canvas.height + 26.0);
        }
        if !indices.contains(&(index - Number::ONE)) {
            x = ellipsis(&mut canvas, x, top);
        }
        let (fill, border) = if ground.contains(index) { (PALE_ORANGE, ORANGE) } else { (PALE_BLUE, BLUE) };
        let (middle, bottom) = (x + width / 2.0, top + CELL_HEIGHT);
        canvas.rectangle((x + 1.0, top), (width - 2.0, CELL_HEIGHT), 2.0, fill, border);
        canvas.text((middle, top - 6.0), &heading, Font::SMALL.coloured(MUTED).centred());
        canvas.text((middle, top + 20.0), &value, Font::PLAIN.centred());
        if !names.is_empty() {
            canvas.arrow(&[(middle, bottom + 19.0), (middle, bottom + 3.0)], Pen::thin(MUTED));
        }
        for (row, name) in names.iter().enumerate() {
            canvas.text((middle, bottom + 32.0 + 14.0 * row as f64), name, Font::BOLD.centred());
        }
        x += width;
    }
    ellipsis(&mut canvas, x, top);
    if ground.len() > MAX_CELLS {
        let remark = format!("{} more ground terms", ground.len() - MAX_CELLS);
        canvas.text((0.0, canvas.height + 16.0), &remark, Font::SMALL.coloured(MUTED));
    }
    Some(canvas)
}
