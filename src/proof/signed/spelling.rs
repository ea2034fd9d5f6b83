//! How terms, literals, sources and hints are written in a signed proof.

use super::{Hint, Source};
use crate::model::Expr;
use crate::set::{IntSet, Range, gaps};
use crate::vocabulary::{Body, Fact, Lit, Literal, Term, Var, View};

pub trait Spell {
    fn spell(&self, out: &mut Vec<u8>);
}

pub fn spelled(word: impl Spell) -> String {
    let mut out = Vec::new();
    word.spell(&mut out);
    String::from_utf8(out).expect("proofs are ASCII")
}

macro_rules! spell {
    ($out:expr, $($part:expr),+) => {{ $(($part).spell($out);)+ }};
}

impl<T: Spell + ?Sized> Spell for &T {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        (**self).spell(out);
    }
}

impl Spell for str {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.as_bytes());
    }
}

impl Spell for i64 {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        itoa::Buffer::new().format(*self).spell(out);
    }
}

fn separated<T: Spell>(items: impl IntoIterator<Item = T>, separator: &str, out: &mut Vec<u8>) {
    for (index, item) in items.into_iter().enumerate() {
        spell!(out, if index > 0 { separator } else { "" }, item);
    }
}

fn call<T: Spell>(name: &str, operands: impl IntoIterator<Item = T>, out: &mut Vec<u8>) {
    spell!(out, name, "(");
    separated(operands, ",", out);
    ")".spell(out);
}

impl Spell for Range {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        match (self.min, self.max) {
            (i64::MIN, i64::MAX) => "..".spell(out),
            (i64::MIN, max) => spell!(out, "..", max),
            (min, i64::MAX) => spell!(out, min, ".."),
            (min, max) if min == max => min.spell(out),
            (min, max) => spell!(out, min, "..", max),
        }
    }
}

fn is_more_than_an_infinity(range: &Range) -> bool {
    range.max > i64::MIN && range.min < i64::MAX
}

impl Spell for IntSet {
    fn spell(&self, out: &mut Vec<u8>) {
        separated(self.ranges().iter().copied().filter(is_more_than_an_infinity), ",", out);
    }
}

impl Spell for Var {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        spell!(out, "v", self.index() as i64);
    }
}

impl Spell for Lit {
    fn spell(&self, out: &mut Vec<u8>) {
        spell!(out, self.var(), if self.is_positive() { "=1" } else { "=0" });
    }
}

impl Spell for Fact {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        spell!(out, self.var, if self.inside { "=" } else { "!" }, self.range);
    }
}

impl Spell for Literal {
    fn spell(&self, out: &mut Vec<u8>) {
        let Literal { var, values } = self;
        if values.min() == Some(i64::MIN) && values.max() == Some(i64::MAX) {
            spell!(out, var, "!");
            separated(gaps(values.ranges()), ",", out);
        } else {
            spell!(out, var, "=", values);
        }
    }
}

impl Spell for View {
    fn spell(&self, out: &mut Vec<u8>) {
        match *self {
            View { var, negated: true, offset } => spell!(out, "sub(", offset, ",", var, ")"),
            View { var, offset: 0, .. } => var.spell(out),
            View { var, offset, .. } => spell!(out, "add(", var, ",", offset, ")"),
        }
    }
}

impl Spell for Term {
    fn spell(&self, out: &mut Vec<u8>) {
        match self.coefficient {
            1 => self.var.spell(out),
            coefficient => spell!(out, "mul(", coefficient, ",", self.var, ")"),
        }
    }
}

/// One literal, or none for a body that is false.
impl Spell for Body {
    fn spell(&self, out: &mut Vec<u8>) {
        match self {
            Body::False => {}
            Body::Linear(inequality) => {
                call("add", &inequality.terms, out);
                spell!(out, "=", inequality.min, "..");
            }
            Body::Xor(parity) => {
                call("xor", &parity.vars, out);
                spell!(out, "=", i64::from(parity.odd));
            }
            Body::Gap { low, high, hole } => {
                spell!(out, "and(le(", low, ",", high, "),");
                spell!(out, "or(lt(", low, ",", hole.min, "),gt(", high, ",", hole.max, ")))=1");
            }
            Body::Equal(a, b) => spell!(out, "sub(", a, ",", b, ")=0"),
            Body::AllDifferent(list) => match &list[..] {
                [a, b] => spell!(out, "sub(", a, ",", b, ")!0"),
                _ => {
                    call("ne", list, out);
                    "=1".spell(out);
                }
            },
        }
    }
}

impl Spell for Expr {
    fn spell(&self, out: &mut Vec<u8>) {
        match self {
            Expr::Const(value) => value.spell(out),
            Expr::Var(var) => spell!(out, "x", i64::from(var.0) + 1),
            Expr::Apply(op, operands) => call(&format!("{op:?}").to_lowercase(), &**operands, out),
        }
    }
}

impl Spell for Source {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        match *self {
            Source::Clauses => {}
            Source::Part(constraint, part) => spell!(out, "c", constraint as i64, ".", part as i64),
            Source::Lemma(name) => spell!(out, "#", name as i64),
            Source::Definition(var) => var.spell(out),
            Source::Bound => "bound".spell(out),
        }
    }
}

impl Spell for Hint {
    #[inline]
    fn spell(&self, out: &mut Vec<u8>) {
        match self {
            Hint::None => {}
            Hint::Hall(values) => spell!(out, "hall ", values),
            Hint::Window(times) => spell!(out, "window ", times.min, " ", times.max),
            Hint::Tasks(tasks) => {
                "tasks".spell(out);
                tasks.iter().for_each(|&(task, length)| spell!(out, " ", task as i64, ":", length));
            }
            Hint::Multiples(factors) => {
                "multiples ".spell(out);
                separated(factors, " ", out);
            }
            Hint::Differences => "differences".spell(out),
        }
    }
}
