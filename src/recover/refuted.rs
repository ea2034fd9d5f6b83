//! The ways in which recovery shows that there is no solution.

use super::counting::Counting;
use crate::engine::{Engine, Inequality, Lit};
use crate::proof::Derivation;
use crate::statistics::Counts;

#[derive(Debug)]
pub enum Refuted {
    ByPropagation,
    /// Binary clauses make the literal equal to its negation.
    ByEquivalences(Lit),
    /// In a sum modulo `modulus`, `divisor` divides the left side and not the right.
    ByDivision {
        sum: Derivation,
        modulus: u32,
        divisor: u32,
    },
    /// No point meets the sum of the inequalities under these weights.
    BySum(Vec<(Inequality, u32)>),
}

impl Refuted {
    pub fn report(self, counting: Option<&Counting>, engine: &mut Engine, counts: &mut Counts) {
        counts.add("refuted_by_recovery", 1);
        match (self, engine.proof.veripb()) {
            (Refuted::ByPropagation, _) | (_, None) => {}
            (Refuted::ByEquivalences(lit), _) => engine.proof.add([lit.to_dimacs()]),
            (Refuted::ByDivision { sum, modulus, divisor }, Some(proof)) => {
                proof.refute_by_division(&sum, modulus, divisor);
            }
            (Refuted::BySum(summands), Some(proof)) => {
                let counting = counting.expect("only counting forms sums");
                proof.refute_by_sum(&summands, &mut counting.forces());
            }
        }
        engine.refute();
    }
}
