//! The list of constraints: blocks are flattened, and groups and slides expanded.
//!
//! A template is lowered anew for each list of arguments; only its table or automaton is kept.

use std::io::BufRead;
use std::sync::Arc;

use super::Result;
use super::constraints::{Lowering, Shared};
use super::document::Document;
use super::element::Element;
use super::instance::Instance;
use super::item::Item;
use super::parser::Scope;
use super::slide::Windows;

type Label = Option<Arc<str>>;

pub fn read_constraints(
    document: &mut Document<impl BufRead>,
    section: Element,
    instance: &mut Instance,
) -> Result<()> {
    section.check_all_read()?;
    let mut open_blocks: Vec<(Element, Label)> = vec![(section, None)];
    while let Some((block, block_label)) = open_blocks.last() {
        let Some(element) = document.open_child(block)? else {
            open_blocks.pop();
            continue;
        };
        let label = element.label().or_else(|| block_label.clone());
        match element.name.as_str() {
            "block" => {
                element.check_all_read()?;
                open_blocks.push((element, label));
            }
            "group" => read_group(document, &element, label, instance)?,
            "slide" => read_slide(&document.complete(element)?, label, instance)?,
            _ => {
                let element = document.complete(element)?;
                let mut alone = Template::without_parameters(&element, label);
                alone.apply(&[], &element, instance)?;
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
pub struct Parameters {
    /// The highest `%i`, plus one.
    pub numbered: usize,
    pub has_rest: bool,
}

impl Parameters {
    pub fn of(template: &Element) -> Parameters {
        let mut found = Parameters::default();
        for part in template.children.iter().chain([template]) {
            for after_sign in part.text.string.split('%').skip(1) {
                let digits = after_sign.bytes().take_while(u8::is_ascii_digit).count();
                if let Ok(number) = after_sign[..digits].parse::<usize>() {
                    found.numbered = found.numbered.max(number.saturating_add(1));
                }
                found.has_rest |= after_sign.starts_with("...");
            }
        }
        found
    }
}

struct Template<'a> {
    element: &'a Element,
    label: Label,
    parameters: Parameters,
    shared: Shared,
    is_checked: bool,
    /// How often a group or a slide has applied it; `None` if it stands alone.
    members: Option<usize>,
}

impl<'a> Template<'a> {
    fn without_parameters(element: &'a Element, label: Label) -> Self {
        let shared = Shared::default();
        Template {
            element,
            label,
            parameters: Parameters::default(),
            shared,
            is_checked: false,
            members: None,
        }
    }

    fn new(element: &'a Element, label: Label) -> Self {
        let mut template = Template::without_parameters(element, element.label().or(label));
        template.members = Some(0);
        template.parameters = Parameters::of(element);
        template
    }

    /// Adds the constraints for one list of arguments, which `origin` supplies.
    fn apply(
        &mut self,
        arguments: &[Item],
        origin: &Element,
        instance: &mut Instance,
    ) -> Result<()> {
        let (wanted, given) = (self.parameters.numbered, arguments.len());
        if given < wanted || given > wanted && !self.parameters.has_rest {
            let cause = format!("the template has {wanted} parameters, but {origin} gives {given}");
            return Err(origin.malformed(cause));
        }
        let (numbered, rest) = arguments.split_at(wanted);
        let rest = self.parameters.has_rest.then_some(rest);
        self.members = self.members.map(|count| count + 1);
        instance.model.begin_origin(self.members);
        let lowering = Lowering {
            scope: Scope { numbered, rest, ..Scope::new(&instance.names, &instance.budget) },
            element: self.element,
            shared: &mut self.shared,
            model: &mut instance.model,
            line: origin.line,
            label: &self.label,
        };
        lowering.lower()?;
        if !std::mem::replace(&mut self.is_checked, true) {
            self.element.check_all_read()?;
        }
        Ok(())
    }
}

fn read_group(
    document: &mut Document<impl BufRead>,
    group: &Element,
    label: Label,
    instance: &mut Instance,
) -> Result<()> {
    group.check_all_read()?;
    let element = document.read_child(group)?.filter(|first| first.name != "args");
    let element = element.ok_or_else(|| group.malformed("<group> lacks a template"))?;
    let mut template = Template::new(&element, label);
    while let Some(args) = document.read_child(group)? {
        if args.name != "args" {
            return Err(args.malformed(format!("expected <args>, found {args}")));
        }
        let arguments = instance.scope().items(&args)?;
        args.check_all_read()?;
        template.apply(&arguments, &args, instance)?;
    }
    if !template.is_checked {
        return Err(group.malformed("<group> lacks <args>"));
    }
    Ok(())
}

fn read_slide(slide: &Element, label: Label, instance: &mut Instance) -> Result<()> {
    let element = slide.children.iter().find(|child| child.name != "list");
    let element = element.ok_or_else(|| slide.malformed("<slide> lacks a template"))?;
    let mut template = Template::new(element.mark_read(), label);
    let is_circular = slide.flag_or("circular", false)?;
    let mut lists: Vec<Vec<Item>> = Vec::new();
    for list in slide.children_named("list") {
        lists.push(instance.scope().list(list)?.into_iter().map(Item::Term).collect());
    }
    let windows = Windows::of(slide, lists.iter().map(Vec::len).collect(), template.parameters)?;
    let (width, count) = (windows.width(), windows.count(is_circular));
    if width == 0 {
        return Err(slide.malformed("the template of <slide> has no parameter"));
    }
    if count == 0 {
        return Ok(());
    }
    if !is_circular && windows.has_short_list() {
        return Err(slide.malformed("a list of <slide> runs out before the first one does"));
    }
    let past_limit = |cause| slide.malformed(cause);
    instance.budget.check(width.saturating_mul(count)).map_err(past_limit)?;
    for number in 0..count {
        let spent_before = instance.budget.spent();
        instance.budget.grow_list(0, width).map_err(past_limit)?;
        template.apply(&windows.window(number, &lists), slide, instance)?;
        if number == 1 {
            // The first window also paid for a shared automaton; the others all cost about this.
            let cost = instance.budget.spent() - spent_before;
            instance.budget.check(cost.saturating_mul(count - 2)).map_err(past_limit)?;
        }
    }
    slide.check_all_read()
}
