//! The tables as Markdown, which also reads well in a terminal.

use super::Report;
use super::summary::Table;
use crate::bench::printable;
use comfy_table::{CellAlignment, presets};

impl Report<'_> {
    pub fn text(&self) -> String {
        let (families, totals) = (markdown(&self.by_family()), markdown(&self.totals()));
        format!("{families}\n\n{totals}\n\nTimes are in seconds, with {}\n", self.results.settings)
    }
}

fn markdown(table: &Table) -> String {
    let mut drawn = comfy_table::Table::new();
    drawn.load_style(presets::ASCII_MARKDOWN).set_header(table.columns);
    for row in &table.rows {
        drawn.add_row(row.iter().map(|cell| printable(cell).replace('|', "\\|")));
    }
    for (column, _) in drawn.column_iter_mut().zip(table.columns).filter(|(_, name)| Table::is_numeric(name)) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    drawn.to_string()
}
