//! Picks the `s`, `v` and `o` lines out of what a solver printed.

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Transcript {
    /// What follows each `s`, in upper case.
    pub statuses: Vec<String>,
    /// The `v` lines, or Minion's `Sol:` lines, without that word. If there are none: all lines of no
    /// known kind, which reads a bare `<instantiation>` and MiniSat's result file.
    pub values: String,
    /// What follows the last `o`.
    pub last_cost: Option<String>,
}

impl Transcript {
    pub fn parse(printed: &str) -> Transcript {
        let mut transcript = Transcript::default();
        let mut bare = String::new();
        for line in without_colours(printed).split(['\n', '\r']).map(str::trim) {
            let (kind, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
            match kind {
                "s" => transcript.statuses.push(rest.trim().to_uppercase()),
                "SAT" | "UNSAT" | "INDET" if rest.is_empty() => {
                    transcript.statuses.push(kind.into())
                }
                "v" | "Sol:" => transcript.values.extend([rest, "\n"]),
                "o" => transcript.last_cost = Some(rest.trim().into()),
                "c" | "d" => {}
                _ => bare.extend([line, "\n"]),
            }
        }
        if transcript.values.is_empty() && bare.trim_start().starts_with(begins_a_solution) {
            transcript.values = bare;
        }
        transcript
    }
}

fn begins_a_solution(first: char) -> bool {
    matches!(first, '<' | '-' | '0'..='9')
}

/// Removes terminal escapes, which run from ESC to the next letter.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split('\x1b');
    let first = pieces.next();
    let is_final = |character: char| character.is_ascii_alphabetic();
    let rest = pieces.map(|piece| piece.split_once(is_final).map_or(piece, |(_, after)| after));
    first.into_iter().chain(rest).collect()
}
