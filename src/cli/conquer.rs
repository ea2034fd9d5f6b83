//! `kishon conquer FILE --cubes N`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use clap::{Args, FromArgMatches};

use super::arguments::parse_seconds;
use super::bench::{Resources, Warnings, claim, count_up_to};
use super::diagnostic::Failure;
use super::output::{Output, Pulse};
use super::{files, spawn_worker};
use crate::bench::run::{self, Listener};
use crate::bench::{self, Cost, Job, Record, Status};
use crate::conquer::cube::Cube;
use crate::conquer::{MAX_CUBES, Tally, Workspace, split};
use crate::format::{Instance, Notation};
use crate::options::Options;

const POLLING_PERIOD: Duration = Duration::from_millis(5);

#[derive(Debug, Args)]
pub struct ConquerArguments {
    /// The instance
    file: PathBuf,
    /// The number of parts to split it into
    #[arg(long, value_name = "N", value_parser = count_up_to(MAX_CUBES))]
    cubes: usize,
    /// Keep the runs in this folder, so that the same command resumes
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Stop after this much wall-clock time in all
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,
    /// The wall-clock time of the run of a cube
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    cube_time_limit: Option<Duration>,
    #[command(flatten)]
    resources: Resources,
    /// Options of solving, such as --preset, for the run of each cube
    #[arg(last = true, value_name = "OPTION")]
    options: Vec<String>,
}

pub fn run(arguments: ConquerArguments) -> Result<ExitCode, Failure> {
    spawn_worker(move || conquer(&arguments))?.join().unwrap_or(Ok(ExitCode::FAILURE))
}

fn conquer(arguments: &ConquerArguments) -> Result<ExitCode, Failure> {
    let stop = Stop {
        is_signalled: run::catch_signals()?,
        deadline: arguments.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
    };
    arguments.check()?;
    let temporary;
    let (folder, _lock) = claim(match &arguments.out {
        Some(folder) => folder,
        None => {
            temporary = arguments.resources.temporary_folder()?;
            temporary.path()
        }
    })?;
    let mut output = Output::new(false, Pulse::default());
    let workspace = Workspace::new(&folder, &arguments.file, arguments.cubes)?;
    let stored = workspace.stored_cubes()?;
    let is_new = stored.is_none();
    let (file, count) = (arguments.file.clone(), arguments.cubes);
    // Reading and compiling cannot be interrupted, so their thread may have to be left behind.
    let preparation = spawn_worker(move || prepare(&file, count, stored))?;
    while !preparation.is_finished() {
        if stop.is_due() {
            return Ok(answer(&mut output, Status::Unknown));
        }
        thread::sleep(POLLING_PERIOD);
    }
    let Ok(prepared) = preparation.join() else { return Ok(ExitCode::FAILURE) };
    let (mut instance, cubes) = prepared?;
    let own_notation = instance.show_all_variables();
    if is_new {
        workspace.store_cubes(&cubes)?;
    }
    output.comment(format_args!("cubes: {}", cubes.len()));

    let limits = arguments.resources.limits(arguments.cube_time_limit);
    let jobs = &workspace.jobs(&cubes, &arguments.options, limits)?;
    let tally = Tally::resume(&instance, &workspace, jobs)?;
    let mut conquest =
        Conquest { tally, jobs, stop, output, warnings: Warnings::default(), printed_cost: None };
    conquest.print_cost();
    run::carry_out(jobs, &arguments.resources.venue(&folder), &mut conquest)?;
    Ok(conquest.close(own_notation.as_ref().unwrap_or(&instance.notation)))
}

impl ConquerArguments {
    fn check(&self) -> Result<(), Failure> {
        files::open(&self.file)?;
        if files::is_standard_input(&self.file) || !self.file.is_file() {
            return Err(Failure::in_file(
                &self.file,
                0,
                "each cube reads the instance, so it must be a file",
            ));
        }
        let command = clap::Command::new("kishon").no_binary_name(true).disable_help_flag(true);
        let matches = Options::augment_args(command).try_get_matches_from(&self.options);
        matches.and_then(|it| Options::from_arg_matches(&it)).map(drop).map_err(|error| {
            let cause = error.to_string();
            let cause = cause.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Failure::new(format!("only options of solving may follow --: {cause}"))
        })
    }
}

