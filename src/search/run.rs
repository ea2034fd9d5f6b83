//! The search loop, and what it borrows for as long as it runs.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};

use super::pace::Mode;
use super::{CONFLICTS_BETWEEN_REVIEWS, Search};
use crate::constraint::post_relaxation;
use crate::engine::{Fact, Halt};
use crate::options::{Learning, Preset, Technique};
use crate::recover::Recovery;
use crate::statistics::Statistics;

const TICKS_BETWEEN_REPORTS: u64 = 1 << 21;
const MAX_RELAXED_CLAUSES: usize = 30_000;

pub trait Listener {
    /// Takes a solution, indexed by the engine's variables. Returns whether search may go on.
    fn solution(&mut self, values: &[i64]) -> bool;

    fn progress(&mut self, _statistics: &Statistics) {}
}

/// Keeps every solution.
#[cfg(test)]
impl Listener for Vec<Vec<i64>> {
    fn solution(&mut self, values: &[i64]) -> bool {
        self.push(values.to_vec());
        true
    }
}

/// The totals at which a run is interrupted.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub conflicts: u64,
    pub solutions: u64,
}

#[cfg(test)]
impl Limits {
    pub const NONE: Limits = Limits { conflicts: u64::MAX, solutions: u64::MAX };
}

/// Why [`Run::seek`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// Every variable is fixed.
    Solution,
    /// No solution meets the given assumptions.
    Refuted,
    /// No solution meets the assumptions up to and including this one.
    Blocked(usize),
    OutOfConflicts,
    Interrupted,
}

/// A search in motion.
pub struct Run<'a> {
    pub(super) search: &'a mut Search,
    stop: &'a AtomicBool,
    listener: &'a mut dyn Listener,
    limits: Limits,
}

impl Deref for Run<'_> {
    type Target = Search;
    #[inline]
    fn deref(&self) -> &Search {
        self.search
    }
}

impl DerefMut for Run<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Search {
        self.search
    }
}

impl Search {
    pub fn run<'a>(
        &'a mut self,
        stop: &'a AtomicBool,
        listener: &'a mut dyn Listener,
        limits: Limits,
    ) -> Run<'a> {
        Run { search: self, stop, listener, limits }
    }
}

