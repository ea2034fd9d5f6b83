//! `kishon FILE`: a worker thread reads and solves, while the main thread watches the limits.
//!
//! Reading and compiling do not heed an interruption, and may be blocked. So when the worker is
//! slow to stop, a third thread closes the report with what has been found so far.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread;
use std::time::Instant;

use super::arguments::SolveArguments;
use super::diagnostic::Failure;
use super::output::{Output, Pulse};
use super::report::{Ending, Listing, Report};
use super::watch::{self, Interruption, Watch};
use super::{files, spawn_worker};
use crate::api::Source;
use crate::cores;
use crate::format::Instance;
use crate::solver::refusal_of_threads;
use crate::{Error, ErrorKind, Interrupter, Model, Outcome, ProofFormat, Query, Solver, Status};

/// What the threads share. Neither it nor the solver is dropped, since that takes long on a large model.
struct Run {
    arguments: SolveArguments,
    source: OnceLock<Arc<Source>>,
    report: Mutex<Report>,
    interrupter: Interrupter,
    interruption: OnceLock<Interruption>,
}

pub fn run(arguments: SolveArguments) -> Result<ExitCode, Failure> {
    let start = Instant::now();
    let watch = Watch::new(&arguments, start)?;
    if arguments.proof().is_some() && arguments.enumerates() {
        return Err(Failure::new("a proof cannot be written with --all or --count"));
    }
    let records = [(arguments.proof(), "a proof"), (arguments.trace.path.as_deref(), "a trace")];
    if let Some((_, what)) = records.iter().find(|(path, _)| path.is_some())
        && arguments.options.threads > 1
    {
        return Err(Failure::new(refusal_of_threads(what)));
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
        source: OnceLock::new(),
        report: Mutex::new(report),
        interrupter: Interrupter::default(),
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
    run.interrupter.interrupt();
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
        let mut instance = files::read_instance(file)?;
        if arguments.cube {
            crate::conquer::restrict(&mut instance)?;
        }
        self.comment(format_args!("read {}: {}", files::name(file), describe(&instance)));
        if arguments.enumerates() && arguments.options.threads > 1 {
            self.comment("an enumeration runs on one thread");
        }
        let mut query = self.query();
        let others = [Some(file), arguments.stats_json.as_deref(), arguments.proof()];
        let others = Vec::from_iter(others.into_iter().flatten());

        let model = Model::of_instance(instance);
        let source = self.source.get_or_init(|| model.source.clone().expect("it was read"));
        self.report().begin(&source.notation);
        if let Some(path) = arguments.proof() {
            query = self.with_proof(query, path, &model)?;
        }
        query.trace = arguments.trace.start(&model.inner, &source.notation, &others)?;
        let solver = Box::leak(Box::new(Solver::with_options(model, arguments.options.clone())));
        solver.set_interrupter(self.interrupter.clone());
        let outcome = solver.solve_with(query).map_err(|error| self.failure(&error))?;
        if arguments.core && outcome.status == Status::Unsatisfiable {
            self.find_core(solver.model(), outcome.statistics.conflicts)?;
        }
        Ok(outcome)
    }

    fn find_core(&self, model: &'static Model, conflicts: u64) -> Result<(), Failure> {
        let (model, options) = (&model.inner, &self.arguments.options);
        let mut keep = |core| self.tell(|report| report.core(core, model));
        cores::shrink(model, options, conflicts, &self.interrupter.0, &mut keep)
            .map_err(|error| self.failure(&Error::of_solving(error)))
    }

    fn query(&self) -> Query<'_> {
        let query = Query::new()
            .last()
            .conflict_limit(self.arguments.conflict_limit.unwrap_or(u64::MAX))
            .on_progress(|statistics| self.tell(|report| report.progress(statistics)))
            .on_solution(|solution| {
                let cost = Some(solution.costs()).filter(|cost| !cost.is_empty());
                self.tell(|report| report.solution(solution.values(), cost));
                ControlFlow::Continue(())
            });
        if self.arguments.enumerates() { query.enumerate() } else { query }
    }

    /// No file is made for a proof that would be refused.
    fn with_proof<'a>(
        &self,
        query: Query<'a>,
        path: &Path,
        model: &Model,
    ) -> Result<Query<'a>, Failure> {
        let (arguments, file) = (&self.arguments, self.arguments.file());
        let format = arguments.proof_format.unwrap_or_else(|| model.usual_proof_format());
        model
            .check_provable(format == ProofFormat::Signed)
            .map_err(|error| self.failure(&error))?;
        let others: Vec<_> = [file].into_iter().chain(arguments.stats_json.as_deref()).collect();
        let query = query.proof(format, files::create(path, "the proof", &others)?);
        query.proof.caveats(arguments.options.learning).for_each(|caveat| self.comment(caveat));
        Ok(query)
    }

    fn failure(&self, error: &Error) -> Failure {
        let output = match error.kind() {
            ErrorKind::Proof => self.arguments.proof(),
            ErrorKind::Trace => self.arguments.trace.path.as_deref(),
            _ => None,
        };
        let path = output.unwrap_or(self.arguments.file());
        Failure::in_file(path, error.line().unwrap_or(0), error.message())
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
            self.interrupter.interrupt();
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
