//! `kishon FILE`: a worker thread reads and solves, while the main thread watches the limits.
//!
//! Reading and compiling do not look at the stop flag, and may be blocked. So when the worker is
//! slow to stop, a third thread closes the report with what has been found so far.

use std::fmt::Display;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread;
use std::time::Instant;

use super::arguments::SolveArguments;
use super::diagnostic::Failure;
use super::output::{Output, Pulse};
use super::report::{Ending, Listing, Report};
use super::watch::{self, Interruption, Watch};
use super::{files, spawn_worker};
use crate::format::{Instance, Notation};
use crate::proof::Proof;
use crate::solver::{self, Observer, Outcome, Request, SolveError};
use crate::statistics::Statistics;

/// What the threads share. It is never dropped, since freeing a large model takes long.
struct Run {
    arguments: SolveArguments,
    instance: OnceLock<Instance>,
    report: Mutex<Report>,
    stop: AtomicBool,
    interruption: OnceLock<Interruption>,
}

pub fn run(arguments: SolveArguments) -> Result<ExitCode, Failure> {
    let start = Instant::now();
    let watch = Watch::new(&arguments, start)?;
    if arguments.proof().is_some() && arguments.enumerates() {
        return Err(Failure::new("a proof cannot be written with --all or --count"));
    }
    let pulse = Pulse::default();
    let listing = match (arguments.all, arguments.count) {
        (true, _) => Listing::All,
        (_, true) => Listing::Count,
        _ => Listing::Best,
    };
    let report = Report::new(Output::new(arguments.quiet, pulse.clone()), listing, start);
    let run: &'static Run = Box::leak(Box::new(Run {
        arguments,
        instance: OnceLock::new(),
        report: Mutex::new(report),
        stop: AtomicBool::new(false),
        interruption: OnceLock::new(),
    }));

    let (sender, ended) = mpsc::channel();
    spawn_worker(move || {
        let ending = run.read_and_solve().map_or_else(Ending::Failed, Ending::Solved);
        sender.send(run.close(ending))
    })?;
    let interruption = match watch.wait(&ended) {
        Ok(code) => return Ok(code),
        Err(interruption) => *run.interruption.get_or_init(|| interruption),
    };
    run.stop.store(true, Ordering::Relaxed);
    if let Ok(code) = ended.recv_timeout(interruption.grace()) {
        return Ok(code);
    }
    let (sender, closed) = mpsc::channel();
    match thread::Builder::new().spawn(move || sender.send(run.close(Ending::CutShort))) {
        Ok(_) => Ok(watch::wait_while_printing(&closed, &pulse)),
        // No memory is left for a stack.
        Err(_) => Ok(run.close(Ending::CutShort)),
    }
}

impl Run {
    fn read_and_solve(&'static self) -> Result<Outcome, Failure> {
        let (arguments, file) = (&self.arguments, self.arguments.file());
        if let Some(path) = &arguments.stats_json {
            let json = files::create(path, "the statistics", &[file])?;
            self.report().write_json_to(json, path);
        }
        self.comment(concat!("kishon ", env!("CARGO_PKG_VERSION")));
        let instance = files::read_instance(file)?;
        let instance = self.instance.get_or_init(|| instance);
        self.report().begin(&instance.notation);
        self.comment(format_args!("read {}: {}", files::name(file), describe(instance)));

        let proof = self.start_proof(instance)?;
        let others = [Some(file), arguments.stats_json.as_deref(), arguments.proof()];
        let trace =
            arguments.trace.start(instance, &Vec::from_iter(others.into_iter().flatten()))?;
        let request = Request {
            enumerate: arguments.enumerates(),
            conflict_limit: arguments.conflict_limit.unwrap_or(u64::MAX),
            proof,
            trace,
            ..Request::new(&self.stop)
        };
        let result = solver::solve(&instance.model, &arguments.options, request, &mut &*self);
        result.map_err(|error| match error {
            SolveError::Refused { line, .. } => Failure::in_file(file, line, error),
            SolveError::Proof(_) => Failure::in_file(arguments.proof().unwrap_or(file), 0, error),
            SolveError::Trace(_) => {
                Failure::in_file(arguments.trace.path.as_deref().unwrap_or(file), 0, error)
            }
            SolveError::Plugin(_) | SolveError::WrongSolution(_) => {
                Failure::in_file(file, 0, error)
            }
        })
    }

    fn start_proof(&self, instance: &Instance) -> Result<Proof, Failure> {
        let (arguments, file) = (&self.arguments, self.arguments.file());
        let Some(path) = arguments.proof() else { return Ok(Proof::default()) };
        if !matches!(instance.notation, Notation::Dimacs) {
            return Err(Failure::in_file(
                file,
                0,
                "this proof format needs CNF, and this is XCSP3",
            ));
        }
        if instance.model.cnf.xors().next().is_some() {
            return Err(Failure::in_file(file, 0, "a proof cannot speak of XOR lines"));
        }
        let others: Vec<_> = [file].into_iter().chain(arguments.stats_json.as_deref()).collect();
        let out = files::create(path, "the proof", &others)?;
        let proof = Proof::new(arguments.proof_format, Box::new(out));
        proof.caveat(arguments.options.learning).inspect(|caveat| self.comment(caveat));
        Ok(proof)
    }

    fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds to the report, and stops the solver if nobody can hear it any more.
    fn tell(&self, news: impl FnOnce(&mut Report)) {
        let mut report = self.report();
        if report.is_open() {
            news(&mut report);
        }
        if !report.is_open() {
            self.stop.store(true, Ordering::Relaxed);
        }
    }

    fn comment(&self, text: impl Display) {
        let text = text.to_string();
        self.tell(|report| report.comment(&text));
    }

    fn close(&self, ending: Ending) -> ExitCode {
        self.report().close(ending, self.interruption.get().copied())
    }
}

impl Observer for &Run {
    fn solution(&mut self, values: &[i64], cost: Option<&[i64]>) {
        self.tell(|report| report.solution(values, cost));
    }

    fn progress(&mut self, statistics: &Statistics) {
        self.tell(|report| report.progress(statistics));
    }
}

fn describe(instance: &Instance) -> String {
    let model = &instance.model;
    let parts = [
        (model.cnf.clauses().count(), "clauses"),
        (model.cnf.xors().count(), "XORs"),
        (model.constraints.len(), "constraints"),
    ];
    let mut text = format!("{} variables", model.variables.len());
    for (count, name) in parts.into_iter().filter(|&(count, _)| count > 0) {
        text += &format!(", {count} {name}");
    }
    text + if model.objective.is_some() { ", an objective" } else { "" }
}
