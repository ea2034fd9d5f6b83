//! The sections of an XCSP3 instance.

use std::io::BufRead;

use super::document::Document;
use super::element::Element;
use super::parser::Scope;
use super::{Names, Result, objective, preview, templates, variables};
use crate::format::error::quoted;
use crate::format::limits::Budget;
use crate::model::Model;

/// What has been read so far.
#[derive(Default)]
pub struct Instance {
    pub model: Model,
    pub names: Names,
    pub budget: Budget,
}

impl Instance {
    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.names, &self.budget)
    }
}

/// Reads the children of `root`, of which `first` has been opened. The text begins with `head`.
pub fn read(
    document: &mut Document<impl BufRead>,
    root: &Element,
    first: Element,
    head: &[u8],
) -> Result<Instance> {
    if let Some(format) = root.attribute("format").filter(|&format| format != "XCSP3") {
        return Err(root.unsupported(format!("the format {}", quoted(format))));
    }
    let kind = root.attribute("type");
    if let Some(kind) = kind.filter(|kind| !matches!(*kind, "CSP" | "COP")) {
        return Err(root.unsupported_type(kind));
    }
    if first.name != "variables" {
        return Err(first.malformed(format!("<instance> starts with {first}, not <variables>")));
    }
    preview::check_variables(head)?;
    let mut instance = Instance::default();
    variables::read(document, &first, &mut instance)?;
    let foreseen = preview::check_terms(head, &instance.names)?;
    while let Some(section) = document.open_child(root)? {
        match section.name.as_str() {
            "constraints" => templates::read_constraints(document, section, &mut instance)?,
            "objectives" => objective::read(&document.complete(section)?, &mut instance)?,
            "annotations" => objective::annotate(&document.complete(section)?, &mut instance)?,
            "variables" => return Err(section.malformed("<instance> has a second <variables>")),
            _ => return Err(section.unsupported_in(root)),
        }
    }
    debug_assert!(foreseen <= instance.budget.spent());
    match (kind, &instance.model.objective) {
        (Some("COP"), None) => Err(root.malformed("an instance of type COP has no objective")),
        (Some("CSP"), Some(_)) => Err(root.malformed("an instance of type CSP has an objective")),
        _ => Ok(instance),
    }
}
