//! Overwriting the saved phases from time to time, so that search does not stay in one place.

use std::sync::atomic::AtomicBool;

use super::branch::initial_weights;
use super::pace::slow_growth;
use super::phases::Guide;
use super::sweep::Sweep;
use super::{Problem, Search};
use crate::engine::View;
use crate::options::Technique;
use crate::simplify::{lucky_values, walk};

const MIN_WALK_TICKS: u64 = 3_000_000;

/// The conflicts before the first rephasing. Later gaps are longer.
pub fn interval(problem: &Problem) -> u64 {
    if problem.is_clausal { 1000 } else { 200 }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// The longest trail without a conflict.
    Best,
    Minimum,
    Maximum,
    Random,
    Walk,
}

impl Search {
    pub(super) fn rephase(&mut self) {
        use Source::*;
        self.backtrack(0);
        let cycle = match self.problem.is_clausal {
            true => [Best, Walk, Minimum, Best, Walk, Maximum],
            false => [Maximum, Best, Minimum, Best, Random, Best],
        };
        let source = cycle[self.rephasings as usize % cycle.len()];
        self.rephasings += 1;

        let (conflicts, length) =
            (self.statistics.conflicts, self.rephasings * interval(&self.problem));
        self.rephase_at = conflicts + (length as f64 * slow_growth(self.rephasings).powi(3)) as u64;
        if matches!(source, Minimum | Maximum) && !self.problem.is_clausal {
            self.sweep = Sweep::until(conflicts + length, source == Maximum);
        }
        if source == Walk && self.options.uses(Technique::Walking) {
            return self.walk();
        }
        let (domains, random) = (self.engine.domains(), &mut self.random);
        self.phases.rephase(|phases, var| {
            let (view, bounds) = (View::from(var), domains.bounds(var.into()));
            match source {
                Best | Walk => phases.best_value(var),
                Minimum => Some(bounds.min),
                Maximum => Some(bounds.max),
                Random => domains.next_value(view, random.i64(bounds.min..=bounds.max)),
            }
        });
        // New values get their chance only if the model's own variables are decided first again.
        if source != Best && !self.problem.is_clausal && self.phases.incumbent.is_empty() {
            self.weights.reset(initial_weights(&self.problem, &self.engine, random), domains);
        }
    }

    /// With a solution of the clauses as its phases, search finds it without a conflict.
    pub(super) fn try_luck(&mut self, stop: &AtomicBool) {
        if !self.engine.is_refuted()
            && !self.engine.domains().has_integers()
            && let Some(values) = lucky_values(&mut self.engine, stop)
        {
            self.statistics.techniques.add("lucky_phases", 1);
            self.phases.rephase(|_, var| Some(values[var.index()].into()));
        }
    }

    fn walk(&mut self) {
        let phase = |var| self.phases.preferred(var, Guide::Saved).is_some_and(|value| value > 0);
        let mut values: Vec<bool> = self.engine.domains().vars().map(phase).collect();
        let budget = MIN_WALK_TICKS.max((self.engine.ticks - self.walked_at) / 20);
        walk(&mut self.engine, &mut values, budget, &mut self.random);
        self.walked_at = self.engine.ticks;
        self.phases.rephase(|_, var| Some(values[var.index()].into()));
    }
}
