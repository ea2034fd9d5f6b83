//! The variables that have left the formula, and how a solution gets values for them.
//!
//! # Invariants
//! - A clause saved for a variable holds only variables that were still in the formula then, so
//!   going through the clauses backwards meets no variable that has yet to get its value.

use crate::engine::{Engine, Lit, Var};

#[derive(Default)]
pub struct Extension {
    is_eliminated: Vec<bool>,
    /// The saved clauses, end to end. The first literal of each is made true if no other is.
    literals: Vec<Lit>,
    starts: Vec<usize>,
    /// The other clauses of the eliminated variables, each followed by [`Lit::FALSE`].
    others: Vec<Lit>,
}

impl Extension {
    #[inline]
    pub fn is_eliminated(&self, var: Var) -> bool {
        self.is_eliminated.get(var.index()).is_some_and(|&is_eliminated| is_eliminated)
    }

    /// Records that `witness` is true exactly when one of its clauses needs it.
    pub fn eliminate<'a>(&mut self, witness: Lit, clauses: impl IntoIterator<Item = &'a [Lit]>) {
        for clause in clauses {
            self.save(witness, clause);
        }
        self.save(!witness, &[]);
        let index = witness.var().index();
        self.is_eliminated.resize(self.is_eliminated.len().max(index + 1), false);
        self.is_eliminated[index] = true;
    }

    /// Keeps the clauses that hold the negation of a witness, for [`Extension::restore`].
    pub fn keep<'a>(&mut self, clauses: impl IntoIterator<Item = &'a [Lit]>) {
        for clause in clauses {
            self.others.extend(clause.iter().chain([&Lit::FALSE]));
        }
    }

    /// Brings every eliminated variable back with its clauses. For the root.
    pub fn restore(self, engine: &mut Engine) {
        let ends = self.starts.iter().copied().skip(1).chain([self.literals.len()]);
        let saved = self.starts.iter().zip(ends).map(|(&start, end)| &self.literals[start..end]);
        // A witness alone is no clause, but a default value.
        let others = self.others.split_inclusive(|&lit| lit == Lit::FALSE);
        for clause in saved.filter(|clause| clause.len() > 1).chain(others) {
            engine.add_clause(&mut clause.to_vec());
        }
    }

    fn save(&mut self, witness: Lit, clause: &[Lit]) {
        self.starts.push(self.literals.len());
        self.literals.push(witness);
        self.literals.extend(clause.iter().filter(|&&lit| lit != witness));
    }

    pub fn extend(&self, values: &mut [i64]) {
        let mut end = self.literals.len();
        for &start in self.starts.iter().rev() {
            let (witness, others) = (self.literals[start], &self.literals[start + 1..end]);
            if others.iter().all(|lit| (values[lit.var().index()] != 0) != lit.is_positive()) {
                values[witness.var().index()] = witness.is_positive().into();
            }
            end = start;
        }
    }
}
