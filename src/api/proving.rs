//! What a proof can speak of.

use super::{Error, ErrorKind, Model, Query};
use crate::format::Notation;
use crate::model::{self, Constraint};
use crate::proof::ProofFormat;
use crate::set::IntSet;

fn refuse(cause: &str) -> Result<(), Error> {
    Err(Error::new(ErrorKind::Refused, cause))
}

impl Model {
    /// Whether it has clauses on Boolean variables, and nothing else.
    fn is_clausal(&self) -> bool {
        let model::Model { variables, cnf, constraints, objective, .. } = &self.inner;
        let boolean = IntSet::range(0, 1);
        constraints.is_empty()
            && objective.is_none()
            && cnf.xors().next().is_none()
            && variables.ids().all(|var| *variables.domain(var) == boolean)
    }

    pub(crate) fn usual_proof_format(&self) -> ProofFormat {
        let is_dimacs =
            self.source.as_ref().is_some_and(|it| matches!(it.notation, Notation::Dimacs));
        if is_dimacs && self.is_clausal() { ProofFormat::Drat } else { ProofFormat::Signed }
    }

    pub(crate) fn check_provable(&self, is_signed: bool) -> Result<(), Error> {
        for stated in &self.inner.constraints {
            if let Constraint::Custom { kind, .. } = &stated.constraint {
                return refuse(&format!("a proof cannot rest on the custom type {}", kind.name()));
            }
        }
        if is_signed || self.is_clausal() {
            return Ok(());
        }
        refuse(
            "this proof format needs CNF without XOR lines; the format `signed` takes any instance",
        )
    }
}

impl Query<'_> {
    pub(super) fn check_provable(&self, has_plugins: bool) -> Result<(), Error> {
        if has_plugins {
            refuse("a proof cannot rest on a plugin")
        } else if self.enumerates {
            refuse("a proof cannot be written for an enumeration")
        } else if !self.assumptions.is_empty() {
            refuse("a proof cannot be written under assumptions")
        } else {
            Ok(())
        }
    }
}
