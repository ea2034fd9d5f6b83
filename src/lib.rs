//! A solver for DIMACS CNF and XCSP3 whose conflict analysis works on non-clausal constraints.

mod check;
pub mod cli;
mod combine;
mod compile;
mod constraint;
mod engine;
mod format;
mod model;
mod options;
mod proof;
#[cfg(test)]
mod random_models;
mod recover;
mod search;
mod set;
mod simplify;
mod solver;
mod statistics;
mod trace;
