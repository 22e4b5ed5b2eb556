#![doc = include_str!("../docs/library.md")]
#![deny(unsafe_code)]

mod api;
mod bench;
mod claim;
mod cli;
mod constraints;
mod counterexample;
mod diagnose;
mod directed;
mod engine;
mod explain;
mod extension;
mod filter;
mod gate;
mod ground;
mod instantiate;
mod ledger;
mod limits;
mod loc;
mod locality;
mod logging;
mod model;
mod opinion;
mod plot;
mod prepare;
mod presolver;
mod race;
mod rewrite;
mod script;
mod smtlib;
mod solve;
mod solver;
mod term;

pub use api::{Check, Error, Evidence, Options, Verdict};

/// The entry points of this package's binaries. They are no part of the library's interface.
#[doc(hidden)]
pub mod binaries {
    use crate::solver::Dialect;
    pub use crate::solver::resources::Allocator;
    use std::process::ExitCode;

    pub fn lte_prep() -> ExitCode {
        crate::cli::main()
    }

    pub fn lte_z3() -> ExitCode {
        crate::cli::stand_in::main(Dialect::Z3)
    }

    pub fn lte_cvc5() -> ExitCode {
        crate::cli::stand_in::main(Dialect::Cvc5)
    }
}
