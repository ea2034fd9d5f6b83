//! Each of the four stages, extended and replaced.

use std::cell::Cell;
use std::rc::Rc;

use kishon::plugin::{Domains, Fact, Failure, Inferences, Plugin, Root, View};
use kishon::{Branching, Error, ErrorKind, Learning, Model, Options, Solver};

use crate::search_plugin::queens;
use crate::{assert_error, brute_force, formula, solutions};

/// Solves random formulas with the plugin, against brute force.
fn assert_exact<P: Plugin + 'static>(options: &Options, plugin: impl Fn() -> P) {
    for seed in 0..80 {
        let (model, clauses) = formula(seed, 10, 38);
        let expected = brute_force(10, 2, |point| {
            let is_true = |&(var, value): &(kishon::Var, bool)| (point[var.index()] == 1) == value;
            clauses.iter().all(|clause| clause.iter().any(is_true))
        });
        let mut solver = Solver::with_options(model, options.clone());
        solver.add_plugin(plugin());
        assert_eq!(solutions(&mut solver), expected, "seed {seed}");
    }
}

#[test]
fn all_four_stages_extended_count_the_queens() -> Result<(), Error> {
    // Half of the 4, 92 and 724 placements have their first queen on the left.
    for (size, count) in [(6, 2), (8, 46), (10, 362)] {
        assert_eq!(solutions(&mut queens(size)?).len(), count);
    }
    Ok(())
}

#[test]
fn preprocessing_is_replaced() -> Result<(), Error> {
    struct Bare;
    impl Plugin for Bare {
        fn preprocess(&mut self, root: &mut Root) {
            root.replace_preprocessing();
        }
    }
    let parity = "p cnf 3 4\n1 2 3 0\n1 -2 -3 0\n-1 2 -3 0\n-1 -2 3 0\n";
    let mut solver = Solver::new(Model::read(parity.as_bytes())?);
    assert_eq!(solver.solve()?.statistics.techniques.get("recovered_xors"), 1);
    solver.add_plugin(Bare);
    assert_eq!(solver.solve()?.statistics.techniques.get("recovered_xors"), 0);
    Ok(())
}

#[test]
fn decisions_are_replaced() -> Result<(), Error> {
    #[derive(Default)]
    struct InOrder(Vec<View>);
    impl Plugin for InOrder {
        fn preprocess(&mut self, root: &mut Root) {
            root.replace_preprocessing();
            self.0 = root.booleans().collect();
        }
        fn decide(&mut self, domains: &Domains) -> Option<Fact> {
            self.0.iter().find(|&&view| domains.fixed(view).is_none()).map(|view| view.equals(0))
        }
    }
    for seed in 0..40 {
        let mut solver = Solver::new(formula(seed, 12, 40).0);
        let least = solutions(&mut solver).into_iter().next();
        solver.add_plugin(InOrder::default());
        assert_eq!(solver.solve()?.solution.map(|it| it.values().to_vec()), least);
    }
    Ok(())
}

#[test]
fn propagation_is_replaced() {
    /// Unit propagation that reads every clause each time.
    struct Scan(Vec<Vec<View>>, Rc<Cell<u32>>);
    impl Plugin for Scan {
        fn preprocess(&mut self, root: &mut Root) {
            root.replace_propagation();
            root.for_each_clause(|clause| self.0.push(clause.to_vec()));
        }
        fn propagate(&mut self, inferences: &mut Inferences) {
            for clause in &self.0 {
                let (open, falsified): (Vec<View>, Vec<View>) =
                    clause.iter().partition(|&&view| inferences.max(view) == 1);
                let because: Vec<Fact> = falsified.iter().map(|view| view.at_most(0)).collect();
                match open[..] {
                    [] => inferences.fail(&because),
                    [last] if inferences.min(last) == 0 => {
                        self.1.set(self.1.get() + 1);
                        inferences.infer(last.at_least(1), &because);
                    }
                    _ => {}
                }
            }
        }
    }
    let inferred = Rc::new(Cell::new(0));
    assert_exact(&Options::default(), || Scan(Vec::new(), Rc::clone(&inferred)));
    assert!(inferred.get() > 100, "the built-in propagation has left only {inferred:?} units");
}

#[test]
fn conflict_resolution_is_replaced() {
    /// Learns the decisions that the conflict goes back to.
    struct ToDecisions(Rc<Cell<u32>>);
    impl Plugin for ToDecisions {
        fn resolve_conflict(&mut self, failure: &mut Failure) -> Option<Vec<Fact>> {
            self.0.set(self.0.get() + 1);
            let (mut open, mut decisions) = (failure.facts(), Vec::new());
            while let Some(fact) = open.pop() {
                match failure.reason_of(fact) {
                    Some(reason) => open.extend(reason),
                    None => decisions.push(fact),
                }
            }
            Some(decisions)
        }
    }
    let (resolved, mut options) = (Rc::new(Cell::new(0)), Options::default());
    options.no_presolve = true;
    assert_exact(&options, || ToDecisions(Rc::clone(&resolved)));
    assert!(resolved.get() > 50, "only {resolved:?} conflicts were resolved");
}

#[test]
fn jeroslow_wang_without_learning_is_dpll() -> Result<(), Error> {
    let mut options = Options::default();
    (options.branching, options.learning) = (Branching::JeroslowWang, Learning::None);
    // Variable 2 scores 1/4 true and 3/8 false, the most. Then 1 follows, 3 scores higher true, and
    // 4 ties.
    let text = "p cnf 4 4\n1 2 0\n-2 3 0\n-2 -3 4 0\n1 3 -4 0\n";
    let outcome = Solver::with_options(Model::read(text.as_bytes())?, options.clone()).solve()?;
    assert_eq!(outcome.solution.unwrap().values(), [1, 0, 1, 0]);
    assert_eq!(outcome.statistics.decisions, 3);
    assert_exact(&options, kishon::plugin::JeroslowWang::default);
    Ok(())
}

#[test]
fn a_plugin_that_breaks_a_rule_gets_an_error() {
    struct Rogue(&'static str);
    fn never() -> Fact {
        View::constant(0).equals(1)
    }
    impl Plugin for Rogue {
        fn decide(&mut self, _: &Domains) -> Option<Fact> {
            (self.0 == "decided").then(never)
        }
        fn propagate(&mut self, inferences: &mut Inferences) {
            if self.0 == "given a reason" {
                inferences.fail(&[never()]);
            }
        }
        fn resolve_conflict(&mut self, _: &mut Failure) -> Option<Vec<Fact>> {
            Some(vec![never()])
        }
    }
    for fault in ["decided", "given a reason", "resolved"] {
        let mut solver = Solver::new(formula(1, 100, 500).0);
        solver.add_plugin(Rogue(fault));
        assert_error(solver.solve(), ErrorKind::Misuse, &format!("a plugin has {fault}"));
    }
}
