//! From a model to checked solutions and a verdict.

use std::sync::atomic::AtomicBool;

use crate::compile::{Compiled, Refusal, compile};
use crate::engine::{Engine, View};
use crate::model::{Model, Sense};
use crate::options::{Learning, Options, Technique};
use crate::proof::Proof;
use crate::search::{Listener, Problem, Search};
use crate::statistics::{Counts, Statistics};
use crate::trace::Trace;

/// What is asked of one run.
pub struct Request<'a> {
    /// Report every solution once, and ignore any objective.
    pub enumerate: bool,
    /// Ends the run soon after it is set.
    pub stop: &'a AtomicBool,
    /// Only for a model of plain clauses that is not enumerated.
    pub proof: Proof,
    pub trace: Option<Trace>,
}

/// Hears of a run as it goes.
pub trait Observer {
    /// `values` has been checked against the model, and is indexed by its variables. Each `cost`
    /// is better than the last.
    fn solution(&mut self, values: &[i64], cost: Option<&[i64]>);

    /// Called many times a second during search, and once at the end.
    fn progress(&mut self, _statistics: &Statistics) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// There is a solution. Optimisation or enumeration may have been cut short.
    Satisfiable,
    Unsatisfiable,
    Optimum,
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    /// Whether the run ended by itself, so that an enumeration is whole.
    pub is_complete: bool,
    pub statistics: Statistics,
}

#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    /// The model is past one of the engine's limits. `line` is 0 if no line is to blame.
    #[error("{cause}")]
    Refused { line: u64, cause: String },
    #[error("cannot write the proof: {0}")]
    Proof(#[from] std::io::Error),
    #[error("cannot write the trace: {0}")]
    Trace(std::io::Error),
    /// A fault of the solver, caught before it became an answer.
    #[error("internal error: a solution was withheld, since {0}")]
    WrongSolution(String),
}

pub fn solve(
    model: &Model,
    options: &Options,
    request: Request,
    observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    solve_knowing(None, model, options, request, observer)
}

/// Like [`solve`]. In a debug build, it panics if it learns anything that excludes `known`, which
/// is a solution of the model.
pub fn solve_knowing(
    known: Option<&[i64]>,
    model: &Model,
    options: &Options,
    Request { enumerate, stop, proof, trace }: Request,
    observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    let mut options = options.clone();
    if proof.is_on() {
        // DRAT justifies no Combine rule, and has no step for a flipped decision.
        options.learning = Learning::Clauses;
    }
    if enumerate || known.is_some() {
        options.without.push(Technique::Symmetries);
    }
    let (mut engine, mut statistics) = (Engine::default(), Statistics::default());
    engine.proof = proof;
    engine.start_trace(trace);
    let compiled = compile(model, &options, &mut engine, &mut statistics.techniques)
        .map_err(|Refusal { line, cause }| SolveError::Refused { line, cause })?;
    engine.trace_variables(&compiled.views);
    let counted = if enumerate { counted_views(model, &compiled) } else { Vec::new() };
    let optimizes = model.objective.is_some() && !enumerate;
    let problem = problem_of(model, &compiled, &counted, optimizes);
    let mut checker =
        Checker { model, views: &compiled.views, optimizes, observer, cost: None, fault: None };
    let mut search = Search::new(engine, problem, &options, stop, &mut checker, statistics);
    if let Some(known) = known.filter(|_| cfg!(debug_assertions)) {
        search.known_solutions.push(completion_of(known, model, &options));
    }
    search.prepare();
    let is_complete = match (enumerate, optimizes) {
        (true, _) => search.enumerate(&counted),
        (_, true) => search.optimize(),
        _ => search.satisfy(),
    };
    let statistics = search.statistics().clone();
    search.engine.proof.finish()?;
    search.engine.finish_trace().map_err(SolveError::Trace)?;
    drop(search);
    checker.observer.progress(&statistics);
    if let Some(fault) = checker.fault {
        return Err(SolveError::WrongSolution(fault));
    }
    let status = match (statistics.solutions, is_complete) {
        (0, true) => Status::Unsatisfiable,
        (0, false) => Status::Unknown,
        (_, true) if optimizes => Status::Optimum,
        _ => Status::Satisfiable,
    };
    Ok(Outcome { status, is_complete, statistics })
}

