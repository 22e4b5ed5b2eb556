//! The product as its users run it, against the real solvers. The statuses in `tests/cases` are model-labelled.

mod after_a_win;
mod bad_input;
mod certificates;
mod chains;
mod classes;
mod clients;
mod common;
mod docs;
mod engines;
mod faults;
mod files;
mod filter;
mod hidden;
mod limits;
mod mismatches;
mod models;
mod options;
mod presolver;
mod property;
mod protocol;
mod random;
mod recognise;
mod resources;
mod soundness;
mod stand_in;
