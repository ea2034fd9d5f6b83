//! Stopping a solve from outside: by hand, or by the clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Error, ErrorKind};

/// Stops a [`Solver`](crate::Solver) from any thread.
#[derive(Clone, Debug, Default)]
pub struct Interrupter(pub(crate) Arc<AtomicBool>);

impl Interrupter {
    /// Makes the running solve return soon, with what it has found. If none is running, the next
    /// one returns at once.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Lasts as long as one solve. It interrupts that when its time is up, and in the end clears the
/// interruption for the next.
pub(super) struct Alarm {
    interrupter: Interrupter,
    /// Dropping the sender wakes the thread.
    timer: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Alarm {
    pub fn set(interrupter: &Interrupter, limit: Option<Duration>) -> Result<Alarm, Error> {
        let mut alarm = Alarm { interrupter: interrupter.clone(), timer: None };
        match limit {
            None => {}
            Some(Duration::ZERO) => interrupter.interrupt(),
            Some(limit) => {
                let ((sender, cancelled), interrupter) = (mpsc::channel(), interrupter.clone());
                let wait = move || {
                    if cancelled.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                        interrupter.interrupt();
                    }
                };
                let thread = thread::Builder::new().spawn(wait).map_err(|error| {
                    Error::new(ErrorKind::Refused, format!("cannot start a thread: {error}"))
                })?;
                alarm.timer = Some((sender, thread));
            }
        }
        Ok(alarm)
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.timer.take() {
            drop(sender);
            // It has no way to panic.
            let _ = thread.join();
        }
        self.interrupter.0.store(false, Ordering::Relaxed);
    }
}
