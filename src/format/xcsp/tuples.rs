//! Tables, automata and decision diagrams: the long texts that a group shares.

use hashbrown::HashMap;

use super::Result;
use super::element::Element;
use super::expression::count_of;
use super::parser::{Parser, Scope};
use super::scanner::Scanner;
use crate::format::error::quoted;
use crate::model::{Automaton, Table, Transition};
use crate::set::IntSet;

/// Reads tuples such as `(0,1)(2,*)`.
pub fn table(scope: Scope, element: &Element, arity: usize) -> Result<Table> {
    let mut parser = scope.parser(element.read_text());
    let mut cells = Vec::new();
    while !parser.scanner.is_done() {
        parser.scanner.expect("(")?;
        let start = cells.len();
        cells.push(cell(&mut parser)?);
        while parser.scanner.eat(",") {
            cells.push(cell(&mut parser)?);
        }
        parser.scanner.expect(")")?;
        check_arity(&parser.scanner, cells.len() - start, arity)?;
    }
    cells.shrink_to_fit();
    Ok(Table { arity, cells })
}

pub fn check_arity(scanner: &Scanner, length: usize, arity: usize) -> Result<()> {
    if length != arity {
        return Err(scanner.malformed(format!("a tuple has length {length}, not {arity}")));
    }
    Ok(())
}

#[inline]
fn cell(parser: &mut Parser) -> Result<i64> {
    let (scanner, symbols) = (&mut parser.scanner, &parser.scope.names.symbols);
    match scanner.peek() {
        Some(b'0'..=b'9' | b'-' | b'+') => scanner.integer(),
        Some(b'*') => scanner.expect("*").map(|()| Table::ANY),
        Some(b'%') => Ok(parser.single::<Option<i64>>()?.unwrap_or(Table::ANY)),
        _ if symbols.is_empty() => Err(scanner.expected("an integer or '*'")),
        // Like an integer, a symbol need not be in any domain.
        _ => Ok(symbols.value(scanner.word("a value")?).unwrap_or(symbols.unknown_value())),
    }
}

/// Reads the children of `<regular>`.
pub fn automaton(scope: Scope, regular: &Element) -> Result<Automaton> {
    let mut graph = Graph::read(scope, regular.required_child("transitions")?)?;
    let start = regular.required_child("start")?;
    let start = start.with_length(graph.states_in(start)?, 1)?[0];
    let accepting = graph.states_in(regular.required_child("final")?)?;
    Ok(graph.into_automaton(start, accepting))
}

/// Reads the children of `<mdd>`. Its paths lead from the node with no arc in to one with none out.
pub fn diagram(scope: Scope, mdd: &Element) -> Result<Automaton> {
    let graph = Graph::read(scope, mdd.required_child("transitions")?)?;
    let nodes_never = |end: fn(&Transition) -> u32| {
        let mut is_end = vec![false; graph.states.len()];
        graph.transitions.iter().for_each(|arc| is_end[end(arc) as usize] = true);
        (0..).zip(is_end).filter(|(_, is_end)| !is_end).map(|(node, _)| node).collect::<Vec<u32>>()
    };
    let (roots, terminals) = (nodes_never(|arc| arc.to), nodes_never(|arc| arc.from));
    match roots[..] {
        [_] if terminals.is_empty() => Err(mdd.malformed("<mdd> has no terminal node")),
        [root] => Ok(graph.into_automaton(root, terminals)),
        _ => Err(mdd.malformed(format!("<mdd> has {} roots, not 1", roots.len()))),
    }
}

/// States are numbered in the order in which they are first named.
#[derive(Default)]
struct Graph<'a> {
    states: HashMap<&'a str, u32>,
    transitions: Vec<Transition>,
}

impl<'a> Graph<'a> {
    fn read(scope: Scope<'a>, element: &'a Element) -> Result<Self> {
        let mut graph = Graph::default();
        let mut parser = scope.parser(element.read_text());
        while !parser.scanner.is_done() {
            parser.scanner.expect("(")?;
            let from = graph.state(&mut parser.scanner)?;
            parser.scanner.expect(",")?;
            let label: IntSet = parser.single()?;
            parser.scanner.expect(",")?;
            let to = graph.state(&mut parser.scanner)?;
            parser.scanner.expect(")")?;
            parser.grow_list(graph.transitions.len(), count_of(&label))?;
            graph.transitions.extend(label.values().map(|value| Transition { from, value, to }));
        }
        Ok(graph)
    }

    fn state(&mut self, scanner: &mut Scanner<'a>) -> Result<u32> {
        let name = state_name(scanner)?;
        let fresh = self.states.len() as u32;
        Ok(*self.states.entry(name).or_insert(fresh))
    }

    fn states_in(&mut self, element: &'a Element) -> Result<Vec<u32>> {
        let mut scanner = Scanner::new(element.read_text());
        let mut states = Vec::new();
        while !scanner.is_done() {
            states.push(self.state(&mut scanner)?);
        }
        Ok(states)
    }

    fn into_automaton(self, start: u32, mut accepting: Vec<u32>) -> Automaton {
        accepting.sort_unstable();
        accepting.dedup();
        Automaton { start, accepting, transitions: self.transitions }
    }
}

pub fn state_name<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    let name = scanner.take_while(|byte| !byte.is_ascii_whitespace() && !b"(,)".contains(&byte));
    if name.is_empty() {
        return Err(scanner.expected("the name of a state"));
    }
    if name.starts_with('%') {
        return Err(scanner.unsupported(format!("the parameter {} as a state", quoted(name))));
    }
    Ok(name)
}
