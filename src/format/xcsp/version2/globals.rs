//! The global constraints of XCSP 2.1, and the syntax of its parameters.

use crate::format::error::quoted;
use crate::format::terms::{ends_at, from_zero, times};
use crate::format::xcsp::element::{Element, Text};
use crate::format::xcsp::parser::{relation_named, undeclared};
use crate::format::xcsp::scanner::Scanner;
use crate::format::xcsp::{Names, Result};
use crate::model::{Condition, Constraint, Expr, Op, Rank, Relation, Task};
use crate::set::IntSet;

/// `name` is in lower case.
pub fn lower(
    name: &str,
    element: &Element,
    scope: Vec<Expr>,
    names: &Names,
) -> Result<Vec<Constraint>> {
    let text = element.child("parameters").map_or(Text::at_line(element.line), with_tags_inline);
    let mut parameters = Parameters::new(&text, names);
    let constraints = match name {
        "alldifferent" => {
            let list = if text.string.is_empty() { scope } else { parameters.terms()? };
            vec![Constraint::AllDifferent { list, except: IntSet::empty() }]
        }
        "weightedsum" => vec![parameters.weighted_sum()?],
        "element" => vec![parameters.element()?],
        "cumulative" => parameters.cumulative()?,
        _ => return Err(element.unsupported(format!("the global constraint {}", quoted(name)))),
    };
    parameters.scanner.expect_end()?;
    Ok(constraints)
}

/// The text of an element, with each child put back in its place as `<name/>`.
fn with_tags_inline(element: &Element) -> Text {
    let source = element.read_text();
    let mut text = Text::at_line(element.line);
    let mut copied = 0;
    for child in &element.children {
        text.push(&source.string[copied..child.offset_in_parent], source.line_at(copied));
        text.push(&format!(" <{}/> ", child.mark_read().name), child.line);
        copied = child.offset_in_parent;
    }
    text.push(&source.string[copied..], source.line_at(copied));
    text
}

pub struct Parameters<'a> {
    scanner: Scanner<'a>,
    names: &'a Names,
}

impl<'a> Parameters<'a> {
    pub fn new(text: &'a Text, names: &'a Names) -> Self {
        Parameters { scanner: Scanner::new(text), names }
    }

    /// Variables and integers, up to the end of the text.
    pub fn all_terms(mut self) -> Result<Vec<Expr>> {
        let mut terms = Vec::new();
        while !self.scanner.is_done() {
            terms.push(self.term()?);
        }
        Ok(terms)
    }

    fn term(&mut self) -> Result<Expr> {
        if matches!(self.scanner.peek(), Some(b'0'..=b'9' | b'-' | b'+')) {
            let value = self.scanner.integer()?;
            return self.scanner.expect_separator().map(|()| Expr::Const(value));
        }
        let in_name = |byte: u8| !byte.is_ascii_whitespace() && !b"[]{}<".contains(&byte);
        match self.scanner.take_while(in_name) {
            "" => Err(self.scanner.expected("a variable or an integer")),
            name => match self.names.find(name) {
                Some(declaration) => Ok(Expr::Var(declaration.first)),
                None => Err(self.scanner.malformed(undeclared(name))),
            },
        }
    }

    /// One item or more, in square brackets.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.scanner.expect("[")?;
        let mut items = vec![item(self)?];
        while !self.scanner.eat("]") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn terms(&mut self) -> Result<Vec<Expr>> {
        self.list(Self::term)
    }

    fn weighted_sum(&mut self) -> Result<Constraint> {
        let terms = self.list(|this| {
            this.scanner.expect("{")?;
            let product = times(this.term()?, this.term()?);
            this.scanner.expect("}").map(|()| product)
        })?;
        self.scanner.expect("<")?;
        let name = self.scanner.word("an operator")?;
        let unknown = || self.scanner.malformed(format!("unknown operator {}", quoted(name)));
        let relation = relation_named(name).ok_or_else(unknown)?;
        self.scanner.expect("/>")?;
        Ok(Constraint::Sum { terms, condition: Condition::Compare(relation, self.term()?) })
    }

    fn element(&mut self) -> Result<Constraint> {
        let (index, list) = (from_zero(self.term()?, 1), self.terms()?);
        let condition = Condition::Compare(Relation::Eq, self.term()?);
        Ok(Constraint::Element { list, index, rank: Rank::Any, condition })
    }

    fn cumulative(&mut self) -> Result<Vec<Constraint>> {
        let mut constraints = Vec::new();
        let tasks = self.list(|this| this.task(&mut constraints))?;
        let condition = Condition::Compare(Relation::Le, self.term()?);
        constraints.push(Constraint::Cumulative { tasks, condition });
        Ok(constraints)
    }

    /// Adds to `links` the equation that ties the origin, length and end when all are given.
    fn task(&mut self, links: &mut Vec<Constraint>) -> Result<Task> {
        self.scanner.expect("{")?;
        let mut field = || (!self.scanner.eat("<nil/>")).then(|| self.term()).transpose();
        let (origin, length) = match (field()?, field()?, field()?) {
            (Some(origin), Some(length), end) => {
                let link = end.map(|end| ends_at(origin.clone(), length.clone(), end));
                links.extend(link.map(Constraint::Intension));
                (origin, length)
            }
            (Some(origin), None, Some(end)) => {
                (origin.clone(), Expr::apply(Op::Sub, [end, origin]))
            }
            (None, Some(length), Some(end)) => {
                (Expr::apply(Op::Sub, [end, length.clone()]), length)
            }
            _ => return Err(self.scanner.malformed("a task has more than one <nil/>")),
        };
        let height = self.term()?;
        self.scanner.expect("}")?;
        Ok(Task { origin, length, height })
    }
}
