//! Adds up what slices, repetitions and ranges of values will expand to, so that a short file that
//! is past a limit is refused before gigabytes are built.
//!
//! It counts no more than reading will pay for, and leaves every other flaw to reading.

use super::document::Document;
use super::element::{Element, Text};
use super::scanner::{Scanner, is_word_byte};
use super::{Names, ReadError, Result};
use crate::format::limits::{Budget, check_list};

/// How much of the text is previewed. It is held in memory meanwhile.
pub const HEAD_BYTES: u64 = 1 << 22;

pub fn first_excess(head: &[u8], names: &Names) -> Option<ReadError> {
    let (mut document, budget) = (Document::new(head), Budget::default());
    // With each open element, what its template expands to if it is a group.
    let mut open = vec![(document.open_root().ok()?, 0)];
    while let Some((parent, template_size)) = open.last_mut() {
        let Some(element) = document.open_child(parent).ok()? else {
            open.pop();
            continue;
        };
        if matches!(element.name.as_str(), "constraints" | "block" | "group") {
            open.push((element, 0));
            continue;
        }
        let element = document.complete(element).ok()?;
        let size = match size_of_element(&element, names) {
            Ok(size) => size,
            Err(excess) => return Some(excess),
        };
        if parent.name == "group" && element.name != "args" {
            *template_size = size;
        } else if let Err(cause) = budget.spend(size.saturating_add(*template_size)) {
            return Some(element.malformed(cause));
        }
    }
    None
}

/// Fails if one of its lists is too long.
fn size_of_element(element: &Element, names: &Names) -> Result<usize> {
    let has_no_lists = ["variables", "annotations", "supports", "conflicts", "transitions"];
    if has_no_lists.contains(&element.name.as_str()) {
        return Ok(0);
    }
    let spelled = if element.name == "values" { size_of_ranges(&element.text.string) } else { 0 };
    let own = size_of_text(&element.text, names).saturating_add(spelled);
    // Parentheses would make several lists of it.
    if !element.text.string.contains('(') {
        check_list(own).map_err(|cause| element.malformed(cause))?;
    }
    let add = |sum: usize, child| Ok(sum.saturating_add(size_of_element(child, names)?));
    element.children.iter().try_fold(own, add)
}

fn size_of_ranges(text: &str) -> usize {
    // In a set they may overlap, and in an expression they stay ranges.
    if text.contains(['{', '(']) {
        return 0;
    }
    let size_of = |word: &str| {
        let (min, max) = word.split_once("..")?;
        let (min, max): (i64, i64) = (min.parse().ok()?, max.parse().ok()?);
        usize::try_from(i128::from(max) - i128::from(min) + 1).ok()
    };
    text.split_ascii_whitespace().filter_map(size_of).fold(0, usize::saturating_add)
}

fn size_of_text(text: &Text, names: &Names) -> usize {
    let (mut scanner, mut size) = (Scanner::new(text), 0_usize);
    while !scanner.is_done() {
        scanner.take_while(|byte| !is_word_byte(byte));
        let word = scanner.take_while(is_word_byte);
        let items = if word.starts_with(|first: char| first.is_ascii_digit()) {
            word.split_once('x').and_then(|(_, count)| count.parse().ok()).unwrap_or(0)
        } else {
            match names.find(word).map(|array| array.read_slice(&mut scanner)) {
                Some(Ok(slice)) if !slice.spans.is_empty() => slice.cells().len(),
                Some(Err(_)) => break,
                _ => 0,
            }
        };
        size = size.saturating_add(items);
    }
    size
}