impl Run<'_> {
    /// Recovers structure and simplifies, at the root. Returns whether it got to do so.
    pub fn prepare(&mut self) -> bool {
        if self.stages.replaced.preprocessing || self.propagate().is_err() {
            return false;
        }
        let Search { engine, options, statistics, recovery, simplifier, .. } = self.search;
        *recovery = Recovery::run(engine, options, self.stop, &mut statistics.techniques);
        if !engine.is_refuted() {
            simplifier.preprocess(engine, self.stop, &mut statistics.techniques);
        }
        if self.options.uses(Technique::Lucky) && self.problem.is_clausal {
            self.search.try_luck(self.stop);
        }
        if self.options.uses(Technique::Relaxation)
            && !self.problem.is_clausal
            && self.advice.is_none()
        {
            self.relax();
        }
        true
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

    /// Reports one solution. Returns whether there is one or none, rather than an interruption.
    pub fn satisfy(&mut self) -> bool {
        match self.seek(u64::MAX) {
            Stop::Solution => self.report_solution().is_some(),
            stop => stop == Stop::Refuted,
        }
    }

    /// Searches under the assumptions, until the total of conflicts reaches `conflict_limit`.
    pub(super) fn seek(&mut self, conflict_limit: u64) -> Stop {
        match self.seek_on_any_assumptions(conflict_limit) {
            Stop::Blocked(index) if index < self.problem.given.len() => {
                self.blocked = Some(index);
                Stop::Refuted
            }
            stop => stop,
        }
    }

    fn seek_on_any_assumptions(&mut self, conflict_limit: u64) -> Stop {
        loop {
            if let Err(stop) = self.propagate() {
                return stop;
            }
            if self.statistics.conflicts >= conflict_limit {
                return Stop::OutOfConflicts;
            } else if self.options.learning != Learning::None && self.do_what_is_due() {
                continue;
            }
            match self.next_decision() {
                Ok(fact) => self.decide(fact),
                Err(stop) => return stop,
            }
        }
    }

    #[inline]
    fn next_decision(&mut self) -> Result<Fact, Stop> {
        let level = self.engine.domains().level() as usize;
        if let Some(&fact) = self.assumptions.get(level) {
            let is_false = self.engine.domains().holds(!fact);
            return if is_false { Err(Stop::Blocked(level)) } else { Ok(fact) };
        }
        self.decide_by_plugins()?.or_else(|| self.choose()).ok_or(Stop::Solution)
    }

    /// Propagates and learns until there is a fixpoint.
    fn propagate(&mut self) -> Result<(), Stop> {
        loop {
            if self.engine.is_refuted() {
                return Err(Stop::Refuted);
            } else if self.is_interrupted() {
                return Err(Stop::Interrupted);
            } else if self.engine.ticks >= self.report_at {
                self.report_at = self.engine.ticks + TICKS_BETWEEN_REPORTS;
                self.listener.progress(self.search.statistics());
            }
            match self.propagate_with_plugins() {
                Ok(()) => return Ok(()),
                Err(Halt::Conflict(conflict)) => self.handle_conflict(conflict)?,
                Err(Halt::Creeping(view)) => self.handle_creeping(view),
                Err(Halt::Paused) => {}
            }
        }
    }

    #[inline]
    fn is_interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
            || self.engine.proof.has_failed()
            || self.engine.has_trace_failed()
            || self.stages.fault.is_some()
            || self.statistics.conflicts >= self.limits.conflicts
            || self.statistics.solutions >= self.limits.solutions
    }

    /// Returns whether anything was.
    #[inline]
    fn do_what_is_due(&mut self) -> bool {
        let search = &mut *self.search;
        let (conflicts, ticks) = (search.statistics.conflicts, search.engine.ticks);
        if search.deletion.is_due(conflicts) {
            let deleted = search.deletion.run(&mut search.engine, conflicts);
            search.statistics.techniques.add("deleted_constraints", deleted);
        } else if search.options.preset != Preset::Tuned {
            return false;
        } else if search.pace.is_switch_due(conflicts, ticks) {
            search.switch_mode();
        } else if search.pace.is_restart_due(conflicts) {
            search.restart();
            search.exchange_if_due();
        } else if conflicts >= search.rephase_at && search.pace.mode == Mode::Stable {
            search.rephase();
        } else if search.simplifier.is_due(conflicts, ticks) {
            search.backtrack(0);
            let counts = &mut search.statistics.techniques;
            search.simplifier.run(&mut search.engine, conflicts, self.stop, counts);
        } else if conflicts >= search.review_at {
            search.backtrack(0);
            search.review_at = conflicts + CONFLICTS_BETWEEN_REVIEWS;
            let counts = &mut search.statistics.techniques;
            search.recovery.review(&mut search.engine, conflicts, self.stop, counts);
        } else {
            return false;
        }
        true
    }

    /// Hands the solution to the listener, and returns it if search may go on.
    pub(super) fn report_solution(&mut self) -> Option<Vec<i64>> {
        let domains = self.engine.domains();
        let mut values: Vec<i64> = domains.vars().map(|var| domains.min(var.into())).collect();
        self.simplifier.extend(&mut values);
        if let Some(proof) = self.engine.proof.veripb() {
            proof.note_solution(values[1..].iter().map(|&value| value == 1));
        }
        if let Some(proof) = self.search.engine.proof.signed() {
            let views = self.search.problem.variables.iter();
            proof.solution(views.map(|view| view.value_at(values[view.var.index()])));
        }
        self.engine.ticks += values.len() as u64;
        self.statistics.solutions += 1;
        self.engine.trace_solution(&values);
        self.listener.solution(&values).then_some(values)
    }
}
