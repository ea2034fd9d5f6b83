//! Statements about one variable: what propagators enforce, and what clauses are made of.

use std::ops::Not;

use super::{Lit, Var, View};
use crate::set::{IntSet, Range};

/// That a variable is inside a range, or outside it. Build one with [`View::at_least`] and its
/// siblings, and negate it with `!`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    pub(crate) var: Var,
    /// A bound is always held as `inside`, with one end infinite.
    pub(crate) inside: bool,
    pub(crate) range: Range,
}

impl Fact {
    pub(crate) const TRUE: Fact =
        Fact { var: Var::ZERO, inside: true, range: Range::new(i64::MIN, 0) };
    pub(crate) const FALSE: Fact =
        Fact { var: Var::ZERO, inside: true, range: Range::new(1, i64::MAX) };

    #[inline]
    pub(crate) fn new(var: Var, range: Range, inside: bool) -> Fact {
        let constant = |holds| if holds { Fact::TRUE } else { Fact::FALSE };
        match (range.min, range.max) {
            (i64::MIN, i64::MAX) => constant(inside),
            (i64::MAX, _) | (_, i64::MIN) => constant(!inside),
            (min, max) if min > max => constant(!inside),
            (i64::MIN, max) if !inside => {
                Fact { var, inside: true, range: Range::new(max + 1, i64::MAX) }
            }
            (min, i64::MAX) if !inside => {
                Fact { var, inside: true, range: Range::new(i64::MIN, min - 1) }
            }
            _ => Fact { var, inside, range },
        }
    }

    pub(crate) fn admits(self, value: i64) -> bool {
        self.range.contains(value) == self.inside
    }

    /// The one or two ranges of values that the fact rules out.
    #[inline]
    pub(crate) fn excluded(self) -> impl Iterator<Item = Range> {
        let Range { min, max } = self.range;
        let below = || (min > i64::MIN).then(|| Range::new(i64::MIN, min - 1));
        let above = || (max < i64::MAX).then(|| Range::new(max + 1, i64::MAX));
        let (first, second) =
            if self.inside { (below(), above()) } else { (Some(self.range), None) };
        first.into_iter().chain(second)
    }
}

impl Not for Fact {
    type Output = Fact;
    #[inline]
    fn not(self) -> Fact {
        Fact::new(self.var, self.range, !self.inside)
    }
}

impl From<Lit> for Fact {
    #[inline]
    fn from(lit: Lit) -> Fact {
        let view = View::from(lit.var());
        if lit.is_positive() { view.at_least(1) } else { view.at_most(0) }
    }
}

/// The signed literal `var ∈ values`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub var: Var,
    pub values: IntSet,
}

impl Literal {
    pub fn new(view: View, values: &IntSet) -> Literal {
        Literal { var: view.var, values: view.set_of_var(values) }
    }

    /// Facts that all hold exactly when the literal is false.
    pub fn denials(&self) -> impl Iterator<Item = Fact> + '_ {
        self.values.ranges().iter().map(|&range| Fact::new(self.var, range, false))
    }

    /// Unites the literals on each variable, as a signed clause requires.
    pub fn unite(literals: &mut Vec<Literal>) {
        literals.sort_by_key(|literal| literal.var);
        literals.dedup_by(|next, kept| {
            let same = next.var == kept.var;
            if same {
                next.values.ranges().iter().for_each(|&range| kept.values.insert(range));
            }
            same
        });
    }
}

impl Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        Literal { var: self.var, values: self.values.complement() }
    }
}

impl From<Fact> for Literal {
    fn from(fact: Fact) -> Literal {
        Literal { var: fact.var, values: (!fact).excluded().collect() }
    }
}

impl From<Lit> for Literal {
    fn from(lit: Lit) -> Literal {
        Fact::from(lit).into()
    }
}
