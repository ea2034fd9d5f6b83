//! Branching after Jeroslow and Wang, "Solving propositional satisfiability problems" (1990).
//! It uses the public interface alone.

use hashbrown::HashMap;

use super::{Domains, Fact, Plugin, Root, View};

/// A literal scores the sum of `2^-|c|` over its clauses `c`, computed once. Search branches on the
/// free variable whose two literals score the most, the first of equals. It tries true if the
/// positive literal scores higher, else false.
///
/// Variables that are not Boolean are left to the built-in heuristic.
#[derive(Clone, Debug, Default)]
pub struct JeroslowWang {
    /// The variables by falling score, each with its first value.
    order: Vec<(View, i64)>,
    /// From this level on, the variables before this index are fixed. Both rise.
    cursors: Vec<(u32, usize)>,
}

impl Plugin for JeroslowWang {
    fn preprocess(&mut self, root: &mut Root) {
        let (mut scores, mut literals) = (HashMap::<View, f64>::new(), Vec::new());
        root.for_each_clause(|clause| {
            clause.clone_into(&mut literals);
            literals.sort_unstable();
            literals.dedup();
            let weight = (-(literals.len() as f64)).exp2();
            literals.iter().for_each(|&literal| *scores.entry(literal).or_default() += weight);
        });
        let score = |literal: View| scores.get(&literal).copied().unwrap_or(0.0);
        let rate = |view: View| {
            let (positive, negative) = (score(view), score(-view + 1));
            (positive + negative, (view, i64::from(positive > negative)))
        };
        let mut rated: Vec<_> = root.booleans().map(rate).collect();
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.order = rated.into_iter().map(|(_, choice)| choice).collect();
        self.cursors.clear();
    }

    fn decide(&mut self, domains: &Domains) -> Option<Fact> {
        let start = self.cursors.last().map_or(0, |&(_, index)| index);
        let is_fixed = |(view, _): &&(View, i64)| domains.fixed(*view).is_some();
        let index = start + self.order[start..].iter().take_while(is_fixed).count();
        if index > start {
            self.cursors.push((domains.level(), index));
        }
        self.order.get(index).map(|&(view, value)| view.equals(value))
    }

    fn backtrack(&mut self, level: u32) {
        self.cursors.truncate(self.cursors.partition_point(|&(since, _)| since <= level));
    }
}
