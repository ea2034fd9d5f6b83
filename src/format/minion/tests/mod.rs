mod errors;
mod forms;
mod oracle;
mod random;

use super::read;
use crate::model::Model;
use crate::options::Options;
use crate::solver::{Observer, Request, solve};

fn model_of(text: &str) -> Model {
    read(text.as_bytes()).unwrap_or_else(|error| panic!("{}: {error} in\n{text}", error.line())).0
}

/// A file whose variables are on line 3, and whose constraints begin on line 5.
fn file(variables: &str, constraints: &str) -> String {
    format!("MINION 3\n**VARIABLES**\n{variables}\n**CONSTRAINTS**\n{constraints}\n**EOF**\n")
}

/// All that the solver enumerates, sorted.
fn solutions_with(model: &Model, options: &Options) -> Vec<Vec<i64>> {
    struct Keeper(Vec<Vec<i64>>);
    impl Observer for Keeper {
        fn solution(&mut self, values: &[i64], _cost: Option<&[i64]>) {
            self.0.push(values.to_vec());
        }
    }
    let (mut keeper, stop) = (Keeper(Vec::new()), false.into());
    let request = Request { enumerate: true, ..Request::new(&stop) };
    let outcome = solve(model, options, request, &mut keeper);
    assert!(matches!(&outcome, Ok(outcome) if outcome.is_complete), "{outcome:?} on {model:?}");
    keeper.0.sort_unstable();
    keeper.0
}
