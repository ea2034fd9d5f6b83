//! Expressions in functional notation, and those that the lowering builds itself.

use std::ops::RangeInclusive;

use super::item::Item;
use super::parser::Parser;
use super::scanner::Scanner;
use super::{ReadError, Result};
use crate::format::error::quoted;
use crate::format::limits::MAX_DEPTH;
use crate::model::{Expr, Op};
use crate::set::IntSet;

const MANY: usize = usize::MAX;

/// The operators of XCSP3 on reals and sets.
const OUTSIDE_THE_CORE: [&str; 27] = [
    "card", "union", "inter", "diff", "sdiff", "hull", "djoint", "subset", "subseq", "supseq",
    "supset", "convex", "fdiv", "fmod", "sqrt", "nroot", "exp", "ln", "log", "sin", "cos", "tan",
    "asin", "acos", "atan", "sinh", "cosh",
];

/// An operator, and the numbers of operands that it takes.
pub fn operator_named(name: &str) -> Option<(Op, RangeInclusive<usize>)> {
    Some(match name {
        "neg" => (Op::Neg, 1..=1),
        "abs" => (Op::Abs, 1..=1),
        "sqr" => (Op::Sqr, 1..=1),
        "add" => (Op::Add, 2..=MANY),
        "mul" => (Op::Mul, 2..=MANY),
        "min" => (Op::Min, 2..=MANY),
        "max" => (Op::Max, 2..=MANY),
        "sub" => (Op::Sub, 2..=2),
        "dist" => (Op::Dist, 2..=2),
        "div" => (Op::Div, 2..=2),
        "mod" => (Op::Mod, 2..=2),
        "pow" => (Op::Pow, 2..=2),
        "lt" => (Op::Lt, 2..=MANY),
        "le" => (Op::Le, 2..=MANY),
        "ge" => (Op::Ge, 2..=MANY),
        "gt" => (Op::Gt, 2..=MANY),
        "eq" => (Op::Eq, 2..=MANY),
        "ne" => (Op::Ne, 2..=MANY),
        "in" => (Op::In, 1..=MANY),
        "notin" => (Op::NotIn, 1..=MANY),
        "not" => (Op::Not, 1..=1),
        "and" => (Op::And, 2..=MANY),
        "or" => (Op::Or, 2..=MANY),
        "xor" => (Op::Xor, 2..=MANY),
        "iff" => (Op::Iff, 2..=MANY),
        "imp" => (Op::Imp, 2..=2),
        "if" => (Op::If, 3..=3),
        _ => return None,
    })
}

impl Parser<'_> {
    /// Reads what follows `name(`.
    pub fn application(&mut self, name: &str) -> Result<Expr> {
        let (op, arity) = operator_named(name).ok_or_else(|| self.unknown_operator(name))?;
        let operands = match op {
            Op::In | Op::NotIn => self.nested(Self::membership_operands)?,
            _ => self.items_until(")")?,
        };
        // `add(%...)` is written for any number of arguments, one included.
        let folds =
            matches!(op, Op::Add | Op::Mul | Op::Min | Op::Max | Op::And | Op::Or | Op::Xor);
        let folds_one = folds && operands.len() == 1 && self.scope.rest.is_some();
        if !arity.contains(&operands.len()) && !folds_one {
            return Err(self.wrong_count(name, arity, operands.len()));
        }
        Ok(Expr::Apply(op, operands.into()))
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        check_depth(self.depth, &self.scanner)?;
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The element, and then the members of the set.
    fn membership_operands(&mut self) -> Result<Vec<Expr>> {
        let mut operands = vec![self.single()?];
        self.scanner.expect(",")?;
        let members = if self.scanner.eat("set") {
            self.scanner.expect("(")?;
            self.items_until(")")?
        } else {
            vec![Item::Set(self.single()?)]
        };
        members.into_iter().try_for_each(|member| self.push_members(member, &mut operands))?;
        self.scanner.expect(")")?;
        Ok(operands)
    }

    #[cold]
    fn unknown_operator(&self, name: &str) -> ReadError {
        if name == "set" || OUTSIDE_THE_CORE.contains(&name) {
            return self
                .scanner
                .unsupported(format!("the operator {} on sets or reals", quoted(name)));
        }
        self.scanner.malformed(format!("unknown operator {}", quoted(name)))
    }

    #[cold]
    fn wrong_count(&self, name: &str, arity: RangeInclusive<usize>, found: usize) -> ReadError {
        let wanted = match arity.into_inner() {
            (1, 1) => "1 operand".into(),
            (least, MANY) => format!("{least} operands or more"),
            (count, _) => format!("{count} operands"),
        };
        self.scanner.malformed(format!("'{name}' takes {wanted}, not {found}"))
    }
}

/// Fails unless another level may be opened.
pub fn check_depth(depth: usize, scanner: &Scanner) -> Result<()> {
    if depth == MAX_DEPTH {
        let cause = format!("an expression is nested past the limit of {MAX_DEPTH} levels");
        return Err(scanner.malformed(cause));
    }
    Ok(())
}

/// The number of values, saturating.
pub fn count_of(set: &IntSet) -> usize {
    set.len().try_into().unwrap_or(usize::MAX)
}
