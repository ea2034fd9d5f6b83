//! The records of a batch, instance by instance, each with the verdict on it.

use std::path::Path;

use super::{contradictions, printable};
use crate::bench::index::Known;
use crate::bench::{Cost, Plan, Record, Result};

pub struct Results {
    pub plan: Plan,
    pub rows: Vec<Row>,
}

/// An instance and its runs.
pub struct Row {
    /// Its path from the deepest folder that holds all instances.
    pub name: String,
    pub family: String,
    pub known: Known,
    /// By solver. `None` for a run that has not ended.
    pub runs: Vec<Option<Run>>,
}

pub struct Run {
    pub record: Record,
    /// Why the answer is wrong, in view of the index and the other runs.
    pub fault: Option<String>,
}

impl Results {
    pub fn load(folder: &Path) -> Result<Results> {
        let plan = Plan::load(folder)?;
        let holds_all =
            |folder: &&Path| plan.instances.iter().all(|it| it.path.starts_with(folder));
        let root =
            plan.instances.first().and_then(|it| it.path.ancestors().skip(1).find(holds_all));
        let names: Vec<&str> = plan.solvers.iter().map(|solver| solver.name.as_str()).collect();
        let mut rows = Vec::new();
        for (row, entry) in plan.instances.iter().enumerate() {
            let records = (0..names.len()).map(|solver| plan.job(solver, row).record());
            let records: Vec<Option<Record>> = records.collect::<Result<_>>()?;
            let faults = contradictions::faults(&entry.known, &names, &records);
            let run = |(record, fault): (Option<Record>, _)| Some(Run { record: record?, fault });
            let name =
                root.and_then(|root| entry.path.strip_prefix(root).ok()).unwrap_or(&entry.path);
            rows.push(Row {
                name: name.to_string_lossy().into(),
                family: entry.known.family.clone().unwrap_or_else(|| family_of(name)),
                known: entry.known.clone(),
                runs: records.into_iter().zip(faults).map(run).collect(),
            });
        }
        Ok(Results { plan, rows })
    }

    pub fn time_limit(&self) -> f64 {
        self.plan.limits.seconds.unwrap_or(f64::INFINITY)
    }

    pub fn solver_names(&self) -> impl Iterator<Item = &str> {
        self.plan.solvers.iter().map(|solver| solver.name.as_str())
    }

    pub fn headline(&self) -> String {
        let ended = self.rows.iter().flat_map(|row| row.runs_of(None)).count();
        let (instances, limits) = (self.rows.len(), self.plan.describe_limits());
        format!("Instances: {instances}. Runs: {ended}. Limits: {limits}.")
    }

    /// A line for each wrong answer.
    pub fn faults(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for row in &self.rows {
            for (solver, run) in self.solver_names().zip(&row.runs) {
                let fault = run.as_ref().and_then(|run| run.fault.as_ref());
                lines.extend(fault.map(|it| printable(&format!("{solver} on {}: {it}", row.name))));
            }
        }
        lines
    }
}

/// The folder, or else the name up to its first digit, dot, dash or underscore.
fn family_of(name: &Path) -> String {
    if let Some(folder) = name.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        return folder.to_string_lossy().into();
    }
    let name = name.to_string_lossy();
    let stem = name.split(|it: char| it.is_ascii_digit() || ".-_".contains(it)).next();
    stem.filter(|stem| !stem.is_empty()).unwrap_or("other").into()
}

impl Row {
    /// The best cost that a run of the batch has reached.
    pub fn best_cost(&self) -> Option<&Cost> {
        self.runs.iter().flatten().filter_map(Run::cost).min()
    }

    /// The time of `solver`, or of the fastest one, if it solved the instance.
    pub fn solving_time(&self, solver: Option<usize>) -> Option<f64> {
        self.runs_of(solver).filter_map(Run::solving_time).reduce(f64::min)
    }

    /// The run of `solver`, or all runs.
    pub fn runs_of(&self, solver: Option<usize>) -> impl Iterator<Item = &Run> {
        solver.map_or(&self.runs[..], |solver| &self.runs[solver..=solver]).iter().flatten()
    }
}

impl Run {
    pub fn solving_time(&self) -> Option<f64> {
        let usage = &self.record.usage;
        let is_solved =
            self.fault.is_none() && self.record.is_final() && usage.stopped_by.is_none();
        is_solved.then_some(usage.wall_seconds)
    }

    /// The cost of a verified solution, unless the answer is wrong in another way.
    pub fn cost(&self) -> Option<&Cost> {
        self.record.answer.cost.as_ref().filter(|_| self.fault.is_none())
    }
}
