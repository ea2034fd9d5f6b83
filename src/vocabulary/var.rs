//! Variables, Boolean literals, and views: the handles that everything else is written in.

use std::ops::{Add, Neg, Not};

use super::Fact;
use crate::set::{IntSet, Range};

/// No variable or view takes a value beyond this, so a few of them can be added without care.
pub const MAX_MAGNITUDE: i64 = 1 << 60;

/// A variable of the engine, Boolean or integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) u32);

impl Var {
    /// A Boolean that is always 0. Constants are views of it.
    pub const ZERO: Var = Var(0);

    pub fn from_index(index: usize) -> Var {
        Var(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Lit(pub(crate) u32);

impl Lit {
    pub const FALSE: Lit = Lit::new(Var::ZERO, true);
    pub const TRUE: Lit = Lit::new(Var::ZERO, false);

    /// The literal that is true when `var` has this value.
    pub const fn new(var: Var, value: bool) -> Lit {
        Lit(2 * var.0 + !value as u32)
    }

    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn to_dimacs(self) -> i32 {
        if self.is_positive() { self.var().0 as i32 } else { -(self.var().0 as i32) }
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// `var + offset` or `-var + offset`. Propagators are written on views, so constants, negated
/// Booleans, shifted indexes and mirrored rules cost neither a variable nor a second copy of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View {
    pub(crate) var: Var,
    pub(crate) negated: bool,
    pub(crate) offset: i64,
}

impl View {
    /// A view that is fixed from the start.
    pub fn constant(value: i64) -> View {
        View::from(Var::ZERO) + value
    }

    /// `self ≥ min`
    pub fn at_least(self, min: i64) -> Fact {
        self.within(min, i64::MAX)
    }

    /// `self ≤ max`
    pub fn at_most(self, max: i64) -> Fact {
        self.within(i64::MIN, max)
    }

    /// `self = value`
    pub fn equals(self, value: i64) -> Fact {
        self.within(value, value)
    }

    /// `self ≠ value`
    pub fn differs(self, value: i64) -> Fact {
        self.outside(value, value)
    }

    /// `min ≤ self ≤ max`
    #[inline]
    pub fn within(self, min: i64, max: i64) -> Fact {
        Fact::new(self.var, self.range_of_var(Range::new(min, max)), true)
    }

    /// `self < min` or `self > max`
    #[inline]
    pub fn outside(self, min: i64, max: i64) -> Fact {
        Fact::new(self.var, self.range_of_var(Range::new(min, max)), false)
    }

    /// The lower bound that `fact` puts on this view, if it is such a bound.
    pub fn min_in(self, fact: Fact) -> Option<i64> {
        let Range { min, max } = fact.range;
        let (bound, open_end) = if self.negated { (max, min) } else { (min, max) };
        let one_sided = open_end == if self.negated { i64::MIN } else { i64::MAX };
        (fact.var == self.var && fact.inside && one_sided).then(|| self.value_at(bound))
    }

    /// The upper bound that `fact` puts on this view, if it is such a bound.
    pub fn max_in(self, fact: Fact) -> Option<i64> {
        (-self).min_in(fact).map(|min| -min)
    }

    /// Says of `other` what `fact`, which is about this view's variable, says of this view.
    pub(crate) fn transfer(self, fact: Fact, other: View) -> Fact {
        let inverse = if self.negated { self } else { View { offset: -self.offset, ..self } };
        let of_view = inverse.range_of_var(fact.range);
        Fact::new(other.var, other.range_of_var(of_view), fact.inside)
    }

    /// The value of the view when its variable has the given one.
    #[inline]
    pub(crate) fn value_at(self, of_var: i64) -> i64 {
        if self.negated { self.offset - of_var } else { self.offset + of_var }
    }

    /// The value of the variable when the view has the given one. Infinities stay infinite.
    #[inline]
    pub(crate) fn value_of_var(self, value: i64) -> i64 {
        match (value, self.negated) {
            (i64::MIN | i64::MAX, false) => value,
            (i64::MIN | i64::MAX, true) => !value,
            (_, false) => value.saturating_sub(self.offset),
            (_, true) => self.offset.saturating_sub(value),
        }
    }

    #[inline]
    pub(crate) fn range_of_var(self, range: Range) -> Range {
        let (a, b) = (self.value_of_var(range.min), self.value_of_var(range.max));
        if self.negated { Range::new(b, a) } else { Range::new(a, b) }
    }

    pub(crate) fn set_of_var(self, values: &IntSet) -> IntSet {
        values.ranges().iter().map(|&range| self.range_of_var(range)).collect()
    }

    #[inline]
    pub(crate) fn range_at(self, of_var: Range) -> Range {
        let (a, b) = (self.value_at(of_var.min), self.value_at(of_var.max));
        if self.negated { Range::new(b, a) } else { Range::new(a, b) }
    }
}

impl From<Var> for View {
    fn from(var: Var) -> View {
        View { var, negated: false, offset: 0 }
    }
}

/// 1 when the literal is true, else 0.
impl From<Lit> for View {
    fn from(lit: Lit) -> View {
        if lit.is_positive() { View::from(lit.var()) } else { -View::from(lit.var()) + 1 }
    }
}

impl Neg for View {
    type Output = View;
    fn neg(self) -> View {
        View { var: self.var, negated: !self.negated, offset: -self.offset }
    }
}

impl Add<i64> for View {
    type Output = View;
    fn add(self, offset: i64) -> View {
        View { offset: self.offset + offset, ..self }
    }
}
