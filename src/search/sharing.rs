//! What the search of one thread gives to the others and takes from them.
//!
//! # Invariants
//! - All threads have compiled the model alike, symmetry breaking included, so the variables that
//!   compilation made mean the same in each. No other variable is spoken of.
//! - A lemma follows from the compiled problem and the bound of a solution that has been reported.
//!   So a thread may be refuted with no solution of its own: then none beats the best of all.
//! - A lemma on a variable that this thread has eliminated is passed over. The others hold in the
//!   projection that elimination leaves.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Search;
use super::hub::{Lemma, Seat};
use crate::engine::{Engine, Literal, Usage, Var};

const BATCH_SIZE: usize = 32;
/// An exchange goes back to the root and reads every domain. So it waits for this many conflicts,
/// and for this many ticks a variable. The tiny models of the tests would never get that far.
const CONFLICTS_BETWEEN_EXCHANGES: u64 = if cfg!(test) { 1 } else { 200 };
const TICKS_BETWEEN_EXCHANGES: u64 = if cfg!(test) { 0 } else { 50 };
/// The most glue and the most literals of what is shared. A signed clause costs more to keep.
const BOOLEAN_LIMITS: (u32, usize) = (6, 40);
const SIGNED_LIMITS: (u32, usize) = (4, 20);

pub struct Sharing {
    seat: Seat,
    outbox: Vec<Lemma>,
    /// By shared variable: the size of its root domain at the last exchange.
    known_sizes: Vec<u64>,
    /// The conflicts and the ticks before which there is no exchange.
    due_at: (u64, u64),
}

impl Sharing {
    /// For a newly compiled engine. `None` if its variables may not be those of the others.
    pub fn new(seat: Seat, engine: &Engine) -> Option<Sharing> {
        let domains = engine.domains();
        let known_sizes: Vec<u64> = domains.vars().map(|var| domains.size(var.into())).collect();
        let mut hasher = DefaultHasher::new();
        (&known_sizes, engine.non_clausal_degrees(), engine.clause_volume()).hash(&mut hasher);
        let is_alike = seat.matches(hasher.finish());
        is_alike.then_some(Sharing { seat, outbox: Vec::new(), known_sizes, due_at: (0, 0) })
    }

    /// The more threads there are, the less each may send.
    fn admits(&self, (max_glue, max_length): (u32, usize), glue: u32, vars: &[Var]) -> bool {
        glue <= max_glue.saturating_sub(self.seat.count().ilog2() - 1).max(2)
            && vars.len() <= max_length
            && vars.iter().all(|var| var.index() < self.known_sizes.len())
    }

    fn flush(&mut self) {
        if !self.outbox.is_empty() {
            self.seat.send(self.outbox.drain(..).collect());
        }
    }

    /// Sends the root domains that have shrunk, and whatever else is waiting.
    fn send_root(&mut self, engine: &Engine) {
        let domains = engine.domains();
        for (var, known) in domains.vars().zip(&mut self.known_sizes) {
            let size = domains.size(var.into());
            if std::mem::replace(known, size) > size {
                let unit = Literal { var, values: domains.domain(var.into()) };
                self.outbox.push(Lemma::Signed([unit].into(), 0));
            }
        }
        self.flush();
    }
}

impl Search {
    /// Offers the clause that analysis has concluded.
    #[inline]
    pub(super) fn share_lesson(&mut self, glue: u32) {
        let Search { sharing: Some(sharing), analysis, engine, .. } = self else { return };
        let (vars, booleans) = (analysis.concluded_vars(), analysis.concluded_booleans());
        if !booleans.is_empty() && sharing.admits(BOOLEAN_LIMITS, glue, vars) {
            sharing.outbox.push(Lemma::Boolean(booleans.into(), glue));
        } else if booleans.is_empty() && sharing.admits(SIGNED_LIMITS, glue, vars) {
            sharing.outbox.push(Lemma::Signed(analysis.concluded_form(engine).guard.into(), glue));
        }
        if sharing.outbox.len() >= BATCH_SIZE {
            sharing.flush();
        }
    }

    /// For a restart. Propagation must follow.
    #[inline]
    pub(super) fn exchange_if_due(&mut self) {
        let (conflicts, ticks) = (self.statistics.conflicts, self.engine.ticks);
        let Some(sharing) = &mut self.sharing else { return };
        if conflicts >= sharing.due_at.0 && ticks >= sharing.due_at.1 {
            let pause = TICKS_BETWEEN_EXCHANGES * sharing.known_sizes.len() as u64;
            sharing.due_at = (conflicts + CONFLICTS_BETWEEN_EXCHANGES, ticks + pause);
            self.exchange();
        }
    }

    fn exchange(&mut self) {
        self.backtrack(0);
        let Search { sharing: Some(sharing), engine, simplifier, statistics, .. } = self else {
            return;
        };
        sharing.send_root(engine);
        let (mut clause, mut imported) = (Vec::new(), 0);
        for lemma in sharing.seat.collect().iter().flat_map(|batch| batch.iter()) {
            let is_gone = |var| simplifier.is_eliminated(var);
            match lemma {
                _ if engine.is_refuted() => break,
                Lemma::Boolean(literals, glue) if !literals.iter().any(|it| is_gone(it.var())) => {
                    literals[..].clone_into(&mut clause);
                    engine.add_derived_clause(&mut clause, Usage::learned(glue + 1));
                }
                Lemma::Signed(literals, glue) if !literals.iter().any(|it| is_gone(it.var)) => {
                    engine.add_signed_clause_as(literals.iter().cloned(), Usage::learned(glue + 1));
                }
                _ => continue,
            }
            imported += 1;
        }
        statistics.techniques.add("imported_clauses", imported);
    }

    /// Offers a solution that has been reported, before anything is learned from its bound.
    pub(super) fn share_solution(&self, solution: &[i64]) {
        if let Some(sharing) = &self.sharing {
            sharing.seat.offer_solution(self.problem.cost_of(solution), solution);
        }
    }

    /// Takes another thread's solution as the incumbent, if it is better.
    pub(super) fn adopt_solution(&mut self) {
        let Some(sharing) = &self.sharing else { return };
        let incumbent = &self.phases.incumbent;
        let cost = (!incumbent.is_empty()).then(|| self.problem.cost_of(incumbent));
        if let Some(solution) = sharing.seat.solution_better_than(cost) {
            self.statistics.techniques.add("imported_solutions", 1);
            self.retract_own();
            self.demand_better_than(solution);
        }
    }
}
