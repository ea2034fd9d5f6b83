//! Explanations name the fewest late-starting tasks that suffice, in the widest window that does.

use std::cmp::Reverse;

use super::{Rule, Span, Tasks};
use crate::engine::{Fact, Snapshot};

pub struct Explainer<'a> {
    pub tasks: &'a Tasks,
    /// By falling earliest start.
    pub candidates: &'a mut Vec<Span>,
    /// The tasks that the explanation names, with their lengths.
    pub named: &'a mut Vec<(usize, i64)>,
    /// The domains that the rule was applied to.
    pub then: Snapshot<'a>,
    pub reason: &'a mut Vec<Fact>,
}

/// The first `count` candidates, and their total length.
#[derive(Clone, Copy)]
struct Prefix {
    count: usize,
    length: i64,
}

impl Explainer<'_> {
    pub fn explain(mut self, rule: Rule, needed: Option<Fact>) {
        match rule {
            Rule::Overload { deadline } => self.overload(deadline),
            Rule::Precedences { task } => {
                let (span, min) = self.goal(task, needed);
                self.precedences(span, min);
            }
            Rule::Edge { task, deadline } => {
                let (span, min) = self.goal(task, needed);
                self.edge(span, min, deadline);
            }
        }
    }

    /// The task that was cut, and the least start that must be shown.
    fn goal(&self, task: usize, needed: Option<Fact>) -> (Span, i64) {
        let span = self.tasks.span(task, |view| self.then.bounds(view));
        let min = needed.and_then(|fact| self.tasks.start(task, span.length).min_in(fact));
        (span, min.expect("only bounds are cut"))
    }

    fn overload(&mut self, deadline: i64) {
        self.gather(|span| span.latest_end() <= deadline);
        let crowd = self.prefix(|earliest, length| earliest + length > deadline);
        let first = self.candidates[crowd.count - 1].earliest;
        for index in 0..crowd.count {
            self.push_window(self.candidates[index], first, first + crowd.length - 1);
        }
    }

    fn precedences(&mut self, late: Span, min: i64) {
        self.gather(|span| span.task != late.task && span.latest < late.earliest_end());
        let ahead = self.prefix(|earliest, length| earliest + length >= min);
        let starts = self.candidates[..ahead.count].iter().map(|span| span.latest);
        let last_start = starts.max().expect("a prefix is not empty");
        self.push_release(late, last_start + 1 - late.length);
        for index in 0..ahead.count {
            let span = self.candidates[index];
            self.push_window(span, min - ahead.length, last_start + span.length);
        }
    }

    /// With the tasks of `crowd` in their window, `late` ends after it, and so follows `ahead`.
    fn edge(&mut self, late: Span, min: i64, deadline: i64) {
        self.gather(|span| span.task != late.task && span.latest_end() <= deadline);
        let ahead = self.prefix(|earliest, length| earliest + length >= min);
        let (crowd, first) = if late.earliest_end() > deadline {
            (Prefix { count: 0, length: 0 }, late.earliest)
        } else {
            let end = |earliest: i64, length| earliest.min(late.earliest) + length + late.length;
            let crowd = self.prefix(|earliest, length| end(earliest, length) > deadline);
            (crowd, self.candidates[crowd.count - 1].earliest.min(late.earliest))
        };
        self.push_release(late, first);
        for index in 0..crowd.count.max(ahead.count) {
            let in_crowd = if index < crowd.count { first } else { i64::MIN };
            let in_ahead = if index < ahead.count { min - ahead.length } else { i64::MIN };
            let end = first + crowd.length + late.length - 1;
            self.push_window(self.candidates[index], in_crowd.max(in_ahead), end);
        }
    }

    fn gather(&mut self, is_candidate: impl Fn(&Span) -> bool) {
        let spans = (0..self.tasks.views.len())
            .map(|task| self.tasks.span(task, |view| self.then.bounds(view)));
        self.candidates.clear();
        self.candidates.extend(spans.filter(is_candidate));
        self.candidates.sort_unstable_by_key(|span| Reverse(span.earliest));
    }

    /// The shortest prefix whose earliest start and total length are enough.
    fn prefix(&self, is_enough: impl Fn(i64, i64) -> bool) -> Prefix {
        let mut length = 0;
        let last = self.candidates.iter().position(|span| {
            length += span.length;
            is_enough(span.earliest, length)
        });
        Prefix { count: last.expect("the rule applied") + 1, length }
    }

    fn push_release(&mut self, span: Span, first: i64) {
        self.reason.push(self.tasks.start(span.task, span.length).at_least(first));
        self.named.push((span.task, span.length));
        let length = self.tasks.views[span.task].1;
        if self.then.present().root_bounds(length).min < span.length {
            self.reason.push(length.at_least(span.length));
        }
    }

    fn push_window(&mut self, span: Span, first: i64, end: i64) {
        self.push_release(span, first);
        self.reason.push(self.tasks.start(span.task, span.length).at_most(end - span.length));
    }
}
