//! `kishon completions SHELL` and `kishon man FOLDER`, both made from the table of options.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;
use super::diagnostic::Failure;
use super::output::{Output, Pulse};

pub fn print_completions(shell: Shell) -> ExitCode {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "kishon", &mut script);
    let mut output = Output::new(false, Pulse::default());
    output.write(|out| out.write_all(&script));
    output.exit_code(0)
}

/// Writes `kishon.1`, and a page for each subcommand.
pub fn write_pages(folder: &Path) -> Result<ExitCode, Failure> {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Arguments::command(), folder))
        .map(|()| ExitCode::SUCCESS)
        .map_err(|error| Failure::in_file(folder, 0, format_args!("cannot write: {error}")))
}
