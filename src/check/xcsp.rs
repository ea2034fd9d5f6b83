//! Checks XCSP instantiations, and the costs that are claimed for them.

use super::{Transcript, Verified, check_each};
use crate::format::xcsp::Names;
use crate::model::{Model, Violation};

/// Checks each solution. The last `o` line must be the cost of the last.
pub fn check(model: &Model, names: &Names, transcript: &Transcript) -> Result<Verified, String> {
    let is_used = model.used_variables();
    let (mut last_values, mut last_cost) = (Vec::new(), None);
    let solutions = names.split_solutions(&transcript.values, model);
    let mut remarks = vec![check_each(&solutions, |text| {
        let (values, claimed) = names.read_solution(model, &is_used, text)?;
        if let Some(violation) = model.violation(&values) {
            return Err(describe(&violation, names));
        }
        last_cost = model.objective.as_ref().and_then(|objective| objective.cost(&values));
        last_values = values;
        match (&last_cost, claimed) {
            (Some(cost), Some(claimed)) if *cost != claimed => {
                Err(format!("the cost is {}, but {} is claimed", spaced(cost), spaced(&claimed)))
            }
            _ => Ok(()),
        }
    })?];
    if let Some(cost) = last_cost {
        let remark = format!("the cost is {}", spaced(&cost));
        match &transcript.last_cost {
            Some(line) if !begins_with(line, &cost) => {
                return Err(format!("{remark}, but the last `o` line says {line}"));
            }
            _ => remarks.push(remark),
        }
    }
    Ok(Verified { remarks, values: last_values })
}

fn describe(violation: &Violation, names: &Names) -> String {
    match *violation {
        Violation::Domain { var, value } => {
            let value = names.spelling_of(var, value);
            format!("the value {value} is not in the domain of {}", names.name_of(var))
        }
        _ => violation.to_string(),
    }
}

/// Solvers put times and other remarks after the cost.
fn begins_with(line: &str, cost: &[i64]) -> bool {
    let words = line.split([' ', '\t', ',', '(', ')']).filter(|word| !word.is_empty());
    words.map_while(|word| word.parse::<i64>().ok()).take(cost.len()).eq(cost.iter().copied())
}

fn spaced(cost: &[i64]) -> String {
    cost.iter().map(i64::to_string).collect::<Vec<_>>().join(" ")
}
