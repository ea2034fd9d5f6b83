//! What a VeriPB proof needs to hear of the propagators.

use super::{Domains, Engine, Fact, Lit, Reason};
use crate::proof::VeriPb;

impl Engine {
    /// The proof, if it is one in VeriPB.
    #[inline]
    pub(crate) fn veripb(&mut self) -> Option<(&mut VeriPb, &Domains)> {
        Some((self.proof.veripb()?, &self.domains))
    }

    /// For facts on Booleans that imply `needed` by `reason`, or contradict it.
    #[inline]
    pub(super) fn prove_explanation(
        &mut self,
        reason: Reason,
        needed: Option<Fact>,
        facts: &[Fact],
    ) {
        if let (Some((proof, domains)), Reason::Propagator(id, _)) = (self.veripb(), reason) {
            let as_lit = |fact: &Fact| Lit::new(fact.var, fact.admits(1));
            let denials = facts.iter().map(|fact| !as_lit(fact));
            let mut clause: Vec<Lit> = denials.chain(needed.iter().map(as_lit)).collect();
            proof.prove_explanation(id, &mut clause, |lit| domains.is_true(lit));
        }
    }
}
