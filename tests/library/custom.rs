//! Constraint types that are defined here, through their whole life cycle.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use kishon::custom::{self, Arguments, Conflict, ConstraintType, Context, Domains, Fact, Form};
use kishon::custom::{Propagator, Setup, Snapshot, View, Wake};
use kishon::{Error, ErrorKind, Model, ProofFormat, Query, Solver, Status, Var};

use crate::custom_constraint::{NotAllEqual, van_der_waerden};
use crate::{assert_error, brute_force, solutions};

/// `x < y`, with a linear reason, and with a fault if one is asked for.
#[derive(Clone, Copy, PartialEq)]
enum Below {
    Sound,
    CutsTooMuch,
    ExplainsTooLittle,
    OffersTooStrongAForm,
    NeverCuts,
}

struct BelowPropagator(Below, View, View);

impl ConstraintType for Below {
    fn holds(&self, values: &[i64], _: &[i64]) -> bool {
        values[0] < values[1]
    }

    fn create(&self, views: &[View], _: &[i64]) -> Box<dyn Propagator> {
        Box::new(BelowPropagator(*self, views[0], views[1]))
    }
}

impl Propagator for BelowPropagator {
    fn attach(&mut self, setup: &mut Setup) {
        setup.watch(self.1, Wake::Min);
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Conflict> {
        match self.0 {
            Below::NeverCuts => Ok(()),
            Below::CutsTooMuch => context.enforce(self.2.at_least(context.min(self.1) + 2), 0),
            _ => context.enforce(self.2.at_least(context.min(self.1) + 1), 0),
        }
    }

    fn explain(&mut self, _: u32, _: Option<Fact>, then: Snapshot, reason: &mut Vec<Fact>) {
        let slip = i64::from(self.0 == Below::ExplainsTooLittle);
        reason.push(self.1.at_least(then.min(self.1) - slip));
    }

    fn definition(&self) -> Option<Form> {
        let gap = 1 + i64::from(self.0 == Below::OffersTooStrongAForm);
        Form::at_least([(1, self.2), (-1, self.1)], gap)
    }
}

/// The sum of the terms has the parity of the parameter. It keeps count of the fixed terms by tags
/// and undoing, and has no explanation of its own.
#[derive(Clone, Default)]
struct Parity {
    undone: Arc<AtomicU32>,
    retired: Arc<AtomicU32>,
}

struct ParityPropagator {
    calls: Parity,
    views: Vec<View>,
    odd: bool,
    is_counted: Vec<bool>,
    is_new: bool,
}

impl ConstraintType for Parity {
    fn holds(&self, values: &[i64], parameters: &[i64]) -> bool {
        values.iter().sum::<i64>() % 2 == parameters[0]
    }

    fn create(&self, views: &[View], parameters: &[i64]) -> Box<dyn Propagator> {
        let (calls, is_counted) = (self.clone(), vec![false; views.len()]);
        let (views, odd) = (views.to_vec(), parameters[0] == 1);
        Box::new(ParityPropagator { calls, views, odd, is_counted, is_new: true })
    }
}

impl Propagator for ParityPropagator {
    fn attach(&mut self, setup: &mut Setup) {
        (0..).zip(&self.views).for_each(|(tag, &view)| setup.watch_tagged(view, Wake::Fixed, tag));
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Conflict> {
        let mut tags = Vec::new();
        context.take_fired(&mut tags);
        if std::mem::take(&mut self.is_new) {
            tags.extend(0..self.views.len() as u32);
        }
        for tag in tags {
            if context.fixed(self.views[tag as usize]).is_some()
                && !std::mem::replace(&mut self.is_counted[tag as usize], true)
            {
                context.request_undo(tag);
            }
        }
        let sum: i64 = self.views.iter().map(|&view| context.min(view)).sum();
        let is_violated = !self.is_counted.contains(&false) && (sum % 2 == 1) != self.odd;
        if is_violated { context.fail(0) } else { Ok(()) }
    }

    fn definition(&self) -> Option<Form> {
        Some(Form::parity(self.views.iter().copied(), self.odd))
    }

    fn undo(&mut self, tag: u32) {
        self.is_counted[tag as usize] = false;
        self.calls.undone.fetch_add(1, Ordering::Relaxed);
    }

    fn simplify(&mut self, _: &Domains) -> bool {
        let is_satisfied = !self.is_counted.contains(&false);
        self.calls.retired.fetch_add(is_satisfied.into(), Ordering::Relaxed);
        is_satisfied
    }
}

/// `x < y < z < x`
fn cycle(kind: Below, max: i64) -> Result<(Solver, Vec<kishon::ConstraintId>), Error> {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.int_var(0..=max));
    model.register("below", kind)?;
    let ids =
        model.add_custom("below", [[x, y], [y, z], [z, x]].map(|it| Arguments::new(it, [])))?;
    Ok((Solver::new(model), ids))
}

#[test]
fn the_bench_accepts_sound_types() {
    custom::check(&Below::Sound, 2, -3..=5, &[]);
    custom::check(&Parity::default(), 4, 0..=1, &[1]);
    custom::check(&Parity::default(), 3, 0..=4, &[0]);
    (2..6).for_each(|arity| custom::check(&NotAllEqual, arity, 0..=2, &[]));
}

#[test]
fn the_bench_catches_each_kind_of_fault() {
    use Below::*;
    for kind in [CutsTooMuch, ExplainsTooLittle, OffersTooStrongAForm, NeverCuts] {
        let panic = std::panic::catch_unwind(|| custom::check(&kind, 2, -3..=5, &[])).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().starts_with("seed "));
    }
}

