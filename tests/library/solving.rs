//! Models, queries and their errors.

use std::ops::ControlFlow;
use std::thread;
use std::time::Duration;

use kishon::{Constraint, Error, ErrorKind, Expr, Model, ProofFormat, Query, Solver, Status};

use crate::{assert_error, brute_force, formula, solutions};

#[test]
fn expressions_and_constraints_mean_what_they_say() -> Result<(), Error> {
    type Case = (fn([kishon::Var; 3]) -> Constraint, fn(i64, i64, i64) -> bool);
    let cases: [Case; 10] = [
        (|[x, y, z]| (x - y - z + 2).above(0).into(), |x, y, z| x - y - z + 2 > 0),
        (|[x, y, z]| ((x - 3) / y).equals(-z).into(), |x, y, z| y != 0 && (x - 3) / y == -z),
        (|[x, y, z]| ((x - 3) % 2).below(y - z).into(), |x, y, z| (x - 3) % 2 < y - z),
        (|[x, y, z]| (x ^ y ^ z).into(), |x, y, z| (x != 0) ^ (y != 0) ^ (z != 0)),
        (|[x, y, z]| (!x | (y & z)).into(), |x, y, z| x == 0 || (y != 0 && z != 0)),
        (
            |[x, y, z]| x.select(y, z).is_among([1, 3]).into(),
            |x, y, z| [1, 3].contains(if x != 0 { &y } else { &z }),
        ),
        (
            |[x, y, z]| Constraint::element([2, 0, 2], x, y + z),
            |x, y, z| [2, 0, 2].get(x as usize) == Some(&(y + z)),
        ),
        (
            |[x, y, _]| Constraint::forbidden([x, y], [[1, Constraint::ANY], [2, 3]]),
            |x, y, _| x != 1 && (x, y) != (2, 3),
        ),
        (
            |[x, y, z]| Constraint::cumulative([(x, 2, 1), (y, 2, 2)], z),
            |x, y, z| z >= if (x - y).abs() < 2 { 3 } else { 2 },
        ),
        (Constraint::circuit, |x, y, z| {
            [[1, 2, 0], [2, 0, 1], [1, 0, 2], [2, 1, 0], [0, 2, 1]].contains(&[x, y, z])
        }),
    ];
    for (index, (state, holds)) in cases.into_iter().enumerate() {
        let mut model = Model::new();
        let vars = [(); 3].map(|()| model.int_var(0..=3));
        model.add(state(vars))?;
        let expected = brute_force(3, 4, |it| holds(it[0], it[1], it[2]));
        assert_eq!(solutions(&mut Solver::new(model)), expected, "case {index}");
    }
    Ok(())
}

#[test]
fn what_was_learned_is_kept_as_the_model_grows() -> Result<(), Error> {
    let mut model = Model::new();
    let is_on = model.bool_var();
    let pigeons = [(); 6].map(|()| model.int_var(1..=5));
    for (index, &pigeon) in pigeons.iter().enumerate() {
        model
            .add(is_on.implies(Expr::all(pigeons[..index].iter().map(|it| it.differs(pigeon)))))?;
    }
    let mut solver = Solver::new(model);
    let first = solver.solve_with(Query::new().assume([is_on]))?;
    assert_eq!((first.status, first.failed_assumptions), (Status::Unsatisfiable, vec![0]));
    assert!(first.statistics.conflicts > 10);

    solver.model_mut().add(pigeons[0].at_least(2))?;
    let second = solver.solve_with(Query::new().assume([is_on]))?;
    assert_eq!(second.status, Status::Unsatisfiable);
    assert_eq!(second.statistics.conflicts, first.statistics.conflicts);
    assert_eq!(solver.solve()?.solution.unwrap()[is_on], 0);
    Ok(())
}

#[test]
fn limits_and_interruptions_leave_the_solver_usable() -> Result<(), Error> {
    let (model, clauses) = formula(1, 1000, 5000);
    let mut solver = Solver::new(model);
    let limited = solver.solve_with(Query::new().conflict_limit(50))?;
    assert_eq!((limited.status, limited.statistics.conflicts), (Status::Unknown, 50));
    assert!(!solver.solve_with(Query::new().time_limit(Duration::from_millis(5)))?.is_complete);

    let interrupter = solver.interrupter();
    let from_afar = |_: &_| thread::scope(|scope| drop(scope.spawn(|| interrupter.interrupt())));
    assert_eq!(solver.solve_with(Query::new().on_progress(from_afar))?.status, Status::Unknown);

    let denials = clauses[0].iter().map(|&(var, value)| var.differs(i64::from(value)));
    assert_eq!(solver.solve_with(Query::new().assume(denials))?.status, Status::Unsatisfiable);
    Ok(())
}

