//! One way to run a file, written `METHOD:SOLVER[+SOLVER][:TUNE]`.

use crate::engine::Switch;
use crate::solver::{Dialect, Program, SolverError};
use clap::ValueEnum;
use std::path::Path;
use std::str::FromStr;

const ENGINES: [&str; 5] = ["auto", "patterns", "hybrid", "lazy", "eager"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The solver on the file without marks and patterns.
    Alone,
    /// The rewriter piped into the solver.
    Pipe,
    /// `lte-prep solve` with this engine.
    Solve(&'static str),
}

impl Method {
    pub fn needs_quantifiers(self) -> bool {
        !matches!(self, Method::Solve("auto" | "lazy" | "eager"))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    /// As the user wrote it.
    pub name: String,
    pub method: Method,
    /// At least one, and only one unless the method is `Solve`.
    pub solvers: Vec<String>,
    pub tune: Option<String>,
}

impl Config {
    /// Each solver on PATH alone, and with each engine that it can serve.
    pub fn defaults() -> Result<Vec<Config>, SolverError> {
        Program::first()?;
        let found = [Dialect::Z3, Dialect::Cvc5, Dialect::Yices].into_iter().filter(|&d| Program::on_path(d).is_ok());
        let configs = found.flat_map(|dialect| {
            let methods = ["alone"].into_iter().chain(ENGINES);
            methods
                .filter_map(move |method| format!("{method}:{}", dialect.name()).parse::<Config>().ok())
                .filter(move |config| dialect.takes_quantifiers() || !config.method.needs_quantifiers())
        });
        Ok(configs.collect())
    }

    /// Refuses what `solve` would refuse on every file. A stored name may hold switches of another release.
    pub fn check_tuning(&self) -> Result<(), String> {
        let mut switches = self.tune.iter().flat_map(|list| list.split(','));
        match switches.find(|switch| Switch::from_str(switch, false).is_err()) {
            Some(switch) => Err(format!("{}: `{switch}` is no value of --tune; see lte-prep solve --help", self.name)),
            None => Ok(()),
        }
    }

    pub fn programs(&self) -> Result<Vec<Program>, SolverError> {
        self.solvers.iter().map(|name| Program::named(Path::new(name))).collect()
    }
}

impl FromStr for Config {
    type Err = String;

    fn from_str(name: &str) -> Result<Config, String> {
        let mut parts = name.splitn(3, ':');
        let method = match parts.next().unwrap_or_default() {
            "alone" => Method::Alone,
            "pipe" => Method::Pipe,
            word => Method::Solve(
                ENGINES
                    .into_iter()
                    .find(|&engine| engine == word)
                    .ok_or_else(|| format!("`{word}` is none of alone, pipe, {}", ENGINES.join(", ")))?,
            ),
        };
        let solvers: Vec<String> = parts.next().unwrap_or_default().split('+').map(str::to_owned).collect();
        let tune = parts.next().filter(|list| !list.is_empty()).map(str::to_owned);
        if solvers.iter().any(String::is_empty) {
            return Err("a solver is missing; write METHOD:SOLVER, as in auto:z3".to_owned());
        }
        if !matches!(method, Method::Solve(_)) && (solvers.len() > 1 || tune.is_some()) {
            return Err("alone and pipe take one solver and no tuning".to_owned());
        }
        Ok(Config { name: name.to_owned(), method, solvers, tune })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solvers_and_tuning_are_split_off() {
        let config: Config = "lazy:z3+/opt/yices:cores,no-staging".parse().unwrap();
        assert_eq!(config.method, Method::Solve("lazy"));
        assert_eq!(config.solvers, ["z3", "/opt/yices"]);
        assert_eq!(config.tune.as_deref(), Some("cores,no-staging"));
    }

    #[test]
    fn malformed_names_are_refused() {
        for name in ["", "z3", "auto", "auto:", "auto:z3+", "alone:z3+cvc5", "pipe:z3:cores"] {
            assert!(name.parse::<Config>().is_err(), "{name}");
        }
    }
}