fn counted_views(model: &Model, compiled: &Compiled) -> Vec<View> {
    let is_used = model.constrained_variables();
    let counted = compiled.views.iter().zip(is_used);
    counted
        .filter(|&(_, is_used)| is_used || model.counts_unused_variables)
        .map(|it| *it.0)
        .collect()
}

fn problem_of(model: &Model, compiled: &Compiled, counted: &[View], optimizes: bool) -> Problem {
    let mut problem = Problem {
        variables: compiled.views.clone(),
        suggested: model.decision_variables.iter().map(|var| compiled.views[var.index()]).collect(),
        frozen: counted.iter().map(|view| view.var).collect(),
        is_clausal: model.constraints.is_empty() && model.objective.is_none(),
        ..Problem::default()
    };
    if optimizes {
        problem.objective.clone_from(&compiled.objective);
        let positive =
            |&(weight, view): &(i64, View)| (weight.abs(), if weight < 0 { -view } else { view });
        problem.objective_terms = compiled.objective_terms.iter().map(positive).collect();
        problem.arrays.clone_from(&model.arrays);
        problem.orders.clone_from(&compiled.orders);
        let views = compiled.objective.iter().chain(&compiled.views);
        problem.frozen.extend(views.map(|view| view.var));
        problem.frozen.extend(compiled.orders.iter().map(|lit| lit.var()));
    }
    problem
}

/// Extends a solution of the model to the auxiliary variables, by a search that learns nothing.
fn completion_of(known: &[i64], model: &Model, options: &Options) -> Vec<i64> {
    struct Keeper(Vec<i64>);
    impl Listener for Keeper {
        fn solution(&mut self, values: &[i64]) -> bool {
            self.0 = values.to_vec();
            true
        }
    }
    let (mut engine, mut keeper) = (Engine::default(), Keeper(Vec::new()));
    let compiled = compile(model, options, &mut engine, &mut Counts::default());
    for (view, &value) in compiled.expect("it has compiled before").views.iter().zip(known) {
        engine.impose(view.equals(value));
    }
    let (options, stop) =
        (Options { learning: Learning::None, ..Options::default() }, false.into());
    Search::new(engine, Problem::default(), &options, &stop, &mut keeper, Statistics::default())
        .satisfy();
    assert!(!keeper.0.is_empty(), "compilation has lost the solution {known:?}");
    keeper.0
}

/// Passes on a solution only if the model, as it was read, accepts it.
struct Checker<'a> {
    model: &'a Model,
    views: &'a [View],
    optimizes: bool,
    observer: &'a mut dyn Observer,
    cost: Option<Vec<i64>>,
    fault: Option<String>,
}

impl Checker<'_> {
    fn check(&mut self, values: &[i64]) -> Result<(), String> {
        if let Some(violation) = self.model.violation(values) {
            return Err(violation.to_string());
        }
        let Some(objective) = self.model.objective.as_ref().filter(|_| self.optimizes) else {
            return Ok(());
        };
        let cost = objective.cost(values).ok_or("the objective has no value")?;
        let improves = |old: &Vec<i64>| match objective.sense {
            Sense::Minimize => cost < *old,
            Sense::Maximize => cost > *old,
        };
        if !self.cost.as_ref().is_none_or(improves) {
            return Err(format!("its cost {cost:?} is no better than the last"));
        }
        self.cost = Some(cost);
        Ok(())
    }
}

impl Listener for Checker<'_> {
    fn solution(&mut self, values: &[i64]) -> bool {
        let value = |view: &View| view.value_at(values[view.var.index()]);
        let values: Vec<i64> = self.views.iter().map(value).collect();
        self.fault = self.check(&values).err();
        if self.fault.is_none() {
            self.observer.solution(&values, self.cost.as_deref());
        }
        self.fault.is_none()
    }

    fn progress(&mut self, statistics: &Statistics) {
        self.observer.progress(statistics);
    }
}
