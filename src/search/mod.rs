//! The state of search, which lasts from one run to the next. `run` has the one loop that serves
//! satisfaction, enumeration and optimisation.
//!
//! # Invariants
//! - Assumption `i` is the decision of level `i + 1`, even if it held already.
//! - All that is learned follows from the problem and the bound on the objective, never from an
//!   assumption.

mod bandit;
mod blame;
mod branch;
mod conflict;
mod deletion;
mod enumerate;
mod heap;
mod hub;
mod neighbourhood;
mod optimize;
mod pace;
mod phases;
mod queue;
mod rephase;
mod roles;
mod run;
mod sharing;
mod stages;
mod sweep;
mod weights;

use std::cell::RefCell;
use std::rc::Rc;

pub use hub::Seat;
pub use run::{Limits, Listener};

use crate::combine::Combiner;
use crate::constraint::Advice;
use crate::engine::{Analysis, Domains, Engine, Fact, Lit, Var, View};
use crate::options::{Learning, Options, Preset};
use crate::recover::Recovery;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;
use deletion::Deletion;
use enumerate::Path;
use pace::{Mode, Pace};
use phases::Phases;
use queue::Queue;
use sharing::Sharing;
use stages::Stages;
use sweep::Sweep;
use weights::Weights;

const CONFLICTS_BETWEEN_REVIEWS: u64 = 5000;

/// What search knows of the model.
#[derive(Default)]
pub struct Problem {
    pub variables: Vec<View>,
    /// The parts of `variables` that were declared as one array each.
    pub arrays: Vec<std::ops::Range<usize>>,
    /// Booleans that say that one task precedes another.
    pub orders: Vec<Lit>,
    /// The variables that the author suggests branching on.
    pub suggested: Vec<View>,
    /// Minimised lexicographically.
    pub objective: Vec<View>,
    /// The terms of an objective that is a sum, with positive weights.
    pub objective_terms: Vec<(i64, View)>,
    /// Facts that every solution must meet. They are the first assumptions, and stay.
    pub given: Vec<Fact>,
    /// The last of `given`, if there is one, is the condition of all bounds on the objective.
    pub bound_guard: Option<Lit>,
    /// Variables that simplification must keep.
    pub frozen: Vec<Var>,
    /// Whether every constraint is a Boolean clause.
    pub is_clausal: bool,
}

impl Problem {
    fn cost_of(&self, solution: &[i64]) -> Vec<i64> {
        self.objective.iter().map(|view| view.value_at(solution[view.var.index()])).collect()
    }

    /// The terms of the objective that `solution` leaves above their least values.
    fn costly_terms(&self, solution: &[i64], domains: &Domains) -> Vec<(i64, View)> {
        let is_costly = |(_, term): &(i64, View)| {
            term.value_at(solution[term.var.index()]) > domains.min(*term)
        };
        self.objective_terms.iter().copied().filter(is_costly).collect()
    }
}

pub struct Search {
    pub engine: Engine,
    problem: Problem,
    options: Options,
    statistics: Statistics,
    random: fastrand::Rng,

    assumptions: Vec<Fact>,
    /// By level, from 1. Entries above the current level are stale.
    decisions: Vec<Fact>,
    /// The levels whose decision negates an earlier one. Only without learning.
    flipped: Vec<u32>,
    path: Path,
    /// The given assumption at which search last found the way blocked.
    blocked: Option<usize>,
    /// The variable that is branched on last: the objective, which the others tend to determine.
    deferred: Var,
    sweep: Sweep,
    weights: Weights,
    /// Empty unless the focused mode may be used.
    queue: Queue,
    phases: Phases,
    pace: Pace,
    pub stages: Stages,
    sharing: Option<Sharing>,

    analysis: Analysis,
    combiner: Option<Combiner>,
    deletion: Deletion,
    simplifier: Simplifier,
    recovery: Recovery,
    advice: Option<Rc<RefCell<Advice>>>,

    rephasings: u64,
    /// In conflicts.
    rephase_at: u64,
    review_at: u64,
    /// In ticks.
    walked_at: u64,
    report_at: u64,
    /// Assignments of the engine's variables that nothing learned may exclude. Only a debug build
    /// checks them.
    pub known_solutions: Vec<Vec<i64>>,
}

