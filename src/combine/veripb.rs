//! Tells a VeriPB proof of the steps on a body. On a CNF, every body is an XOR.

use super::Conclusion;
use crate::engine::{
    Analysis, Body, Engine, Fact, Form, Lit, Literal, Position, PropagatorId, Reason,
};

fn as_lit(literal: &Literal) -> Lit {
    Lit::new(literal.var, literal.values.contains(1))
}

fn author_of(reason: Reason) -> Option<PropagatorId> {
    let Reason::Propagator(id, _) = reason else { return None };
    Some(id)
}

pub fn adopt_conflict(reason: Reason, form: &Form, engine: &mut Engine) {
    if let (Some((proof, _)), Body::Xor(xor)) = (engine.veripb(), &form.body) {
        proof.adopt(author_of(reason), xor);
    }
}

/// For the working clause as it is before its literal at `pivot` is taken.
pub fn adopt_reason(pivot: Position, form: &Form, analysis: &Analysis, engine: &mut Engine) {
    if let (Some((proof, domains)), Body::Xor(xor)) = (engine.veripb(), &form.body) {
        let var = domains.var_at(pivot);
        proof.prove_working_clause(analysis.literals(domains).iter().map(as_lit));
        proof.adopt(author_of(domains.reason_at(pivot)), xor);
        proof.assume_in_body(Lit::new(var, domains.is_false(Lit::new(var, true))));
    }
}

pub fn add_reason(pivot: Position, body: &Body, engine: &mut Engine) {
    if let (Some((proof, domains)), Body::Xor(xor)) = (engine.veripb(), body) {
        proof.add_to_body(author_of(domains.reason_at(pivot)), xor);
    }
}

pub fn peel(fact: Fact, engine: &mut Engine) {
    if let Some((proof, _)) = engine.veripb() {
        proof.assume_in_body(Lit::new(fact.var, fact.admits(1)));
    }
}

pub fn close_body(conclusion: Option<&Conclusion>, engine: &mut Engine) {
    let Some((proof, domains)) = engine.veripb() else { return };
    let guard = match conclusion {
        Some(Conclusion::Form(form, _) | Conclusion::Both(form)) => {
            Some(form.guard.iter().map(as_lit).collect())
        }
        _ => None,
    };
    proof.close_body(guard, |lit| domains.is_true(lit));
}
