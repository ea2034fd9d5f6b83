//! The sink that every inference is written to, over one writer for each format. It costs one
//! branch when off.

mod drat;
mod stream;

use std::io::{self, Write};

use drat::Drat;
use stream::Stream;

/// The language of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ProofFormat {
    /// Binary DRAT
    Drat,
    /// DRAT as text
    DratText,
}

#[derive(Default)]
pub struct Proof {
    writer: Option<Box<Writer>>,
}

enum Writer {
    Drat(Drat),
}

impl Proof {
    pub fn new(format: ProofFormat, out: Box<dyn Write + Send>) -> Proof {
        let stream = Stream::new(out);
        let writer = match format {
            ProofFormat::Drat => Writer::Drat(Drat { stream, is_binary: true }),
            ProofFormat::DratText => Writer::Drat(Drat { stream, is_binary: false }),
        };
        Proof { writer: Some(Box::new(writer)) }
    }

    pub fn is_on(&self) -> bool {
        self.writer.is_some()
    }

    pub fn has_failed(&self) -> bool {
        match self.writer.as_deref() {
            None => false,
            Some(Writer::Drat(drat)) => drat.stream.has_failed(),
        }
    }

    /// Adds a clause of DIMACS literals that follows by unit propagation.
    #[inline]
    pub fn add(&mut self, literals: impl IntoIterator<Item = i32>) {
        match self.writer.as_deref_mut() {
            None => {}
            Some(Writer::Drat(drat)) => drat.add(literals),
        }
    }

    #[inline]
    pub fn delete(&mut self, literals: impl IntoIterator<Item = i32>) {
        match self.writer.as_deref_mut() {
            None => {}
            Some(Writer::Drat(drat)) => drat.delete(literals),
        }
    }

    /// Ends and flushes the proof, and reports the first write that failed.
    pub fn finish(&mut self) -> io::Result<()> {
        match self.writer.take().map(|writer| *writer) {
            None => Ok(()),
            Some(Writer::Drat(drat)) => drat.stream.finish(),
        }
    }
}
