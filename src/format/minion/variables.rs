//! The `**VARIABLES**` section, and the terms and lists that name its variables.

use super::names::{Declaration, Term};
use super::{Reader, Result, define};
use crate::format::error::quoted;
use crate::format::limits::{MAX_CELLS, MAX_DEPTH, cell_count, check_list};
use crate::model::VarId;
use crate::set::{IntSet, Range};

/// What a name stands for: a matrix, or one term if it has no dimensions.
pub struct Symbol {
    dimensions: Vec<usize>,
    cells: Cells,
}

/// With the last index fastest.
enum Cells {
    Consecutive(VarId),
    Aliased(Vec<Term>),
}

impl Symbol {
    /// The cells that match `indexes`, in which `None` matches all.
    fn slice(&self, indexes: &[Option<usize>]) -> impl Iterator<Item = Term> {
        (0..self.size_of_slice(indexes)).map(move |mut rank| {
            let (mut offset, mut stride) = (0, 1);
            for (index, size) in indexes.iter().zip(&self.dimensions).rev() {
                offset += stride * index.unwrap_or(rank % size);
                rank /= if index.is_none() { *size } else { 1 };
                stride *= size;
            }
            match &self.cells {
                Cells::Consecutive(first) => Term::Var(VarId(first.0 + offset as u32)),
                Cells::Aliased(terms) => terms[offset],
            }
        })
    }

    pub(super) fn size_of_slice(&self, indexes: &[Option<usize>]) -> usize {
        let free = indexes.iter().zip(&self.dimensions).filter(|(index, _)| index.is_none());
        cell_count(free.map(|(_, size)| size))
    }
}

impl<'a> Reader<'a> {
    pub(super) fn declaration(&mut self) -> Result<()> {
        const KINDS: [&str; 5] = ["BOOL", "DISCRETE", "BOUND", "SPARSEBOUND", "ALIAS"];
        let Some(kind) = KINDS.into_iter().find(|kind| self.scanner.eat_word(kind)) else {
            return Err(self.scanner.expected("BOOL, DISCRETE, BOUND, SPARSEBOUND or ALIAS"));
        };
        let name = self.scanner.word("the name of a variable")?;
        let line = self.scanner.line();
        let dimensions = self.dimensions()?;
        let cells = if kind == "ALIAS" {
            check_list(cell_count(&dimensions)).map_err(|cause| self.scanner.malformed(cause))?;
            self.scanner.expect("=")?;
            Cells::Aliased(self.aliased(&dimensions)?)
        } else {
            let domain = self.domain(kind)?;
            Cells::Consecutive(self.add_variables(name, &dimensions, &domain)?)
        };
        define(&mut self.symbols, name, Symbol { dimensions, cells }, line)
    }

    fn dimensions(&mut self) -> Result<Vec<usize>> {
        if !self.scanner.is_at("[") {
            return Ok(Vec::new());
        }
        let dimensions = self.items(["[", "]"], |this| this.scanner.natural())?;
        if !(1..=MAX_DEPTH).contains(&dimensions.len()) {
            return Err(self.scanner.malformed(format!("a matrix needs 1 to {MAX_DEPTH} sizes")));
        }
        Ok(dimensions)
    }

    fn domain(&mut self, kind: &str) -> Result<IntSet> {
        let domain = match kind {
            "BOOL" => IntSet::range(0, 1),
            "SPARSEBOUND" => {
                self.items(["{", "}"], |this| this.scanner.integer())?.into_iter().collect()
            }
            _ => {
                self.scanner.expect("{")?;
                let min = self.scanner.integer()?;
                self.scanner.expect("..")?;
                let max = self.scanner.integer()?;
                self.scanner.expect("}")?;
                IntSet::range(min, max)
            }
        };
        if domain.is_empty() {
            Err(self.scanner.malformed("the domain is empty"))
        } else {
            Ok(domain)
        }
    }

    fn add_variables(&mut self, name: &str, sizes: &[usize], domain: &IntSet) -> Result<VarId> {
        let (declared, count) = (self.model.variables.len(), cell_count(sizes));
        if count > MAX_CELLS - declared {
            let cause = format!("the instance is past the limit of {MAX_CELLS} variables");
            return Err(self.scanner.malformed(cause));
        }
        let first = self.model.variables.add_many(count, domain);
        if count > 0 {
            let declaration = Declaration { name: name.into(), first, dimensions: sizes.to_vec() };
            self.names.declarations.push(declaration);
        }
        if count > 1 {
            self.model.arrays.push(declared..declared + count);
        }
        Ok(first)
    }

