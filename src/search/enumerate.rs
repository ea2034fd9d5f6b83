//! Finding each solution once, without a constraint to block it.
//!
//! The assumptions are a path in a binary tree over the counted variables. A solution extends the
//! path until it fixes them all; then the last branch that is still open is taken. Whatever is
//! learned on the way follows from the problem alone, so it excludes no solution.

use super::Search;
use super::run::{Run, Stop};
use crate::engine::View;

#[derive(Default)]
pub struct Path {
    /// By assumption: whether its opposite has been explored, or is not to be.
    is_last_branch: Vec<bool>,
}

impl Path {
    pub fn below(given: usize) -> Path {
        Path { is_last_branch: vec![true; given] }
    }
}

impl Run<'_> {
    /// Reports the solutions that differ on `counted`. Returns whether those were all. If not,
    /// another call goes on from there.
    pub fn enumerate(&mut self, counted: &[View]) -> bool {
        loop {
            match self.seek(u64::MAX) {
                Stop::Solution => {
                    let Some(solution) = self.report_solution() else { return false };
                    self.pin(counted, &solution);
                }
                Stop::Blocked(index) => self.path.is_last_branch.truncate(index + 1),
                Stop::Refuted => return true,
                Stop::OutOfConflicts | Stop::Interrupted => return false,
            }
            if !self.take_last_open_branch() {
                return true;
            }
        }
    }
}

impl Search {
    /// Returns whether there was one.
    fn take_last_open_branch(&mut self) -> bool {
        let is_last_branch = &mut self.path.is_last_branch;
        let Some(open) = is_last_branch.iter().rposition(|&is_last| !is_last) else { return false };
        is_last_branch.truncate(open + 1);
        is_last_branch[open] = true;
        let opposite = !self.assumptions[open];
        self.retract(open);
        self.assumptions.push(opposite);
        true
    }

    /// Assumes the solution's values until they fix all that is counted.
    fn pin(&mut self, counted: &[View], solution: &[i64]) {
        self.retract(self.assumptions.len());
        for &view in counted {
            if self.engine.domains().fixed(view).is_none() {
                let fact = View::from(view.var).equals(solution[view.var.index()]);
                self.assumptions.push(fact);
                self.path.is_last_branch.push(false);
                self.decide(fact);
                if !self.stages.replaced.propagation {
                    self.engine.propagate_fully().expect("no propagator may refuse a solution");
                }
            }
        }
    }
}
