//! What the words of a proof mean under one assignment, worked out apart from the checker.

use crate::format::xcsp::operator_named;

pub struct Assignment {
    pub variables: Vec<i64>,
    /// From `v0` on.
    pub defined: Vec<i64>,
}

impl Assignment {
    pub fn satisfies(&self, literal: &str) -> bool {
        let (term, values) = literal.split_once(['=', '!']).unwrap();
        contains(values, self.value(term)) == literal.contains('=')
    }

    pub fn value(&self, term: &str) -> i64 {
        let Some((name, rest)) = term.split_once('(') else {
            return match term.split_at(1) {
                ("v", digits) => self.defined[digits.parse::<usize>().unwrap()],
                ("x", digits) => self.variables[digits.parse::<usize>().unwrap() - 1],
                _ => term.parse().unwrap(),
            };
        };
        let operands = operands(rest.strip_suffix(')').unwrap());
        if name == "within" {
            return contains(operands[1].trim_matches(['{', '}']), self.value(operands[0])).into();
        }
        let values: Vec<i64> = operands.into_iter().map(|operand| self.value(operand)).collect();
        match name {
            "element" => {
                usize::try_from(values[0]).ok().and_then(|at| values[1..].get(at).copied())
            }
            _ => operator_named(name).unwrap().0.evaluate(&values),
        }
        .unwrap_or(0)
    }
}

fn operands(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let separates = |character| {
        depth += i32::from("({".contains(character)) - i32::from(")}".contains(character));
        character == ',' && depth == 0
    };
    text.split_terminator(separates).collect()
}

fn contains(set: &str, value: i64) -> bool {
    set.split_terminator(',').any(|range| {
        let (min, max) = range.split_once("..").unwrap_or((range, range));
        (min.parse().unwrap_or(i64::MIN)..=max.parse().unwrap_or(i64::MAX)).contains(&value)
    })
}
