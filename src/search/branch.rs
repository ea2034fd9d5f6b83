//! Choosing decisions, and taking them back.

use super::pace::Mode;
use super::phases::{Guide, closest_value, step_toward};
use super::{Problem, Search};
use crate::engine::{Domains, Engine, Fact, Lit, Var, View};
use crate::options::Preset;
use crate::simplify::Simplifier;

/// Small weights that put the suggested variables first, then the model's, then auxiliary ones.
/// Among equals, a variable in more constraints comes first.
pub fn initial_weights(problem: &Problem, engine: &Engine, random: &mut fastrand::Rng) -> Vec<f64> {
    let degrees = engine.non_clausal_degrees();
    let count = degrees.len() as f64;
    let jitter = if engine.domains().has_integers() { 1e-3 } else { 0.0 };
    let weight = |(index, &degree): (usize, &u32)| {
        let tie_break = 1.0 - 0.1 * index as f64 / count + jitter * random.f64() / count;
        1e-20 * f64::from(degree + 1) * tie_break
    };
    let mut weights: Vec<f64> = degrees.iter().enumerate().map(weight).collect();
    for views in [&problem.variables, &problem.suggested] {
        let mut vars: Vec<Var> = views.iter().map(|view| view.var).collect();
        vars.sort_unstable();
        vars.dedup();
        vars.into_iter().for_each(|var| weights[var.index()] *= 1e6);
    }
    weights
}

#[inline]
fn is_free(var: Var, domains: &Domains) -> bool {
    if domains.has_integers() {
        domains.fixed(var.into()).is_none()
    } else {
        domains.truth_of(Lit::new(var, true)).is_none()
    }
}

/// Tells the variables to branch on: those that are free, not eliminated and not `deferred`.
#[inline]
fn openness(domains: &Domains, simplifier: &Simplifier, deferred: Var) -> impl Fn(Var) -> bool {
    move |var| is_free(var, domains) && !simplifier.is_eliminated(var) && var != deferred
}

impl Search {
    /// The next variable to branch on, the objective aside.
    fn best_var(&mut self) -> Option<Var> {
        let domains = self.engine.domains();
        let is_open = openness(domains, &self.simplifier, self.deferred);
        match self.pace.mode {
            Mode::Stable => self.weights.best(domains, is_open),
            Mode::Focused => self.queue.best(is_open),
        }
    }

    /// The next decision, or `None` if every variable is fixed.
    pub(super) fn choose(&mut self) -> Option<Fact> {
        if self.sweep.is_on(self.statistics.conflicts) && !self.has_own_assumptions() {
            let domains = self.engine.domains();
            let is_open = openness(domains, &self.simplifier, self.deferred);
            if let Some(fact) = self.sweep.choose(&self.problem, domains, is_open) {
                return Some(fact);
            }
        }
        let Some(var) = self.best_var() else {
            let domains = self.engine.domains();
            let &objective = self.problem.objective.first()?;
            return is_free(objective.var, domains)
                .then(|| objective.at_most(domains.min(objective)));
        };
        let is_tuned = self.options.preset == Preset::Tuned;
        let guide = match self.pace.mode {
            _ if !self.phases.incumbent.is_empty() => Guide::Incumbent,
            Mode::Stable if is_tuned => Guide::Target,
            _ => Guide::Saved,
        };
        let (view, domains) = (View::from(var), self.engine.domains());
        let preferred = self.phases.preferred(var, guide);
        if domains.is_boolean(var) {
            return Some(Lit::new(var, preferred.is_some_and(|value| value > 0)).into());
        }
        let value = closest_value(view, preferred, domains, &mut self.random);
        Some(if is_tuned { step_toward(view, value, domains) } else { view.equals(value) })
    }

    pub(super) fn decide(&mut self, fact: Fact) {
        self.statistics.decisions += 1;
        self.decisions.truncate(self.engine.domains().level() as usize);
        self.decisions.push(fact);
        self.engine.trace_decision(fact);
        self.engine.decide(fact);
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        self.engine.trace_backjump(level);
        self.stages.tell_of_backtrack(level);
        self.sweep.rewind();
        let Search { engine, phases, weights, queue, .. } = self;
        match self.pace.mode {
            Mode::Stable => {
                engine.backtrack(level, |var, lost| {
                    if let Some(value) = lost {
                        phases.save(var, value);
                        weights.restore(var);
                    }
                });
                weights.rewind(engine.domains().now());
            }
            Mode::Focused => engine.backtrack(level, |var, lost| {
                if let Some(value) = lost {
                    phases.save(var, value);
                    queue.restore(var);
                }
            }),
        }
    }

    /// Keeps the assumptions, and the leading decisions that would only be made again.
    pub(super) fn restart(&mut self) {
        self.statistics.restarts += 1;
        self.engine.trace_restart();
        self.pace.note_restart(self.statistics.conflicts, self.statistics.restarts);
        let Some(next) = self.best_var() else { return };
        let domains = self.engine.domains();
        let outranks = |fact: &&Fact| match self.pace.mode {
            _ if domains.has_integers() => false,
            Mode::Stable => {
                self.weights.score(fact.var, domains) > self.weights.score(next, domains)
            }
            Mode::Focused => self.queue.stamp(fact.var) > self.queue.stamp(next),
        };
        let chosen = self.decisions[..domains.level() as usize].iter().skip(self.assumptions.len());
        self.backtrack((self.assumptions.len() + chosen.take_while(outranks).count()) as u32);
    }

    pub(super) fn switch_mode(&mut self) {
        self.backtrack(0);
        self.pace.switch(self.statistics.conflicts, self.engine.ticks);
        match self.pace.mode {
            Mode::Stable => self.weights.refill(self.engine.domains()),
            Mode::Focused => self.queue.refill(),
        }
    }
}
