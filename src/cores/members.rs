//! The parts of the input that a core is made of.

use super::Core;
use crate::model::{Expr, Model, Objective, Stated, VarId};

/// Clauses, XORs and the input's constraints are each indexed from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    Clause(usize),
    Xor(usize),
    Constraint(usize),
    /// It rules out the assignments under which it has no value.
    Objective,
}

impl Member {
    /// Such as `clause 7`, or `constraint 9: sum "load" on line 20, member 3`.
    pub fn describe(self, model: &Model) -> String {
        match self {
            Member::Clause(index) => format!("clause {}", index + 1),
            Member::Xor(index) => format!("xor {}", index + 1),
            Member::Objective => format!("objective on line {}", model.objective_line),
            Member::Constraint(index) => {
                let stated = &model.constraints[model.stated_for(index).start];
                let member = model.origins.get(index).and_then(|origin| origin.member);
                let member = member.map_or(String::new(), |member| format!(", member {member}"));
                format!("constraint {}: {stated}{member}", index + 1)
            }
        }
    }
}

/// What a member says.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    Clause(&'a [i32]),
    Xor(&'a [i32]),
    Constraints(&'a [Stated]),
    Objective(&'a Objective),
}

/// All the members of a model, which the rest of the module knows by their indexes here.
pub struct Members<'a> {
    pub model: &'a Model,
    list: Vec<(Member, Content<'a>)>,
}

pub fn var_of(literal: i32) -> VarId {
    VarId(literal.unsigned_abs() - 1)
}

impl<'a> Members<'a> {
    pub fn of(model: &'a Model) -> Members<'a> {
        let clauses = (0..).map(Member::Clause).zip(model.cnf.clauses().map(Content::Clause));
        let xors = (0..).map(Member::Xor).zip(model.cnf.xors().map(Content::Xor));
        let constraints = (0..model.origin_count())
            .map(|index| (index, &model.constraints[model.stated_for(index)]))
            .filter(|(_, stated)| !stated.is_empty())
            .map(|(index, stated)| (Member::Constraint(index), Content::Constraints(stated)));
        let objective =
            model.objective.iter().map(|it| (Member::Objective, Content::Objective(it)));
        Members { model, list: clauses.chain(xors).chain(constraints).chain(objective).collect() }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn content(&self, member: usize) -> Content<'a> {
        self.list[member].1
    }

    pub fn core(&self, subset: &[usize], is_minimal: bool) -> Core {
        Core { members: subset.iter().map(|&member| self.list[member].0).collect(), is_minimal }
    }

    pub fn holds(&self, member: usize, values: &[i64]) -> bool {
        let is_true = |&literal: &i32| (values[var_of(literal).index()] == 1) == (literal > 0);
        match self.content(member) {
            Content::Clause(literals) => literals.iter().any(is_true),
            Content::Xor(literals) => literals.iter().filter(|it| is_true(it)).count() % 2 == 1,
            Content::Constraints(stated) => stated.iter().all(|it| it.constraint.holds(values)),
            Content::Objective(objective) => objective.cost(values).is_some(),
        }
    }

    /// The variables of a member, rising.
    pub fn scope(&self, member: usize) -> Vec<VarId> {
        let mut scope = Vec::new();
        let mut visit = |expr: &Expr| expr.for_each_var(&mut |var| scope.push(var));
        match self.content(member) {
            Content::Clause(literals) | Content::Xor(literals) => {
                scope.extend(literals.iter().copied().map(var_of));
            }
            Content::Constraints(stated) => {
                stated.iter().for_each(|it| it.constraint.for_each_expr(&mut visit));
            }
            Content::Objective(objective) => objective.terms.iter().for_each(visit),
        }
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// All the variables, and only these members.
    pub fn model_of(&self, subset: &[usize]) -> Model {
        let mut model = Model {
            variables: self.model.variables.clone(),
            decision_variables: self.model.decision_variables.clone(),
            ..Model::default()
        };
        for &member in subset {
            match self.content(member) {
                Content::Clause(literals) => model.cnf.add_clause(literals),
                Content::Xor(literals) => model.cnf.add_xor(literals),
                Content::Constraints(stated) => model.constraints.extend_from_slice(stated),
                Content::Objective(objective) => model.objective = Some(objective.clone()),
            }
        }
        model
    }
}
