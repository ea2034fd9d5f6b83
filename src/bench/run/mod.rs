//! Carries out jobs, on this machine or on Slurm.
//!
//! Each job gets a process of its own, the *supervisor*, which starts the solver, enforces the
//! limits, checks the answer and stores the record. So no run can harm the batch, and there is
//! someone left to end the solver when the runner is killed.

mod answer;
mod local;
mod processes;
mod slurm;
mod supervisor;
mod tail;
mod watch;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

pub use answer::read_output;
pub use slurm::Cluster;
pub use supervisor::{complaint, supervise};

use super::{Error, Job, Record, Result};

/// The variable of the environment that tells a solver the folder of its run.
pub const FOLDER_VARIABLE: &str = "KISHON_RUN_DIR";

pub enum Venue {
    /// So many runs at once, or as many as there are cores for.
    Local(Option<usize>),
    Slurm(Cluster),
}

/// Hears of the jobs as they end, each by its position.
pub trait Listener {
    /// An error means that the job has no record, which is no fault of the solver.
    fn ended(&mut self, position: usize, outcome: Result<Record>);

    /// Asked several times a second. Once it is true, the jobs under way are abandoned.
    fn wants_to_stop(&self) -> bool;

    fn warn(&mut self, message: &str);
}

/// Tells the listener of the jobs that have a record, then carries out the others. Nothing that it
/// has started is left when it returns.
pub fn carry_out(jobs: &[Job], venue: &Venue, listener: &mut dyn Listener) -> Result {
    let mut pending = Vec::new();
    for (position, job) in jobs.iter().enumerate() {
        match job.record()? {
            Some(record) => listener.ended(position, Ok(record)),
            None => pending.push(position),
        }
    }
    if pending.is_empty() {
        return Ok(());
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}");
    let bar = ProgressBar::new(jobs.len() as u64).with_style(style.expect("the template is valid"));
    bar.set_position((jobs.len() - pending.len()) as u64);
    let mut listener = WithBar { listener, bar };
    let result = match venue {
        Venue::Local(at_once) => local::carry_out(jobs, &pending, *at_once, &mut listener),
        Venue::Slurm(cluster) => cluster.carry_out(jobs, &pending, &mut listener),
    };
    listener.bar.finish_and_clear();
    result
}

/// Shows progress if standard error is a terminal.
struct WithBar<'a> {
    listener: &'a mut dyn Listener,
    bar: ProgressBar,
}

impl Listener for WithBar<'_> {
    fn ended(&mut self, position: usize, outcome: Result<Record>) {
        self.bar.suspend(|| self.listener.ended(position, outcome));
        self.bar.inc(1);
    }

    fn wants_to_stop(&self) -> bool {
        self.bar.tick();
        self.listener.wants_to_stop()
    }

    fn warn(&mut self, message: &str) {
        self.bar.suspend(|| self.listener.warn(message));
    }
}

/// A flag that is raised by each signal that asks a process to end. Under `nohup`, SIGHUP does not.
pub fn catch_signals() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    let hang_up = (!processes::ignores(SIGHUP)).then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up) {
        signal_hook::flag::register(signal, Arc::clone(&flag))
            .map_err(|error| Error(format!("cannot catch signals: {error}")))?;
    }
    Ok(flag)
}
