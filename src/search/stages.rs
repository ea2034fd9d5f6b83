//! Where plugins take their turn. Without any, each stage costs one branch.

use super::Search;
use super::run::Stop;
use crate::engine::{Conflict, Context, Fact, Halt, Propagator, PropagatorId, Setup};
use crate::model::Cnf;
use crate::plugin::{Failure, Inferences, Replaced, Root, SharedPlugin};

#[derive(Default)]
pub struct Stages {
    plugins: Vec<SharedPlugin>,
    /// The propagator in whose name the plugins infer. A heuristic alone needs none.
    author: Option<PropagatorId>,
    pub replaced: Replaced,
    /// The rule that a plugin has broken. Search cannot go on.
    pub fault: Option<&'static str>,
}

/// Its reasons are all recorded.
struct Author;

impl Propagator for Author {
    fn attach(&mut self, _: &mut Setup) {}

    fn propagate(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }
}

impl Stages {
    #[inline]
    pub fn tell_of_backtrack(&self, level: u32) {
        self.plugins.iter().for_each(|plugin| plugin.borrow_mut().backtrack(level));
    }

    fn blame<T>(&mut self, fault: &'static str) -> Result<T, Stop> {
        self.fault = Some(fault);
        Err(Stop::Interrupted)
    }
}

impl Search {
    /// The `heuristic` only decides, and comes last.
    pub fn plug_in(&mut self, plugins: &[SharedPlugin], heuristic: Option<SharedPlugin>) {
        self.stages.author = (!plugins.is_empty()).then(|| self.engine.post(Author));
        self.stages.plugins = plugins.iter().cloned().chain(heuristic).collect();
    }

    /// Shows the plugins a new problem, whose model has these clauses.
    pub fn preprocess_by_plugins(&mut self, cnf: &Cnf) {
        let Search { engine, problem, stages, simplifier, .. } = self;
        if stages.plugins.is_empty() {
            return;
        }
        // A plugin may speak of any variable.
        let vars: Vec<_> = engine.domains().vars().collect();
        simplifier.reclaim(engine, &vars, &[]);
        stages.replaced = Replaced::default();
        let (views, stated) = (&problem.variables, problem.is_clausal.then_some(cnf));
        let mut root = Root { engine, views, stated, replaced: &mut stages.replaced };
        stages.plugins.iter().for_each(|plugin| plugin.borrow_mut().preprocess(&mut root));
        if stages.replaced.propagation && !problem.objective.is_empty() {
            stages.fault = Some("has replaced the propagation that an objective needs");
        }
    }

    #[inline]
    pub(super) fn decide_by_plugins(&mut self) -> Result<Option<Fact>, Stop> {
        let domains = self.engine.domains();
        match self.stages.plugins.iter().find_map(|plugin| plugin.borrow_mut().decide(domains)) {
            Some(fact) if domains.holds(fact) || domains.holds(!fact) => {
                self.stages.blame("has decided a fact that was true or false already")
            }
            decision => Ok(decision),
        }
    }

    /// One turn of the built-in propagation and of the plugins. Says `Paused` if another is due.
    #[inline]
    pub(super) fn propagate_with_plugins(&mut self) -> Result<(), Halt> {
        if !self.stages.replaced.propagation || self.engine.domains().level() == 0 {
            self.engine.propagate_traced()?;
        }
        let Some(author) = self.stages.author else { return Ok(()) };
        let (start, engine) = (self.engine.domains().now(), &mut self.engine);
        let mut inferences = Inferences { engine, author, conflict: None, is_unfounded: false };
        for plugin in &self.stages.plugins {
            plugin.borrow_mut().propagate(&mut inferences);
            if inferences.is_unfounded {
                self.stages.fault = Some("has given a reason that does not hold");
                return Err(Halt::Paused);
            } else if let Some(conflict) = inferences.conflict {
                return Err(conflict.into());
            } else if inferences.now() > start {
                return Err(Halt::Paused);
            }
        }
        Ok(())
    }

    /// The conflict that analysis is to start from.
    pub(super) fn resolve_by_plugins(&mut self, conflict: Conflict) -> Result<Conflict, Stop> {
        let Search { engine, analysis, decisions, stages, .. } = self;
        let Some(author) = stages.author else { return Ok(conflict) };
        let decisions = &decisions[..engine.domains().level() as usize];
        let mut failure = Failure { engine, analysis, conflict, decisions };
        let mut plugins = stages.plugins.iter();
        match plugins.find_map(|plugin| plugin.borrow_mut().resolve_conflict(&mut failure)) {
            None => Ok(conflict),
            Some(facts) if facts.iter().all(|&fact| engine.domains().holds(fact)) => {
                Ok(engine.infer(author, Fact::FALSE, &facts).err().unwrap_or(conflict))
            }
            Some(_) => stages.blame("has resolved a conflict to a fact that does not hold"),
        }
    }
}
