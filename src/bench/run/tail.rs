//! Follows the output of a solver as it grows, to learn when each `o` line came.

use std::fs::File;
use std::io::Read;

use crate::check::Transcript;

/// How much of a line is looked at.
const LINE_BYTES: usize = 64;
/// So that a solver that floods its output cannot keep the supervisor from the limits.
const BYTES_AT_ONCE: u64 = 4 << 20;
/// Past this many, every other bound is dropped.
const MAX_BOUNDS: usize = 1000;

pub struct Tail {
    file: File,
    line: Vec<u8>,
    pub bounds: Vec<(f64, i64)>,
}

impl Tail {
    pub fn new(file: File) -> Tail {
        Tail { file, line: Vec::new(), bounds: Vec::new() }
    }

    /// Reads on, and returns whether there was anything to read.
    pub fn follow(&mut self, seconds: f64) -> bool {
        let mut bytes = Vec::new();
        // An output that cannot be read is reported when the answer is.
        let _ = (&self.file).take(BYTES_AT_ONCE).read_to_end(&mut bytes);
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece.iter().take(LINE_BYTES - self.line.len()));
            if piece.ends_with(b"\n") {
                if let Some(bound) = bound_in(&self.line) {
                    self.note(seconds, bound);
                }
                self.line.clear();
            }
        }
        !bytes.is_empty()
    }

    fn note(&mut self, seconds: f64, bound: i64) {
        self.bounds.pop_if(|&mut (last_seconds, _)| last_seconds == seconds);
        if self.bounds.len() == MAX_BOUNDS {
            self.bounds = self.bounds.iter().copied().step_by(2).collect();
        }
        self.bounds.push((seconds, bound));
    }
}

fn bound_in(line: &[u8]) -> Option<i64> {
    // A colour code may come first.
    line.first().filter(|first| b"o\x1b".contains(first))?;
    let cost = Transcript::parse(&String::from_utf8_lossy(line)).last_cost?;
    cost.split_whitespace().next()?.parse().ok()
}
