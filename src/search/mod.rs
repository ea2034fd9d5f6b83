//! The one search loop, for satisfaction, enumeration and optimisation alike.
//!
//! # Invariants
//! - Assumption `i` is the decision of level `i + 1`, even if it held already.
//! - All that is learned follows from the problem and the bound on the objective, never from an
//!   assumption.

mod bandit;
mod branch;
mod conflict;
mod deletion;
mod enumerate;
mod heap;
mod neighbourhood;
mod optimize;
mod pace;
mod phases;
mod queue;
mod rephase;
mod sweep;
mod weights;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::combine::Combiner;
use crate::constraint::{Advice, post_relaxation};
use crate::engine::{Analysis, Domains, Engine, Fact, Halt, Lit, Var, View};
use crate::options::{Learning, Options, Preset, Technique};
use crate::recover::Recovery;
use crate::simplify::Simplifier;
use crate::statistics::Statistics;
use deletion::Deletion;
use pace::{Mode, Pace};
use phases::Phases;
use queue::Queue;
use sweep::Sweep;
use weights::Weights;

const TICKS_BETWEEN_REPORTS: u64 = 1 << 21;
const MAX_RELAXED_CLAUSES: usize = 30_000;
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
    /// Variables that simplification must keep.
    pub frozen: Vec<Var>,
    /// Whether every constraint is a Boolean clause.
    pub is_clausal: bool,
}

impl Problem {
    /// The terms of the objective that `solution` leaves above their least values.
    fn costly_terms(&self, solution: &[i64], domains: &Domains) -> Vec<(i64, View)> {
        let is_costly = |(_, term): &(i64, View)| {
            term.value_at(solution[term.var.index()]) > domains.min(*term)
        };
        self.objective_terms.iter().copied().filter(is_costly).collect()
    }
}

pub trait Listener {
    /// Takes a solution, indexed by the engine's variables. Returns whether search may go on.
    fn solution(&mut self, values: &[i64]) -> bool;

    fn progress(&mut self, _statistics: &Statistics) {}
}

/// Why [`Search::seek`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    /// Every variable is fixed.
    Solution,
    Refuted,
    /// No solution meets the assumptions up to and including this one.
    Blocked(usize),
    OutOfConflicts,
    Interrupted,
}

pub struct Search<'a> {
    pub engine: Engine,
    problem: Problem,
    options: &'a Options,
    stop: &'a AtomicBool,
    listener: &'a mut dyn Listener,
    statistics: Statistics,
    random: fastrand::Rng,

    assumptions: Vec<Fact>,
    /// By level, from 1. Entries above the current level are stale.
    decisions: Vec<Fact>,
    /// The levels whose decision negates an earlier one. Only without learning.
    flipped: Vec<u32>,
    /// The variable that is branched on last: the objective, which the others tend to determine.
    deferred: Var,
    sweep: Sweep,
    weights: Weights,
    queue: Queue,
    phases: Phases,
    pace: Pace,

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

