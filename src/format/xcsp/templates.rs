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

struct Template<'a> {
    element: &'a Element,
    label: Label,
    /// The highest `%i`, plus one.
    numbered: usize,
    has_rest: bool,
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
            numbered: 0,
            has_rest: false,
            shared,
            is_checked: false,
            members: None,
        }
    }

    fn new(element: &'a Element, label: Label) -> Self {
        let mut template = Template::without_parameters(element, element.label().or(label));
        template.members = Some(0);
        for part in element.children.iter().chain([element]) {
            for after_sign in part.text.string.split('%').skip(1) {
                let digits = after_sign.bytes().take_while(u8::is_ascii_digit).count();
                if let Ok(number) = after_sign[..digits].parse::<usize>() {
                    template.numbered = template.numbered.max(number.saturating_add(1));
                }
                template.has_rest |= after_sign.starts_with("...");
            }
        }
        template
    }

    /// Adds the constraints for one list of arguments, which `origin` supplies.
    fn apply(
        &mut self,
        arguments: &[Item],
        origin: &Element,
        instance: &mut Instance,
    ) -> Result<()> {
        let (wanted, given) = (self.numbered, arguments.len());
        if given < wanted || given > wanted && !self.has_rest {
            let cause = format!("the template has {wanted} parameters, but {origin} gives {given}");
            return Err(origin.malformed(cause));
        }
        let (numbered, rest) = arguments.split_at(wanted);
        let rest = self.has_rest.then_some(rest);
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

/// One list of a slide.
struct Track {
    items: Vec<Item>,
    width: usize,
    step: usize,
}

impl Track {
    fn window_count(&self, is_circular: bool) -> usize {
        if is_circular {
            return self.items.len().div_ceil(self.step);
        }
        self.items.len().checked_sub(self.width).map_or(0, |slack| slack / self.step + 1)
    }

    fn window(&self, number: usize) -> impl Iterator<Item = &Item> {
        let length = self.items.len();
        let start = (number as u128 * self.step as u128 % length as u128) as usize;
        (start..start + self.width).map(move |position| &self.items[position % length])
    }
}

fn read_slide(slide: &Element, label: Label, instance: &mut Instance) -> Result<()> {
    let element = slide.children.iter().find(|child| child.name != "list");
    let element = element.ok_or_else(|| slide.malformed("<slide> lacks a template"))?;
    let mut template = Template::new(element.mark_read(), label);
    let is_circular = slide.flag_or("circular", false)?;
    slide.required_child("list")?;
    let mut tracks = Vec::new();
    for list in slide.children_named("list") {
        let items = instance.scope().list(list)?.into_iter().map(Item::Term).collect();
        let (width, step) = (list.positive_or("collect", 1)?, list.positive_or("offset", 1)?);
        tracks.push(Track { items, width, step });
    }
    if let [only] = &mut tracks[..] {
        only.width = if template.has_rest { only.width } else { 0 }.max(template.numbered);
    }
    let width = tracks.iter().fold(0, |sum: usize, track| sum.saturating_add(track.width));
    let count = tracks[0].window_count(is_circular);
    if width == 0 {
        return Err(slide.malformed("the template of <slide> has no parameter"));
    }
    if count == 0 {
        return Ok(());
    }
    if !is_circular && tracks.iter().any(|track| track.window_count(false) < count) {
        return Err(slide.malformed("a list of <slide> runs out before the first one does"));
    }
    let past_limit = |cause| slide.malformed(cause);
    instance.budget.check(width.saturating_mul(count)).map_err(past_limit)?;
    for number in 0..count {
        let spent_before = instance.budget.spent();
        instance.budget.grow_list(0, width).map_err(past_limit)?;
        let arguments = tracks.iter().flat_map(|track| track.window(number));
        template.apply(&arguments.cloned().collect::<Vec<_>>(), slide, instance)?;
        if number == 1 {
            // The first window also paid for a shared automaton; the others all cost about this.
            let cost = instance.budget.spent() - spent_before;
            instance.budget.check(cost.saturating_mul(count - 2)).map_err(past_limit)?;
        }
    }
    slide.check_all_read()
}
