//! What the records of a batch add up to: wrong answers, tables, a spreadsheet and a web page.

mod contradictions;
mod page;
mod plots;
mod results;
mod spreadsheet;
mod standings;
mod table;

use std::path::PathBuf;

pub use results::Results;
pub use standings::{by_family, by_solver};

use super::{Result, store};

/// Writes the files of the report into the folder of the batch, and returns their paths.
pub fn write_files(results: &Results) -> Result<Vec<PathBuf>> {
    let cactus = plots::cactus(results)?;
    let files = [
        ("results.csv", spreadsheet::text(results)?),
        ("report.html", page::text(results, &cactus)?),
        ("cactus.svg", cactus),
    ];
    let write = |(name, text): (&str, String)| {
        let path = results.plan.folder.join(name);
        store::replace(&path, text).map(|()| path)
    };
    files.into_iter().map(write).collect()
}

/// Text that can neither break a line nor steer a terminal.
fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
