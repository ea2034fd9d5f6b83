//! `kishon check FILE --solution OUTPUT` and `kishon check FILE --proof PROOF`.

use std::io::{self, BufRead};
use std::path::Path;
use std::process::ExitCode;

use super::arguments::CheckArguments;
use super::diagnostic::Failure;
use super::output::{Output, Pulse};
use super::{files, spawn_worker};
use crate::check::proof::Rejection;
use crate::format::Instance;
use crate::{check, format};

/// What has been verified, or why it has not.
type Verdict = Result<Vec<String>, String>;

pub fn run(arguments: CheckArguments) -> Result<ExitCode, Failure> {
    spawn_worker(move || verify(&arguments))?.join().unwrap_or(Ok(ExitCode::FAILURE))
}

fn verify(CheckArguments { file, solution, proof }: &CheckArguments) -> Result<ExitCode, Failure> {
    let path = proof.as_ref().or(solution.as_ref()).expect("one of the two is required");
    if files::is_standard_input(file) && files::is_standard_input(path) {
        let kind = if proof.is_some() { "proof" } else { "solution" };
        return Err(Failure::new(format!(
            "the instance and the {kind} cannot both be standard input"
        )));
    }
    let source = files::open(path)?;
    let instance = files::read_instance(file)?;
    let verdict = format::text(source).and_then(|text| match proof {
        Some(_) => verify_proof(&instance, text, path),
        None => verify_solutions(&instance, text),
    });
    let (status, remarks, code) = match verdict.map_err(|error| Failure::in_file(path, 0, error))? {
        Ok(remarks) => ("VERIFIED", remarks, 0),
        Err(reason) => ("NOT VERIFIED", vec![reason], 1),
    };
    let mut output = Output::new(false, Pulse::default());
    output.line(format_args!("s {status}"));
    remarks.iter().for_each(|remark| output.comment(remark));
    Ok(output.exit_code(code))
}

fn verify_solutions(instance: &Instance, text: impl BufRead) -> io::Result<Verdict> {
    Ok(check::solutions(instance, &io::read_to_string(text)?).map(|verified| verified.remarks))
}

fn verify_proof(instance: &Instance, text: impl BufRead, path: &Path) -> io::Result<Verdict> {
    Ok(match check::proof::check(&instance.model, text)? {
        Ok(conclusion) => Ok(vec![conclusion]),
        Err(Rejection { line: 0, cause }) => Err(cause),
        Err(Rejection { line, cause }) => Err(format!("{}:{line}: {cause}", files::name(path))),
    })
}
