//! Divisibility on the positive integers: one finite problem, and one with no end of solutions.

use kishon::relation::Term::Constant;
use kishon::relation::{Problem, Relation, Set};

/// `a :> b` if `a` divides `b`.
struct Divides;

impl Relation for Divides {
    type Element = u64;

    fn left_of(&self, &x: &u64) -> Set<'_, u64> {
        let small = (1..=x.isqrt()).filter(move |&y| x.is_multiple_of(y));
        Set::finite(small.flat_map(move |y| [y, x / y]))
    }

    fn right_of(&self, &x: &u64) -> Set<'_, u64> {
        Set::lazy((1..).map_while(move |factor| x.checked_mul(factor)))
    }

    fn holds(&self, a: &u64, b: &u64) -> bool {
        b.is_multiple_of(*a)
    }

    fn elements(&self) -> Option<Set<'_, u64>> {
        Some(Set::lazy(1..))
    }
}

pub fn main() -> Result<(), kishon::Error> {
    let mut problem = Problem::new(Divides);
    let (x, y) = (problem.var(), problem.var());
    problem.require(Constant(6), x)?;
    problem.require(x, y)?;

    println!("6 | x | y, the first eight:");
    for solution in problem.solutions().take(8) {
        let solution = solution?;
        println!("  x = {}, y = {}", solution[x], solution[y]);
    }

    problem.require(y, Constant(36))?;
    println!("6 | x | y | 36, all of them:");
    for solution in problem.solutions() {
        let solution = solution?;
        println!("  x = {}, y = {}", solution[x], solution[y]);
    }
    Ok(())
}
