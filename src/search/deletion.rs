//! Deleting learned constraints, clausal or not, that have gone unused.

use std::cmp::Reverse;

use super::pace::slow_growth;
use crate::engine::{Engine, Learned, Usage};
use crate::options::Preset;

const INTERVAL: u64 = 1000;
/// Signed clauses cost more to keep than Boolean ones.
const SIGNED_INTERVAL: u64 = 400;
/// Clauses up to this glue stay for as long as they are used now and then.
const TIER_1_GLUE: u32 = 2;
/// Clauses up to this glue stay for as long as they are used in every other interval.
const TIER_2_GLUE: u32 = 6;
/// HaifaCSP's policy erases what has neither cut nor been analysed for this many intervals.
const HAIFA_IDLE: u32 = 10;

pub struct Deletion {
    preset: Preset,
    interval: u64,
    rounds: u64,
    due_at: u64,
}

impl Deletion {
    pub fn new(preset: Preset, has_integers: bool) -> Deletion {
        let interval =
            if has_integers && preset == Preset::Tuned { SIGNED_INTERVAL } else { INTERVAL };
        Deletion { preset, interval, rounds: 0, due_at: interval }
    }

    #[inline]
    pub fn is_due(&self, conflicts: u64) -> bool {
        conflicts >= self.due_at
    }

    /// Returns the number of constraints deleted.
    pub fn run(&mut self, engine: &mut Engine, conflicts: u64) -> u64 {
        self.rounds += 1;
        let (doomed, growth) = match self.preset {
            Preset::Haifa => (unused(engine), 1.0),
            Preset::Tuned => (self.worst(engine), (self.rounds as f64).sqrt()),
        };
        engine.trace_deletions(&doomed);
        doomed.iter().for_each(|&constraint| engine.delete(constraint));
        engine.collect_garbage();
        self.due_at = conflicts + (self.interval as f64 * growth) as u64;
        doomed.len() as u64
    }

    fn worst(&self, engine: &mut Engine) -> Vec<Learned> {
        let (mut doomed, mut candidates) = (Vec::new(), Vec::new());
        for (constraint, size) in engine.deletable() {
            let usage = engine.usage(constraint);
            engine.update_usage(constraint, Usage::age);
            let patience = match usage.glue() {
                ..=TIER_1_GLUE => Usage::MAX_IDLE,
                glue if glue <= TIER_2_GLUE => 2,
                _ => 0,
            };
            // A propagator costs far more than a clause does while it waits to be of use.
            if matches!(constraint, Learned::Propagator(_)) && usage.idle() > 0 {
                doomed.push(constraint);
            } else if usage.idle() >= patience {
                candidates.push((usage.glue(), size, constraint));
            }
        }
        candidates.sort_by_key(|&(glue, size, _)| Reverse((glue, size)));
        let share = 0.9 - 0.4 / slow_growth(self.rounds);
        candidates.truncate((candidates.len() as f64 * share) as usize);
        doomed.extend(candidates.into_iter().map(|(_, _, constraint)| constraint));
        doomed
    }
}

fn unused(engine: &mut Engine) -> Vec<Learned> {
    let mut learned: Vec<Learned> = engine.deletable().into_iter().map(|(it, _)| it).collect();
    learned.retain(|&constraint| {
        engine.update_usage(constraint, |usage| {
            if usage.has_cut() {
                usage.note_use();
            }
            usage.age();
        });
        engine.usage(constraint).idle() > HAIFA_IDLE
    });
    learned
}
