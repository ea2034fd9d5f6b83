//! The sections of tuples, and the constraints that use them.

use std::sync::Arc;

use hashbrown::HashMap;

use super::claim::Claim;
use super::{Reader, Result, define};
use crate::format::ReadError;
use crate::format::error::quoted;
use crate::format::terms::{all_of, any_of};
use crate::model::{Expr, Op, Table};

/// Short tuples are padded to full ones unless that takes this many times as many cells.
const MAX_PADDING: usize = 64;

#[derive(Clone)]
pub enum Tuples {
    /// There is no tuple, so any arity will do.
    None,
    /// There are tuples, of no values.
    Nullary,
    Table(Arc<Table>),
}

impl Tuples {
    fn new(count: usize, arity: usize, cells: Vec<i64>) -> Tuples {
        match (count, arity) {
            (0, _) => Tuples::None,
            (_, 0) => Tuples::Nullary,
            _ => Tuples::Table(Arc::new(Table { arity, cells })),
        }
    }
}

pub struct ShortTuples {
    /// Pairs of a position and a value, sorted and distinct.
    tuples: Vec<Vec<(usize, i64)>>,
    /// The least arity that has all the positions.
    arity: usize,
    /// The pairs and tuples together.
    size: usize,
    /// Whether a tuple gives some position several values.
    has_choices: bool,
    /// By arity, so that constraints share their table.
    padded: HashMap<usize, Arc<Table>>,
}

impl ShortTuples {
    fn new(tuples: Vec<Vec<(usize, i64)>>) -> ShortTuples {
        ShortTuples {
            arity: tuples.iter().flatten().map(|pair| pair.0 + 1).max().unwrap_or(0),
            size: tuples.iter().map(|tuple| tuple.len() + 1).sum(),
            has_choices: !tuples.iter().all(|tuple| tuple.is_sorted_by(|a, b| a.0 < b.0)),
            padded: HashMap::new(),
            tuples,
        }
    }

    /// The terms that `claim` builds for a list of `arity` items, at most.
    fn cost(&self, arity: usize) -> usize {
        match self.padded.contains_key(&arity) {
            true => 0,
            false if self.can_be_padded(arity) => self.tuples.len() * arity,
            false => 3 * self.size,
        }
    }

    fn can_be_padded(&self, arity: usize) -> bool {
        let cells = self.tuples.len().saturating_mul(arity);
        !self.has_choices && (1..=MAX_PADDING * self.size).contains(&cells)
    }

    fn claim(&mut self, list: Vec<Expr>) -> Claim {
        let arity = list.len();
        if !self.can_be_padded(arity) {
            let is_among = |pairs: &[(usize, i64)]| {
                let values = pairs.iter().map(|pair| Expr::Const(pair.1));
                Expr::apply(Op::In, [list[pairs[0].0].clone()].into_iter().chain(values))
            };
            let matches = |tuple: &Vec<_>| all_of(tuple.chunk_by(same_position).map(is_among));
            return Claim::Test(any_of(self.tuples.iter().map(matches)));
        }
        let table = self.padded.entry(arity).or_insert_with(|| {
            let mut cells = vec![Table::ANY; self.tuples.len() * arity];
            for (row, tuple) in cells.chunks_mut(arity).zip(&self.tuples) {
                tuple.iter().for_each(|&(position, value)| row[position] = value);
            }
            Arc::new(Table { arity, cells })
        });
        Claim::Table { list, table: table.clone(), supports: true }
    }
}

fn same_position(a: &(usize, i64), b: &(usize, i64)) -> bool {
    a.0 == b.0
}

impl Reader<'_> {
    pub(super) fn tuple_list(&mut self) -> Result<()> {
        let name = self.scanner.word("the name of a list of tuples")?;
        let line = self.scanner.line();
        let (count, arity) = (self.scanner.natural()?, self.scanner.natural()?);
        let cells = (0..count.saturating_mul(arity)).map(|_| self.scanner.integer());
        let tuples = Tuples::new(count, arity, cells.collect::<Result<_>>()?);
        define(&mut self.tuples, name, tuples, line)
    }

    pub(super) fn short_tuple_list(&mut self) -> Result<()> {
        let name = self.scanner.word("the name of a list of short tuples")?;
        let line = self.scanner.line();
        let tuples = (0..self.scanner.natural()?).map(|_| self.short_tuple());
        let tuples = ShortTuples::new(tuples.collect::<Result<_>>()?);
        define(&mut self.short_tuples, name, tuples, line)
    }

    fn short_tuple(&mut self) -> Result<Vec<(usize, i64)>> {
        let mut pairs = self.items(["[", "]"], |Reader { scanner, .. }| {
            scanner.expect("(")?;
            let position = scanner.natural()?;
            scanner.expect(",")?;
            let value = scanner.integer()?;
            scanner.expect(")").map(|()| (position, value))
        })?;
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    }

    /// Reads a name or tuples in braces, which `list` must match if `supports`, and else avoid.
    pub(super) fn table(&mut self, list: Vec<Expr>, supports: bool) -> Result<Claim> {
        let tuples = if self.scanner.is_at("{") {
            self.inline_tuples()?
        } else {
            let name = self.scanner.word("tuples, or their name")?;
            self.tuples.get(name).cloned().ok_or_else(|| self.undeclared(name, "TUPLELIST"))?
        };
        let arity = match tuples {
            Tuples::None => return Ok(Claim::constant(!supports)),
            Tuples::Nullary if list.is_empty() => return Ok(Claim::constant(supports)),
            Tuples::Nullary => 0,
            Tuples::Table(table) if table.arity == list.len() => {
                return Ok(Claim::Table { list, table, supports });
            }
            Tuples::Table(table) => table.arity,
        };
        Err(self.wrong_arity(arity, list.len()))
    }

    fn inline_tuples(&mut self) -> Result<Tuples> {
        let (mut cells, mut arity) = (Vec::new(), None);
        let rows = self.items(["{", "}"], |this| {
            let row = this.items(["<", ">"], |this| this.scanner.integer())?;
            if *arity.get_or_insert(row.len()) != row.len() {
                return Err(this.scanner.malformed("the tuples differ in length"));
            }
            cells.extend(row);
            Ok(())
        })?;
        Ok(Tuples::new(rows.len(), arity.unwrap_or(0), cells))
    }

    /// Reads the name of short tuples, one of which `list` must match.
    pub(super) fn short_table(&mut self, list: Vec<Expr>, allows_choices: bool) -> Result<Claim> {
        let name = self.scanner.word("the name of short tuples")?;
        let tuples =
            self.short_tuples.get(name).ok_or_else(|| self.undeclared(name, "SHORTTUPLELIST"))?;
        if tuples.arity > list.len() {
            return Err(self.wrong_arity(tuples.arity, list.len()));
        }
        if tuples.has_choices && !allows_choices {
            let cause = "only shortctuplestr2 lets a tuple give one position several values";
            return Err(self.scanner.malformed(cause));
        }
        // A padded table must be built, or the constraints that share it would each pay for it.
        if !self.grow(tuples.cost(list.len()))? && !tuples.can_be_padded(list.len()) {
            return Ok(Claim::Test(Expr::Const(1)));
        }
        Ok(self.short_tuples.get_mut(name).expect("it has just been found").claim(list))
    }

    fn undeclared(&self, name: &str, section: &str) -> ReadError {
        self.scanner.malformed(format!("{} is not declared in **{section}**", quoted(name)))
    }

    fn wrong_arity(&self, arity: usize, length: usize) -> ReadError {
        self.scanner
            .malformed(format!("the tuples are on {arity} variables, the list has {length}"))
    }
}