    /// The cells of an alias, whose brackets must agree with its dimensions.
    fn aliased(&mut self, dimensions: &[usize]) -> Result<Vec<Term>> {
        let (cells, found, declared) = match dimensions {
            [] => return Ok(vec![self.term()?]),
            [rows, inner @ ..] if !inner.is_empty() && self.scanner.is_at("[") => {
                let parts = self.items(["[", "]"], |this| this.aliased(inner))?;
                (parts.concat(), parts.len(), *rows)
            }
            _ => {
                let cells = self.list()?;
                let found = cells.len();
                (cells, found, cell_count(dimensions))
            }
        };
        if found != declared {
            let cause = format!("the alias has {found} items where {declared} are declared");
            return Err(self.scanner.malformed(cause));
        }
        Ok(cells)
    }

    /// One variable or constant.
    pub(super) fn term(&mut self) -> Result<Term> {
        let (start, mut terms) = (self.scanner, Vec::new());
        let is_matrix = self.append_named(&mut terms)?;
        if is_matrix { Err(start.expected("a single variable")) } else { Ok(terms[0]) }
    }

    /// A matrix, a slice, or items in brackets, flattened.
    pub(super) fn list(&mut self) -> Result<Vec<Term>> {
        let (start, mut terms) = (self.scanner, Vec::new());
        if self.append(&mut terms, 0)? { Ok(terms) } else { Err(start.expected("a list")) }
    }

    /// Appends a term or a list. Returns whether it was a list.
    pub(super) fn append(&mut self, terms: &mut Vec<Term>, depth: usize) -> Result<bool> {
        if !self.scanner.is_at("[") {
            return self.append_named(terms);
        }
        self.check_depth(depth)?;
        self.items(["[", "]"], |this| this.append(terms, depth + 1).map(drop))?;
        Ok(true)
    }

    pub(super) fn check_depth(&self, depth: usize) -> Result<()> {
        if depth < MAX_DEPTH {
            return Ok(());
        }
        Err(self.scanner.malformed(format!("the nesting is past the limit of {MAX_DEPTH} levels")))
    }

    /// Appends a constant, or all that a name stands for. Returns whether that was a matrix.
    fn append_named(&mut self, terms: &mut Vec<Term>) -> Result<bool> {
        if self.scanner.is_at_integer() {
            terms.push(Term::Const(self.scanner.integer()?));
            return Ok(false);
        }
        let is_negated = self.scanner.eat("!");
        let (name, indexes) = self.reference()?;
        let symbol = &self.symbols[name];
        let no_boolean =
            || self.scanner.malformed(format!("{} is negated, but not 0 or 1", quoted(name)));
        let paid = self.budget.grow_list(terms.len(), symbol.size_of_slice(&indexes));
        paid.map_err(|cause| self.scanner.malformed(cause))?;
        for term in symbol.slice(&indexes) {
            terms.push(match term {
                _ if !is_negated => term,
                _ if !self.is_boolean(term) => return Err(no_boolean()),
                Term::Const(value) => Term::Const(1 - value),
                Term::Var(var) => Term::Not(var),
                Term::Not(var) => Term::Var(var),
            });
        }
        Ok(indexes.contains(&None))
    }

    /// A declared name, and an index or `None` for each of its dimensions.
    pub(super) fn reference(&mut self) -> Result<(&'a str, Vec<Option<usize>>)> {
        let name = self.scanner.word("a variable or an integer")?;
        let given = self.scanner.is_at("[").then(|| self.indexes()).transpose()?;
        let malformed = |cause: &str| self.scanner.malformed(format!("{} {cause}", quoted(name)));
        let symbol = self.symbols.get(name).ok_or_else(|| malformed("is not declared"))?;
        let sizes = &symbol.dimensions;
        let indexes = given.unwrap_or_else(|| vec![None; sizes.len()]);
        if indexes.len() != sizes.len() {
            return Err(malformed(&format!(
                "takes {} indexes, not {}",
                sizes.len(),
                indexes.len()
            )));
        }
        if indexes.iter().zip(sizes).any(|(index, &size)| *index >= Some(size)) {
            return Err(malformed(&format!("is indexed outside its sizes {sizes:?}")));
        }
        Ok((name, indexes))
    }

    fn indexes(&mut self) -> Result<Vec<Option<usize>>> {
        self.items(["[", "]"], |this| {
            (!this.scanner.eat("_")).then(|| this.scanner.natural()).transpose()
        })
    }

    pub(super) fn is_boolean(&self, term: Term) -> bool {
        let bounds = self.bounds(term);
        0 <= bounds.min && bounds.max <= 1
    }

    pub(super) fn bounds(&self, term: Term) -> Range {
        match term {
            Term::Const(value) => Range::new(value, value),
            Term::Not(_) => Range::new(0, 1),
            Term::Var(var) => {
                let ranges = self.model.variables.domain(var).ranges();
                Range::new(ranges[0].min, ranges[ranges.len() - 1].max)
            }
        }
    }
}
