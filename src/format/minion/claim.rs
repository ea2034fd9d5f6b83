//! What a Minion constraint claims, before it is known where it stands.
//!
//! At the top level a claim becomes constraints of the model, with their own propagators. Inside
//! another constraint it becomes an expression, which has the value 0 or 1 under every assignment.

use std::sync::Arc;

use crate::format::terms::{all_of, any_of, binary, meets, sum_of};
use crate::model::{Condition, Constraint, Expr, Extreme, Op, Rank, Relation, Table};
use crate::set::IntSet;

pub enum Claim {
    Test(Expr),
    All(Vec<Claim>),
    Member(Expr, IntSet),
    /// A measure of the list is in the relation to the last part.
    Measured(Measure, Vec<Expr>, Relation, Expr),
    /// Each value occurs in the list as often as its partner says.
    Cardinality {
        list: Vec<Expr>,
        counts: Vec<(i64, Expr)>,
    },
    AllDifferent(Vec<Expr>),
    /// The lists have one length.
    Lex {
        before: Vec<Expr>,
        after: Vec<Expr>,
        strict: bool,
    },
    /// `index` counts from 0.
    Element {
        list: Vec<Expr>,
        index: Expr,
        value: Expr,
    },
    Table {
        list: Vec<Expr>,
        table: Arc<Table>,
        supports: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Measure {
    Sum,
    Occurrences(i64),
    DistinctValues,
    /// An empty list has none.
    Extremum(Extreme),
}

impl Claim {
    pub fn constant(holds: bool) -> Claim {
        Claim::Test(Expr::Const(holds.into()))
    }

    /// Passes on constraints that together say the same.
    pub fn state(self, post: &mut impl FnMut(Constraint)) {
        let equal_to = |value| Condition::Compare(Relation::Eq, value);
        let constraint = match self {
            Claim::All(parts) => return parts.into_iter().for_each(|part| part.state(post)),
            Claim::Test(test) => Constraint::Intension(test),
            Claim::Member(term, values) => Constraint::Member { term, values },
            Claim::Measured(measure, list, relation, operand) => {
                measure.constraint(list, Condition::Compare(relation, operand))
            }
            Claim::Cardinality { list, counts } => {
                let pair = |(value, count)| (Expr::Const(value), equal_to(count));
                let (values, occurs) = counts.into_iter().map(pair).unzip();
                Constraint::Cardinality { list, values, occurs, closed: false }
            }
            Claim::AllDifferent(list) => Constraint::AllDifferent { list, except: IntSet::empty() },
            Claim::Lex { before, after, strict } => {
                Constraint::Lex { lists: vec![before, after], strict }
            }
            Claim::Element { list, index, value } => {
                Constraint::Element { list, index, rank: Rank::Any, condition: equal_to(value) }
            }
            Claim::Table { list, table, supports } => {
                Constraint::Extension { list, table, supports }
            }
        };
        post(constraint);
    }

    /// About how many terms `into_test` adds to those that the claim holds.
    pub fn growth(&self) -> usize {
        match self {
            Claim::Test(_) => 0,
            Claim::All(parts) => parts.iter().map(Claim::growth).fold(0, usize::saturating_add),
            Claim::Member(_, values) => 7 * values.ranges().len(),
            Claim::Measured(Measure::DistinctValues, list, ..) => list.len().pow(2) / 2,
            Claim::Measured(_, list, ..) | Claim::AllDifferent(list) => 2 * list.len(),
            Claim::Cardinality { list, counts } => 3 * list.len() * counts.len(),
            Claim::Lex { before, .. } => 2 * before.len() * (before.len() + 2).ilog2() as usize,
            Claim::Element { list, .. } => 6 * list.len(),
            Claim::Table { table, .. } => 3 * table.cells.len(),
        }
    }

    pub fn into_test(self) -> Expr {
        match self {
            Claim::Test(test) => test,
            Claim::All(parts) => all_of(parts.into_iter().map(Claim::into_test)),
            Claim::Member(term, values) => meets(&term, &Condition::In(values)),
            Claim::Measured(measure, list, relation, operand) => match measure.of(&list) {
                Some(value) => Expr::apply(relation.operator(), [value, operand]),
                None => Expr::Const(0),
            },
            Claim::Cardinality { list, counts } => {
                let agrees = |(value, count)| binary(Op::Eq, &occurrences(&list, value), &count);
                all_of(counts.into_iter().map(agrees))
            }
            Claim::AllDifferent(list) if list.len() < 2 => Expr::Const(1),
            Claim::AllDifferent(list) => Expr::apply(Op::Ne, list),
            Claim::Lex { before, after, strict } => precedes(&before, &after, strict),
            Claim::Element { list, index, value } => {
                let positions = Condition::In(IntSet::range(0, list.len() as i64 - 1));
                let agrees = |(position, item)| {
                    Expr::apply(Op::Imp, [is(&index, position), binary(Op::Eq, item, &value)])
                };
                all_of((0..).zip(&list).map(agrees).chain([meets(&index, &positions)]))
            }
            Claim::Table { list, table, supports } => {
                let matches = |row: &[i64]| {
                    let cells = list.iter().zip(row).filter(|&(_, &cell)| cell != Table::ANY);
                    all_of(cells.map(|(item, &cell)| is(item, cell)))
                };
                let is_listed = any_of(table.rows().map(matches));
                if supports { is_listed } else { Expr::apply(Op::Not, [is_listed]) }
            }
        }
    }
}

impl Measure {
    fn constraint(self, list: Vec<Expr>, condition: Condition) -> Constraint {
        match self {
            Measure::Sum => Constraint::Sum { terms: list, condition },
            Measure::Occurrences(value) => {
                Constraint::Count { list, values: vec![Expr::Const(value)], condition }
            }
            Measure::DistinctValues => {
                Constraint::NValues { list, except: IntSet::empty(), condition }
            }
            Measure::Extremum(_) if list.is_empty() => Constraint::Intension(Expr::Const(0)),
            Measure::Extremum(extreme) => Constraint::Extremum { extreme, list, condition },
        }
    }

    fn of(self, list: &[Expr]) -> Option<Expr> {
        let is_new =
            |position: usize| Expr::apply(Op::NotIn, list[..=position].iter().rev().cloned());
        Some(match self {
            Measure::Sum => sum_of(list.to_vec()),
            Measure::Occurrences(value) => occurrences(list, value),
            Measure::DistinctValues => sum_of((0..list.len()).map(is_new)),
            Measure::Extremum(_) if list.is_empty() => return None,
            Measure::Extremum(Extreme::Minimum) => Expr::apply(Op::Min, list.to_vec()),
            Measure::Extremum(Extreme::Maximum) => Expr::apply(Op::Max, list.to_vec()),
        })
    }
}

pub fn is(term: &Expr, value: i64) -> Expr {
    binary(Op::Eq, term, &Expr::Const(value))
}

fn occurrences(list: &[Expr], value: i64) -> Expr {
    sum_of(list.iter().map(|item| is(item, value)))
}

/// The lexicographic order. The lists are halved, so that the depth is logarithmic.
fn precedes(before: &[Expr], after: &[Expr], strict: bool) -> Expr {
    match (before, after) {
        ([], _) => Expr::Const((!strict).into()),
        ([a], [b]) => binary(if strict { Op::Lt } else { Op::Le }, a, b),
        _ => {
            let (head, tail) = before.split_at(before.len() / 2);
            let (other_head, other_tail) = after.split_at(head.len());
            // Unless the head decides, these make the heads equal; and they are convex.
            let is_no_greater = head.iter().zip(other_head).map(|(a, b)| binary(Op::Le, a, b));
            let tail_decides = all_of(is_no_greater.chain([precedes(tail, other_tail, strict)]));
            any_of([precedes(head, other_head, true), tail_decides])
        }
    }
}
