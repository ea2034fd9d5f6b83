//! Lowers one constraint element to constraints of the model.
//!
//! Every list whose length the model relies on is checked here, and every position is rewritten to
//! count from 0.

mod comparison;
mod connection;
mod counting;
mod packing;

use std::sync::Arc;

use super::element::Element;
use super::parser::Scope;
use super::{Result, tuples};
use crate::format::terms::{any_of, from_zero, times};
use crate::model::{Automaton, Condition, Constraint, Expr, Extreme, Model, Stated, Table};
use crate::set::IntSet;

/// What the constraints of one template have in common.
#[derive(Default)]
pub struct Shared {
    table: Option<Arc<Table>>,
    automaton: Option<Arc<Automaton>>,
}

pub struct Lowering<'a> {
    pub scope: Scope<'a>,
    pub element: &'a Element,
    pub shared: &'a mut Shared,
    pub model: &'a mut Model,
    pub line: u64,
    pub label: &'a Option<Arc<str>>,
}

impl<'a> Lowering<'a> {
    pub fn lower(mut self) -> Result<()> {
        let element = self.element;
        // Soft constraints and hybrid tables have a syntax of their own, so they are named first.
        if let Some(kind) = element.attribute("type").filter(|&kind| kind != "hard") {
            return Err(element.unsupported_type(kind));
        }
        match element.name.as_str() {
            "intension" => self.intension(),
            "extension" => self.extension(),
            "regular" => self.regular(tuples::automaton),
            "mdd" => self.regular(tuples::diagram),
            "instantiation" => self.instantiation(),
            "clause" => self.clause(),
            "allDifferent" => self.all_different(),
            "allEqual" => self.all_equal(),
            "ordered" => self.ordered(),
            "lex" => self.lex(),
            "precedence" => self.precedence(),
            "sum" => self.sum(),
            "knapsack" => self.knapsack(),
            "count" => self.count(),
            "nValues" => self.n_values(),
            "cardinality" => self.cardinality(),
            "minimum" => self.extremum(Extreme::Minimum),
            "maximum" => self.extremum(Extreme::Maximum),
            "minimumArg" => self.extremum_arg(Extreme::Minimum),
            "maximumArg" => self.extremum_arg(Extreme::Maximum),
            "element" => self.element(),
            "channel" => self.channel(),
            "circuit" => self.circuit(),
            "noOverlap" => self.no_overlap(),
            "cumulative" => self.cumulative(),
            "binPacking" => self.bin_packing(),
            _ => Err(element.unsupported(format!("the constraint {element}"))),
        }
    }

    fn post(&mut self, constraint: Constraint) -> Result<()> {
        if !self.scope.names.uses_symbols_soundly(&constraint) {
            let element = self.element;
            return Err(element.malformed(format!("{element} uses a symbol as a number")));
        }
        let stated = Stated { constraint, line: self.line, label: self.label.clone() };
        self.model.constraints.push(stated);
        Ok(())
    }

    fn spend(&self, terms: usize) -> Result<()> {
        self.scope.budget.spend(terms).map_err(|cause| self.element.malformed(cause))
    }

    fn child(&self, name: &'static str) -> Result<&'a Element> {
        self.element.required_child(name)
    }

    /// The main list, whose `<list>` tags may be left out.
    fn list(&self) -> Result<Vec<Expr>> {
        main_list(self.scope, self.element)
    }

    /// Some constraints can be lifted from integers to tuples, but only outside the core.
    fn refuse_several_lists(&self) -> Result<()> {
        match self.element.children_named("list").nth(1) {
            Some(second) => Err(second.unsupported(format!("{} on several lists", self.element))),
            None => Ok(()),
        }
    }

    fn condition(&self) -> Result<Condition> {
        self.scope.condition(self.child("condition")?)
    }

    fn except(&self) -> Result<IntSet> {
        self.element.child("except").map_or(Ok(IntSet::empty()), |except| self.scope.set(except))
    }

    fn intension(&mut self) -> Result<()> {
        self.post(Constraint::Intension(self.scope.term(self.element.child_or_self("function"))?))
    }

    fn extension(&mut self) -> Result<()> {
        let mut list = self.list()?;
        let tuples = self.element.child("conflicts").map_or_else(|| self.child("supports"), Ok)?;
        let (arity, supports) = (list.len(), tuples.name == "supports");
        if arity == 1 && !tuples.text.string.starts_with('(') {
            let values = self.scope.set(tuples)?;
            let values = if supports { values } else { values.complement() };
            return self.post(Constraint::Member { term: list.remove(0), values });
        }
        self.shared.table.take_if(|table| table.arity != arity);
        let parse = || tuples::table(self.scope, tuples, arity);
        let table = share(&mut self.shared.table, tuples, parse)?;
        if self.shared.table.is_none() {
            self.spend(table.cells.len())?;
        }
        self.post(Constraint::Extension { list, table, supports })
    }

    fn regular(&mut self, parse: fn(Scope, &Element) -> Result<Automaton>) -> Result<()> {
        let (list, transitions) = (self.list()?, self.child("transitions")?);
        let parse = || parse(self.scope, self.element);
        let automaton = share(&mut self.shared.automaton, transitions, parse)?;
        self.post(Constraint::Regular { list, automaton })
    }

    fn instantiation(&mut self) -> Result<()> {
        let list = self.list()?;
        let values: Vec<Option<i64>> = self.scope.exactly(list.len(), self.child("values")?)?;
        for (term, value) in list.into_iter().zip(values) {
            if let Some(value) = value {
                self.post(Constraint::Member { term, values: IntSet::single(value) })?;
            }
        }
        Ok(())
    }

    fn clause(&mut self) -> Result<()> {
        self.post(Constraint::Intension(any_of(self.list()?)))
    }
}

/// Parses `source` once for all the constraints of a template, unless it holds a parameter.
fn share<T>(
    kept: &mut Option<Arc<T>>,
    source: &Element,
    parse: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    if let Some(kept) = kept {
        return Ok(kept.clone());
    }
    let parsed = Arc::new(parse()?);
    *kept = (!source.text.string.contains('%')).then(|| parsed.clone());
    Ok(parsed)
}

fn main_list(scope: Scope, element: &Element) -> Result<Vec<Expr>> {
    let is_bare = !element.text.string.is_empty() && element.child("list").is_none();
    scope.list(if is_bare { element } else { element.required_child("list")? })
}

/// The main list of `element`, each term multiplied by its coefficient.
pub fn weighted_list(
    scope: Scope,
    element: &Element,
    coefficients: Option<&Element>,
) -> Result<Vec<Expr>> {
    let list = main_list(scope, element)?;
    let Some(coefficients) = coefficients else { return Ok(list) };
    let pairs = scope.exactly(list.len(), coefficients)?.into_iter().zip(list);
    Ok(pairs.map(|(coefficient, term)| times(coefficient, term)).collect())
}

/// The number that an attribute such as `startIndex` gives to the first position.
fn start_of(element: &Element, attribute: &str) -> Result<i64> {
    element.attribute_or(attribute, 0, |value| value.parse::<i32>().ok().map(i64::from))
}

/// Rewrites positions in the list `target` to count from 0.
fn positions_in(target: &Element, positions: Vec<Expr>) -> Result<Vec<Expr>> {
    let start = start_of(target, "startIndex")?;
    Ok(positions.into_iter().map(|position| from_zero(position, start)).collect())
}
