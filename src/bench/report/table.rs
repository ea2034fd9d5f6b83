//! A table that can be shown on a terminal or on the page.

use std::fmt;

use super::printable;

pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Default)]
pub struct Cell {
    pub text: String,
    /// What a column is sorted by, if not by its text.
    pub key: Option<f64>,
    /// The class that colours it on the page.
    pub class: &'static str,
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Cell {
        Cell { text: text.into(), ..Cell::default() }
    }

    pub fn number(number: f64, decimals: usize) -> Cell {
        Cell { text: format!("{number:.decimals$}"), key: Some(number), class: "" }
    }

    pub fn count(count: usize) -> Cell {
        Cell::number(count as f64, 0)
    }
}

impl fmt::Display for Table {
    /// The first column is aligned on the left, and the others on the right.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut lines = vec![self.header.iter().map(|text| printable(text)).collect::<Vec<_>>()];
        lines
            .extend(self.rows.iter().map(|row| row.iter().map(|it| printable(&it.text)).collect()));
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.header.len()).filter_map(width).collect();
        for line in &lines {
            write!(out, "{:1$}", line[0], widths[0])?;
            for (text, &width) in line.iter().zip(&widths).skip(1) {
                write!(out, "  {text:>width$}")?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
