//! What a run has done so far.

use std::collections::BTreeMap;

/// Named counts, in the order of their names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts(BTreeMap<&'static str, u64>);

impl Counts {
    /// Zeros stay out of the statistics.
    pub fn add(&mut self, name: &'static str, amount: u64) {
        if amount > 0 {
            *self.0.entry(name).or_default() += amount;
        }
    }

    pub fn set(&mut self, name: &'static str, count: u64) {
        self.0.remove(name);
        self.add(name, count);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        self.0.iter().map(|(&name, &count)| (name, count))
    }

    pub fn total(&self) -> u64 {
        self.0.values().sum()
    }

    #[cfg(test)]
    pub fn get(&self, name: &str) -> u64 {
        self.0.get(name).copied().unwrap_or(0)
    }
}

impl FromIterator<(&'static str, u64)> for Counts {
    /// Leaves out what is 0.
    fn from_iter<T: IntoIterator<Item = (&'static str, u64)>>(counts: T) -> Counts {
        Counts(counts.into_iter().filter(|&(_, count)| count > 0).collect())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub conflicts: u64,
    pub decisions: u64,
    pub propagations: u64,
    pub restarts: u64,
    pub solutions: u64,
    /// Work, in units of about one cache line.
    pub ticks: u64,
    /// The steps of conflict analysis, by Combine rule.
    pub combine: Counts,
    /// The steps that fell back to signed clauses, by cause.
    pub fallbacks: Counts,
    /// The non-clausal constraints that were learned, and how often they cut or failed.
    pub learned_non_clausal: u64,
    pub learned_non_clausal_propagations: u64,
    /// What each technique has achieved, under snake_case names such as `eliminated_variables`.
    pub techniques: Counts,
}
