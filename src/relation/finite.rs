//! The variables that have finitely many candidates, as a model for the engine.
//!
//! Each is an index into its candidates, and a constraint between two of them is a table.

use hashbrown::{HashMap, HashSet};

use super::network::{Network, Partial, Side};
use super::{Relation, Set};
use crate::{Constraint, Error, Model, Solver};

/// By variable: its candidates, each once, if they are known to be finitely many.
type Domains<E> = Vec<Option<Vec<E>>>;

pub struct FinitePart<E> {
    domains: Domains<E>,
    solver: Solver,
}

impl<E: Clone> FinitePart<E> {
    pub fn of<R: Relation<Element = E>>(
        network: &Network<R>,
        is_refuted: bool,
    ) -> Result<FinitePart<E>, Error> {
        let (domains, mut model) = (domains(network), Model::new());
        // The other variables get a single index, which means nothing.
        let last_index = |domain: &Option<Vec<E>>| domain.as_ref().map_or(1, Vec::len) as i64 - 1;
        let indexes: Vec<_> = domains.iter().map(|it| model.int_var(0..=last_index(it))).collect();
        for left in network.vars() {
            for (_, right) in network.neighbours(left).filter(|&(side, _)| side == Side::Left) {
                if let (Some(lefts), Some(rights)) = (&domains[left], &domains[right]) {
                    let rows = related_pairs(network, lefts, rights);
                    model.add(Constraint::allowed([indexes[left], indexes[right]], rows))?;
                }
            }
        }
        if is_refuted {
            model.add_clause([])?;
        }
        Ok(FinitePart { domains, solver: Solver::new(model) })
    }

    /// By variable: whether it belongs to this part.
    pub fn coverage(&self) -> Vec<bool> {
        self.domains.iter().map(Option::is_some).collect()
    }

    pub fn solutions(&mut self) -> impl Iterator<Item = Result<Partial<E>, Error>> {
        let FinitePart { domains, solver } = self;
        solver.solutions().map(|solution| {
            let element = |(domain, &index): (&Option<Vec<E>>, &i64)| {
                domain.as_ref().map(|candidates| candidates[index as usize].clone())
            };
            Ok(domains.iter().zip(solution?.values()).map(element).collect())
        })
    }
}

/// A variable is finite if a constant gives it a finite set, or each candidate of a finite
/// neighbour does, or the relation has finitely many elements.
fn domains<R: Relation>(network: &Network<R>) -> Domains<R::Element> {
    let unknown = vec![None; network.links.len()];
    let candidates = |var: usize, sets: Vec<Set<R::Element>>| -> Vec<R::Element> {
        let (items, mut seen) = (sets.into_iter().flat_map(|set| set.items), HashSet::new());
        items.filter(|it| network.admits(var, it, &unknown) && seen.insert(it.clone())).collect()
    };
    let from_constants = |var| {
        let set = network.sets(var, &unknown).into_iter().find(|set| set.is_finite)?;
        Some(candidates(var, vec![set]))
    };
    let mut domains: Domains<R::Element> = network.vars().map(from_constants).collect();

    let mut pending: Vec<usize> = network.vars().filter(|&var| domains[var].is_some()).collect();
    while let Some(var) = pending.pop() {
        for (side, other) in network.neighbours(var) {
            if let (Some(domain), None) = (&domains[var], &domains[other])
                && let Some(sets) = finite_sets(network, side.opposite(), domain)
            {
                domains[other] = Some(candidates(other, sets));
                pending.push(other);
            }
        }
    }

    for (var, domain) in domains.iter_mut().enumerate().filter(|(_, domain)| domain.is_none()) {
        let all = network.relation.elements().filter(|set| set.is_finite);
        *domain = all.map(|set| candidates(var, vec![set]));
    }
    domains
}

/// The set on this side of each element, unless one of them is lazy.
fn finite_sets<'a, R: Relation>(
    network: &'a Network<R>,
    side: Side,
    elements: &[R::Element],
) -> Option<Vec<Set<'a, R::Element>>> {
    elements.iter().map(|it| Some(network.beside(side, it)).filter(|set| set.is_finite)).collect()
}

/// The indexes of each `a :> b`. Finite sets on either side spare the test of every pair.
fn related_pairs<R: Relation>(
    network: &Network<R>,
    lefts: &[R::Element],
    rights: &[R::Element],
) -> Vec<[i64; 2]> {
    let listed = |side, owners, others: &[R::Element]| {
        let sets = finite_sets(network, side, owners)?;
        let indexes: HashMap<&R::Element, i64> = others.iter().zip(0..).collect();
        let mut pairs = Vec::new();
        for (owner, set) in (0..).zip(sets) {
            let found = set.items.filter_map(|item| indexes.get(&item));
            pairs.extend(
                found.map(|&it| if side == Side::Right { [owner, it] } else { [it, owner] }),
            );
        }
        Some(pairs)
    };
    let tested = || {
        let product = (0..).zip(lefts).flat_map(|a| (0..).zip(rights).map(move |b| (a, b)));
        let related = product.filter(|((_, a), (_, b))| network.relation.holds(a, b));
        related.map(|((a, _), (b, _))| [a, b]).collect()
    };
    listed(Side::Right, lefts, rights)
        .or_else(|| listed(Side::Left, rights, lefts))
        .unwrap_or_else(tested)
}