fn prepare(
    file: &Path,
    count: usize,
    stored: Option<Vec<Cube>>,
) -> Result<(Instance, Vec<Cube>), Failure> {
    let instance = files::read_instance(file).inspect_err(|failure| {
        if failure.is_unsupported {
            answer(&mut Output::new(false, Pulse::default()), Status::Unsupported);
        }
    })?;
    let cubes = stored.map_or_else(|| split(&instance.model, count), Ok);
    Ok((instance, cubes.map_err(|refusal| Failure::in_file(file, refusal.line, refusal.cause))?))
}

/// Prints the `s` line.
fn answer(output: &mut Output, status: Status) -> ExitCode {
    let (words, code) = match status {
        Status::Sat => ("SATISFIABLE", 10),
        Status::Unsat => ("UNSATISFIABLE", 20),
        Status::Optimum => ("OPTIMUM FOUND", 30),
        Status::Unsupported => ("UNSUPPORTED", 1),
        Status::Unknown => ("UNKNOWN", 0),
    };
    output.line(format_args!("s {words}"));
    output.exit_code(code)
}

struct Stop {
    is_signalled: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Stop {
    fn is_due(&self) -> bool {
        self.is_signalled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|it| Instant::now() >= it)
    }
}

struct Conquest<'a> {
    tally: Tally<'a>,
    jobs: &'a [Job],
    stop: Stop,
    output: Output,
    warnings: Warnings,
    printed_cost: Option<Cost>,
}

impl Conquest<'_> {
    /// If the incumbent cannot be stored, the cube stays open.
    fn add(&mut self, cube: usize, record: Option<&Record>) {
        if let Err(error) = self.tally.add(cube, record) {
            self.warn(&error.0);
        }
        self.print_cost();
    }

    fn print_cost(&mut self) {
        let cost = self.tally.incumbent().and_then(|it| it.cost.as_ref());
        if let Some(cost) = cost.filter(|&cost| Some(cost) != self.printed_cost.as_ref()) {
            self.output.line(format_args!("o {cost}"));
            self.printed_cost = Some(cost.clone());
        }
    }

    fn close(mut self, notation: &Notation) -> ExitCode {
        // The runs that were abandoned have printed their best.
        (0..self.jobs.len()).for_each(|cube| self.add(cube, None));
        let (status, output) = (self.tally.status(), &mut self.output);
        output.comment(format_args!(
            "closed: {} of {}",
            self.tally.closed_count(),
            self.jobs.len()
        ));
        let code = answer(output, status);
        if let Some(solution) = self.tally.incumbent() {
            let cost = solution.cost.as_ref().map(|cost| cost.terms.as_slice());
            let is_optimum = status == Status::Optimum;
            output.write(|out| notation.write_solution(out, &solution.values, cost, is_optimum));
        }
        if output.has_failed() { output.exit_code(1) } else { code }
    }
}

impl Listener for Conquest<'_> {
    fn ended(&mut self, cube: usize, outcome: bench::Result<Record>) {
        let record = match outcome {
            Ok(record) => record,
            Err(error) => return self.warn(&error.0),
        };
        self.add(cube, Some(&record));
        if !self.tally.is_closed(cube) && !self.tally.is_satisfied() {
            let cause = record.answer.fault.unwrap_or_else(|| record.usage.ending());
            self.output.comment(format_args!("cube {cube} stays open: {cause}"));
            if let Some(error) =
                run::complaint(&std::fs::read(self.jobs[cube].errors_path()).unwrap_or_default())
            {
                self.warn(&error.0);
            }
        }
    }

    fn wants_to_stop(&self) -> bool {
        self.tally.is_satisfied() || self.stop.is_due() || self.output.has_failed()
    }

    fn warn(&mut self, message: &str) {
        self.warnings.warn(message);
    }
}
