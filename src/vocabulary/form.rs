//! Constraints as plain data: the shapes that Combine rules work on and that search can learn.

use super::{Fact, Lit, Literal, Var, View};
use crate::set::Range;

/// A constraint as plain data, which conflict analysis can combine with others and learn from.
#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    /// Some literal of the guard is true, or the body holds.
    pub(crate) guard: Vec<Literal>,
    pub(crate) body: Body,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    /// Makes the form a signed clause.
    False,
    Linear(Inequality),
    Xor(Parity),
    /// The span from `low` to `high` is not empty and does not lie inside `hole`.
    Gap {
        low: View,
        high: View,
        hole: Range,
    },
    /// The two views are equal.
    Equal(View, View),
    AllDifferent(Vec<View>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub var: Var,
    pub coefficient: i64,
}

impl Term {
    /// The term divided by the size of its coefficient.
    #[inline]
    pub fn view(self) -> View {
        View { var: self.var, negated: self.coefficient < 0, offset: 0 }
    }

    #[inline]
    pub fn weight(self) -> i64 {
        self.coefficient.abs()
    }
}

/// The sum of the terms is at least `min`. They are sorted by variable, one for each, none with a
/// coefficient of 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inequality {
    pub terms: Vec<Term>,
    pub min: i64,
}

impl Inequality {
    /// `Σ coefficient × view ≥ min`, or `None` if a number overflows.
    pub fn new(terms: impl IntoIterator<Item = (i64, View)>, min: i64) -> Option<Inequality> {
        let mut min = i128::from(min);
        let mut merged: Vec<(Var, i128)> = Vec::new();
        for (coefficient, view) in terms {
            let coefficient = i128::from(coefficient);
            min = min.checked_sub(coefficient * i128::from(view.offset))?;
            merged.push((view.var, if view.negated { -coefficient } else { coefficient }));
        }
        merged.sort_unstable_by_key(|&(var, _)| var);
        let narrow = |number: i128| i64::try_from(number).ok().filter(|&number| number > i64::MIN);
        let terms = merged
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|&(_, coefficient)| coefficient).sum()))
            .filter(|&(var, coefficient)| var != Var::ZERO && coefficient != 0)
            .map(|(var, coefficient)| Some(Term { var, coefficient: narrow(coefficient)? }));
        Some(Inequality { terms: terms.collect::<Option<_>>()?, min: narrow(min)? })
    }

    /// `high - low ≥ distance`, for a distance of the magnitude that views have.
    pub fn difference(high: View, low: View, distance: i64) -> Inequality {
        Inequality::new([(1, high), (-1, low)], distance).expect("views are far from overflow")
    }

    /// The sum of the same terms is at most `min`.
    pub(crate) fn reversed(&self) -> Inequality {
        let terms = self.terms.iter().map(|&it| Term { coefficient: -it.coefficient, ..it });
        Inequality { terms: terms.collect(), min: -self.min }
    }

    pub fn coefficient(&self, var: Var) -> i64 {
        self.terms
            .binary_search_by_key(&var, |term| term.var)
            .map_or(0, |index| self.terms[index].coefficient)
    }
}

/// The number of true Booleans among `vars`, which are sorted and distinct, is odd or even.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parity {
    pub vars: Vec<Var>,
    pub odd: bool,
}

impl Parity {
    /// The number of true literals is odd, or even. Repeated variables cancel.
    pub fn new(literals: impl IntoIterator<Item = Lit>, mut odd: bool) -> Parity {
        let mut all: Vec<Var> = literals
            .into_iter()
            .inspect(|lit| odd ^= !lit.is_positive())
            .map(|lit| lit.var())
            .collect();
        all.sort_unstable();
        let uncancelled = all.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1);
        Parity {
            vars: uncancelled.map(|same| same[0]).filter(|&var| var != Var::ZERO).collect(),
            odd,
        }
    }
}

impl Form {
    /// `Σ coefficient × view ≥ min`, or `None` if a number overflows.
    pub fn at_least(terms: impl IntoIterator<Item = (i64, View)>, min: i64) -> Option<Form> {
        Inequality::new(terms, min).map(|inequality| Body::Linear(inequality).into())
    }

    /// The sum of the views is odd, or even. Analysis uses it only if each is a Boolean or a constant.
    pub fn parity(views: impl IntoIterator<Item = View>, odd: bool) -> Form {
        let is_odd = |view: View| Lit::new(view.var, view.offset % 2 == 0);
        Body::Xor(Parity::new(views.into_iter().map(is_odd), odd)).into()
    }

    /// The weaker form that also holds wherever `fact` does.
    pub fn or(mut self, fact: Fact) -> Form {
        self.guard.push(fact.into());
        self
    }

    /// Whether the form is true under `values`, which the variables index.
    pub(crate) fn holds(&self, values: &[i64]) -> bool {
        let value = |view: View| view.value_at(values[view.var.index()]);
        let product = |term: &Term| i128::from(term.weight()) * i128::from(value(term.view()));
        self.guard.iter().any(|literal| literal.values.contains(value(literal.var.into())))
            || match self.body {
                Body::False => false,
                Body::Linear(ref sum) => {
                    sum.terms.iter().map(product).sum::<i128>() >= sum.min.into()
                }
                Body::Xor(Parity { ref vars, odd }) => {
                    vars.iter().fold(0, |sum, &var| sum ^ value(var.into())) == i64::from(odd)
                }
                Body::Gap { low, high, hole } => {
                    value(low) <= value(high) && (value(low) < hole.min || value(high) > hole.max)
                }
                Body::Equal(a, b) => value(a) == value(b),
                Body::AllDifferent(ref list) => (0..list.len())
                    .all(|i| list[..i].iter().all(|&other| value(other) != value(list[i]))),
            }
    }
}

impl From<Body> for Form {
    fn from(body: Body) -> Form {
        Form { guard: Vec::new(), body }
    }
}
