//! Schedules four jobs on one machine, and asks the same solver one question after another.

use kishon::{Constraint, Error, Expr, Model, Query, Solver};

const LENGTHS: [i64; 4] = [3, 5, 2, 4];

pub fn main() -> Result<(), Error> {
    let mut model = Model::new();
    let starts = LENGTHS.map(|length| model.int_var(0..=14 - length));
    let ends = [0, 1, 2, 3].map(|job| starts[job] + LENGTHS[job]);
    model.add(Constraint::no_overlap(starts.into_iter().zip(LENGTHS)))?;
    model.minimize(Expr::sum(&ends))?;
    let mut solver = Solver::new(model);
    print_best("as it is", &mut solver)?;

    let rule = solver.model_mut().add(ends[1].clone().at_most(starts[2]))?;
    print_best("with job 1 before job 2", &mut solver)?;

    let wishes = [starts[0].at_least(1), starts[2].at_most(4), starts[3].at_least(2)];
    let outcome = solver.solve_with(Query::new().assume(wishes))?;
    println!("with three wishes: {:?}, for {:?}", outcome.status, outcome.failed_assumptions);

    solver.model_mut().remove(rule)?;
    for solution in solver.solutions().take(3) {
        println!("without the rule, one of many: {:?}", solution?.values());
    }
    Ok(())
}

fn print_best(question: &str, solver: &mut Solver) -> Result<(), Error> {
    if let Some(best) = solver.solve()?.solution {
        println!("{question}: starts {:?}, cost {:?}", best.values(), best.costs());
    }
    Ok(())
}
