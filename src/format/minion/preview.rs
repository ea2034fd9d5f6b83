//! Adds up the matrices and slices that constraints name, and checks nesting and integers, so that
//! a short file that is past a limit is refused before gigabytes are built.
//!
//! It counts no more than reading will pay for, and leaves every other flaw to reading.

use super::scanner::Scanner;
use super::{Reader, Result};
use crate::format::limits::Budget;

/// How much of a section is previewed.
const MAX_TOKENS: usize = 1 << 21;

impl<'a> Reader<'a> {
    /// `budget` is that of the preview alone.
    pub(super) fn preview(&mut self, constraints: Scanner<'a>, budget: &Budget) -> Result<()> {
        self.scanner = constraints;
        // The lists and the constraints that are open, and the length of the outermost list so far.
        let (mut depth, mut claims, mut length) = (0_usize, 0_usize, 0);
        for _ in 0..MAX_TOKENS {
            let start = self.scanner;
            match self.scanner.peek() {
                None | Some('*') => break,
                Some('(') => claims = self.check_depth(claims).map(|()| claims + 1)?,
                Some(')') => claims = claims.saturating_sub(1),
                Some('0'..='9') => {
                    self.scanner.integer()?;
                    continue;
                }
                Some('[') => depth = self.check_depth(depth).map(|()| depth + 1)?,
                Some(']') => depth = depth.saturating_sub(1),
                Some(first) if first.is_alphabetic() || first == '_' => {
                    if self.scanner.constraint_name().is_ok() && self.scanner.is_at("(") {
                        continue;
                    }
                    self.scanner = start;
                    let Ok(size) = self.size_of_named() else { break };
                    budget
                        .grow_list(length, size)
                        .map_err(|cause| self.scanner.malformed(cause))?;
                    length += size;
                    continue;
                }
                Some(_) => {}
            }
            length = if depth == 0 { 0 } else { length };
            self.scanner.skip_character();
        }
        Ok(())
    }

    fn size_of_named(&mut self) -> Result<usize> {
        let mut ahead = self.scanner;
        let name = ahead.word("a name")?;
        if self.tuples.contains_key(name) || self.short_tuples.contains_key(name) {
            self.scanner = ahead;
            return Ok(0);
        }
        let (name, indexes) = self.reference()?;
        Ok(self.symbols[name].size_of_slice(&indexes))
    }
}
