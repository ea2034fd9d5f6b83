//! The global constraints that a program can state.

use std::sync::Arc;

use super::{Error, Expr};
use crate::model::{self, Condition, Rank, Relation, Table, Task};
use crate::set::IntSet;

/// A global constraint, or any [`Expr`] that must be true. Faulty arguments are reported by
/// [`Model::add`](crate::Model::add).
///
/// ```
/// use kishon::{Constraint, Model};
///
/// let mut model = Model::new();
/// let [x, y, z] = [(); 3].map(|()| model.int_var(0..=5));
/// model.add(Constraint::all_different([x + 1, y + 2, z + 3]))?;
/// model.add(Constraint::allowed([x, y], [[0, 2], [4, Constraint::ANY]]))?;
/// model.add(Constraint::element([5, 3, 5, 1, 0], x, z))?;
/// # Ok::<(), kishon::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Constraint(pub(super) Result<model::Constraint, Error>);

impl Constraint {
    /// In a row of a table, this matches every value.
    pub const ANY: i64 = Table::ANY;

    /// No two terms are equal.
    pub fn all_different(terms: impl IntoIterator<Item: Into<Expr>>) -> Constraint {
        let except = IntSet::empty();
        Constraint(trees(terms).map(|list| model::Constraint::AllDifferent { list, except }))
    }

    /// The terms match one of the rows.
    pub fn allowed(
        terms: impl IntoIterator<Item: Into<Expr>>,
        rows: impl IntoIterator<Item: AsRef<[i64]>>,
    ) -> Constraint {
        Constraint(trees(terms).and_then(|list| extension(list, rows, true)))
    }

    /// The terms match none of the rows.
    pub fn forbidden(
        terms: impl IntoIterator<Item: Into<Expr>>,
        rows: impl IntoIterator<Item: AsRef<[i64]>>,
    ) -> Constraint {
        Constraint(trees(terms).and_then(|list| extension(list, rows, false)))
    }

    /// `items[index] = value`, where the first item has index 0.
    pub fn element(
        items: impl IntoIterator<Item: Into<Expr>>,
        index: impl Into<Expr>,
        value: impl Into<Expr>,
    ) -> Constraint {
        Constraint(trees(items).and_then(|list| {
            let condition = Condition::Compare(Relation::Eq, tree(value)?);
            Ok(model::Constraint::Element { list, index: tree(index)?, rank: Rank::Any, condition })
        }))
    }

    /// Each task is `(start, length)`. Of any two, one ends before the other starts.
    pub fn no_overlap<S: Into<Expr>, L: Into<Expr>>(
        tasks: impl IntoIterator<Item = (S, L)>,
    ) -> Constraint {
        let as_box = |(start, length)| Ok((vec![tree(start)?], vec![tree(length)?]));
        let boxes: Result<_, Error> = tasks.into_iter().map(as_box).collect();
        Constraint(boxes.map(|(origins, lengths)| model::Constraint::NoOverlap {
            origins,
            lengths,
            zero_ignored: false,
        }))
    }

    /// Each task is `(start, length, height)`. At no time do the heights of the running tasks add
    /// up to more than the capacity.
    pub fn cumulative<S: Into<Expr>, L: Into<Expr>, H: Into<Expr>>(
        tasks: impl IntoIterator<Item = (S, L, H)>,
        capacity: impl Into<Expr>,
    ) -> Constraint {
        let as_task = |(start, length, height)| {
            Ok(Task { origin: tree(start)?, length: tree(length)?, height: tree(height)? })
        };
        let tasks: Result<_, Error> = tasks.into_iter().map(as_task).collect();
        Constraint(tasks.and_then(|tasks| {
            let condition = Condition::Compare(Relation::Le, tree(capacity)?);
            Ok(model::Constraint::Cumulative { tasks, condition })
        }))
    }

    /// Node `i`, from 0, is followed by `successors[i]`. The nodes that do not follow themselves
    /// form one cycle, of two nodes or more.
    pub fn circuit(successors: impl IntoIterator<Item: Into<Expr>>) -> Constraint {
        let successors = trees(successors);
        Constraint(
            successors.map(|successors| model::Constraint::Circuit { successors, size: None }),
        )
    }
}

impl<T: Into<Expr>> From<T> for Constraint {
    fn from(test: T) -> Constraint {
        Constraint(test.into().into_test().map(model::Constraint::Intension))
    }
}

fn tree(term: impl Into<Expr>) -> Result<model::Expr, Error> {
    term.into().into_tree()
}

pub(super) fn trees(terms: impl IntoIterator<Item: Into<Expr>>) -> Result<Vec<model::Expr>, Error> {
    terms.into_iter().map(tree).collect()
}

fn extension(
    list: Vec<model::Expr>,
    rows: impl IntoIterator<Item: AsRef<[i64]>>,
    supports: bool,
) -> Result<model::Constraint, Error> {
    let (arity, mut cells) = (list.len(), Vec::new());
    if arity == 0 {
        return Err(Error::misuse("a table needs a term"));
    }
    for (number, row) in (1..).zip(rows) {
        let length = row.as_ref().len();
        if length != arity {
            return Err(Error::misuse(format!(
                "row {number} has {length} values for {arity} terms"
            )));
        }
        cells.extend_from_slice(row.as_ref());
    }
    Ok(model::Constraint::Extension { list, table: Arc::new(Table { arity, cells }), supports })
}
