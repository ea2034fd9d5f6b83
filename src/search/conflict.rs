//! What search does with a conflict: learn from it, or flip a decision.

use super::Search;
use super::pace::Mode;
use super::run::Stop;
use crate::combine::Conclusion;
use crate::engine::{Conflict, Form, Lesson, Progress, Reason, View};
use crate::options::{Learning, Preset};

/// Reasons are bumped too while there are fewer decisions a conflict than this.
const REASON_BUMPING_RATE: u64 = 10;

impl Search {
    pub(super) fn handle_conflict(&mut self, conflict: Conflict) -> Result<(), Stop> {
        self.statistics.conflicts += 1;
        self.engine.trace_conflict(conflict);
        if self.engine.domains().level() == 0 {
            self.engine.refute();
            return Ok(());
        }
        let conflict = self.resolve_by_plugins(conflict)?;
        self.analysis.reset(self.engine.domains());

        if self.options.learning == Learning::None {
            self.analysis.load_conflict(&mut self.engine, conflict);
            self.bump();
            return self.flip();
        }
        if self.pace.mode == Mode::Stable && self.phases.incumbent.is_empty() {
            self.phases.note_conflict(self.engine.domains());
        }
        match self.analyze(conflict) {
            Conclusion::Refuted => {
                self.backtrack(0);
                self.engine.refute();
            }
            Conclusion::Clause => drop(self.learn_clause()),
            Conclusion::Form(form, lesson) => {
                self.jump(lesson);
                self.learn_form(form, lesson.glue);
            }
            Conclusion::Both(form) => {
                let lesson = self.learn_clause();
                self.learn_form(form, lesson.glue);
            }
        }
        Ok(())
    }

    fn analyze(&mut self, conflict: Conflict) -> Conclusion {
        if let Some(combiner) = &mut self.combiner {
            return combiner.analyze(conflict, &mut self.engine, &mut self.analysis);
        }
        self.analysis.load_conflict(&mut self.engine, conflict);
        match self.analysis.resolve(&mut self.engine, false) {
            Progress::Refuted => Conclusion::Refuted,
            _ => Conclusion::Clause,
        }
    }

    fn learn_clause(&mut self) -> Lesson {
        let lesson = self.analysis.conclude(&mut self.engine);
        self.engine.trace_learned_clause(&self.analysis, lesson.glue);
        #[cfg(debug_assertions)]
        self.check_lesson(&self.analysis.concluded_form(&self.engine));
        if self.options.preset == Preset::Tuned
            && self.problem.is_clausal
            && self.statistics.decisions < REASON_BUMPING_RATE * self.statistics.conflicts
        {
            self.involve_reasons();
        }
        self.share_lesson(lesson.glue);
        self.jump(lesson);
        self.analysis.learn(&mut self.engine, lesson);
        lesson
    }

    fn learn_form(&mut self, form: Form, glue: u32) {
        #[cfg(debug_assertions)]
        self.check_lesson(&form);
        let combiner = self.combiner.as_mut().expect("only Combine derives forms");
        combiner.learn(form, glue, &mut self.engine);
    }

    pub(super) fn handle_creeping(&mut self, view: View) {
        let Some(combiner) = &mut self.combiner else { return };
        if let Some(form) = combiner.sum_of_cycle(view, &mut self.engine) {
            let glue = form.guard.len() as u32;
            self.learn_form(form, glue);
        }
    }

    fn jump(&mut self, lesson: Lesson) {
        self.pace.note_glue(lesson.glue);
        self.bump();
        self.backtrack(lesson.level);
    }

    fn bump(&mut self) {
        match self.pace.mode {
            Mode::Stable => self.weights.bump(self.analysis.involved(), self.engine.domains()),
            Mode::Focused => self.queue.bump(self.analysis.involved()),
        }
    }

    /// Counts the reasons of the learned literals as part of the analysis, unless they are many.
    fn involve_reasons(&mut self) {
        let limit = 10 * self.analysis.involved().len();
        for index in 1..self.analysis.concluded_vars().len() {
            match self.engine.domains().reason_of(self.analysis.concluded_vars()[index]) {
                _ if self.analysis.involved().len() > limit => return,
                Reason::Binary(other) => self.analysis.involve(other.var()),
                Reason::Clause(clause) => {
                    let literals = self.engine.clauses().literals(clause);
                    literals.iter().for_each(|lit| self.analysis.involve(lit.var()));
                }
                _ => {}
            }
        }
    }

    /// Chronological backtracking: negates the latest decision that is not a negation itself.
    fn flip(&mut self) -> Result<(), Stop> {
        let mut level = self.engine.domains().level();
        while self.flipped.last() == Some(&level) {
            self.flipped.pop();
            level -= 1;
        }
        self.backtrack(level.saturating_sub(1));
        if level == 0 {
            self.engine.refute();
        } else if level as usize <= self.assumptions.len() {
            return Err(Stop::Blocked(level as usize - 1));
        } else {
            self.flipped.push(level);
            self.decide(!self.decisions[level as usize - 1]);
        }
        Ok(())
    }

    /// The tripwire for faults in learning.
    #[cfg(debug_assertions)]
    fn check_lesson(&self, form: &Form) {
        let lost = self.known_solutions.iter().find(|solution| !form.holds(solution));
        assert_eq!(lost, None, "the learned {form:?} excludes a solution");
    }
}
