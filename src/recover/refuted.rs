//! The ways in which recovery shows that there is no solution.

use super::counting::Counting;
use crate::engine::{Engine, Inequality, Lit};
use crate::proof::Derivation;
use crate::statistics::Counts;

/// What has refuted the formula.
#[derive(Debug)]
pub enum Refuted {
    Propagation,
    /// Binary clauses make the literal equal to its negation.
    Equivalences(Lit),
    /// In a sum modulo `modulus`, `divisor` divides the left side and not the right.
    Division {
        sum: Derivation,
        modulus: u32,
        divisor: u32,
    },
    /// No point meets the sum of the inequalities under these weights.
    Sum(Vec<(Inequality, u32)>),
}

impl Refuted {
    pub fn report(self, counting: Option<&Counting>, engine: &mut Engine, counts: &mut Counts) {
        counts.add("refuted_by_recovery", 1);
        match (self, engine.proof.veripb()) {
            (Refuted::Propagation, _) | (_, None) => {}
            (Refuted::Equivalences(lit), _) => engine.proof.add([lit.to_dimacs()]),
            (Refuted::Division { sum, modulus, divisor }, Some(proof)) => {
                proof.refute_by_division(&sum, modulus, divisor);
            }
            (Refuted::Sum(summands), Some(proof)) => {
                let counting = counting.expect("only counting forms sums");
                proof.refute_by_sum(&summands, &mut counting.forces());
            }
        }
        engine.refute();
    }
}
