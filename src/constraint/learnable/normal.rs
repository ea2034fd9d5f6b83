//! The normal form of a body: free of what the root has fixed, and no larger than it needs to be.

use crate::engine::{Body, Domains, Fact, Form, Inequality, Lit, Literal, Parity, Term, View};
use crate::set::Range;

/// A sum could leave the range in which propagators compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow;

/// The magnitude of an inequality in normal form is less than this.
pub const MAX_SUM: i128 = 1 << 62;

/// The most that the terms can add up to under the root bounds, signs aside.
pub fn magnitude(terms: &[Term], domains: &Domains) -> i128 {
    let of_term = |term: &Term| {
        let root = domains.root_bounds(term.view());
        i128::from(term.weight()) * i128::from(root.min.abs().max(root.max.abs()))
    };
    terms.iter().map(of_term).fold(0, i128::saturating_add)
}

pub fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

/// The greatest that divides all coefficients; 0 if there are none.
pub fn common_factor(terms: &[Term]) -> i64 {
    terms.iter().fold(0, |factor, term| gcd(term.weight(), factor))
}

/// An equivalent form under the root bounds, or `None` if the body always holds. What concerns
/// one variable alone becomes a guard literal; any other body mentions two variables or more.
pub fn normalize(body: Body, domains: &Domains) -> Result<Option<Form>, Overflow> {
    let fixed = |view: View| Some(domains.root_bounds(view)).filter(|root| root.len() == 1);
    Ok(match body {
        Body::Linear(inequality) => return normalize_inequality(inequality, domains),
        Body::Xor(parity) => normalize_parity(parity, domains),
        Body::Equal(a, b) => match (fixed(a), fixed(b)) {
            (Some(root), _) => unary([b.equals(root.min)], domains),
            (_, Some(root)) => unary([a.equals(root.min)], domains),
            _ if a.var == b.var => unary([meeting(a, b)], domains),
            _ => booleans_equal(a, b, true, domains).unwrap_or(Some(body.into())),
        },
        Body::AllDifferent(ref list) => match list[..] {
            [] | [_] => None,
            [a, b] => match (fixed(a), fixed(b)) {
                (Some(root), _) => unary([b.differs(root.min)], domains),
                (_, Some(root)) => unary([a.differs(root.min)], domains),
                _ if a.var == b.var => unary([!meeting(a, b)], domains),
                _ => booleans_equal(a, b, false, domains).unwrap_or(Some(body.into())),
            },
            _ => Some(body.into()),
        },
        Body::Gap { low, high, hole } if low.var == high.var && low.negated == high.negated => {
            let length = high.offset - low.offset;
            let escapes = [low.at_most(hole.min - 1), high.at_least(hole.max + 1)];
            if length < 0 { Some(Body::False.into()) } else { unary(escapes, domains) }
        }
        Body::Gap { .. } | Body::False => Some(body.into()),
    })
}

/// The disjunction of facts on one variable.
fn unary<const N: usize>(facts: [Fact; N], domains: &Domains) -> Option<Form> {
    let root = domains.before(1);
    if facts.iter().any(|&fact| root.holds(fact)) {
        return None;
    }
    let possible = facts.into_iter().filter(|&fact| !root.holds(!fact));
    let mut guard: Vec<Literal> = possible.map(Literal::from).collect();
    Literal::unite(&mut guard);
    Some(Form { guard, body: Body::False })
}

/// The fact that two views of one variable are equal.
fn meeting(a: View, b: View) -> Fact {
    let sum = a.offset + b.offset;
    match a.negated == b.negated {
        true if a == b => Fact::TRUE,
        false if sum % 2 == 0 => a.equals(sum / 2),
        _ => Fact::FALSE,
    }
}

/// `a = b`, or its negation, as an XOR, if both are views of Booleans with the same two values.
fn booleans_equal(a: View, b: View, equal: bool, domains: &Domains) -> Option<Option<Form>> {
    let are_alike = domains.is_boolean(a.var)
        && domains.is_boolean(b.var)
        && domains.root_bounds(a) == domains.root_bounds(b);
    let is_high = |view: View| Lit::new(view.var, !view.negated);
    are_alike.then(|| Some(Body::Xor(Parity::new([is_high(a), is_high(b)], !equal)).into()))
}

fn normalize_parity(Parity { mut vars, mut odd }: Parity, domains: &Domains) -> Option<Form> {
    vars.retain(|&var| {
        let Range { min, max } = domains.root_bounds(var.into());
        odd ^= min == 1;
        min < max
    });
    match vars[..] {
        [] => odd.then(|| Body::False.into()),
        [var] => unary([Lit::new(var, odd).into()], domains),
        _ => Some(Body::Xor(Parity { vars, odd }).into()),
    }
}

fn normalize_inequality(
    Inequality { mut terms, min }: Inequality,
    domains: &Domains,
) -> Result<Option<Form>, Overflow> {
    // What the terms must add to their least sum, and the most that they can.
    let (mut degree, mut reach) = (i128::from(min), 0i128);
    for term in &terms {
        let (root, weight) = (domains.root_bounds(term.view()), i128::from(term.weight()));
        degree = degree.checked_sub(weight * i128::from(root.min)).ok_or(Overflow)?;
        reach = reach.checked_add(weight * i128::from(root.max - root.min)).ok_or(Overflow)?;
    }
    if degree <= 0 {
        return Ok(None);
    } else if reach < degree {
        return Ok(Some(Body::False.into()));
    }
    terms.retain(|term| domains.root_bounds(term.view()).len() > 1);
    // Saturation: one step of a term cannot usefully be worth more than the degree.
    let cap = i64::try_from(degree).unwrap_or(i64::MAX);
    terms.iter_mut().for_each(|term| term.coefficient = term.coefficient.clamp(-cap, cap));
    let divisor = common_factor(&terms);
    terms.iter_mut().for_each(|term| term.coefficient /= divisor);
    if magnitude(&terms, domains) >= MAX_SUM {
        return Err(Overflow);
    }
    let least =
        |it: &Term| i128::from(it.weight()) * i128::from(domains.root_bounds(it.view()).min);
    let min = (degree - 1) / i128::from(divisor) + 1 + terms.iter().map(least).sum::<i128>();
    let min = i64::try_from(min).map_err(|_| Overflow)?;
    Ok(match terms[..] {
        [term] => unary([term.view().at_least(min)], domains),
        _ => Some(Body::Linear(Inequality { terms, min }).into()),
    })
}

/// The clause that an inequality in normal form amounts to, if there is one.
pub fn as_clause(inequality: &Inequality, domains: &Domains) -> Option<Vec<Lit>> {
    let terms = &inequality.terms;
    let is_unit_boolean = |term: &Term| term.weight() == 1 && domains.is_boolean(term.var);
    let negative = terms.iter().filter(|term| term.coefficient < 0).count() as i64;
    (terms.iter().all(is_unit_boolean) && inequality.min + negative == 1)
        .then(|| terms.iter().map(|term| Lit::new(term.var, term.coefficient > 0)).collect())
}
