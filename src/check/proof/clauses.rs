//! Unit propagation on signed clauses, by which a resolution chain is checked.
//!
//! # Invariants
//! - A clause has one literal for each node at most, and watches its first two.
//! - A watch has a value that makes its literal true. At the root the value is in the domain,
//!   unless the clause is true there.

use super::domains::{Domains, Literal, NodeId, Outcome};

#[derive(Default)]
pub struct Clauses {
    /// A deleted clause has no literals and no watches that count.
    literals: Vec<Vec<Literal>>,
    watches: Vec<Vec<Watch>>,
    /// The changes on the trail before this one have been propagated.
    pub head: usize,
}

#[derive(Clone, Copy)]
struct Watch {
    support: i64,
    clause: usize,
}

impl Clauses {
    /// Adds a clause at the root. Returns its number, and whether there is still a solution.
    pub fn add(&mut self, mut literals: Vec<Literal>, domains: &mut Domains) -> (usize, Outcome) {
        let (clause, mut supports) = (self.literals.len(), Vec::with_capacity(2));
        for index in 0..literals.len() {
            if let Some(support) = domains.support(&literals[index]) {
                literals.swap(supports.len(), index);
                supports.push(support);
                if supports.len() == 2 {
                    break;
                }
            }
        }
        let outcome = match (&supports[..], literals.first()) {
            ([_, _], _) => {
                for (literal, support) in literals.iter().zip(supports) {
                    self.watch(literal.node, Watch { support, clause });
                }
                Ok(())
            }
            (_, first) => first.map_or(Err(super::domains::Empty), |first| domains.assume(first)),
        };
        self.literals.push(literals);
        (clause, outcome)
    }

    fn watch(&mut self, node: NodeId, watch: Watch) {
        if self.watches.len() <= node {
            self.watches.resize_with(node + 1, Vec::new);
        }
        self.watches[node].push(watch);
    }

    pub fn get(&self, clause: usize) -> &[Literal] {
        &self.literals[clause]
    }

    pub fn delete(&mut self, clause: usize) {
        self.literals[clause] = Vec::new();
    }

    /// Deletes all clauses, none of which has been deleted before.
    pub fn clear(&mut self) {
        for literals in self.literals.drain(..) {
            for literal in literals.iter().take(2) {
                self.watches.get_mut(literal.node).into_iter().for_each(Vec::clear);
            }
        }
    }

    /// Propagates the change at `head`.
    pub fn propagate_next(&mut self, domains: &mut Domains) -> Outcome {
        let node = domains.trail[self.head].0;
        self.head += 1;
        let Some(mut watches) = self.watches.get_mut(node).map(std::mem::take) else {
            return Ok(());
        };
        let (range, mut outcome) = (domains.range(node), Ok(()));
        let has_holes = domains.of(node).ranges().len() > 1;
        watches.retain_mut(|watch| {
            let is_supported = range.contains(watch.support)
                && (!has_holes || domains.of(node).contains(watch.support));
            is_supported || outcome.is_err() || self.visit(node, watch, domains, &mut outcome)
        });
        self.watches[node] = watches;
        outcome
    }

    /// Finds another support or another watch, or propagates. Returns whether the watch stays.
    fn visit(
        &mut self,
        node: NodeId,
        watch: &mut Watch,
        domains: &mut Domains,
        outcome: &mut Outcome,
    ) -> bool {
        let [first, second, rest @ ..] = &mut self.literals[watch.clause][..] else { return false };
        let (own, other) = if first.node == node { (first, second) } else { (second, first) };
        if let Some(support) = domains.support(own) {
            watch.support = support;
            return true;
        } else if domains.satisfies(other) {
            return true;
        }
        let open = rest.iter_mut().find_map(|literal| Some((domains.support(literal)?, literal)));
        let Some((support, open)) = open else {
            *outcome = domains.assume(other);
            return true;
        };
        std::mem::swap(own, open);
        let node = own.node;
        self.watch(node, Watch { support, ..*watch });
        false
    }
}