impl Search {
    pub fn new(
        mut engine: Engine,
        problem: Problem,
        options: &Options,
        statistics: Statistics,
    ) -> Search {
        let combiner = (options.learning == Learning::Combine).then(|| Combiner::new(&mut engine));
        let (domains, is_tuned) = (engine.domains(), options.preset == Preset::Tuned);
        let mut random = fastrand::Rng::with_seed(options.seed);
        let weights = branch::initial_weights(&problem, &engine, &mut random);
        let (mut phases, mut queue) = (Phases::new(domains.var_count()), Queue::default());
        let pace = if is_tuned && problem.is_clausal {
            phases.rephase(|_, _| Some(1));
            queue.grow(domains.var_count());
            Pace::new(Mode::Focused, pace::CLAUSAL_LUBY_UNIT)
        } else {
            Pace::steady()
        };
        let mut search = Search {
            weights: Weights::new(weights, if is_tuned { 1.0 } else { 8.0 }, domains),
            combiner,
            deletion: Deletion::new(options.preset, domains.has_integers()),
            simplifier: Simplifier::new(options, problem.frozen.iter().copied()),
            assumptions: Vec::new(),
            decisions: Vec::new(),
            flipped: Vec::new(),
            path: Path::default(),
            blocked: None,
            deferred: Var::ZERO,
            sweep: Sweep::default(),
            stages: Stages::default(),
            sharing: None,
            analysis: Analysis::default(),
            recovery: Recovery::default(),
            advice: None,
            rephasings: 0,
            rephase_at: rephase::interval(&problem),
            review_at: CONFLICTS_BETWEEN_REVIEWS,
            walked_at: 0,
            report_at: 0,
            known_solutions: Vec::new(),
            options: options.clone(),
            engine,
            problem,
            statistics,
            random,
            phases,
            queue,
            pace,
        };
        search.take_up_problem();
        search
    }

    /// Goes back to the root, where the engine may be added to, and lets go of the bound on the
    /// objective. [`Search::restate`] must follow.
    pub fn withdraw_problem(&mut self) {
        self.retract(0);
        self.phases.forget_objective();
        if let Some(guard) = self.problem.bound_guard {
            self.engine.add_clause(&mut vec![!guard]);
        }
    }

    /// Goes on to another problem on the same engine, and keeps all that was learned. New
    /// constraints mention the `touched` variables.
    pub fn restate(&mut self, problem: Problem, touched: &[Var]) {
        self.simplifier.reclaim(&mut self.engine, &problem.frozen, touched);
        let fresh = branch::initial_weights(&problem, &self.engine, &mut self.random);
        self.weights.grow(&fresh, self.engine.domains());
        self.phases.grow(fresh.len());
        if problem.is_clausal {
            self.queue.grow(fresh.len());
        } else if self.problem.is_clausal {
            self.pace = Pace::steady();
        }
        self.problem = problem;
        self.take_up_problem();
    }

    fn take_up_problem(&mut self) {
        self.assumptions.clone_from(&self.problem.given);
        (self.path, self.blocked) = (Path::below(self.assumptions.len()), None);
        if self.options.preset == Preset::Tuned {
            self.deferred = self.problem.objective.first().map_or(Var::ZERO, |view| view.var);
            for &(_, term) in &self.problem.objective_terms {
                let least = self.engine.domains().min(term);
                self.phases.set_cheapest(term.var, term.value_of_var(least));
            }
        }
    }

    /// Saves the relaxation's last optimum as the phases.
    fn take_advice(&mut self) {
        for advice in self.advice.iter().map(|advice| advice.borrow()) {
            advice.values.iter().for_each(|&(var, value)| self.phases.save(var, value));
        }
    }

    pub fn statistics(&mut self) -> &Statistics {
        self.statistics.propagations = self.engine.propagations();
        self.statistics.ticks = self.engine.ticks;
        self.statistics.learned_non_clausal_propagations = self.engine.learned_propagator_work().0;
        for advice in self.advice.iter().map(|advice| advice.borrow()) {
            self.statistics.techniques.set("relaxations", advice.solves);
            self.statistics.techniques.set("failed_relaxations", advice.failures);
        }
        if let Some(combiner) = &self.combiner {
            combiner.report(&self.analysis, &mut self.statistics);
        }
        &self.statistics
    }

    /// Keeps the first `count` assumptions, and undoes all that came after them.
    fn retract(&mut self, count: usize) {
        self.assumptions.truncate(count);
        self.flipped.clear();
        self.backtrack(count as u32);
    }

    /// Keeps the given assumptions only.
    fn retract_own(&mut self) {
        self.retract(self.problem.given.len());
    }

    fn has_own_assumptions(&self) -> bool {
        self.assumptions.len() > self.problem.given.len()
    }
}
