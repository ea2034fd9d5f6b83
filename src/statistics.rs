//! What a run has done so far.

use std::collections::BTreeMap;

/// Named counts, in the order of their names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts(BTreeMap<&'static str, u64>);

impl Counts {
    /// Zeros stay out of the statistics.
    pub(crate) fn add(&mut self, name: &'static str, amount: u64) {
        if amount > 0 {
            *self.0.entry(name).or_default() += amount;
        }
    }

    pub(crate) fn set(&mut self, name: &'static str, count: u64) {
        self.0.remove(name);
        self.add(name, count);
    }

    /// The counts that are not 0.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        self.0.iter().map(|(&name, &count)| (name, count))
    }

    /// Their sum.
    pub fn total(&self) -> u64 {
        self.0.values().sum()
    }

    /// One count; 0 for an unknown name.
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

/// The work of a solver. The names of the [`Counts`] may change from one version to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The times that a constraint has failed.
    pub conflicts: u64,
    /// The levels that were opened, assumptions included.
    pub decisions: u64,
    /// The changes of a domain.
    pub propagations: u64,
    /// The restarts of search.
    pub restarts: u64,
    /// The solutions that were reported.
    pub solutions: u64,
    /// Work, in units of about one cache line.
    pub ticks: u64,
    /// The steps of conflict analysis, by Combine rule.
    pub combine: Counts,
    /// The steps that fell back to signed clauses, by cause.
    pub fallbacks: Counts,
    /// The non-clausal constraints that were learned.
    pub learned_non_clausal: u64,
    /// How often those cut a domain or failed.
    pub learned_non_clausal_propagations: u64,
    /// What each technique has achieved, under snake_case names such as `eliminated_variables`.
    pub techniques: Counts,
}

impl Statistics {
    /// Adds the work of another thread.
    pub(crate) fn absorb(&mut self, other: &Statistics) {
        self.conflicts += other.conflicts;
        self.decisions += other.decisions;
        self.propagations += other.propagations;
        self.restarts += other.restarts;
        self.solutions += other.solutions;
        self.ticks += other.ticks;
        self.learned_non_clausal += other.learned_non_clausal;
        self.learned_non_clausal_propagations += other.learned_non_clausal_propagations;
        for (own, others) in [
            (&mut self.combine, &other.combine),
            (&mut self.fallbacks, &other.fallbacks),
            (&mut self.techniques, &other.techniques),
        ] {
            others.iter().for_each(|(name, count)| own.add(name, count));
        }
    }
}
