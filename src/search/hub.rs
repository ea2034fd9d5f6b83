//! Where the threads of a portfolio leave lemmas and solutions for each other.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::engine::{Lit, Literal};

/// A thread that does not collect its lemmas misses those beyond this many batches.
const MAX_BATCHES: usize = 1000;

/// A clause and its glue.
pub enum Lemma {
    Boolean(Box<[Lit]>, u32),
    Signed(Box<[Literal]>, u32),
}

type Batch = Arc<[Lemma]>;

struct Hub {
    /// By thread.
    inboxes: Vec<Mutex<Vec<Batch>>>,
    /// The least cost so far, and the values of the engine's variables that have it.
    best: Mutex<Option<(Vec<i64>, Vec<i64>)>>,
    fingerprint: OnceLock<u64>,
}

/// One thread's access to the hub.
#[derive(Clone)]
pub struct Seat {
    hub: Arc<Hub>,
    pub(super) index: usize,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Seat {
    /// The seats round a new hub.
    pub fn all(count: usize) -> impl Iterator<Item = Seat> {
        let inboxes = (0..count).map(|_| Mutex::default()).collect();
        let hub = Arc::new(Hub { inboxes, best: Mutex::default(), fingerprint: OnceLock::new() });
        (0..count).map(move |index| Seat { hub: Arc::clone(&hub), index })
    }

    pub(super) fn count(&self) -> usize {
        self.hub.inboxes.len()
    }

    /// Whether it is the fingerprint of the first thread to show one.
    pub(super) fn matches(&self, fingerprint: u64) -> bool {
        *self.hub.fingerprint.get_or_init(|| fingerprint) == fingerprint
    }

    pub(super) fn send(&self, batch: Batch) {
        let others = self.hub.inboxes.iter().enumerate().filter(|it| it.0 != self.index);
        for mut inbox in others.map(|(_, inbox)| locked(inbox)) {
            if inbox.len() < MAX_BATCHES {
                inbox.push(Arc::clone(&batch));
            }
        }
    }

    pub(super) fn collect(&self) -> Vec<Batch> {
        std::mem::take(&mut locked(&self.hub.inboxes[self.index]))
    }

    pub(super) fn offer_solution(&self, cost: Vec<i64>, values: &[i64]) {
        let mut best = locked(&self.hub.best);
        if best.as_ref().is_none_or(|(least, _)| cost < *least) {
            *best = Some((cost, values.to_vec()));
        }
    }

    pub(super) fn solution_better_than(&self, cost: Option<Vec<i64>>) -> Option<Vec<i64>> {
        let best = locked(&self.hub.best);
        let (least, values) = best.as_ref()?;
        cost.is_none_or(|cost| *least < cost).then(|| values.clone())
    }
}
