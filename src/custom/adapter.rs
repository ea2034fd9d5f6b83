//! What the engine does for a custom propagator, and built-in ones do for themselves.

use super::ConstraintType;
use crate::constraint::learnable::normalize;
use crate::engine::{Body, Conflict, Context, Domains, Engine, Fact, Form, Priority, Propagator};
use crate::engine::{Literal, Setup, Snapshot, View};

pub fn post(kind: &dyn ConstraintType, scope: Vec<View>, parameters: &[i64], engine: &mut Engine) {
    engine.post(Adapter { inner: kind.create(&scope, parameters), scope, definition: None });
}

struct Adapter {
    inner: Box<dyn Propagator>,
    scope: Vec<View>,
    definition: Option<Form>,
}

impl Propagator for Adapter {
    fn priority(&self) -> Priority {
        self.inner.priority()
    }

    fn is_idempotent(&self) -> bool {
        self.inner.is_idempotent()
    }

    fn attach(&mut self, setup: &mut Setup) {
        setup.enrol(&self.scope);
        self.inner.attach(setup);
        self.definition = self.inner.definition().and_then(|form| admitted(form, setup));
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Conflict> {
        context.spend(self.scope.len() / 4);
        self.inner.propagate(context)
    }

    /// Whatever a sound propagator does follows from the whole domains of its scope.
    fn explain(&mut self, note: u32, needed: Option<Fact>, then: Snapshot, reason: &mut Vec<Fact>) {
        let start = reason.len();
        self.inner.explain(note, needed, then, reason);
        if reason[start..] == [Fact::FALSE] {
            reason.truncate(start);
            for view in &self.scope {
                reason.extend((!then.literal(view.var)).denials());
            }
        }
    }

    fn form(&self, note: u32, then: Snapshot) -> Option<Form> {
        admitted(self.inner.form(note, then)?, then.present())
    }

    fn definition(&self) -> Option<Form> {
        self.definition.clone()
    }

    fn undo(&mut self, note: u32) {
        self.inner.undo(note);
    }

    fn simplify(&mut self, domains: &Domains) -> bool {
        self.inner.simplify(domains)
    }
}

/// The normal form, unless it could overflow or is a parity of integers.
fn admitted(Form { guard, body }: Form, domains: &Domains) -> Option<Form> {
    if matches!(&body, Body::Xor(parity) if !parity.vars.iter().all(|&var| domains.is_boolean(var)))
    {
        return None;
    }
    let mut form = normalize(body, domains).ok()??;
    form.guard.extend(guard);
    Literal::unite(&mut form.guard);
    Some(form)
}
