//! What is needed to speak of a solution: the names of the variables, and the `PRINT` list.

use std::io::{self, Write};

use crate::model::{Expr, Op, VarId};

/// What may stand for a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Const(i64),
    Var(VarId),
    /// The negation of a Boolean.
    Not(VarId),
}

impl Term {
    pub fn expr(self) -> Expr {
        match self {
            Term::Const(value) => Expr::Const(value),
            Term::Var(var) => Expr::Var(var),
            // Unlike `Op::Not`, a difference needs no variable of its own.
            Term::Not(var) => Expr::apply(Op::Sub, [Expr::Const(1), Expr::Var(var)]),
        }
    }

    pub fn var(self) -> Option<VarId> {
        match self {
            Term::Const(_) => None,
            Term::Var(var) | Term::Not(var) => Some(var),
        }
    }

    pub fn value(self, values: &[i64]) -> i64 {
        match self {
            Term::Const(value) => value,
            Term::Var(var) => values[var.index()],
            Term::Not(var) => 1 - values[var.index()],
        }
    }
}

/// A variable, or a matrix of consecutive ones.
#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub name: Box<str>,
    pub first: VarId,
    pub dimensions: Vec<usize>,
}

#[derive(Debug, Default)]
pub struct Names {
    /// In the order of their variables. None is empty.
    pub(super) declarations: Vec<Declaration>,
    /// The `PRINT` lists, flattened; `None` stands for all the variables.
    pub(super) printed: Option<Vec<Term>>,
}

impl Names {
    /// The terms whose values make up the text of a solution, in a model of `count` variables.
    pub fn printed(&self, count: usize) -> impl Iterator<Item = Term> {
        let all = 0..if self.printed.is_none() { count as u32 } else { 0 };
        all.map(|index| Term::Var(VarId(index))).chain(self.printed.iter().flatten().copied())
    }

    /// The same names, as under `PRINT ALL`.
    pub fn printing_all(&self) -> Names {
        Names { declarations: self.declarations.clone(), printed: None }
    }

    /// Writes one `v` line, unless nothing is to be printed.
    pub fn write_solution(&self, out: &mut impl Write, values: &[i64]) -> io::Result<()> {
        let mut terms = self.printed(values.len()).peekable();
        if terms.peek().is_none() {
            return Ok(());
        }
        write!(out, "v")?;
        terms.try_for_each(|term| write!(out, " {}", term.value(values)))?;
        writeln!(out)
    }

    /// Such as `m[2,0]`.
    pub fn name_of(&self, var: VarId) -> String {
        let position = self.declarations.partition_point(|it| it.first <= var) - 1;
        let Declaration { name, first, dimensions } = &self.declarations[position];
        let mut offset = var.index() - first.index();
        let mut indexes = Vec::new();
        for size in dimensions.iter().rev() {
            indexes.insert(0, (offset % size).to_string());
            offset /= size;
        }
        if indexes.is_empty() { name.to_string() } else { format!("{name}[{}]", indexes.join(",")) }
    }
}
