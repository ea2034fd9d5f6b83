//! The names of variables, arrays and symbols.

use std::fmt::Write;

use hashbrown::HashMap;

use super::Result;
use super::scanner::Scanner;
use super::symbols::Symbols;
use crate::format::error::quoted;
use crate::format::limits::cell_count;
use crate::model::VarId;

/// What an instance calls its variables and their values.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// In the order of their variables.
    pub(super) declarations: Vec<Declaration>,
    index_of: HashMap<Box<str>, usize>,
    pub(super) symbols: Symbols,
    /// The solutions of XCSP 2.1 are bare values.
    pub(super) is_version2: bool,
}

/// An array; a single variable is one of no dimensions. Cells are numbered in row-major order, and
/// those that are not holes have consecutive variables.
#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub name: Box<str>,
    pub sizes: Box<[usize]>,
    pub first: VarId,
    /// If there are holes, the other cells, in increasing order.
    pub defined_cells: Option<Box<[usize]>>,
    pub is_symbolic: bool,
}

/// The cells that a reference such as `x[2][][1..3]` selects.
pub(super) struct Slice {
    first_cell: usize,
    /// The dimensions that are not given as a single index.
    pub spans: Vec<Span>,
}

pub(super) struct Span {
    pub length: usize,
    stride: usize,
}

impl Names {
    /// The name of a variable as the instance would write it, such as `x[2][0]`.
    pub fn name_of(&self, var: VarId) -> String {
        let declaration = self.declaration_of(var);
        let rank = var.index() - declaration.first.index();
        declaration.cell_name(declaration.defined_cells.as_ref().map_or(rank, |cells| cells[rank]))
    }

    /// A value of `var` as the instance would write it: a number or a symbol.
    pub fn spelling_of(&self, var: VarId, value: i64) -> String {
        let symbol = self.symbols.name(value).filter(|_| self.declaration_of(var).is_symbolic);
        symbol.map_or_else(|| value.to_string(), str::to_owned)
    }

    pub(super) fn declaration_of(&self, var: VarId) -> &Declaration {
        &self.declarations[self.declarations.partition_point(|it| it.first <= var) - 1]
    }

    pub(super) fn find(&self, name: &str) -> Option<&Declaration> {
        self.index_of.get(name).map(|&index| &self.declarations[index])
    }

    /// Fails, with the cause, if the name is taken.
    pub(super) fn declare(&mut self, declaration: Declaration) -> std::result::Result<(), String> {
        if self.index_of.insert(declaration.name.clone(), self.declarations.len()).is_some() {
            return Err(format!("{} is declared twice", quoted(&declaration.name)));
        }
        self.declarations.push(declaration);
        Ok(())
    }
}

impl Declaration {
    /// A single integer variable.
    pub fn new(name: &str, first: VarId) -> Declaration {
        let (name, sizes) = (name.into(), Box::default());
        Declaration { name, sizes, first, defined_cells: None, is_symbolic: false }
    }

    pub fn cell_count(&self) -> usize {
        cell_count(&self.sizes)
    }

    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        let count = self.defined_cells.as_ref().map_or(self.cell_count(), |cells| cells.len());
        (self.first.0..).take(count).map(VarId)
    }

    /// `None` for a hole.
    pub fn variable_at(&self, cell: usize) -> Option<VarId> {
        let rank = match &self.defined_cells {
            Some(cells) => cells.binary_search(&cell).ok()?,
            None => cell,
        };
        Some(VarId(self.first.0 + rank as u32))
    }

    pub fn cell_name(&self, cell: usize) -> String {
        let mut name = self.name.to_string();
        let mut stride = self.cell_count();
        for size in &self.sizes {
            stride /= size;
            let _infallible = write!(name, "[{}]", cell / stride % size);
        }
        name
    }

    /// Reads the brackets that follow the name.
    pub fn read_slice(&self, scanner: &mut Scanner) -> Result<Slice> {
        let mut slice = Slice { first_cell: 0, spans: Vec::new() };
        for &size in &self.sizes {
            if !scanner.eat_adjacent("[") {
                return Err(scanner.malformed(self.wrong_dimensions()));
            }
            let (first, last) = if scanner.peek() == Some(b']') {
                (0, Some(size - 1))
            } else {
                (scanner.natural()?, scanner.eat("..").then(|| scanner.natural()).transpose()?)
            };
            scanner.expect("]")?;
            if !(first..size).contains(&last.unwrap_or(first)) {
                let index = last.map_or(first.to_string(), |last| format!("{first}..{last}"));
                let name = quoted(&self.name);
                let cause = format!("{name} has no index {index} in a dimension of size {size}");
                return Err(scanner.malformed(cause));
            }
            slice.first_cell = slice.first_cell * size + first;
            slice.spans.iter_mut().for_each(|span| span.stride *= size);
            slice.spans.extend(last.map(|last| Span { length: last - first + 1, stride: 1 }));
        }
        if scanner.adjacent() == Some(b'[') {
            return Err(scanner.malformed(self.wrong_dimensions()));
        }
        Ok(slice)
    }

    fn wrong_dimensions(&self) -> String {
        let name = quoted(&self.name);
        match self.sizes.len() {
            0 => format!("{name} is not an array"),
            1 => format!("the array {name} takes one index"),
            dimensions => format!("the array {name} takes {dimensions} indexes"),
        }
    }
}

impl Slice {
    /// The last index moves fastest.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.spans.iter().map(|span| span.length).product()).map(|mut rank: usize| {
            self.spans.iter().rev().fold(self.first_cell, |cell, span| {
                let step = rank % span.length;
                rank /= span.length;
                cell + step * span.stride
            })
        })
    }
}
