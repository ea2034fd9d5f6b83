//! A solver's name and command line.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Stands for the path of the instance.
pub const PLACEHOLDER: &str = "{}";
/// As the first word of a command, it means the binary that is running.
pub const THIS_PROGRAM: &str = "kishon";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Solver {
    pub name: String,
    /// The program and its arguments. No shell sees them.
    pub command: Vec<String>,
}

impl FromStr for Solver {
    type Err = &'static str;

    /// Reads `NAME=COMMAND`, whose words are quoted as in a shell.
    fn from_str(text: &str) -> Result<Solver, Self::Err> {
        let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
        let (name, command) = parts.ok_or("expected NAME=COMMAND, such as 'plain=kishon {}'")?;
        let command = shlex::split(command).ok_or("the command has an unclosed quote")?;
        let mut places =
            command.iter().skip(1).filter(|word| word.contains(PLACEHOLDER)).peekable();
        if places.peek().is_none() {
            return Err("the command needs a program, and {} where the instance goes");
        }
        // In a script, the name of a file would become code.
        if places.any(|word| word.contains(char::is_whitespace)) {
            return Err("{} must not stand within a script; write sh -c 'solver \"$0\"' {}");
        }
        Ok(Solver { name: name.trim().into(), command })
    }
}
