//! The figures of the tables.

use super::Report;
use crate::bench::record::{Run, Verdict};
use crate::bench::results::Outcome;
use std::collections::BTreeSet;

/// The slow-down is measured on the files that the baseline solves within this many seconds.
const EASY: f64 = 1.0;

/// Rows of text, for a terminal or a page.
pub struct Table {
    pub columns: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn is_numeric(column: &str) -> bool {
        !matches!(column, "family" | "configuration" | "baseline")
    }
}

/// Sums over some runs.
#[derive(Default)]
struct Tally {
    files: usize,
    solved: usize,
    sat: usize,
    undecided: usize,
    wrong: usize,
    failed: usize,
    /// Of the solved runs.
    time: f64,
    par2: f64,
}

impl Report<'_> {
    pub(super) fn totals(&self) -> Table {
        let row = |&config: &&str| {
            let Tally { files, solved, sat, undecided, wrong, failed, time, par2 } =
                self.tally(self.results.runs_of(config));
            let baseline = self.baseline_of(config);
            let ratios =
                baseline.map_or([None; 2], |base| [self.par2_ratio(config, base), self.slow_down(config, base)]);
            let mut row = vec![config.to_owned()];
            row.extend([files, solved, sat, undecided, wrong, failed].map(|count| count.to_string()));
            row.extend([time, par2].map(|seconds| format!("{seconds:.2}")));
            row.push(baseline.unwrap_or_default().to_owned());
            row.extend(ratios.map(|ratio| ratio.map(|ratio| format!("{ratio:.3}")).unwrap_or_default()));
            row
        };
        let columns = &[
            "configuration",
            "files",
            "solved",
            "sat",
            "undecided",
            "wrong",
            "failed",
            "time",
            "PAR-2",
            "baseline",
            "PAR-2 ratio",
            "slow-down",
        ];
        Table { columns, rows: self.configs.iter().map(row).collect() }
    }

    pub(super) fn by_family(&self) -> Table {
        let families: BTreeSet<&str> = self.results.runs().map(|run| run.family.as_str()).collect();
        let mut rows = Vec::new();
        for family in families {
            for &config in &self.configs {
                let Tally { files, solved, sat, undecided, time, par2, .. } =
                    self.tally(self.results.runs_of(config).filter(|run| run.family == family));
                let mut row = vec![family.to_owned(), config.to_owned()];
                row.extend([files, solved, sat, undecided].map(|count| count.to_string()));
                row.extend([time, par2].map(|seconds| format!("{seconds:.2}")));
                rows.extend((files > 0).then_some(row));
            }
        }
        Table { columns: &["family", "configuration", "files", "solved", "sat", "undecided", "time", "PAR-2"], rows }
    }

    fn tally<'r>(&self, runs: impl Iterator<Item = &'r Run>) -> Tally {
        let mut tally = Tally::default();
        for run in runs {
            tally.files += 1;
            tally.par2 += self.par2(run);
            match self.results.outcome(run) {
                Outcome::Solved => {
                    tally.solved += 1;
                    tally.sat += usize::from(run.verdict == Verdict::Sat);
                    tally.time += run.wall;
                }
                Outcome::Undecided => tally.undecided += 1,
                Outcome::Wrong | Outcome::Disputed => tally.wrong += 1,
                Outcome::Failed => tally.failed += 1,
            }
        }
        tally
    }

    /// The wall time of a solved run, and twice the limit for any other.
    fn par2(&self, run: &Run) -> f64 {
        if self.is_solved(run) { run.wall } else { 2.0 * self.results.settings.timeout }
    }

    fn par2_ratio(&self, config: &str, baseline: &str) -> Option<f64> {
        let add = |(own, base): (f64, f64), (run, other): (&Run, &Run)| (own + self.par2(run), base + self.par2(other));
        let (own, base) = self.pairs(config, baseline).fold((0.0, 0.0), add);
        (base > 0.0).then(|| own / base)
    }

    /// The median ratio of the times on the baseline's easy files.
    fn slow_down(&self, config: &str, baseline: &str) -> Option<f64> {
        let easy = self.pairs(config, baseline).filter(|(_, base)| self.is_solved(base) && base.wall <= EASY);
        let mut ratios: Vec<f64> = easy.map(|(run, base)| self.par2(run) / base.wall).collect();
        ratios.sort_by(f64::total_cmp);
        let last = ratios.len().checked_sub(1)?;
        Some(ratios[last / 2].midpoint(ratios[last.div_ceil(2)]))
    }
}
