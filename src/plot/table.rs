//! Tables, for the constants and for the functions that have no better picture.

use super::canvas::{Canvas, Font, GRID, INK, MUTED, ORANGE, Pen};
use super::label::name;
use super::{Function, Scene};
use crate::term::{Fun, Term};

const ROW_HEIGHT: f64 = 21.0;
/// Further rows start a new column.
const COLUMN: usize = 16;
const MAX_ROWS: usize = 48;
const MAX_CONSTANTS: usize = 96;

struct Row {
    key: String,
    value: String,
    colour: &'static str,
}

pub fn of_constants(scene: &Scene, constants: &[(Fun, Term)]) -> Canvas {
    let row = |&(fun, value): &(Fun, Term)| Row {
        key: name(&scene.terms.fun(fun).name),
        value: scene.labels.value(value),
        colour: INK,
    };
    let rows: Vec<Row> = constants.iter().take(MAX_CONSTANTS).map(row).collect();
    draw("constants", &rows, constants.len() - rows.len())
}

pub fn of_function(scene: &Scene, function: &Function) -> Canvas {
    let (labels, definition) = (&scene.labels, &function.definition);
    let (open, close) = if function.is_array { ('[', ']') } else { ('(', ')') };
    let key = |args: Vec<String>| format!("{}{open}{}{close}", function.name, args.join(", "));
    let row = |(args, &value): (&Vec<Term>, &Term)| Row {
        key: key(args.iter().map(|&arg| labels.mention(arg)).collect()),
        value: labels.mention(value),
        colour: ORANGE,
    };
    let mut ground: Vec<(&Vec<Term>, &Term)> = definition.table.iter().collect();
    ground.sort_by_key(|(args, _)| args.iter().map(|&arg| (scene.terms.as_number(arg), arg)).collect::<Vec<_>>());
    let mut rows: Vec<Row> = ground.into_iter().take(MAX_ROWS).map(row).collect();
    let omitted = definition.table.len() - rows.len();
    let key = match scene.terms.is_ground(definition.otherwise) || !scene.model.total {
        true => "otherwise".to_owned(),
        false => key(definition.params.iter().map(|&param| labels.value(param)).collect()),
    };
    let value = if scene.model.total { labels.mention(definition.otherwise) } else { "?".to_owned() };
    rows.push(Row { key, value, colour: MUTED });
    draw(&labels.title(function), &rows, omitted)
}

fn draw(title: &str, rows: &[Row], omitted: usize) -> Canvas {
    let mut canvas = Canvas::titled(title);
    let mut left = 0.0;
    for column in rows.chunks(rows.len().div_ceil(rows.len().div_ceil(COLUMN).max(1)).max(1)) {
        let middle = left + Font::PLAIN.widest(column.iter().map(|row| &row.key)) + 18.0;
        let right = middle + Font::PLAIN.widest(column.iter().map(|row| &row.value)).max(30.0);
        for (index, row) in column.iter().enumerate() {
            let top = Canvas::TOP + ROW_HEIGHT * index as f64;
            canvas.line(&[(left, top), (right, top)], Pen::thin(GRID));
            canvas.text((left, top + 15.0), &row.key, Font::PLAIN.coloured(row.colour));
            canvas.text((middle, top + 15.0), &row.value, Font::PLAIN);
        }
        left = right + 28.0;
    }
    if omitted > 0 {
        canvas.text((0.0, canvas.height + 16.0), &format!("{omitted} more rows"), Font::SMALL.coloured(MUTED));
    }
    canvas
}
