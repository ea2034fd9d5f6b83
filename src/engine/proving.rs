//! What a signed proof needs to hear of the engine.

use super::packed::Packed;
use super::{Engine, Fact, Literal, Reason};
use crate::proof::Proof;
use crate::proof::signed::{Hint, Name, Source};

impl Engine {
    pub(crate) fn start_proof(&mut self, proof: Proof) {
        self.domains.is_root_explained = proof.is_on();
        self.proof = proof;
    }

    /// Says what the constraints that are added from now on follow from. Returns what it was.
    pub(crate) fn set_source(&mut self, source: Source) -> Source {
        self.proof.signed().map_or(source, |proof| std::mem::replace(&mut proof.source, source))
    }

    /// What the explanation of a propagator's cut follows from, if there is a signed proof.
    #[inline]
    fn source_of(&self, reason: Reason) -> Option<Source> {
        let proof = self.proof.as_signed()?;
        match reason {
            Reason::Propagator(id, note) => {
                let lemma = self.schedule.slot(id).propagator.lemma(note);
                Some(lemma.map_or(proof.origin(id), Source::Lemma))
            }
            Reason::Recorded(id, _) => Some(proof.origin(id)),
            _ => None,
        }
    }

    /// The step that states the propagator's form, if one does.
    pub(crate) fn lemma_of(&self, reason: Reason) -> Option<Name> {
        let Source::Lemma(name) = self.source_of(reason)? else { return None };
        Some(name)
    }

    /// For the explanation that the propagator has just given.
    #[inline]
    pub(super) fn justification(&self, reason: Reason) -> Option<(Source, Hint)> {
        let source = self.source_of(reason)?;
        let Reason::Propagator(id, _) = reason else { return Some((source, Hint::None)) };
        Some((source, self.schedule.slot(id).propagator.hint()))
    }

    #[inline]
    pub(super) fn note_explanation(
        &mut self,
        facts: &[Fact],
        needed: Option<Fact>,
        justification: Option<(Source, Hint)>,
    ) {
        if let Some((source, hint)) = justification
            && let Some(proof) = self.proof.signed()
        {
            proof.explain(facts, needed, source, &hint);
        }
    }

    /// For a learned clause that is about to be stored.
    pub(super) fn prove_signed_clause(&mut self, literals: &[Packed]) {
        if let Some(proof) = self.proof.signed() {
            let unpack = |literal: &Packed| literal.unpack(&self.domains, &self.signed.pool);
            let literals: Vec<Literal> = literals.iter().map(unpack).collect();
            proof.learn_clause(&literals, self.signed.headers.len());
        }
    }

    /// Deletes the signed clauses and forms that garbage collection is about to.
    pub(super) fn delete_garbage_from_proof(&mut self) {
        let Some(proof) = self.proof.signed() else { return };
        proof.drop_clauses(self.signed.headers.iter().map(|header| header.usage.is_garbage()));
        for id in self.schedule.ids().filter(|&id| self.schedule.slot(id).usage.is_garbage()) {
            if let lemma @ Source::Lemma(_) = proof.origin(id) {
                proof.delete([lemma]);
            }
        }
    }
}