impl<'a> Search<'a> {
    pub fn new(
        mut engine: Engine,
        problem: Problem,
        options: &'a Options,
        stop: &'a AtomicBool,
        listener: &'a mut dyn Listener,
        statistics: Statistics,
    ) -> Search<'a> {
        let combiner = (options.learning == Learning::Combine).then(|| Combiner::new(&mut engine));
        let (domains, is_tuned) = (engine.domains(), options.preset == Preset::Tuned);
        let mut random = fastrand::Rng::with_seed(options.seed);
        let weights = branch::initial_weights(&problem, &engine, &mut random);
        let mut phases = Phases::new(domains.var_count());
        let pace = if is_tuned && problem.is_clausal {
            phases.rephase(|_, _| Some(1));
            Pace::new(Mode::Focused, 1024)
        } else {
            Pace::new(Mode::Stable, 64)
        };
        for &(_, term) in problem.objective_terms.iter().filter(|_| is_tuned) {
            phases.set_cheapest(term.var, term.value_of_var(domains.min(term)));
        }
        Search {
            deferred: problem.objective.first().filter(|_| is_tuned).map_or(Var::ZERO, |it| it.var),
            weights: Weights::new(weights, if is_tuned { 1.0 } else { 8.0 }, domains),
            queue: Queue::new(&domains.vars().skip(1).collect::<Vec<_>>()),
            combiner,
            deletion: Deletion::new(options.preset, domains.has_integers()),
            simplifier: Simplifier::new(options, problem.frozen.iter().copied()),
            assumptions: Vec::new(),
            decisions: Vec::new(),
            flipped: Vec::new(),
            sweep: Sweep::default(),
            analysis: Analysis::default(),
            recovery: Recovery::default(),
            advice: None,
            rephasings: 0,
            rephase_at: rephase::interval(&problem),
            review_at: CONFLICTS_BETWEEN_REVIEWS,
            walked_at: 0,
            report_at: 0,
            known_solutions: Vec::new(),
            engine,
            problem,
            options,
            stop,
            listener,
            statistics,
            random,
            phases,
            pace,
        }
    }

    /// Recovers structure and simplifies, before the first decision.
    pub fn prepare(&mut self) {
        if self.propagate().is_err() {
            return;
        }
        let Search { engine, options, stop, statistics, .. } = self;
        self.recovery = Recovery::run(engine, options, stop, &mut statistics.techniques);
        if !engine.is_refuted() {
            self.simplifier.preprocess(engine, stop, &mut statistics.techniques);
        }
        if self.options.uses(Technique::Relaxation) && !self.problem.is_clausal {
            self.relax();
        }
    }

    /// Posts the linear relaxation. Its optimum gives the first phases.
    fn relax(&mut self) {
        let mut forms = self.engine.root_forms();
        let objective = self.problem.objective.first().copied();
        if objective.is_some() {
            forms.extend(self.engine.clause_forms().take(MAX_RELAXED_CLAUSES));
        }
        if !self.engine.is_refuted() && forms.len() < 2 * MAX_RELAXED_CLAUSES {
            self.advice = post_relaxation(&mut self.engine, &forms, objective);
        }
        if self.propagate().is_ok() && objective.is_some() {
            self.take_advice();
        }
    }

    /// Saves the relaxation's last optimum as the phases.
    fn take_advice(&mut self) {
        for advice in self.advice.iter().map(|advice| advice.borrow()) {
            advice.values.iter().for_each(|&(var, value)| self.phases.save(var, value));
        }
    }

    /// Reports one solution. Returns whether there is one or none, rather than an interruption.
    pub fn satisfy(&mut self) -> bool {
        match self.seek(u64::MAX) {
            Stop::Solution => self.report_solution().is_some(),
            stop => stop == Stop::Refuted,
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

    /// Searches under the assumptions, until the total of conflicts reaches `conflict_limit`.
    fn seek(&mut self, conflict_limit: u64) -> Stop {
        loop {
            if let Err(stop) = self.propagate() {
                return stop;
            }
            if self.statistics.conflicts >= conflict_limit {
                return Stop::OutOfConflicts;
            } else if self.options.learning != Learning::None && self.do_what_is_due() {
                continue;
            }
            let level = self.engine.domains().level() as usize;
            match self.assumptions.get(level).copied().or_else(|| self.choose()) {
                None => return Stop::Solution,
                Some(fact)
                    if level < self.assumptions.len() && self.engine.domains().holds(!fact) =>
                {
                    return Stop::Blocked(level);
                }
                Some(fact) => self.decide(fact),
            }
        }
    }

    /// Propagates and learns until there is a fixpoint.
    fn propagate(&mut self) -> Result<(), Stop> {
        loop {
            if self.engine.is_refuted() {
                return Err(Stop::Refuted);
            } else if self.stop.load(Ordering::Relaxed)
                || self.engine.proof.has_failed()
                || self.engine.has_trace_failed()
            {
                return Err(Stop::Interrupted);
            } else if self.engine.ticks >= self.report_at {
                self.report_at = self.engine.ticks + TICKS_BETWEEN_REPORTS;
                self.statistics();
                self.listener.progress(&self.statistics);
            }
            match self.engine.propagate_traced() {
                Ok(()) => return Ok(()),
                Err(Halt::Conflict(conflict)) => self.handle_conflict(conflict)?,
                Err(Halt::Creeping(view)) => self.handle_creeping(view),
                Err(Halt::Paused) => {}
            }
        }
    }

    /// Returns whether anything was.
    #[inline]
    fn do_what_is_due(&mut self) -> bool {
        let (conflicts, is_tuned) =
            (self.statistics.conflicts, self.options.preset == Preset::Tuned);
        if self.deletion.is_due(conflicts) {
            let deleted = self.deletion.run(&mut self.engine, conflicts);
            self.statistics.techniques.add("deleted_constraints", deleted);
        } else if !is_tuned {
            return false;
        } else if self.problem.is_clausal && self.pace.is_switch_due(conflicts, self.engine.ticks) {
            self.switch_mode();
        } else if self.pace.is_restart_due(conflicts) {
            self.restart();
        } else if conflicts >= self.rephase_at && self.pace.mode == Mode::Stable {
            self.rephase();
        } else if self.simplifier.is_due(conflicts, self.engine.ticks) {
            self.backtrack(0);
            let counts = &mut self.statistics.techniques;
            self.simplifier.run(&mut self.engine, conflicts, self.stop, counts);
        } else if conflicts >= self.review_at {
            self.backtrack(0);
            self.review_at = conflicts + CONFLICTS_BETWEEN_REVIEWS;
            let counts = &mut self.statistics.techniques;
            self.recovery.review(&mut self.engine, conflicts, self.stop, counts);
        } else {
            return false;
        }
        true
    }

    /// Keeps the first `count` assumptions, and undoes all that came after them.
    fn retract(&mut self, count: usize) {
        self.assumptions.truncate(count);
        self.flipped.clear();
        self.backtrack(count as u32);
    }

    /// Hands the solution to the listener, and returns it if search may go on.
    fn report_solution(&mut self) -> Option<Vec<i64>> {
        let domains = self.engine.domains();
        let mut values: Vec<i64> = domains.vars().map(|var| domains.min(var.into())).collect();
        self.simplifier.extend(&mut values);
        self.engine.ticks += values.len() as u64;
        self.statistics.solutions += 1;
        self.engine.trace_solution(&values);
        self.listener.solution(&values).then_some(values)
    }
}
