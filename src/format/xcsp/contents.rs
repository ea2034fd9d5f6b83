//! The whole text of an element, read as a list, a set, a matrix or conditions.

use super::Result;
use super::element::Element;
use super::item::FromItem;
use super::parser::{Scope, union};
use crate::model::{Condition, Expr};
use crate::set::IntSet;

impl Scope<'_> {
    /// The items of an element; there may be none.
    pub fn items<T: FromItem>(self, element: &Element) -> Result<Vec<T>> {
        let mut parser = self.parser(element.read_text());
        let mut items = Vec::new();
        while !parser.scanner.is_done() {
            parser.push_token(&mut items)?;
        }
        Ok(items)
    }

    /// One term or more.
    pub fn list(self, element: &Element) -> Result<Vec<Expr>> {
        let list = self.items(element)?;
        if list.is_empty() {
            return Err(element.malformed(format!("{element} is empty")));
        }
        Ok(list)
    }

    /// The items of an element, with each range spelled out.
    pub fn values<T: FromItem>(self, element: &Element) -> Result<Vec<T>> {
        let mut parser = self.parser(element.read_text());
        let mut values = Vec::new();
        while !parser.scanner.is_done() {
            let mut items = Vec::new();
            parser.push_token(&mut items)?;
            items.into_iter().try_for_each(|item| parser.push_members(item, &mut values))?;
        }
        if values.is_empty() {
            return Err(element.malformed(format!("{element} is empty")));
        }
        Ok(values)
    }

    pub fn exactly<T: FromItem>(self, length: usize, element: &Element) -> Result<Vec<T>> {
        element.with_length(self.items(element)?, length)
    }

    pub fn term(self, element: &Element) -> Result<Expr> {
        Ok(self.exactly(1, element)?.remove(0))
    }

    /// The union of values and ranges.
    pub fn set(self, element: &Element) -> Result<IntSet> {
        Ok(union(&self.items(element)?))
    }

    /// Rows of equal length: either in parentheses, or as one slice of an array.
    pub fn matrix<T: FromItem>(self, element: &Element) -> Result<Vec<Vec<T>>> {
        let mut parser = self.parser(element.read_text());
        let mut rows = Vec::new();
        while parser.scanner.eat("(") {
            rows.push(parser.items_until(")")?);
        }
        if rows.is_empty() {
            rows = parser.sliced_matrix()?;
        }
        parser.scanner.expect_end()?;
        if rows.iter().any(|row| row.is_empty() || row.len() != rows[0].len()) {
            return Err(element.malformed(format!("{element} has an empty or uneven row")));
        }
        Ok(rows)
    }

    pub fn conditions(self, element: &Element) -> Result<Vec<Condition>> {
        let mut parser = self.parser(element.read_text());
        let mut conditions = Vec::new();
        while !parser.scanner.is_done() {
            conditions.push(parser.condition()?);
        }
        Ok(conditions)
    }

    pub fn condition(self, element: &Element) -> Result<Condition> {
        Ok(element.with_length(self.conditions(element)?, 1)?.remove(0))
    }
}
