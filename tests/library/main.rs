//! The library, as a program outside the crate sees it.

mod custom;
mod plugins;
mod relations;
mod solving;

#[path = "../../examples/custom_constraint.rs"]
mod custom_constraint;
#[path = "../../examples/divisibility.rs"]
mod divisibility;
#[path = "../../examples/incremental.rs"]
mod incremental;
#[path = "../../examples/search_plugin.rs"]
mod search_plugin;
#[path = "../../examples/subtypes.rs"]
mod subtypes;

use kishon::{Error, ErrorKind, Model, Solver, Var};

/// Every solution, in rising order.
fn solutions(solver: &mut Solver) -> Vec<Vec<i64>> {
    let mut all: Vec<_> = solver.solutions().map(|it| it.unwrap().values().to_vec()).collect();
    all.sort();
    all
}

/// The points of `0..base` to the power of `length` that `holds` accepts, in rising order.
fn brute_force(length: u32, base: i64, holds: impl Fn(&[i64]) -> bool) -> Vec<Vec<i64>> {
    let point = |code: i64| (0..length).rev().map(|at| code / base.pow(at) % base).collect();
    (0..base.pow(length)).map(point).filter(|point: &Vec<i64>| holds(point)).collect()
}

type Clause = Vec<(Var, bool)>;

/// Random 3-SAT, and its clauses.
fn formula(seed: u64, variables: usize, clauses: usize) -> (Model, Vec<Clause>) {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(seed));
    let vars: Vec<Var> = (0..variables).map(|_| model.bool_var()).collect();
    let mut literal = || (vars[random.usize(..variables)], random.bool());
    let clauses: Vec<Clause> = (0..clauses).map(|_| [(); 3].map(|()| literal()).into()).collect();
    clauses.iter().for_each(|clause| model.add_clause(clause.iter().copied()).unwrap());
    (model, clauses)
}

#[track_caller]
fn assert_error<T: std::fmt::Debug>(result: Result<T, Error>, kind: ErrorKind, message: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(message), "{error:?}");
}

#[test]
fn the_examples_run() -> Result<(), Error> {
    incremental::main()?;
    custom_constraint::main()?;
    divisibility::main()?;
    subtypes::main()?;
    search_plugin::main()
}