#[test]
fn a_callback_stops_an_enumeration() -> Result<(), Error> {
    let mut model = Model::new();
    model.int_var(0..=1 << 50);
    let mut seen = 0;
    let query = Query::new().enumerate().on_solution(|_| {
        seen += 1;
        if seen == 7 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let outcome = Solver::new(model).solve_with(query)?;
    assert_eq!((outcome.status, outcome.is_complete, seen), (Status::Satisfiable, false, 7));
    Ok(())
}

#[test]
fn a_proof_is_written_or_refused_with_the_reason() -> Result<(), Error> {
    let model = Model::read("p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n".as_bytes())?;
    let (first, mut solver) = (model.vars().next().unwrap(), Solver::new(model));
    solver.solve()?;
    let file = tempfile::NamedTempFile::new().unwrap();
    let proved = || Query::new().proof(ProofFormat::DratText, file.reopen().unwrap());
    assert_eq!(solver.solve_with(proved())?.status, Status::Unsatisfiable);
    let proof = std::fs::read_to_string(file.path()).unwrap();
    assert!(proof.lines().count() > 1 && proof.ends_with("\n0\n"), "{proof}");

    assert_error(solver.solve_with(proved().assume([first])), ErrorKind::Refused, "assumptions");
    assert_error(solver.solve_with(proved().enumerate()), ErrorKind::Refused, "enumeration");
    solver.model_mut().int_var(0..=2);
    assert_error(solver.solve_with(proved()), ErrorKind::Refused, "needs CNF");
    Ok(())
}

#[test]
fn errors_are_values() {
    assert_error(Model::read("p cnf 1 1\n1 x 0\n".as_bytes()), ErrorKind::Malformed, "line 2");
    assert_error(Model::read_file("no such file"), ErrorKind::Input, "no such file");

    let (mut model, stranger) = (Model::new(), formula(0, 5, 0).0.vars().last().unwrap());
    let x = model.int_var(0..=1 << 40);
    assert_error(model.add(stranger), ErrorKind::Misuse, "another model");
    assert_error(model.add_clause([(x, true)]), ErrorKind::Misuse, "not Boolean");
    assert_error(model.add(Constraint::allowed([x], [[1, 2]])), ErrorKind::Misuse, "row 1");
    let deep = (0..100_000).fold(Expr::from(x), |inner, _| -inner);
    assert_error(model.add(deep), ErrorKind::Misuse, "levels");

    let vast = model.add((x * x).equals(x + 6)).unwrap();
    let mut solver = Solver::new(model);
    assert_error(solver.solve(), ErrorKind::Refused, "overflow");
    solver.model_mut().remove(vast).unwrap();
    assert_error(solver.model_mut().remove(vast), ErrorKind::Misuse, "no such constraint");
    assert_error(solver.solve_with(Query::new().assume([6 / x])), ErrorKind::Misuse, "no value");
    assert_eq!(solver.solve().unwrap().status, Status::Satisfiable);
}

#[test]
fn threads_take_assumptions_and_custom_types_but_no_plugin() -> Result<(), Error> {
    let (mut model, mut options) = (Model::new(), kishon::Options::default());
    let [x, y, z] = [(); 3].map(|()| model.int_var(0..=4));
    model.register("nae", crate::custom_constraint::NotAllEqual)?;
    model.add_custom("nae", [kishon::custom::Arguments::new([x, y], [])])?;
    model.maximize(x + y + z)?;
    options.threads = 3;
    let mut solver = Solver::with_options(model, options);
    let best = solver.solve_with(Query::new().assume([z.at_most(1)]))?;
    assert_eq!((best.status, best.solution.unwrap().cost()), (Status::Optimum, Some(8)));
    let clash = Query::new().assume([x.equals(2), z.equals(2), y.equals(2)]);
    assert_eq!(solver.solve_with(clash)?.failed_assumptions, [0, 2]);
    assert_eq!(solutions(&mut solver).len(), 100);
    solver.add_plugin(kishon::plugin::JeroslowWang::default());
    assert_error(solver.solve(), ErrorKind::Refused, "a plugin needs one thread");
    Ok(())
}
