//! The tests that find a sequence or a cumulative constraint violated.

use super::domains::{Domains, Term};
use super::syntax::Hint;

/// The bounds of a task's start, and a length that it has at least.
#[derive(Clone, Copy)]
struct Span {
    earliest: i128,
    latest: i128,
    length: i128,
}

impl Span {
    fn mirrored(self) -> Span {
        let Span { earliest, latest, length } = self;
        Span { earliest: -latest - length, latest: -earliest - length, length }
    }

    /// The least time that it runs between `first` and `end`.
    fn overlap(self, first: i128, end: i128) -> i128 {
        let Span { earliest, latest, length } = self;
        length.min(end - first).min(earliest + length - first).min(end - latest).max(0)
    }
}

/// Whether the hinted window holds too much area; or a task must run in it, and finds no room
/// beside those that fill all of it. The items are origins, lengths and heights, then the capacity.
pub fn is_overloaded(items: &[Term], domains: &Domains, hint: &Hint) -> bool {
    let capacity = items.last().map_or(0, |&capacity| domains.bounds(capacity).1);
    let (first, end) = match *hint {
        Hint::Window(first, last) if first <= last => (first.into(), i128::from(last) + 1),
        _ => return capacity < 0,
    };
    let (mut area, mut filled, mut tallest_visitor) = (0_i128, 0, 0);
    for task in items.chunks_exact(3) {
        let (earliest, latest) = domains.bounds(task[0]);
        let [length, height] = [1, 2].map(|side| domains.bounds(task[side]).0.max(0));
        let overlap = Span { earliest, latest, length }.overlap(first, end);
        area = area.saturating_add(overlap * height);
        if overlap == end - first {
            filled += height;
        } else if overlap > 0 {
            tallest_visitor = height.max(tallest_visitor);
        }
    }
    area > capacity.saturating_mul(end - first) || filled + tallest_visitor > capacity
}

/// Whether the first of the hinted tasks must follow others that cannot end in time for it, or the
/// same in mirrored time. The items are starts and lengths.
pub fn is_misordered(items: &[Term], domains: &Domains, hint: &Hint) -> bool {
    let Hint::Tasks(tasks) = hint else { return false };
    let span = |&(task, length): &(usize, i64)| {
        let sides = items.chunks_exact(2).nth(task)?;
        let ((earliest, latest), length) = (domains.bounds(sides[0]), i128::from(length));
        (1..=domains.bounds(sides[1]).0).contains(&length).then_some(Span {
            earliest,
            latest,
            length,
        })
    };
    let Some(spans) = tasks.iter().map(span).collect::<Option<Vec<Span>>>() else { return false };
    let mut distinct: Vec<usize> = tasks.iter().map(|task| task.0).collect();
    distinct.sort_unstable();
    let mirrored = || spans.iter().map(|span| span.mirrored()).collect::<Vec<_>>();
    distinct.is_sorted_by(|a, b| a < b) && (starts_too_late(&spans) || starts_too_late(&mirrored()))
}

fn starts_too_late(spans: &[Span]) -> bool {
    let [late, others @ ..] = spans else { return false };
    // Only the first task can end after the deadline of the others.
    let deadline = others.iter().map(|span| span.latest + span.length).max();
    let is_last = Some(earliest_end(spans.to_vec())) > deadline;
    let ahead = others.iter().filter(|span| is_last || span.latest < late.earliest + late.length);
    earliest_end(ahead.copied().collect()) > late.latest
}

/// The soonest that all the tasks can be done, one at a time.
fn earliest_end(mut spans: Vec<Span>) -> i128 {
    spans.sort_unstable_by_key(|span| span.earliest);
    spans.iter().fold(i128::MIN, |end, span| end.max(span.earliest) + span.length)
}
