//! The sink that every inference is written to, over one writer for each format. It costs one
//! branch when off.

mod drat;
mod stream;
mod veripb;

use std::io::{self, Write};

use crate::options::Learning;
use drat::Drat;
use stream::Stream;
pub use veripb::{Combinations, Derivation, VeriPb};

/// The language of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ProofFormat {
    /// Binary DRAT
    Drat,
    /// DRAT as text
    DratText,
    /// VeriPB 3, which also justifies reasoning on XORs and cardinalities
    Veripb,
}

#[derive(Default)]
pub struct Proof {
    writer: Option<Box<Writer>>,
}

enum Writer {
    Drat(Drat),
    VeriPb(Box<VeriPb>),
}

impl Proof {
    pub fn new(format: ProofFormat, out: Box<dyn Write + Send>) -> Proof {
        let stream = Stream::new(out);
        let writer = match format {
            ProofFormat::Drat => Writer::Drat(Drat { stream, is_binary: true }),
            ProofFormat::DratText => Writer::Drat(Drat { stream, is_binary: false }),
            ProofFormat::Veripb => Writer::VeriPb(Box::new(VeriPb::new(stream))),
        };
        Proof { writer: Some(Box::new(writer)) }
    }

    pub fn is_on(&self) -> bool {
        self.writer.is_some()
    }

    /// For the steps that only this format has.
    #[inline]
    pub fn veripb(&mut self) -> Option<&mut VeriPb> {
        match self.writer.as_deref_mut() {
            Some(Writer::VeriPb(veripb)) => Some(veripb),
            _ => None,
        }
    }

    /// The most that can be learned, of what is asked, with a step for each lesson.
    pub fn learning(&self, asked: Learning) -> Learning {
        match self.writer.as_deref() {
            None => asked,
            Some(Writer::VeriPb(_)) if asked == Learning::Combine => asked,
            // DRAT justifies no Combine rule, and no format has a step for a flipped decision.
            Some(_) => Learning::Clauses,
        }
    }

    /// Tells the user how [`Proof::learning`] differs from what is asked, if it does.
    pub fn caveat(&self, asked: Learning) -> Option<&'static str> {
        (self.learning(asked) != asked).then_some(match asked {
            Learning::None => "a proof needs learning: --learning none gives way to clauses",
            _ => {
                "reasoning that DRAT cannot justify is off: XORs, cardinalities and Combine; \
                  --proof-format veripb keeps it on"
            }
        })
    }

    pub fn has_failed(&self) -> bool {
        match self.writer.as_deref() {
            None => false,
            Some(Writer::Drat(drat)) => drat.stream.has_failed(),
            Some(Writer::VeriPb(veripb)) => veripb.has_failed(),
        }
    }

    /// Adds a clause of DIMACS literals that follows by unit propagation.
    #[inline]
    pub fn add(&mut self, literals: impl IntoIterator<Item = i32>) {
        match self.writer.as_deref_mut() {
            None => {}
            Some(Writer::Drat(drat)) => drat.add(literals),
            Some(Writer::VeriPb(veripb)) => veripb.add(literals),
        }
    }

    #[inline]
    pub fn delete(&mut self, literals: impl IntoIterator<Item = i32>) {
        match self.writer.as_deref_mut() {
            None => {}
            Some(Writer::Drat(drat)) => drat.delete(literals),
            Some(Writer::VeriPb(veripb)) => veripb.delete(literals),
        }
    }

    /// Ends and flushes the proof, and reports the first write that failed.
    pub fn finish(&mut self) -> io::Result<()> {
        match self.writer.take().map(|writer| *writer) {
            None => Ok(()),
            Some(Writer::Drat(drat)) => drat.stream.finish(),
            Some(Writer::VeriPb(veripb)) => veripb.finish(),
        }
    }
}
