//! Defines "not all equal" with two moving watches, tests it by brute force, and finds the van der
//! Waerden number W(3, 3) with it.

use kishon::custom::{self, Arguments, Conflict, ConstraintType, Context, Domains, Fact};
use kishon::custom::{Propagator, Setup, Snapshot, View, Wake};
use kishon::{Error, Model, Solver, Status};

pub struct NotAllEqual;

impl ConstraintType for NotAllEqual {
    fn validate(&self, arity: usize, parameters: &[i64]) -> Result<(), String> {
        let is_valid = arity >= 2 && parameters.is_empty();
        is_valid.then_some(()).ok_or("it takes two terms or more, and no parameter".into())
    }

    fn holds(&self, values: &[i64], _: &[i64]) -> bool {
        values.iter().any(|&value| value != values[0])
    }

    fn create(&self, views: &[View], _: &[i64]) -> Box<dyn Propagator> {
        Box::new(Watcher { views: views.to_vec() })
    }
}

/// Watches the first two views, each under its index as the tag. Nothing follows while both are free.
struct Watcher {
    views: Vec<View>,
}

impl Watcher {
    /// Moves a watch from a fixed view to a free one, if there is one.
    fn rewatch(&mut self, watch: usize, context: &mut Context) {
        let is_free = |index: &usize| context.fixed(self.views[*index]).is_none();
        if !is_free(&watch)
            && let Some(free) = (2..self.views.len()).find(is_free)
        {
            context.unwatch(self.views[watch], Wake::Fixed, watch as u32);
            self.views.swap(watch, free);
            context.watch_tagged(self.views[watch], Wake::Fixed, watch as u32);
        }
    }
}

impl Propagator for Watcher {
    fn attach(&mut self, setup: &mut Setup) {
        setup.watch_tagged(self.views[0], Wake::Fixed, 0);
        setup.watch_tagged(self.views[1], Wake::Fixed, 1);
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Conflict> {
        self.rewatch(0, context);
        self.rewatch(1, context);
        for (last, other) in [(0, 1), (1, 0)] {
            if let Some(value) = context.fixed(self.views[other])
                && self.views[2..].iter().all(|&view| context.fixed(view) == Some(value))
            {
                return context.enforce(self.views[last].differs(value), 0);
            }
        }
        Ok(())
    }

    /// The views that were fixed then: all but the one that was cut, or all in a conflict.
    fn explain(&mut self, _: u32, _: Option<Fact>, then: Snapshot, reason: &mut Vec<Fact>) {
        reason.extend(self.views.iter().filter_map(|&view| Some(view.equals(then.fixed(view)?))));
    }

    fn simplify(&mut self, domains: &Domains) -> bool {
        let mut values = self.views.iter().filter_map(|&view| domains.fixed(view));
        values.next().is_some_and(|first| values.any(|value| value != first))
    }
}

/// The least `n` for which each colouring of `1..=n` has three evenly spaced numbers of one colour.
pub fn van_der_waerden(colours: i64) -> Result<usize, Error> {
    let mut solver = Solver::new(Model::new());
    solver.model_mut().register("not_all_equal", NotAllEqual)?;
    let mut numbers = Vec::new();
    while solver.solve()?.status == Status::Satisfiable {
        let last = numbers.len();
        numbers.push(solver.model_mut().int_var(1..=colours));
        let triple =
            |step| Arguments::new([0, step, 2 * step].map(|back| numbers[last - back]), []);
        solver.model_mut().add_custom("not_all_equal", (1..=last / 2).map(triple))?;
    }
    Ok(numbers.len())
}

pub fn main() -> Result<(), Error> {
    custom::check(&NotAllEqual, 4, 0..=2, &[]);
    println!("W(3, 3) = {}", van_der_waerden(3)?);
    Ok(())
}
