//! Lazy and fair enumeration, by dovetailing.
//!
//! The roots of the search tree are the engine's solutions of the finite part. Each node below
//! gives a value to one more variable, and may have infinitely many children. So the open nodes take
//! turns, and a turn draws one candidate. A new child has its first turn at once, which reaches a
//! leaf without first widening every level above it.
//!
//! # Invariants
//! - Every open node gets another turn after finitely many steps: it joins the back of the queue,
//!   and each node ahead of it starts a dive of at most one step for each variable.
//! - The children of a node differ in their value, so no solution comes twice.

use std::collections::VecDeque;
use std::fmt;
use std::ops::Index;

use hashbrown::HashSet;

use super::finite::FinitePart;
use super::network::{Network, Partial};
use super::{Relation, Set, Term, Var};
use crate::Error;

/// An element for each variable. `solution[var]` is one of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Solution<E>(Vec<E>);

impl<E> Solution<E> {
    /// The elements, in the order in which their variables were declared.
    pub fn values(&self) -> &[E] {
        &self.0
    }
}

impl<E> Index<Var> for Solution<E> {
    type Output = E;

    /// Panics if the variable was declared after the solve.
    fn index(&self, var: Var) -> &E {
        &self.0[var.0]
    }
}

/// The iterator of [`Problem::solutions`](super::Problem::solutions). It ends after an error too.
#[must_use]
pub struct Solutions<'a, R: Relation> {
    network: &'a Network<R>,
    /// The variables outside the finite part, by depth.
    order: Vec<usize>,
    queue: VecDeque<Node<'a, R::Element>>,
    steps_left: u64,
    has_failed: bool,
}

enum Node<'a, E> {
    Roots(Box<dyn Iterator<Item = Result<Partial<E>, Error>> + 'a>),
    Branch(Branch<'a, E>),
}

/// The values of a new node, and its depth.
type Child<E> = (Partial<E>, usize);

/// The intersection of the sets that bound the variable at `depth`.
struct Branch<'a, E> {
    values: Partial<E>,
    depth: usize,
    /// They are read in turn. Each holds the whole intersection, so the first to end ends it.
    sets: VecDeque<Set<'a, E>>,
    taken: HashSet<E>,
}

impl<'a, R: Relation> Solutions<'a, R> {
    pub(super) fn new(
        network: &'a Network<R>,
        part: Result<&'a mut FinitePart<R::Element>, Error>,
    ) -> Solutions<'a, R> {
        let plan = part.and_then(|part| Ok((order(network, part.coverage())?, part)));
        let (order, roots) = match plan {
            Ok((order, part)) => (order, Node::Roots(Box::new(part.solutions()))),
            Err(error) => (Vec::new(), Node::Roots(Box::new(std::iter::once(Err(error))))),
        };
        let queue = VecDeque::from([roots]);
        Solutions { network, order, queue, steps_left: u64::MAX, has_failed: false }
    }

    /// Ends the iteration after so many more steps. A step draws one element from a set, or one
    /// solution from the engine.
    ///
    /// ```
    /// # use kishon::relation::{Problem, Relation, Set, Term::Constant};
    /// /// `a :> b` if `a > b`.
    /// struct Above;
    /// # impl Relation for Above {
    /// #     type Element = u64;
    /// #     fn left_of(&self, x: &u64) -> Set<'_, u64> { Set::lazy(x + 1..) }
    /// #     fn right_of(&self, x: &u64) -> Set<'_, u64> { Set::finite(0..*x) }
    /// #     fn holds(&self, a: &u64, b: &u64) -> bool { a > b }
    /// # }
    ///
    /// let mut problem = Problem::new(Above);
    /// let x = problem.var();
    /// problem.require(x, Constant(0))?;
    /// problem.require(x, x)?;
    ///
    /// let mut solutions = problem.solutions().step_limit(1000);
    /// assert!(solutions.next().is_none() && !solutions.is_complete());
    /// # Ok::<(), kishon::Error>(())
    /// ```
    pub fn step_limit(self, limit: u64) -> Solutions<'a, R> {
        Solutions { steps_left: limit, ..self }
    }

    /// Whether it is known that there are no more solutions.
    pub fn is_complete(&self) -> bool {
        self.queue.is_empty() && !self.has_failed
    }

    /// Gives the node a turn, and returns the child that it finds. A node that has ended is dropped.
    fn step(&mut self, mut node: Node<'a, R::Element>) -> Option<Result<Child<R::Element>, Error>> {
        let child = match &mut node {
            Node::Roots(roots) => Some(roots.next()?.map(|values| (values, 0))),
            Node::Branch(Branch { values, depth, sets, taken }) => {
                let (var, value) = (self.order[*depth], sets.front_mut()?.items.next()?);
                sets.rotate_left(1);
                let is_new =
                    self.network.admits(var, &value, values) && taken.insert(value.clone());
                is_new.then(|| {
                    let mut values = values.clone();
                    values[var] = Some(value);
                    Ok((values, *depth + 1))
                })
            }
        };
        self.queue.push_back(node);
        child
    }

    fn open(&mut self, values: Partial<R::Element>, depth: usize) {
        let mut sets = VecDeque::from(self.network.sets(self.order[depth], &values));
        if sets.is_empty() {
            sets.extend(self.network.relation.elements());
        }
        self.queue.push_front(Node::Branch(Branch { values, depth, sets, taken: HashSet::new() }));
    }
}

/// Orders the variables that are not yet placed. The one with the most constraints on known
/// elements comes next, since it has the most sets to intersect.
fn order<R: Relation>(network: &Network<R>, mut is_placed: Vec<bool>) -> Result<Vec<usize>, Error> {
    let mut order = Vec::new();
    loop {
        let ties = |var: usize| {
            let is_known = |term: &Term<_>| !matches!(term, Term::Var(it) if !is_placed[it.0]);
            network.links[var].iter().filter(|(_, term)| is_known(term)).count()
        };
        let open = network.vars().rev().filter(|&var| !is_placed[var]);
        let Some(var) = open.max_by_key(|&var| ties(var)) else { return Ok(order) };
        if ties(var) == 0 && network.relation.elements().is_none() {
            return Err(Error::misuse(format!(
                "variable {} is tied to no constant, and the relation does not list its elements",
                var + 1
            )));
        }
        is_placed[var] = true;
        order.push(var);
    }
}

impl<R: Relation> Iterator for Solutions<'_, R> {
    type Item = Result<Solution<R::Element>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.steps_left > 0 {
            let node = self.queue.pop_front()?;
            self.steps_left -= 1;
            match self.step(node) {
                None => {}
                Some(Ok((values, depth))) if depth < self.order.len() => self.open(values, depth),
                Some(Ok((values, _))) => {
                    return Some(Ok(Solution(values.into_iter().flatten().collect())));
                }
                Some(Err(error)) => {
                    (self.has_failed, self.queue) = (true, VecDeque::new());
                    return Some(Err(error));
                }
            }
        }
        None
    }
}

impl<R: Relation> std::iter::FusedIterator for Solutions<'_, R> {}

impl<R: Relation> fmt::Debug for Solutions<'_, R> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Solutions");
        fields.field("is_complete", &self.is_complete()).finish_non_exhaustive()
    }
}