#[test]
fn moving_watches_find_the_known_numbers() -> Result<(), Error> {
    assert_eq!([van_der_waerden(2)?, van_der_waerden(3)?], [9, 27]);
    Ok(())
}

#[test]
fn undoing_and_default_explanations_agree_with_brute_force() -> Result<(), Error> {
    let calls = Parity::default();
    for seed in 0..60 {
        let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(seed));
        let (length, base) = [(8, 2), (5, 3)][seed as usize % 2];
        let vars: Vec<Var> = (0..length).map(|_| model.int_var(0..=base - 1)).collect();
        let mut row = || ([(); 3].map(|()| random.usize(..vars.len())), random.i64(0..2));
        let rows = [(); 5].map(|()| row());
        model.register("parity", calls.clone())?;
        let bundle =
            |(scope, odd): ([usize; 3], i64)| Arguments::new(scope.map(|at| vars[at]), [odd]);
        model.add_custom("parity", rows.map(bundle))?;
        let expected = brute_force(length, base, |point| {
            rows.iter().all(|(scope, odd)| calls.holds(&scope.map(|at| point[at]), &[*odd]))
        });
        assert_eq!(solutions(&mut Solver::new(model)), expected, "seed {seed}");
    }
    assert!(calls.undone.load(Ordering::Relaxed) > 0);
    Ok(())
}

#[test]
fn a_constraint_that_is_satisfied_at_the_root_retires_once() -> Result<(), Error> {
    let (mut model, calls) = (Model::new(), Parity::default());
    let [x, y, z] = [(); 3].map(|()| model.int_var(0..=3));
    model.register("parity", calls.clone())?;
    model.add_custom("parity", [[x, y], [y, z]].map(|it| Arguments::new(it, [1])))?;
    model.add(x.equals(1) & y.equals(2))?;
    assert_eq!(solutions(&mut Solver::new(model)), [[1, 2, 1], [1, 2, 3]]);
    assert_eq!(calls.retired.load(Ordering::Relaxed), 1);
    Ok(())
}

#[test]
fn a_linear_reason_takes_part_in_combine() -> Result<(), Error> {
    // Bounds alone would take 10^15 steps.
    let query = Query::new().time_limit(std::time::Duration::from_secs(100));
    let outcome = cycle(Below::Sound, 10i64.pow(15))?.0.solve_with(query)?;
    assert_eq!(outcome.status, Status::Unsatisfiable);
    assert!(outcome.statistics.combine.total() > 0, "{outcome:?}");
    Ok(())
}

#[test]
fn what_was_learned_from_a_removed_constraint_goes_with_it() -> Result<(), Error> {
    let (mut solver, ids) = cycle(Below::Sound, 3)?;
    assert_eq!(solver.solve()?.status, Status::Unsatisfiable);
    solver.model_mut().remove(ids[2])?;
    assert_eq!(solutions(&mut solver), brute_force(3, 4, |it| it[0] < it[1] && it[1] < it[2]));
    solver.model_mut().remove(ids[0])?;
    assert_eq!(solutions(&mut solver), brute_force(3, 4, |it| it[1] < it[2]));
    Ok(())
}

#[test]
fn a_wrong_solution_is_withheld() -> Result<(), Error> {
    let mut options = kishon::Options::default();
    options.no_presolve = true;
    let model = cycle(Below::NeverCuts, 3)?.0.model().clone();
    assert_error(Solver::with_options(model, options).solve(), ErrorKind::WrongSolution, "below");
    Ok(())
}

#[test]
fn a_proof_is_refused_by_the_name_of_the_type() -> Result<(), Error> {
    let query = Query::new().proof(ProofFormat::Veripb, std::io::sink());
    assert_error(cycle(Below::Sound, 1)?.0.solve_with(query), ErrorKind::Refused, "type below");
    Ok(())
}

#[test]
fn faulty_bundles_add_nothing() -> Result<(), Error> {
    let mut model = Model::new();
    let [x, y] = [(); 2].map(|()| model.bool_var());
    let bundles = || [Arguments::new([x, y], []), Arguments::new([x], [])];
    assert_error(model.add_custom("nae", bundles()), ErrorKind::Misuse, "no type is called nae");
    model.register("nae", NotAllEqual)?;
    assert_error(model.register("nae", NotAllEqual), ErrorKind::Misuse, "already");
    assert_error(model.add_custom("nae", bundles()), ErrorKind::Misuse, "bundle 2 of nae");
    assert_eq!(solutions(&mut Solver::new(model)).len(), 4);
    Ok(())
}
