//! XCSP 2.1, the format of the 2008 and 2009 competitions.

mod globals;

use std::io::BufRead;
use std::sync::Arc;

use hashbrown::HashMap;

use super::document::Document;
use super::element::Element;
use super::instance::Instance;
use super::names::Declaration;
use super::parser::Scope;
use super::scanner::Scanner;
use super::tuples::check_arity;
use super::variables::{check_cell_count, integer_domain};
use super::{Names, Result, preview};
use crate::format::error::quoted;
use crate::model::{Constraint, Expr, Stated, Table, VarId};
use crate::set::IntSet;
use globals::Parameters;

/// What a constraint can refer to.
enum Definition {
    Relation {
        table: Arc<Table>,
        supports: bool,
    },
    /// The variables of `body` are the numbers of the formal parameters.
    Predicate {
        arity: usize,
        body: Expr,
    },
}

#[derive(Default)]
struct Reader {
    instance: Instance,
    domains: HashMap<String, IntSet>,
    definitions: HashMap<String, Definition>,
}

/// Reads the children of `root`, of which `presentation` has been opened.
/// The text begins with `head`.
pub fn read(
    document: &mut Document<impl BufRead>,
    root: &Element,
    presentation: Element,
    head: &[u8],
) -> Result<Instance> {
    let presentation = document.complete(presentation)?;
    if let Some(kind) = presentation.attribute("type").filter(|&kind| kind != "CSP") {
        return Err(presentation.unsupported(format!("XCSP 2.1 of type {}", quoted(kind))));
    }
    let foreseen = preview::check_terms(head, &Names::default())?;
    let mut reader = Reader::default();
    reader.instance.names.is_version2 = true;
    while let Some(section) = document.open_child(root)? {
        let (count, add): (_, fn(&mut Reader, &Element) -> Result<()>) = match &*section.name {
            "domains" => ("nbDomains", Reader::add_domain),
            "variables" => ("nbVariables", Reader::add_variable),
            "relations" => ("nbRelations", Reader::add_relation),
            "predicates" => ("nbPredicates", Reader::add_predicate),
            "constraints" => ("nbConstraints", Reader::add_constraint),
            _ => return Err(section.unsupported_in(root)),
        };
        section.ignore_attributes(&[count]);
        section.check_all_read()?;
        while let Some(element) = document.read_child(&section)? {
            if section.name.strip_suffix('s') != Some(&element.name) {
                return Err(element.unsupported_in(&section));
            }
            add(&mut reader, &element)?;
            element.check_all_read()?;
        }
    }
    debug_assert!(foreseen <= reader.instance.budget.spent());
    Ok(reader.instance)
}

impl Reader {
    fn add_domain(&mut self, element: &Element) -> Result<()> {
        element.ignore_attributes(&["nbValues"]);
        define(&mut self.domains, element, integer_domain(&self.instance, element)?)
    }

    fn add_variable(&mut self, element: &Element) -> Result<()> {
        let domain = look_up(&self.domains, element, "domain")?;
        check_cell_count(element, self.instance.model.variables.len() + 1)?;
        let var = self.instance.model.variables.add(domain);
        let declaration = Declaration::new(element.required_attribute("name")?.trimmed(), var);
        self.instance.names.declare(declaration).map_err(|cause| element.malformed(cause))
    }

    fn add_relation(&mut self, element: &Element) -> Result<()> {
        element.ignore_attributes(&["nbTuples"]);
        let supports = match element.required_attribute("semantics")?.trimmed() {
            "supports" => true,
            "conflicts" => false,
            other => return Err(element.unsupported(format!("the semantics {}", quoted(other)))),
        };
        element.required_attribute("arity")?;
        let arity = element.positive_or("arity", 1)?;
        let mut scanner = Scanner::new(element.read_text());
        let mut cells = Vec::new();
        while !scanner.is_done() {
            let start = cells.len();
            while !scanner.is_done() && !scanner.eat("|") {
                cells.push(scanner.integer()?);
                scanner.expect_separator()?;
            }
            check_arity(&scanner, cells.len() - start, arity)?;
        }
        let table = Arc::new(Table { arity, cells });
        define(&mut self.definitions, element, Definition::Relation { table, supports })
    }

