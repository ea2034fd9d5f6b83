//! `kishon check FILE --solution OUTPUT`.

use std::io;
use std::process::ExitCode;

use super::arguments::CheckArguments;
use super::diagnostic::Failure;
use super::output::{Output, Pulse};
use super::{files, spawn_worker};
use crate::{check, format};

pub fn run(arguments: CheckArguments) -> Result<ExitCode, Failure> {
    spawn_worker(move || verify(&arguments))?.join().unwrap_or(Ok(ExitCode::FAILURE))
}

fn verify(CheckArguments { file, solution }: &CheckArguments) -> Result<ExitCode, Failure> {
    if files::is_standard_input(file) && files::is_standard_input(solution) {
        return Err(Failure::new("the instance and the solution cannot both be standard input"));
    }
    let printed = files::open(solution)?;
    let instance = files::read_instance(file)?;
    let printed = format::text(printed).and_then(io::read_to_string);
    let printed = printed.map_err(|error| Failure::in_file(solution, 0, error))?;

    let (verdict, remarks, code) = match check::solutions(&instance, &printed) {
        Ok(verified) => ("VERIFIED", verified.remarks, 0),
        Err(reason) => ("NOT VERIFIED", vec![reason], 1),
    };
    let mut output = Output::new(false, Pulse::default());
    output.line(format_args!("s {verdict}"));
    remarks.iter().for_each(|remark| output.comment(remark));
    Ok(output.exit_code(code))
}
