//! Problems over one relation, through the public interface.

use std::cell::Cell;
use std::collections::HashSet;

use fastrand::Rng;
use kishon::ErrorKind;
use kishon::relation::Term::{self, Constant};
use kishon::relation::{Problem, Relation, Set, Solution, Var};

/// `a :> b` if `a` divides `b`. It counts the multiples that are read.
#[derive(Default)]
struct Divides {
    drawn: Cell<u64>,
}

impl Relation for &Divides {
    type Element = u64;

    fn left_of(&self, &x: &u64) -> Set<'_, u64> {
        Set::finite((1..=x).filter(move |&y| x.is_multiple_of(y)))
    }

    fn right_of(&self, &x: &u64) -> Set<'_, u64> {
        Set::lazy((1..).map(move |it| it * x).inspect(|_| self.drawn.update(|count| count + 1)))
    }

    fn holds(&self, a: &u64, b: &u64) -> bool {
        b.is_multiple_of(*a)
    }
}

/// Fails if a solution comes twice.
fn distinct(
    solutions: impl Iterator<Item = Result<Solution<u64>, kishon::Error>>,
) -> HashSet<Vec<u64>> {
    let mut found = HashSet::new();
    for solution in solutions.map(Result::unwrap) {
        assert!(found.insert(solution.values().to_vec()), "{solution:?} came twice");
    }
    found
}

/// `first :> x1 :> x2 ...`
fn chain<R: Relation>(relation: R, first: R::Element, length: usize) -> (Problem<R>, Vec<Var>) {
    let (mut problem, mut last) = (Problem::new(relation), Constant(first));
    let vars: Vec<Var> = (0..length).map(|_| problem.var()).collect();
    for &var in &vars {
        problem.require(std::mem::replace(&mut last, var.into()), var).unwrap();
    }
    (problem, vars)
}

#[test]
fn the_first_thousand_solutions_of_two_infinite_variables_are_fair_and_cheap() {
    let divides = Divides::default();
    let found = distinct(chain(&divides, 6, 2).0.solutions().take(1000));
    assert_eq!(found.len(), 1000);
    assert!(found.iter().all(|it| it[0].is_multiple_of(6) && it[1].is_multiple_of(it[0])));
    for (a, b) in (1..=20).flat_map(|a| (1..=20).map(move |b| (a, b))) {
        assert!(found.contains(&vec![6 * a, 6 * a * b]), "{a} and {b} have had no turn");
    }
    assert!(divides.drawn.get() < 1100, "{} were drawn", divides.drawn.get());
}

#[test]
fn many_infinite_variables_do_not_delay_the_first_solution() {
    let divides = Divides::default();
    let found = distinct(chain(&divides, 6, 100).0.solutions().step_limit(101));
    assert_eq!(found, HashSet::from([vec![6; 100]]));
}

#[test]
fn a_finite_set_at_the_end_of_a_chain_makes_all_of_it_finite() {
    let divides = Divides::default();
    let (mut problem, vars) = chain(&divides, 1, 8);
    problem.require(vars[7], Constant(4 * 27)).unwrap();
    // The exponents of 2 and of 3 each rise along the chain.
    assert_eq!(distinct(problem.solutions()).len(), 45 * 165);
    assert_eq!(divides.drawn.get(), 0);
}

#[test]
fn a_finite_part_without_a_solution_ends_an_infinite_problem() {
    let divides = Divides::default();
    let (mut problem, _) = chain(&divides, 1, 2);
    let (x, y) = (problem.var(), problem.var());
    for (left, right) in [(Constant(2), x.into()), (x.into(), y.into()), (y.into(), Constant(9))] {
        problem.require(left, right).unwrap();
    }
    let mut solutions = problem.solutions().step_limit(10);
    assert!(solutions.next().is_none() && solutions.is_complete());
}

#[test]
fn a_variable_without_a_set_or_of_another_problem_is_an_error() {
    let divides = Divides::default();
    let (mut problem, vars) = chain(&divides, 1, 2);
    let error = Problem::new(&divides).require(vars[0], vars[1]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Misuse);

    problem.var();
    let mut solutions = problem.solutions();
    let error = solutions.next().unwrap().unwrap_err();
    assert!(error.message().starts_with("variable 3 is tied to no constant"), "{error}");
    assert!(solutions.next().is_none() && !solutions.is_complete());
}

/// Any relation on a few numbers. Its sets are shuffled, have repeats, and are finite or lazy.
struct Arbitrary {
    size: u64,
    pairs: HashSet<(u64, u64)>,
    /// Out of 4.
    lazy_share: u8,
    /// Whether a lazy set starts again at its end.
    is_endless: bool,
    seed: u64,
}

impl Arbitrary {
    fn set(&self, key: u64, contains: impl Fn(&u64) -> bool) -> Set<'_, u64> {
        let mut random = Rng::with_seed(100 * self.seed + key);
        let mut items: Vec<u64> = (0..self.size).filter(contains).collect();
        items.extend_from_within(..items.len() / 2);
        random.shuffle(&mut items);
        match random.u8(..4) < self.lazy_share {
            true if self.is_endless => Set::lazy(items.into_iter().cycle()),
            true => Set::lazy(items),
            false => Set::finite(items),
        }
    }
}

impl Relation for &Arbitrary {
    type Element = u64;

    fn left_of(&self, x: &u64) -> Set<'_, u64> {
        self.set(2 * x, |y| self.holds(y, x))
    }

    fn right_of(&self, x: &u64) -> Set<'_, u64> {
        self.set(2 * x + 1, |y| self.holds(x, y))
    }

    fn holds(&self, &a: &u64, &b: &u64) -> bool {
        self.pairs.contains(&(a, b))
    }

    fn elements(&self) -> Option<Set<'_, u64>> {
        Some(self.set(99, |_| true))
    }
}

#[test]
fn random_problems_match_brute_force() {
    let mut telling = 0;
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let (size, density) = (random.u64(1..=5), random.u8(3..=9));
        let all = (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));
        let pairs = all.filter(|_| random.u8(..10) < density).collect();
        let (lazy_share, is_endless) = (random.u8(..=4), seed % 4 == 0);
        let relation = Arbitrary { size, pairs, lazy_share, is_endless, seed };

        let mut problem = Problem::new(&relation);
        let vars: Vec<Var> = (0..random.usize(..=4)).map(|_| problem.var()).collect();
        let mut expected: Vec<Vec<u64>> = (0..size.pow(vars.len() as u32))
            .map(|code| (0..vars.len() as u32).map(|it| code / size.pow(it) % size).collect())
            .collect();
        let point_count = expected.len();
        for _ in 0..random.usize(..=6) {
            let [left, right] = [(); 2].map(|()| match random.choice(&vars) {
                Some(&var) if random.u8(..4) > 0 => Term::Var(var),
                _ => Constant(random.u64(..size)),
            });
            problem.require(left, right).unwrap();
            let value = |term, point: &[u64]| match term {
                Term::Var(var) => point[vars.binary_search(&var).unwrap()],
                Constant(element) => element,
            };
            expected.retain(|it| relation.pairs.contains(&(value(left, it), value(right, it))));
        }

        let mut solutions = problem.solutions().step_limit(30_000);
        assert_eq!(distinct(&mut solutions), expected.iter().cloned().collect(), "seed {seed}");
        assert!(solutions.is_complete() || is_endless, "seed {seed}");
        telling += usize::from((1..point_count).contains(&expected.len()));
    }
    assert!(telling > 400, "{telling}");
}
