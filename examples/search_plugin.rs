//! Solves n queens on a model that knows only of columns. A plugin sees to the diagonals, and takes
//! a part in each of the four stages of search.

use kishon::plugin::{Domains, Fact, Failure, Inferences, Plugin, Root, View};
use kishon::{Constraint, Error, Model, Solver, Var};

struct Queens {
    vars: Vec<Var>,
    /// By row: the column of its queen.
    rows: Vec<View>,
}

impl Plugin for Queens {
    /// Of two mirror images, keeps the one whose first queen is on the left.
    fn preprocess(&mut self, root: &mut Root) {
        self.rows = self.vars.iter().filter_map(|&var| root.view(var)).collect();
        root.add_clause([self.rows[0].at_most((self.rows.len() as i64 - 1) / 2)]);
    }

    /// The row with the fewest columns left, and the leftmost of those.
    fn decide(&mut self, domains: &Domains) -> Option<Fact> {
        let free = self.rows.iter().filter(|&&row| domains.fixed(row).is_none());
        let &row = free.min_by_key(|&&row| domains.size(row))?;
        Some(row.equals(domains.min(row)))
    }

    fn propagate(&mut self, inferences: &mut Inferences) {
        for (index, &queen) in (0i64..).zip(&self.rows) {
            let Some(column) = inferences.fixed(queen) else { continue };
            for (distance, &row) in (-index..).zip(&self.rows).filter(|it| it.0 != 0) {
                inferences.infer(row.differs(column - distance), &[queen.equals(column)]);
                inferences.infer(row.differs(column + distance), &[queen.equals(column)]);
            }
        }
    }

    /// Near the root the decisions make a short lesson. Deeper conflicts are left to the solver.
    fn resolve_conflict(&mut self, failure: &mut Failure) -> Option<Vec<Fact>> {
        (failure.decisions().len() <= 3).then(|| failure.decisions().to_vec())
    }
}

pub fn queens(size: i64) -> Result<Solver, Error> {
    let mut model = Model::new();
    let vars: Vec<Var> = (0..size).map(|_| model.int_var(0..=size - 1)).collect();
    model.add(Constraint::all_different(&vars))?;
    let mut solver = Solver::new(model);
    solver.add_plugin(Queens { vars, rows: Vec::new() });
    Ok(solver)
}

pub fn main() -> Result<(), Error> {
    let solutions: Vec<_> = queens(8)?.solutions().collect::<Result<_, _>>()?;
    println!("{} placements up to mirroring, such as {:?}", solutions.len(), solutions[0].values());
    Ok(())
}
