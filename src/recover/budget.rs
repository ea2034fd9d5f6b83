//! The allowance of ticks that each stage of recovery works within.

use std::sync::atomic::{AtomicBool, Ordering};

/// Rewards raise a grant to at most this multiple of itself.
const MAX_GROWTH: u64 = 20;

pub struct Budget<'a> {
    spent: u64,
    limit: u64,
    ceiling: u64,
    stop: &'a AtomicBool,
}

impl Budget<'_> {
    pub fn new(stop: &AtomicBool) -> Budget<'_> {
        Budget { spent: 0, limit: 0, ceiling: 0, stop }
    }

    /// Starts a stage. What the last one has left is forfeit.
    pub fn grant(&mut self, ticks: u64) {
        self.limit = self.spent + ticks;
        self.ceiling = self.spent + MAX_GROWTH * ticks;
    }

    /// Rewards a stage for what it has found.
    pub fn reward(&mut self, ticks: u64) {
        self.limit = self.ceiling.min(self.limit + ticks);
    }

    #[inline]
    pub fn spend(&mut self, ticks: usize) {
        self.spent += ticks as u64;
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    #[inline]
    pub fn left(&self) -> u64 {
        if self.stop.load(Ordering::Relaxed) { 0 } else { self.limit.saturating_sub(self.spent) }
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.left() == 0
    }

    pub fn unlimited() -> Budget<'static> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Budget { spent: 0, limit: u64::MAX, ceiling: u64::MAX, stop: &NEVER }
    }
}
