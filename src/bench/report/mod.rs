//! Results as tables, CSV, plots and a web page.

mod csv;
mod html;
mod plot;
mod summary;
mod text;

use super::config::Method;
use super::record::Run;
use super::results::Outcome;
use super::{BenchError, Config, Results};

pub struct Report<'a> {
    results: &'a Results,
    configs: Vec<&'a str>,
    baseline: Option<&'a str>,
}

impl<'a> Report<'a> {
    /// `baseline` names the configuration that all others are compared with.
    pub fn new(results: &'a Results, baseline: Option<&'a str>) -> Report<'a> {
        Report { results, configs: results.configs().map(|(name, _)| name).collect(), baseline }
    }

    /// Refuses a baseline that is not among `configs`.
    pub fn check_baseline<'b>(
        baseline: Option<&str>,
        mut configs: impl Iterator<Item = &'b str>,
    ) -> Result<(), BenchError> {
        match baseline {
            Some(name) if !configs.any(|config| config == name) => {
                Err(BenchError::Usage(format!("--baseline {name} is not among the configurations")))
            }
            _ => Ok(()),
        }
    }

    /// The named baseline, else the configuration's first solver alone, else the first solver that ran alone.
    fn baseline_of(&self, config: &str) -> Option<&'a str> {
        let own = config.parse::<Config>().ok().map(|config| format!("alone:{}", config.solvers[0]));
        let alone = || self.configs.iter().copied().filter(|name| is_alone(name));
        let chosen = self.baseline.or_else(|| alone().find(|&name| Some(name) == own.as_deref()));
        chosen.or_else(|| alone().next()).filter(|&name| name != config)
    }

    fn is_solved(&self, run: &Run) -> bool {
        self.results.outcome(run) == Outcome::Solved
    }

    /// The runs of `config` and of `baseline` on the files that have both.
    fn pairs(&self, config: &str, baseline: &str) -> impl Iterator<Item = (&'a Run, &'a Run)> {
        let results = self.results;
        results.runs_of(config).filter_map(move |run| Some((run, results.get(&run.file, baseline)?)))
    }
}

fn is_alone(config: &str) -> bool {
    config.parse::<Config>().is_ok_and(|config| config.method == Method::Alone)
}
