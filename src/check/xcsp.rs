//! Checks XCSP instantiations, and the costs that are claimed for them.

use super::{Transcript, Verified, check_each, confirm_cost, spaced};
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
        remarks.push(confirm_cost(&cost, transcript)?);
    }
    Ok(Verified { remarks, values: last_values, is_whole: true })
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
