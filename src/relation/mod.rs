//! Problems over one binary relation, on any type of element.
//!
//! Describe a relation `:>` by implementing [`Relation`]. A [`Problem`] is then a conjunction of
//! `a :> b`, where each side is a variable or a constant. Sets may be infinite: each solution comes
//! once, after finitely many steps.
//!
//! ```
//! use kishon::relation::{Problem, Relation, Set, Term::Constant};
//!
//! /// `a :> b` if `a` divides `b`.
//! struct Divides;
//!
//! impl Relation for Divides {
//!     type Element = u64;
//!
//!     fn left_of(&self, &x: &u64) -> Set<'_, u64> {
//!         Set::finite((1..=x).filter(move |y| x % y == 0))
//!     }
//!
//!     fn right_of(&self, &x: &u64) -> Set<'_, u64> {
//!         Set::lazy((1..).map(move |factor| factor * x))
//!     }
//!
//!     fn holds(&self, a: &u64, b: &u64) -> bool {
//!         b % a == 0
//!     }
//! }
//!
//! let mut problem = Problem::new(Divides);
//! let x = problem.var();
//! problem.require(Constant(4), x)?;
//! problem.require(Constant(6), x)?;
//!
//! let mut multiples = Vec::new();
//! for solution in problem.solutions().take(3) {
//!     multiples.push(solution?[x]);
//! }
//! assert_eq!(multiples, [12, 24, 36]);
//! # Ok::<(), kishon::Error>(())
//! ```

mod finite;
mod network;
mod problem;
mod solutions;

use std::fmt;
use std::hash::Hash;

pub use problem::{Problem, Term, Var};
pub use solutions::{Solution, Solutions};

/// A binary relation `:>`. It need not be reflexive, transitive or acyclic.
///
/// The methods must agree: `holds(a, b)` exactly if `a` is in `left_of(b)`, and exactly if `b` is
/// in `right_of(a)`.
pub trait Relation {
    /// What is related.
    type Element: Clone + Eq + Hash;

    /// Each `y` with `y :> x`.
    fn left_of(&self, x: &Self::Element) -> Set<'_, Self::Element>;

    /// Each `y` with `x :> y`.
    fn right_of(&self, x: &Self::Element) -> Set<'_, Self::Element>;

    /// Whether `a :> b`.
    fn holds(&self, a: &Self::Element, b: &Self::Element) -> bool;

    /// All the elements. They are needed only for a variable that no chain of constraints ties to
    /// a constant.
    fn elements(&self) -> Option<Set<'_, Self::Element>> {
        None
    }
}

/// Elements in any order. One that is listed again counts once.
pub struct Set<'a, E> {
    items: Box<dyn Iterator<Item = E> + 'a>,
    is_finite: bool,
}

impl<'a, E> Set<'a, E> {
    /// A set that is small enough to be read to its end and kept in memory.
    pub fn finite(items: impl IntoIterator<Item = E, IntoIter: 'a>) -> Set<'a, E> {
        Set { items: Box::new(items.into_iter()), is_finite: true }
    }

    /// A set that may never end, and is read only as far as it is needed. Each call of its `next`
    /// must return.
    pub fn lazy(items: impl IntoIterator<Item = E, IntoIter: 'a>) -> Set<'a, E> {
        Set { items: Box::new(items.into_iter()), is_finite: false }
    }
}

impl<E> fmt::Debug for Set<'_, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Set").field("is_finite", &self.is_finite).finish_non_exhaustive()
    }
}
