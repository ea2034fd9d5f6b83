//! The constraints of a problem, as each variable sees them.

use super::{Relation, Set, Term, Var};

/// A side of `:>`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn opposite(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }
}

/// By variable: its value, if it has one yet.
pub type Partial<E> = Vec<Option<E>>;

pub struct Network<R: Relation> {
    pub relation: R,
    /// By variable: the side that it takes in each of its constraints, and what stands opposite.
    pub links: Vec<Vec<(Side, Term<R::Element>)>>,
}

impl<R: Relation> Network<R> {
    pub fn vars(&self) -> std::ops::Range<usize> {
        0..self.links.len()
    }

    /// The other variables that share a constraint with `var`, each with the side that `var` takes.
    pub fn neighbours(&self, var: usize) -> impl Iterator<Item = (Side, usize)> {
        self.links[var].iter().filter_map(move |(side, term)| match *term {
            Term::Var(Var(other)) if other != var => Some((*side, other)),
            _ => None,
        })
    }

    /// The elements that may stand on this side of `other`.
    pub fn beside(&self, side: Side, other: &R::Element) -> Set<'_, R::Element> {
        match side {
            Side::Left => self.relation.left_of(other),
            Side::Right => self.relation.right_of(other),
        }
    }

    /// A set for each constraint that ties `var`, which has no value, to a known element. Its
    /// value lies in all of them.
    pub fn sets(&self, var: usize, values: &Partial<R::Element>) -> Vec<Set<'_, R::Element>> {
        let set = |(side, term): &(Side, Term<_>)| Some(self.beside(*side, term.value(values)?));
        self.links[var].iter().filter_map(set).collect()
    }

    /// Whether `var` can take `value` without breaking a constraint whose other side is known.
    pub fn admits(&self, var: usize, value: &R::Element, values: &Partial<R::Element>) -> bool {
        self.links[var].iter().all(|(side, term)| {
            let other = if *term == Term::Var(Var(var)) { Some(value) } else { term.value(values) };
            other.is_none_or(|other| match side {
                Side::Left => self.relation.holds(value, other),
                Side::Right => self.relation.holds(other, value),
            })
        })
    }
}
