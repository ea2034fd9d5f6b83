//! What the targets in `fuzz/` do with their bytes. Each function panics on a fault, and returns
//! whether the input was accepted. This is no part of the public interface.

use std::time::Duration;

use crate::check;
use crate::format;
use crate::model::{self, VarId};
use crate::trace::Derivation;
use crate::{ErrorKind, Learning, Model, Options, Query, Solver, Status};

/// What stands between an instance and what is claimed of it.
const SEPARATOR: &[u8] = b"\n====\n";
/// Brute force judges a model with no more assignments than this.
const MAX_POINTS: u64 = 512;

fn split(bytes: &[u8]) -> (&[u8], &[u8]) {
    let at = memchr::memmem::find(bytes, SEPARATOR);
    at.map_or((bytes, &[]), |at| (&bytes[..at], &bytes[at + SEPARATOR.len()..]))
}

/// An instance, and the output of a solver on it.
pub fn instance(bytes: &[u8]) -> bool {
    let (instance, output) = split(bytes);
    let Ok(instance) = format::read(instance) else { return false };
    let Ok(verified) = check::solutions(&instance, &String::from_utf8_lossy(output)) else {
        return false;
    };
    assert!(!verified.is_whole || instance.model.violation(&verified.values).is_none());
    true
}

/// An instance, and a signed proof about it.
pub fn proof(bytes: &[u8]) -> bool {
    let (instance, proof) = split(bytes);
    let Ok(format::Instance { model, .. }) = format::read(instance) else { return false };
    let Ok(Ok(conclusion)) = check::proof::check(&model, proof) else { return false };
    match (best_by_brute_force(&model), conclusion.strip_prefix("the optimum is ")) {
        (Some(best), Some(claimed)) => {
            let costs = claimed.split(' ').map(|cost| cost.parse().unwrap());
            assert_eq!(best, Some(costs.collect()));
        }
        (Some(best), None) => assert_eq!(best.is_none(), conclusion.ends_with("no solution")),
        (None, _) => {}
    }
    true
}

pub fn trace(bytes: &[u8]) -> bool {
    let shown = |it: Derivation| !format!("{it}{}", it.dot()).is_empty();
    Derivation::read(bytes, 1).is_ok_and(shown)
}

/// An instance, which is solved under options that its length picks.
pub fn solve(bytes: &[u8]) -> bool {
    let Ok(model) = Model::read(split(bytes).0) else { return false };
    let best = best_by_brute_force(&model.inner);
    let learning = if bytes.len() % 4 == 1 { Learning::Clauses } else { Learning::Combine };
    let options = Options { learning, no_presolve: bytes.len() % 4 == 2, ..Options::default() };
    let query = match best {
        Some(_) => Query::new().last(),
        None => Query::new().last().conflict_limit(100).time_limit(Duration::from_millis(20)),
    };
    let outcome = match Solver::with_options(model, options).solve_with(query) {
        Ok(outcome) => outcome,
        Err(error) if error.kind() == ErrorKind::Refused => return false,
        Err(error) => panic!("{error}"),
    };
    if let Some(best) = best {
        assert_ne!(outcome.status, Status::Unknown);
        assert_eq!(outcome.solution.map(|solution| solution.costs().to_vec()), best);
    }
    true
}

/// `None` if the model is too large. Else the best cost, which is empty without an objective, if
/// there is a solution.
fn best_by_brute_force(model: &model::Model) -> Option<Option<Vec<i64>>> {
    let domain = |var: VarId| model.variables.domain(var);
    let points = model.variables.ids().map(|var| domain(var).len()).fold(1, u64::saturating_mul);
    if points > MAX_POINTS {
        return None;
    }
    let cost_at = |mut rank: u64| {
        let value = |var| {
            let (size, digit) = (domain(var).len(), rank % domain(var).len());
            rank /= size;
            domain(var).values().nth(digit as usize).unwrap()
        };
        let values: Vec<i64> = model.variables.ids().map(value).collect();
        model.violation(&values).is_none().then_some(())?;
        model.objective.as_ref().map_or(Some(Vec::new()), |objective| objective.cost(&values))
    };
    let is_better = |cost: &[i64], best: &[i64]| {
        model.objective.as_ref().is_some_and(|objective| objective.prefers(cost, best))
    };
    let costs = (0..points).filter_map(cost_at);
    Some(costs.reduce(|best, cost| if is_better(&cost, &best) { cost } else { best }))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CONTRADICTION: &str = "p cnf 1 2\n1 0\n-1 0\n====\nkishon-proof 1 1 3\n";

    #[test]
    fn each_target_tells_good_input_from_bad() {
        assert!(instance(b"p cnf 2 1\n1 -2 0\n====\nv 1 2 0"));
        assert!(!instance(b"p cnf 2 1\n1 -2 0\n====\nv -1 2 0"));
        let steps = "keep x1=1 from c1.1\nkeep x1=0 from c2.1\nkeep\nend unsatisfiable\n";
        assert!(proof(format!("{CONTRADICTION}{steps}").as_bytes()));
        assert!(!proof(format!("{CONTRADICTION}end unsatisfiable\n").as_bytes()));
        assert!(solve(CONTRADICTION.as_bytes()) && !solve(b"p cnf"));
        assert!(!trace(CONTRADICTION.as_bytes()));
    }
}
