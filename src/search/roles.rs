//! How the threads of a portfolio differ. A role only takes away from what the options allow, and
//! never touches compilation.

use super::branch::initial_weights;
use super::hub::Seat;
use super::pace::{CLAUSAL_LUBY_UNIT, LUBY_UNIT, Mode, Pace};
use super::sharing::Sharing;
use super::{Problem, Search};
use crate::engine::Var;
use crate::options::{Learning, Options, Preset, Technique};

#[derive(Clone, Copy)]
enum Role {
    /// On clauses, the stable mode alone. Else as one thread would be.
    Finder,
    /// On clauses, the focused mode alone. Else a steady order, cheap conflicts and exact search.
    Prover,
    /// As one thread would be.
    Generalist,
    /// Both modes, with nothing eliminated and no relaxation.
    Purist,
}

impl Seat {
    fn role(&self) -> Role {
        [Role::Finder, Role::Prover, Role::Generalist, Role::Purist][self.index % 4]
    }

    /// The options of this thread's search.
    pub fn vary(&self, options: &Options, problem: &Problem) -> Options {
        let mut options = options.clone();
        options.seed = options.seed.wrapping_add(self.index as u64);
        match self.role() {
            Role::Prover if !problem.is_clausal => {
                options.without.extend([Technique::Neighbourhoods, Technique::Relaxation]);
                if options.learning == Learning::Combine {
                    options.learning = Learning::Clauses;
                }
            }
            Role::Purist => options.without.extend([Technique::Elimination, Technique::Relaxation]),
            _ => {}
        }
        options
    }
}

impl Search {
    /// For a new search with the options of [`Seat::vary`].
    pub fn take_seat(&mut self, seat: Seat) {
        let has_modes =
            self.options.preset == Preset::Tuned && self.options.learning != Learning::None;
        match (seat.role(), self.problem.is_clausal) {
            _ if !has_modes => {}
            (Role::Finder, true) => self.pace = Pace::only(Mode::Stable, CLAUSAL_LUBY_UNIT),
            (Role::Prover, true) => self.pace = Pace::only(Mode::Focused, CLAUSAL_LUBY_UNIT),
            (Role::Prover, false) => self.weights.decay_slowly(),
            (Role::Purist, false) => self.pace = Pace::new(Mode::Focused, LUBY_UNIT),
            _ => {}
        }
        // The first two differ in their modes, if they have any.
        let shuffles = seat.index > usize::from(has_modes);
        if shuffles || !self.problem.is_clausal {
            self.order_variables(shuffles);
        }
        self.sharing = Sharing::new(seat, &self.engine);
    }

    /// Gives both modes one first order.
    fn order_variables(&mut self, shuffles: bool) {
        let mut weights = initial_weights(&self.problem, &self.engine, &mut self.random.clone());
        if shuffles {
            weights.iter_mut().for_each(|weight| *weight *= 1.0 + self.random.f64());
            self.weights.reset(weights.clone(), self.engine.domains());
        }
        let mut vars: Vec<Var> = self.engine.domains().vars().collect();
        vars.sort_by(|a, b| weights[a.index()].total_cmp(&weights[b.index()]));
        self.queue.grow(vars.len());
        vars.into_iter().for_each(|var| self.queue.bump(&[var]));
    }
}
