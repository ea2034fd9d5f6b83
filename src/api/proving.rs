//! What a proof can speak of.

use super::{Error, ErrorKind, Model, Query};
use crate::model::{self, Constraint};
use crate::set::IntSet;

fn refuse(cause: &str) -> Result<(), Error> {
    Err(Error::new(ErrorKind::Refused, cause))
}

impl Model {
    pub(crate) fn check_provable(&self) -> Result<(), Error> {
        let model::Model { variables, cnf, constraints, objective, .. } = &self.inner;
        for stated in constraints {
            if let Constraint::Custom { kind, .. } = &stated.constraint {
                return refuse(&format!("a proof cannot rest on the custom type {}", kind.name));
            }
        }
        let boolean = IntSet::range(0, 1);
        let is_cnf = constraints.is_empty()
            && objective.is_none()
            && variables.ids().all(|var| *variables.domain(var) == boolean);
        if !is_cnf {
            refuse("this proof format needs CNF: clauses on Boolean variables, and nothing else")
        } else if cnf.xors().next().is_some() {
            refuse("a proof cannot speak of XOR lines")
        } else {
            Ok(())
        }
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
