//! The conflict graph of a derivation, for Graphviz.

use std::fmt;

use super::{Derivation, Step};

/// Labels are broken into lines of about this many characters.
const LINE_WIDTH: usize = 60;

const DECISION_COLOUR: &str = "#ffe9a8";
const CURRENT_LEVEL_COLOUR: &str = "#d6e8fa";
const EARLIER_LEVEL_COLOUR: &str = "#eeeeee";
const CONFLICT_COLOUR: &str = "#f8c9c4";

impl Derivation {
    pub fn dot(&self) -> impl fmt::Display + '_ {
        Dot(self)
    }
}

struct Dot<'a>(&'a Derivation);

impl fmt::Display for Dot<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Dot(derivation) = self;
        let mut caption = vec![format!("Conflict {}", derivation.number)];
        caption.extend(derivation.learned.iter().map(|learned| format!("learned: {learned}")));
        caption.extend(derivation.refutes.then(|| "no solution is left".into()));
        writeln!(out, "digraph conflict {{")?;
        writeln!(out, "  graph [rankdir=LR, fontname=Helvetica, label={}];", label(caption))?;
        writeln!(out, "  node [shape=box, style=\"rounded,filled\", fontname=Helvetica];")?;
        for change in derivation.changes() {
            let (colour, verb) = match change.decided {
                true => (DECISION_COLOUR, "decided on "),
                false if change.level == derivation.level => (CURRENT_LEVEL_COLOUR, ""),
                false => (EARLIER_LEVEL_COLOUR, ""),
            };
            let text = label([change.fact.clone(), format!("{verb}level {}", change.level)]);
            writeln!(out, "  change{} [label={text}, fillcolor=\"{colour}\"];", change.at)?;
        }
        let failure = derivation.constraint.iter().chain(&derivation.origin).cloned();
        let text = label(["conflict".into()].into_iter().chain(failure));
        writeln!(out, "  conflict [label={text}, fillcolor=\"{CONFLICT_COLOUR}\"];")?;
        (1..)
            .zip(&derivation.steps)
            .try_for_each(|(number, step)| write_step(out, number, step))?;
        writeln!(out, "}}")
    }
}

/// The reason of a pivot is a node of its own, between the causes and the pivot.
fn write_step(out: &mut fmt::Formatter, number: u32, step: &Step) -> fmt::Result {
    let mut target = "conflict".to_owned();
    if let Some(pivot) = &step.pivot {
        target = format!("step{number}");
        let reason = step.premises.get(1).into_iter().chain(&step.origin).cloned();
        let text = label([format!("step {number}: {}", step.rule)].into_iter().chain(reason));
        writeln!(out, "  {target} [label={text}, style=dashed, fontsize=11];")?;
        writeln!(out, "  {target} -> change{};", pivot.at)?;
    }
    step.causes.iter().try_for_each(|cause| writeln!(out, "  change{} -> {target};", cause.at))
}

/// A quoted string in which the paragraphs stay text, whatever they hold.
fn label(paragraphs: impl IntoIterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in paragraphs {
        lines.push(String::new());
        for word in paragraph.split_inclusive(' ') {
            match lines.last_mut().filter(|line| line.len() < LINE_WIDTH) {
                Some(line) => line.push_str(word),
                None => lines.push(word.into()),
            }
        }
    }
    // Graphviz reads entities such as `&lt;` even in a quoted label.
    let escape = |line: &String| {
        let line = line.trim_end().replace(char::is_control, " ");
        line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}
