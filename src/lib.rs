#![allow(dead_code, unused_imports)]
mod smtlib;
mod solver;
mod term;