    fn add_predicate(&mut self, element: &Element) -> Result<()> {
        let mut formals = Names::default();
        let mut scanner = Scanner::new(element.required_child("parameters")?.read_text());
        while !scanner.is_done() {
            scanner.expect("int")?;
            scanner.expect_separator()?;
            let number = VarId(formals.declarations.len() as u32);
            let formal = Declaration::new(scanner.word("the name of a parameter")?, number);
            formals.declare(formal).map_err(|cause| scanner.malformed(cause))?;
        }
        let expression = element.required_child("expression")?;
        let Some(functional) = expression.child("functional") else {
            return Err(expression.unsupported("a predicate without <functional>"));
        };
        let body = Scope::new(&formals, &self.instance.budget).term(functional)?;
        let arity = formals.declarations.len();
        define(&mut self.definitions, element, Definition::Predicate { arity, body })
    }

    fn add_constraint(&mut self, element: &Element) -> Result<()> {
        let names = &self.instance.names;
        let scope = Parameters::new(element.required_attribute("scope")?, names).all_terms()?;
        if scope.is_empty() || element.positive_or("arity", scope.len())? != scope.len() {
            return Err(element.malformed("the scope is empty, or does not match the arity"));
        }
        let reference = element.required_attribute("reference")?.trimmed().to_ascii_lowercase();
        let constraints = match reference.strip_prefix("global:") {
            Some(global) => globals::lower(global, element, scope, names)?,
            None => vec![self.instantiate(element, scope)?],
        };
        let (line, label) = (element.line, element.attribute("name").map(Arc::from));
        self.instance.model.begin_origin(None);
        for constraint in constraints {
            self.instance.model.constraints.push(Stated { constraint, line, label: label.clone() });
        }
        Ok(())
    }

    /// Applies a relation or a predicate.
    fn instantiate(&self, element: &Element, scope: Vec<Expr>) -> Result<Constraint> {
        match look_up(&self.definitions, element, "reference")? {
            Definition::Relation { table, supports } => {
                let list = element.with_length(scope, table.arity)?;
                Ok(Constraint::Extension { list, table: table.clone(), supports: *supports })
            }
            Definition::Predicate { arity, body } => {
                let given = element.required_child("parameters")?;
                let actuals =
                    Parameters::new(given.read_text(), &self.instance.names).all_terms()?;
                let actuals = given.with_length(actuals, *arity)?;
                let paid = self.instance.budget.spend(body.size());
                paid.map_err(|cause| element.malformed(cause))?;
                Ok(Constraint::Intension(substituted(body, &actuals)))
            }
        }
    }
}

fn define<T>(known: &mut HashMap<String, T>, element: &Element, value: T) -> Result<()> {
    let name = element.required_attribute("name")?.trimmed();
    match known.insert(name.into(), value) {
        Some(_) => Err(element.malformed(format!("{} is declared twice", quoted(name)))),
        None => Ok(()),
    }
}

fn look_up<'a, T>(known: &'a HashMap<String, T>, element: &Element, key: &str) -> Result<&'a T> {
    let name = element.required_attribute(key)?.trimmed();
    known.get(name).ok_or_else(|| element.malformed(format!("undeclared {key} {}", quoted(name))))
}

fn substituted(body: &Expr, actuals: &[Expr]) -> Expr {
    match body {
        Expr::Const(_) => body.clone(),
        Expr::Var(formal) => actuals[formal.index()].clone(),
        Expr::Apply(op, operands) => {
            Expr::apply(*op, operands.iter().map(|operand| substituted(operand, actuals)))
        }
    }
}
