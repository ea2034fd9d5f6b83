//! Type inference in a hierarchy with covariant lists, where `Any` has no end of subtypes.

use std::iter::successors;

use kishon::relation::Term::Constant;
use kishon::relation::{Problem, Relation, Set};

use Type::{Any, Float, Int, List, Number, Text};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Type {
    Any,
    Number,
    Int,
    Float,
    Text,
    List(Box<Type>),
}

fn list(item: Type) -> Type {
    List(Box::new(item))
}

impl Type {
    fn parent(&self) -> Option<Type> {
        match self {
            Any => None,
            Int | Float => Some(Number),
            Number | Text => Some(Any),
            List(item) => Some(item.parent().map_or(Any, list)),
        }
    }

    fn children(&self) -> Vec<Type> {
        match self {
            Any => vec![Number, Text, list(Any)],
            Number => vec![Int, Float],
            Int | Float | Text => Vec::new(),
            List(item) => item.children().into_iter().map(list).collect(),
        }
    }

    fn mentions_any(&self) -> bool {
        *self == Any || matches!(self, List(item) if item.mentions_any())
    }
}

/// `a :> b` if a value of type `b` may be used as an `a`.
struct Supertype;

impl Relation for Supertype {
    type Element = Type;

    fn left_of(&self, x: &Type) -> Set<'_, Type> {
        Set::finite(successors(Some(x.clone()), Type::parent))
    }

    fn right_of(&self, x: &Type) -> Set<'_, Type> {
        let generations = successors(Some(vec![x.clone()]), |types| {
            Some(Vec::from_iter(types.iter().flat_map(Type::children))).filter(|it| !it.is_empty())
        });
        let subtypes = generations.flatten();
        if x.mentions_any() { Set::lazy(subtypes) } else { Set::finite(subtypes) }
    }

    fn holds(&self, a: &Type, b: &Type) -> bool {
        successors(Some(b.clone()), Type::parent).any(|ancestor| ancestor == *a)
    }
}

pub fn main() -> Result<(), kishon::Error> {
    let mut problem = Problem::new(Supertype);
    let result = problem.var();
    problem.require(result, Constant(list(Int)))?;
    problem.require(result, Constant(list(Float)))?;
    println!("The types of `if c then [1] else [2.5]`:");
    for solution in problem.solutions() {
        println!("  {:?}", solution?[result]);
    }

    let argument = problem.var();
    problem.require(result, argument)?;
    problem.require(Constant(list(Any)), argument)?;
    println!("Some kinds of list that could be assigned to it:");
    for solution in problem.solutions().take(12) {
        let solution = solution?;
        println!("  {:?} :> {:?}", solution[result], solution[argument]);
    }
    Ok(())
}
