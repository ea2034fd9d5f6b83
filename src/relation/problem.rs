//! Stating a problem.

use std::fmt;

use super::finite::FinitePart;
use super::network::{Network, Partial, Side};
use super::{Relation, Solutions};
use crate::Error;

/// A variable of a [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(super) usize);

/// One side of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term<E> {
    /// An element that is sought.
    Var(Var),
    /// An element that is given.
    Constant(E),
}

impl<E> From<Var> for Term<E> {
    fn from(var: Var) -> Term<E> {
        Term::Var(var)
    }
}

impl<E> Term<E> {
    pub(super) fn value<'a>(&'a self, values: &'a Partial<E>) -> Option<&'a E> {
        match self {
            Term::Var(var) => values[var.0].as_ref(),
            Term::Constant(element) => Some(element),
        }
    }
}

/// A conjunction of constraints `a :> b` over one [`Relation`].
pub struct Problem<R: Relation> {
    network: Network<R>,
    /// Whether a constraint between two constants is false.
    is_refuted: bool,
    /// Lent to the latest [`Solutions`].
    finite_part: Option<FinitePart<R::Element>>,
}

impl<R: Relation> Problem<R> {
    /// A problem with no variables and no constraints.
    pub fn new(relation: R) -> Problem<R> {
        let network = Network { relation, links: Vec::new() };
        Problem { network, is_refuted: false, finite_part: None }
    }

    /// Declares a variable.
    pub fn var(&mut self) -> Var {
        self.network.links.push(Vec::new());
        Var(self.network.links.len() - 1)
    }

    /// Adds `left :> right`.
    pub fn require(
        &mut self,
        left: impl Into<Term<R::Element>>,
        right: impl Into<Term<R::Element>>,
    ) -> Result<(), Error> {
        let (left, right, Network { relation, links }) =
            (left.into(), right.into(), &mut self.network);
        if [&left, &right].iter().any(|term| matches!(term, Term::Var(it) if it.0 >= links.len())) {
            return Err(Error::misuse("a variable is of another problem"));
        }
        if let (Term::Constant(a), Term::Constant(b)) = (&left, &right) {
            self.is_refuted |= !relation.holds(a, b);
        }
        for (side, term, other) in [(Side::Left, &left, &right), (Side::Right, &right, &left)] {
            if let Term::Var(var) = term {
                links[var.0].push((side, other.clone()));
            }
        }
        Ok(())
    }

    /// Every solution once, each found only when it is asked for.
    ///
    /// After the last solution of a problem with infinite sets, `next` may search for ever. Use
    /// [`Solutions::step_limit`] unless you know that there are enough.
    pub fn solutions(&mut self) -> Solutions<'_, R> {
        let part = FinitePart::of(&self.network, self.is_refuted);
        Solutions::new(&self.network, part.map(|part| self.finite_part.insert(part)))
    }
}

impl<R: Relation> fmt::Debug for Problem<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Problem");
        fields.field("variables", &self.network.links.len()).finish_non_exhaustive()
    }
}
