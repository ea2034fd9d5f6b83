//! Why a domain was cut, and what failed.

use super::{ClauseRef, Fact, Lit, PropagatorId, SignedRef};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A decision, or a cut that analysis will never ask about.
    Unexplained,
    /// A binary clause, given by its false literal.
    Binary(Lit),
    Clause(ClauseRef),
    Signed(SignedRef),
    /// A propagator, and the note that it needs to explain itself later.
    Propagator(PropagatorId, u32),
    /// A propagator that gave its explanation on the spot.
    Recorded(PropagatorId, Recorded),
}

/// An explanation that is kept until the current level is undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recorded(pub(super) u32);

/// A [`Reason`] in eight bytes.
#[derive(Clone, Copy)]
pub(super) struct PackedReason {
    kind_and_propagator: u32,
    payload: u32,
}

impl From<Reason> for PackedReason {
    #[inline]
    fn from(reason: Reason) -> PackedReason {
        let (kind_and_propagator, payload) = match reason {
            Reason::Unexplained => (0, 0),
            Reason::Binary(lit) => (1, lit.0),
            Reason::Clause(clause) => (2, clause.0),
            Reason::Signed(clause) => (3, clause.0),
            Reason::Propagator(id, note) => (4 | id.0 << 3, note),
            Reason::Recorded(id, recorded) => (5 | id.0 << 3, recorded.0),
        };
        PackedReason { kind_and_propagator, payload }
    }
}

impl PackedReason {
    #[inline]
    pub fn unpack(self) -> Reason {
        let id = PropagatorId(self.kind_and_propagator >> 3);
        match self.kind_and_propagator & 7 {
            0 => Reason::Unexplained,
            1 => Reason::Binary(Lit(self.payload)),
            2 => Reason::Clause(ClauseRef(self.payload)),
            3 => Reason::Signed(SignedRef(self.payload)),
            4 => Reason::Propagator(id, self.payload),
            _ => Reason::Recorded(id, Recorded(self.payload)),
        }
    }
}

/// A constraint that the current domains violate.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    pub(crate) reason: Reason,
    /// The false fact that the constraint tried to enforce, unless `reason` alone tells all.
    pub(crate) refused: Option<Fact>,
}

impl Conflict {
    pub(super) fn of(reason: Reason) -> Conflict {
        Conflict { reason, refused: None }
    }
}
