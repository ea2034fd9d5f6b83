//! Room for what a lazy explanation needs to know, when that does not fit a note of 32 bits.

use std::ops::Index;

use crate::engine::{Cell, Conflict, Context, Fact, Setup};

/// A stack that shrinks on backtracking. The note given to the engine is an index into it.
pub(super) struct Notes<T> {
    entries: Vec<T>,
    height: Cell,
}

impl<T> Notes<T> {
    pub fn new() -> Notes<T> {
        Notes { entries: Vec::new(), height: Cell::default() }
    }

    pub fn attach(&mut self, setup: &mut Setup) {
        self.height = setup.new_cells([0]);
    }

    #[inline]
    pub fn enforce(&mut self, context: &mut Context, fact: Fact, entry: T) -> Result<(), Conflict> {
        if context.holds(fact) {
            return Ok(());
        }
        let note = self.push(context, entry);
        context.enforce(fact, note)
    }

    pub fn fail(&mut self, context: &mut Context, entry: T) -> Result<(), Conflict> {
        let note = self.push(context, entry);
        context.fail(note)
    }

    fn push(&mut self, context: &mut Context, entry: T) -> u32 {
        let height = context.get(self.height);
        self.entries.truncate(height as usize);
        self.entries.push(entry);
        // The entry of a cut that is never explained may be overwritten.
        if context.level() > 0 || context.is_root_explained {
            context.set(self.height, height + 1);
        }
        height as u32
    }
}

impl<T> Index<u32> for Notes<T> {
    type Output = T;
    fn index(&self, note: u32) -> &T {
        &self.entries[note as usize]
    }
}
