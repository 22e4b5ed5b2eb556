//! Works through the runs that a results file still lacks.

use super::problem::{self, Problem};
use super::record::Verdict;
use super::runner::Runner;
use super::scratch::{self, Scratch};
use super::{BenchError, Config, Existing, Results, Settings, Shard, Store};
use crate::term::lock;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Which files to run, and how.
pub struct Plan {
    pub files: Vec<PathBuf>,
    pub configs: Vec<Config>,
    settings: Settings,
    shard: Option<Shard>,
}

impl Plan {
    /// With no configuration, takes the default ones. A shard has all the runs of its files, so that
    /// times that are compared come from one machine.
    pub fn new(
        paths: &[PathBuf],
        configs: &[Config],
        settings: Settings,
        shard: Option<Shard>,
    ) -> Result<Plan, BenchError> {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
        let files = problem::collect(paths)?.into_iter().skip(index - 1).step_by(count).collect();
        let mut distinct = if configs.is_empty() { Config::defaults()? } else { Vec::new() };
        for config in configs {
            if !distinct.contains(config) {
                distinct.push(config.clone());
            }
        }
        Ok(Plan { files, configs: distinct, settings, shard })
    }

    /// Runs `jobs` runs at once, and appends each to the results file at `path` as it ends.
    pub fn run(&self, path: &Path, existing: Existing, jobs: usize) -> Result<Results, BenchError> {
        let runners: Vec<Runner<'_>> =
            self.configs.iter().map(|config| Runner::new(config, self.settings)).collect::<Result<_, _>>()?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build()?;
        let (store, mut results) = Store::open(path, existing, self.settings, self.shard)?;
        for runner in &runners {
            results.admit(path, &runner.config.name, &runner.versions)?;
        }
        let problems: Vec<Problem> = pool.install(|| self.files.par_iter().map(|file| Problem::read(file)).collect());
        // A run may have failed for a cause that has passed, such as a signal or a full disk.
        let is_done = |problem: &Problem, runner: &Runner<'_>| {
            let run = results.get(&problem.name, &runner.config.name);
            run.is_some_and(|run| run.sha256 == problem.sha256 && run.verdict != Verdict::Error)
        };
        let pending: Vec<(&Problem, &Runner<'_>)> = problems
            .iter()
            .flat_map(|problem| runners.iter().map(move |runner| (problem, runner)))
            .filter(|(problem, runner)| runner.takes(problem) && !is_done(problem, runner))
            .collect();

        // The bar hides itself unless stderr is a terminal.
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed} gone, about {eta} left");
        let bar = ProgressBar::new(pending.len() as u64).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        bar.tick();
        let shared = Mutex::new((store, results));
        let scratch = Scratch::new(path);
        let run_and_record = |(problem, runner): (&Problem, &Runner<'_>)| {
            let run = runner.run(problem, &scratch);
            if scratch::is_ending() {
                return Ok(());
            }
            let (store, results) = &mut *lock(&shared);
            store.append(&run)?;
            results.add(run);
            bar.inc(1);
            Ok(())
        };
        let wanted = pending.into_iter().take_while(|_| !scratch::is_ending());
        let ended =
            scratch::with_signals_deferred(|| pool.install(|| wanted.par_bridge().try_for_each(run_and_record)));
        bar.finish_and_clear();
        ended.map(|()| shared.into_inner().unwrap_or_else(PoisonError::into_inner).1)
    }
}
