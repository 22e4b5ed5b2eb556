//! One page that needs no other file.

use super::Report;
use super::summary::Table;
use crate::bench::printable;
use crate::bench::record::Run;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use std::io;

impl Report<'_> {
    pub fn html(&self) -> io::Result<String> {
        let faults = self.results.faults();
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { "lte-prep bench" }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    h1 { "lte-prep bench" }
                    p { (self.results.file_count()) " files, run with " code { (self.results.settings) } }
                    @if faults.is_empty() {
                        p.good { "No wrong verdict, no disagreement and no failed run." }
                    } @else {
                        details.bad open[faults.len() <= 10] {
                            summary { "Wrong, disputed or failed runs: " (faults.len()) }
                            ul { @for fault in &faults { li { (fault) } } }
                        }
                    }
                    h2 { "Totals" }
                    (table("totals", &self.totals()))
                    p.note {
                        "Time is the seconds spent on solved files. PAR-2 adds twice the limit for each other file. "
                        "Slow-down is the median ratio of times on the files that the baseline solves within a second. "
                        "Click a heading to sort."
                    }
                    h2 { "Files solved within a time" }
                    div #cactus.plots { (PreEscaped(self.cactus()?)) }
                    (plots("scatter", "Time against the baseline", &self.time_plots()?,
                        "Below the diagonal is faster. A run that did not solve its file stands at the limit."))
                    (plots("instances", "Instances against the eager count", &self.instance_plots()?,
                        "Below the diagonal is fewer. Runs in which lte-prep made no instance are left out."))
                    h2 { "Families" }
                    (table("families", &self.by_family()))
                    h2 { "Files" }
                    p { input #filter type="search" placeholder="Filter by name or verdict" aria-label="Filter"; }
                    (self.file_table())
                    p.note { "Wall time in seconds. Point at a cell for the rest of what was measured." }
                    h2 { "Versions" }
                    dl { @for (config, versions) in self.results.configs() { dt { (config) } dd { (versions) } } }
                    script { (PreEscaped(include_str!("page.js"))) }
                }
            }
        };
        Ok(page.into_string())
    }

    /// A row for each file, and a column for each configuration.
    fn file_table(&self) -> Markup {
        let mut files: Vec<&Run> = self.results.runs().collect();
        files.dedup_by_key(|run| &run.file);
        html! {
            div.scroll { table #files {
                thead { tr {
                    (heading("file", false))
                    (heading("status", false))
                    @for config in &self.configs { (heading(config, true)) }
                } }
                tbody { @for first in files { tr {
                    td.file { (printable(&first.file)) }
                    td { (first.expected.last().map_or("", |status| status.name())) }
                    @for config in &self.configs {
                        @match self.results.get(&first.file, config) {
                            Some(run) => (self.cell(run)),
                            None => td data-value="Infinity" {},
                        }
                    }
                } } }
            } }
        }
    }

    fn cell(&self, run: &Run) -> Markup {
        let outcome = self.results.outcome(run).name();
        let mut details =
            format!("{outcome}, {:.3} s wall, {:.3} s CPU, {} MiB", run.wall, run.cpu, run.peak_kib.div_ceil(1024));
        if let Some(stats) = &run.stats {
            details += &format!(
                "\nengine {}, evidence {}\n{} rounds, {} instances of {}\n{:.3} s in lte-prep, {:.3} s in solvers",
                stats.engine, stats.evidence, stats.rounds, stats.instances, stats.eager, stats.own, stats.solver
            );
        }
        details.extend(run.error.iter().map(|error| format!("\n{}", printable(error))));
        let order = if self.is_solved(run) { run.wall.to_string() } else { "Infinity".to_owned() };
        html! {
            td.number.(outcome) data-value=(order) title=(details) {
                span.(run.verdict.name()) { (run.verdict.name()) }
                @if run.verdict.is_decided() { " " (format!("{:.3}", run.wall)) }
            }
        }
    }
}

fn heading(name: &str, numeric: bool) -> Markup {
    html! { th.number[numeric] scope="col" { button { (printable(name)) } } }
}

fn table(id: &str, table: &Table) -> Markup {
    html! {
        div.scroll { table id=(id) {
            thead { tr { @for name in table.columns { (heading(name, Table::is_numeric(name))) } } }
            tbody { @for row in &table.rows { tr {
                @for (cell, name) in row.iter().zip(table.columns) {
                    td.number[Table::is_numeric(name)] { (printable(cell)) }
                }
            } } }
        } }
    }
}

/// A section of scatter plots, whose own text is escaped already.
fn plots(id: &str, title: &str, drawings: &[String], note: &str) -> Markup {
    html! {
        @if !drawings.is_empty() {
            h2 { (title) }
            p.note { span.key.unsat { "unsat" } span.key.sat { "sat" } span.key { "not solved" } (note) }
            div.plots id=(id) { @for drawing in drawings { (PreEscaped(drawing)) } }
        }
    }
}
