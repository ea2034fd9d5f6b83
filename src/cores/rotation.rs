//! Model rotation: finding more necessary members without calling the solver.
//!
//! An assignment violates one member alone. Changing one of its variables may mend that member and
//! break exactly one other, which is then necessary too, and so on from there.

use std::sync::atomic::{AtomicBool, Ordering};

use hashbrown::HashSet;

use super::Standing;
use super::members::Members;
use crate::model::VarId;

/// A variable is moved to values this near to its own.
const REACH: i64 = 16;
/// The moves out of one member are cut off once they come to this many visits of its variables.
const MAX_VISITS: usize = 1 << 20;
/// A walk passes through at most this many members in a row that were known to be necessary.
const MAX_DETOUR: u32 = 2;

pub struct Rotation {
    /// By variable: the members that mention it. Dropped ones are weeded out as they are met.
    occurrences: Vec<Vec<usize>>,
}

/// An assignment on the walk's path, which violates `member` alone.
struct Stop {
    member: usize,
    untried: Vec<(VarId, i64)>,
    /// The move that leads back.
    undo: Option<(VarId, i64)>,
    detour: u32,
}

impl Rotation {
    pub fn new(members: &Members) -> Rotation {
        let mut occurrences = vec![Vec::new(); members.model.variables.len()];
        for member in 0..members.len() {
            members.scope(member).into_iter().for_each(|var| occurrences[var.index()].push(member));
        }
        Rotation { occurrences }
    }

    /// Marks as necessary `first`, which `values` violates alone, and all that rotation reaches.
    pub fn mark(
        &mut self,
        first: usize,
        mut values: Vec<i64>,
        members: &Members,
        standings: &mut [Standing],
        stop: &AtomicBool,
    ) {
        standings[first] = Standing::Necessary;
        let mut visited: HashSet<usize> = HashSet::from([first]);
        let untried = moves(first, &values, members);
        let mut path = vec![Stop { member: first, untried, undo: None, detour: 0 }];
        while let Some(here) = path.last_mut().filter(|_| !stop.load(Ordering::Relaxed)) {
            let Some((var, value)) = here.untried.pop() else {
                here.undo.into_iter().for_each(|(var, old)| values[var.index()] = old);
                path.pop();
                continue;
            };
            let old = std::mem::replace(&mut values[var.index()], value);
            let is_mended = members.holds(here.member, &values);
            let broken = is_mended.then(|| self.only_violated(var, &values, members, standings));
            let next = broken.flatten().and_then(|member| {
                let is_new = standings[member] == Standing::Open;
                let detour = if is_new { 0 } else { here.detour + 1 };
                (detour <= MAX_DETOUR && visited.insert(member)).then_some((member, detour))
            });
            if let Some((member, detour)) = next {
                standings[member] = Standing::Necessary;
                let untried = moves(member, &values, members);
                path.push(Stop { member, untried, undo: Some((var, old)), detour });
            } else {
                values[var.index()] = old;
            }
        }
    }

    /// The member of the core that mentions `var` and is violated, if there is exactly one.
    fn only_violated(
        &mut self,
        var: VarId,
        values: &[i64],
        members: &Members,
        standings: &[Standing],
    ) -> Option<usize> {
        let occurrences = &mut self.occurrences[var.index()];
        occurrences.retain(|&member| standings[member] != Standing::Dropped);
        let mut violated = occurrences.iter().filter(|&&member| !members.holds(member, values));
        violated.next().copied().filter(|_| violated.next().is_none())
    }
}

/// The changes of one variable that might mend the member.
fn moves(member: usize, values: &[i64], members: &Members) -> Vec<(VarId, i64)> {
    let scope = members.scope(member);
    let of_var = |&var: &VarId| {
        let (domain, own) = (members.model.variables.domain(var), values[var.index()]);
        let low = own.saturating_sub(REACH).max(domain.min().unwrap_or(own));
        let high = own.saturating_add(REACH).min(domain.max().unwrap_or(own));
        (low..=high).filter(move |&it| it != own && domain.contains(it)).map(move |it| (var, it))
    };
    scope.iter().flat_map(of_var).take(MAX_VISITS / scope.len().max(1)).collect()
}
