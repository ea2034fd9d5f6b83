//! Replacing or extending the four stages of search.
//!
//! A [`Plugin`] overrides the stages that it cares for. It sees variables as [`View`]s, which
//! [`Root::view`] gives, and speaks in [`Fact`]s.
//!
//! ```
//! use kishon::plugin::{Domains, Fact, Plugin, Root, View};
//! use kishon::{Constraint, Model, Solver, Var};
//!
//! /// Takes the variables in their order, and tries the greatest value first.
//! struct Greedy(Vec<Var>, Vec<View>);
//!
//! impl Plugin for Greedy {
//!     fn preprocess(&mut self, root: &mut Root) {
//!         self.1 = self.0.iter().filter_map(|&var| root.view(var)).collect();
//!     }
//!
//!     fn decide(&mut self, domains: &Domains) -> Option<Fact> {
//!         let &view = self.1.iter().find(|&&view| domains.fixed(view).is_none())?;
//!         Some(view.equals(domains.max(view)))
//!     }
//! }
//!
//! let mut model = Model::new();
//! let vars = [(); 3].map(|()| model.int_var(1..=5));
//! model.add(Constraint::all_different(vars))?;
//! let mut solver = Solver::new(model);
//! solver.add_plugin(Greedy(vars.into(), Vec::new()));
//! assert_eq!(solver.solve()?.solution.unwrap().values(), [5, 4, 3]);
//! # Ok::<(), kishon::Error>(())
//! ```

mod contexts;
mod jeroslow_wang;

use std::cell::RefCell;
use std::rc::Rc;

pub(crate) use contexts::Replaced;
pub use contexts::{Failure, Inferences, Root};
pub use jeroslow_wang::JeroslowWang;

pub use crate::engine::{Domains, Fact, View};

/// A plugin outlives the searches that use it.
pub(crate) type SharedPlugin = Rc<RefCell<dyn Plugin>>;

/// Each method does nothing unless it is overridden. Several plugins are asked in the order in
/// which they were added, and before the built-in stage.
///
/// What a plugin infers or learns is taken to be true in every later solve too. It may rule out
/// solutions of the model, and then acts as one more constraint.
pub trait Plugin {
    /// Called at the start of each solve. Views that earlier calls gave are void.
    fn preprocess(&mut self, _root: &mut Root) {}

    /// The next decision, which must be neither true nor false yet. `None` leaves the choice to
    /// the next plugin, and in the end to the built-in heuristic.
    fn decide(&mut self, _domains: &Domains) -> Option<Fact> {
        None
    }

    /// Called whenever the built-in propagation is at a fixpoint, so also before each solution.
    /// The two take turns for as long as this infers anything.
    fn propagate(&mut self, _inferences: &mut Inferences) {}

    /// Facts that hold now and can never hold together, to be learned in place of the conflict.
    /// If several are of their highest level, the built-in analysis resolves them down to one.
    /// `None` leaves the conflict to the next plugin, and in the end to that analysis.
    fn resolve_conflict(&mut self, _failure: &mut Failure) -> Option<Vec<Fact>> {
        None
    }

    /// Says that the levels above `level` are about to be undone.
    fn backtrack(&mut self, _level: u32) {}
}
