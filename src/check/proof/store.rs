//! The clauses that a proof has derived and not yet dropped.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap};

use super::clauses::Clauses;
use super::domains::{Domains, Literal, Outcome};
use super::inference::Body;
use super::syntax::Parsed;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Life {
    /// Until the next `forget`.
    Noted,
    /// Until it is deleted.
    Kept,
}

struct Named {
    life: Life,
    clause: usize,
    body: Option<Body>,
}

#[derive(Default)]
pub struct Store {
    /// By `Life`.
    clauses: [Clauses; 2],
    named: HashMap<u64, Named>,
    noted_names: Vec<u64>,
    /// The kept clauses without a name, by a hash of their literals. To delete the wrong one only
    /// makes later steps fail.
    unnamed: HashMap<u64, Vec<usize>>,
    hasher: DefaultHashBuilder,
    pub is_refuted: bool,
}

impl Store {
    pub fn add(
        &mut self,
        life: Life,
        name: Option<u64>,
        literals: Vec<Literal>,
        body: Option<Body>,
        domains: &mut Domains,
    ) -> Parsed<()> {
        if let Some(name) = name.filter(|name| self.named.contains_key(name)) {
            return Err(format!("the name #{name} is taken"));
        }
        let is_found_by_hash = life == Life::Kept && name.is_none() && literals.len() > 1;
        let hash = is_found_by_hash.then(|| self.hasher.hash_one(&literals));
        let (clause, outcome) = self.clauses[life as usize].add(literals, domains);
        hash.into_iter().for_each(|hash| self.unnamed.entry(hash).or_default().push(clause));
        self.named.extend(name.map(|name| (name, Named { life, clause, body })));
        self.noted_names.extend(name.filter(|_| life == Life::Noted));
        self.is_refuted |= outcome.and_then(|()| self.propagate(domains)).is_err();
        domains.trail.clear();
        Ok(())
    }

    /// Whether the denial of the clause propagates to a conflict.
    pub fn implies(&mut self, literals: &[Literal], domains: &mut Domains) -> bool {
        let denial = literals.iter().try_for_each(|literal| domains.deny(literal));
        let is_implied = denial.and_then(|()| self.propagate(domains)).is_err();
        domains.undo_to(0);
        is_implied
    }

    /// Notes go first, since they were made for the step at hand.
    fn propagate(&mut self, domains: &mut Domains) -> Outcome {
        self.clauses.iter_mut().for_each(|clauses| clauses.head = 0);
        while let Some(behind) = self.clauses.iter_mut().find(|it| it.head < domains.trail.len()) {
            behind.propagate_next(domains)?;
        }
        Ok(())
    }

    pub fn named(&self, name: u64) -> Parsed<(&[Literal], Option<&Body>)> {
        let named = self.named.get(&name).ok_or_else(|| format!("no clause is called #{name}"))?;
        Ok((self.clauses[named.life as usize].get(named.clause), named.body.as_ref()))
    }

    pub fn forget(&mut self) {
        self.noted_names.drain(..).for_each(|name| drop(self.named.remove(&name)));
        self.clauses[Life::Noted as usize].clear();
    }

    pub fn delete_named(&mut self, name: u64) {
        if let Some(&Named { life: Life::Kept, clause, .. }) = self.named.get(&name) {
            self.named.remove(&name);
            self.clauses[Life::Kept as usize].delete(clause);
        }
    }

    pub fn delete_equal(&mut self, literals: &[Literal]) {
        let hash = self.hasher.hash_one(literals);
        let Some(mut equal) = self.unnamed.remove(&hash) else { return };
        equal.pop().into_iter().for_each(|it| self.clauses[Life::Kept as usize].delete(it));
        self.unnamed.extend((!equal.is_empty()).then_some((hash, equal)));
    }
}
