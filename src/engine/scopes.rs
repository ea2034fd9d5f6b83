//! The constraint graph of the problem.

use super::{Engine, Var};

/// Which variables each constraint mentions, and the converse.
pub struct Graph {
    pub scopes: Vec<Vec<Var>>,
    /// By variable: indexes into `scopes`.
    pub constraints_on: Vec<Vec<u32>>,
}

impl Engine {
    /// Leaves out learned constraints, except binary clauses, which are not marked as such.
    pub fn graph(&self) -> Graph {
        let mut scopes: Vec<Vec<Var>> = Vec::new();
        for var in self.domains.vars() {
            for id in self.schedule.watching(var.index()) {
                scopes.resize_with(scopes.len().max(id.index() + 1), Vec::new);
                let scope = &mut scopes[id.index()];
                if scope.last() != Some(&var) && !self.schedule.slot(id).usage.is_learned() {
                    scope.push(var);
                }
            }
        }
        scopes.extend(self.clauses.binaries().map(|[a, b]| vec![a.var(), b.var()]));
        for clause in self.clauses.originals() {
            scopes.push(self.clauses.literals(clause).iter().map(|lit| lit.var()).collect());
        }
        for clause in self.signed.originals() {
            scopes.push(self.signed.literals(clause).iter().map(|it| it.var()).collect());
        }
        let mut constraints_on = vec![Vec::new(); self.domains.var_count()];
        for (index, scope) in (0..).zip(&scopes) {
            scope.iter().for_each(|var| constraints_on[var.index()].push(index));
        }
        Graph { scopes, constraints_on }
    }
}
