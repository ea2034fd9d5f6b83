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
        let is_template = parent.name == "group" && element.name != "args";
        let size = match size_of_element(&element, names, is_template) {
            Ok(size) => size,
            Err(excess) => return Some(excess),
        };
        if is_template {
            *template_size = size;
        } else if let Err(cause) = budget.spend(size.saturating_add(*template_size)) {
            return Some(element.malformed(cause));
        }
    }
    None
}

/// Fails if one of its lists is too long.
fn size_of_element(element: &Element, names: &Names, is_template: bool) -> Result<usize> {
    if matches!(element.name.as_str(), "variables" | "annotations" | "supports" | "conflicts") {
        return Ok(0);
    }
    let lists = sizes_of_lists(element, names);
    lists.iter().try_for_each(|&size| check_list(size)).map_err(|it| element.malformed(it))?;
    // The members of a group share them.
    if is_template && element.name == "transitions" {
        return Ok(0);
    }
    let own = lists.into_iter().fold(0, usize::saturating_add);
    let add = |sum: usize, it| Ok(sum.saturating_add(size_of_element(it, names, is_template)?));
    element.children.iter().try_fold(own, add)
}

fn sizes_of_lists(element: &Element, names: &Names) -> Vec<usize> {
    // Between braces, ranges may overlap.
    let text = Some(element.text.string.as_str()).filter(|it| !it.contains('{')).unwrap_or("");
    if element.name == "transitions" {
        return vec![size_of_ranges(text.split(','))];
    }
    let mut sizes = sizes_between_parentheses(&element.text, names);
    match (element.name.as_str(), &mut sizes[..]) {
        ("values", [size]) => *size = size.saturating_add(size_of_ranges(text.split_whitespace())),
        ("intension" | "function", _) => {
            sizes.extend(text.split(['(', ')']).map(|list| size_of_ranges(list.split(','))));
        }
        _ => {}
    }
    sizes
}

fn size_of_ranges<'a>(items: impl Iterator<Item = &'a str>) -> usize {
    let size_of = |item: &str| {
        let (min, max) = item.trim().split_once("..")?;
        let (min, max): (i64, i64) = (min.parse().ok()?, max.parse().ok()?);
        usize::try_from(i128::from(max) - i128::from(min) + 1).ok()
    };
    items.filter_map(size_of).fold(0, usize::saturating_add)
}

/// What the slices and repetitions expand to in each stretch of the text that has no parenthesis.
fn sizes_between_parentheses(text: &Text, names: &Names) -> Vec<usize> {
    let (mut scanner, mut sizes, mut size) = (Scanner::new(text), Vec::new(), 0_usize);
    while !scanner.is_done() {
        if scanner.take_while(|byte| !is_word_byte(byte)).contains(['(', ')']) {
            sizes.push(std::mem::take(&mut size));
        }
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
    sizes.push(size);
    sizes
}
