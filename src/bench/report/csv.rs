//! One row for each run.

use super::Report;
use crate::bench::record::Run;
use std::io;

const COLUMNS: [&str; 19] = [
    "file",
    "family",
    "config",
    "verdict",
    "status",
    "outcome",
    "wall",
    "cpu",
    "peak_kib",
    "engine",
    "evidence",
    "rounds",
    "instances",
    "eager",
    "own",
    "solver",
    "error",
    "versions",
    "sha256",
];

impl Report<'_> {
    pub fn csv(&self) -> io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(COLUMNS)?;
        for run in self.results.runs() {
            writer.write_record(self.fields(run).into_iter().map(inert))?;
        }
        writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }

    fn fields(&self, run: &Run) -> Vec<String> {
        let status = run.expected.last().map_or("unknown", |status| status.name());
        let outcome = self.results.outcome(run).name();
        let mut fields =
            [&run.file, &run.family, &run.config, run.verdict.name(), status, outcome].map(str::to_owned).to_vec();
        fields.extend([format!("{:.6}", run.wall), format!("{:.6}", run.cpu), run.peak_kib.to_string()]);
        fields.extend(run.stats.as_ref().map_or_else(Default::default, |stats| {
            [
                stats.engine.clone(),
                stats.evidence.clone(),
                stats.rounds.to_string(),
                stats.instances.to_string(),
                stats.eager.to_string(),
                format!("{:.6}", stats.own),
                format!("{:.6}", stats.solver),
            ]
        }));
        let versions: Vec<&str> = run.versions.values().map(String::as_str).collect();
        fields.extend([run.error.clone().unwrap_or_default(), versions.join(" / "), run.sha256.clone()]);
        fields
    }
}

/// Keeps a spreadsheet from reading the field as a formula.
fn inert(field: String) -> String {
    let active = field.starts_with(['\t', '\r', '\n']) || field.trim_start().starts_with(['=', '+', '-', '@']);
    if active { format!("'{field}") } else { field }
}
