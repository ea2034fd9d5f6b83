//! Inequalities that pair up as equations, and so hold modulo any number.

use hashbrown::HashSet;

use crate::engine::Inequality;

const MAX_MODULUS: usize = 64;

/// One of each two inequalities that are each other's reverse.
pub fn among<'a>(inequalities: impl Iterator<Item = &'a Inequality> + Clone) -> Vec<Inequality> {
    let is_rising = |it: &&Inequality| it.terms.first().is_some_and(|term| term.coefficient > 0);
    let mut rising: HashSet<&Inequality> = inequalities.clone().filter(is_rising).collect();
    let falling = inequalities.filter(|it| !is_rising(it));
    falling.map(Inequality::reversed).filter(|it| rising.remove(it)).collect()
}

/// The commonest number above 2 of equations that a variable is in. Modulo that number, the
/// variable drops out of their sum.
pub fn likely_modulus(equations: &[Inequality], var_count: usize) -> Option<u32> {
    let mut degrees = vec![0; var_count];
    equations.iter().flat_map(|it| &it.terms).for_each(|term| degrees[term.var.index()] += 1);
    let mut frequencies = [0usize; MAX_MODULUS + 1];
    degrees.into_iter().filter(|&it| it <= MAX_MODULUS).for_each(|it| frequencies[it] += 1);
    let modulus = (3..=MAX_MODULUS).max_by_key(|&degree| frequencies[degree])?;
    (frequencies[modulus] > 0).then_some(modulus as u32)
}
