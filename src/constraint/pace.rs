//! Runs a redundant propagator less often the less it finds.

use crate::engine::{Conflict, Context, Fact, Priority, Propagator, Setup, Snapshot};
use crate::proof::signed::Hint;

/// One more call is skipped between runs for each this many that have been in vain.
const PATIENCE: u32 = 64;
const MAX_SKIPPED: u32 = 100;
/// The runs in vain that one with a cut makes up for, and one with a failure.
const WORTH_OF_CUT: u32 = 4;
const WORTH_OF_FAILURE: u32 = 32;

pub struct Paced<P> {
    propagator: P,
    in_vain: u32,
    to_skip: u32,
}

impl<P> Paced<P> {
    pub fn new(propagator: P) -> Paced<P> {
        Paced { propagator, in_vain: 0, to_skip: 0 }
    }
}

impl<P: Propagator> Propagator for Paced<P> {
    fn priority(&self) -> Priority {
        self.propagator.priority()
    }

    fn is_idempotent(&self) -> bool {
        self.propagator.is_idempotent()
    }

    fn attach(&mut self, setup: &mut Setup) {
        self.propagator.attach(setup);
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Conflict> {
        if self.to_skip > 0 {
            self.to_skip -= 1;
            return Ok(());
        }
        let start = context.now();
        let outcome = self.propagator.propagate(context);
        self.in_vain = match outcome {
            Err(_) => self.in_vain.saturating_sub(WORTH_OF_FAILURE),
            Ok(()) if context.now() > start => self.in_vain.saturating_sub(WORTH_OF_CUT),
            Ok(()) => (self.in_vain + 1).min(PATIENCE * MAX_SKIPPED),
        };
        self.to_skip = self.in_vain / PATIENCE;
        outcome
    }

    fn explain(&mut self, note: u32, needed: Option<Fact>, then: Snapshot, reason: &mut Vec<Fact>) {
        self.propagator.explain(note, needed, then, reason);
    }

    fn hint(&self) -> Hint {
        self.propagator.hint()
    }
}
