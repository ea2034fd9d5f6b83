//! Traces of random models, read back as text and judged by brute force.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read, Seek};
use std::sync::atomic::AtomicBool;

use super::{Derivation, Event, Level, Name, Sink, Step, Trace};
use crate::model::{Model, VarId};
use crate::options::{Learning, Options};
use crate::random_models::Generator;
use crate::set::{IntSet, Range};
use crate::solver::{Observer, Request, solve};
use crate::statistics::Statistics;

/// Steps on more assignments than this go unchecked.
const MAX_POINTS: u64 = 500;

type Point<'a> = BTreeMap<&'a str, i128>;

#[derive(Default, PartialEq, Debug)]
struct Solutions(Vec<Vec<i64>>);

impl Observer for Solutions {
    fn solution(&mut self, values: &[i64], _cost: Option<&[i64]>) {
        self.0.push(values.to_vec());
    }
}

fn run(model: &Model, options: &Options, trace: Option<Trace>) -> Option<(Statistics, Solutions)> {
    let (stop, mut solutions) = (AtomicBool::new(false), Solutions::default());
    let (enumerate, conflict_limit, solution_limit) = (model.objective.is_none(), 30, 30);
    let request =
        Request { enumerate, trace, conflict_limit, solution_limit, ..Request::new(&stop) };
    Some((solve(model, options, request, &mut solutions).ok()?.statistics, solutions))
}

fn parse_set(text: &str) -> IntSet {
    let range = |part: &str| {
        let (min, max) = part.split_once("..").unwrap_or((part, part));
        Range::new(min.parse().unwrap(), max.parse().unwrap())
    };
    text.trim_matches(['{', '}']).split_terminator(',').map(range).collect()
}

fn value(sum: &str, point: &Point) -> i128 {
    let factor = |text: &str| text.parse().unwrap_or_else(|_| point[text]);
    let product = |text: &str| text.split('*').map(factor).product::<i128>();
    let term = |text: &str| text.strip_prefix('-').map_or_else(|| product(text), |it| -product(it));
    sum.replace(" - ", " + -").split(" + ").map(term).sum()
}

/// The meaning that `docs/traces.md` gives to the text of a constraint.
fn holds(constraint: &str, point: &Point) -> bool {
    constraint.split(" or ").any(|part| match part.strip_suffix(')') {
        Some(call) => call_holds(call, point),
        None => part.parse().unwrap_or_else(|_| comparison_holds(part, point)),
    })
}

fn call_holds(call: &str, point: &Point) -> bool {
    let (name, arguments) = call.split_once('(').unwrap();
    let arguments = arguments.replace("..", ", ");
    let values: Vec<i128> = arguments.split(", ").map(|it| value(it, point)).collect();
    match (name, &values[..]) {
        ("odd", [sum]) => sum % 2 != 0,
        ("even", [sum]) => sum % 2 == 0,
        ("gap", [low, high, min, max]) => low <= high && (low < min || high > max),
        ("allDifferent", _) => BTreeSet::from_iter(&values).len() == values.len(),
        _ => panic!("cannot read {call}"),
    }
}

fn comparison_holds(text: &str, point: &Point) -> bool {
    let relations = [" not in ", " in ", " >= ", " <= ", " != ", " == ", " = "];
    let split = |relation: &'static str| Some((relation, text.split_once(relation)?));
    let (relation, (left, right)) = relations.into_iter().find_map(split).expect(text);
    let left = value(left, point);
    match relation.trim() {
        "in" => parse_set(right).contains(left as i64),
        "not in" => !parse_set(right).contains(left as i64),
        ">=" => left >= value(right, point),
        "<=" => left <= value(right, point),
        "!=" => left != value(right, point),
        _ => left == value(right, point),
    }
}

/// Follows one trace.
#[derive(Default)]
struct Reader {
    root: BTreeMap<String, IntSet>,
    checked_rules: BTreeSet<String>,
}

impl Reader {
    /// The assignments to the variables in the text that the root allows, unless they are many.
    fn points(&self, text: &str) -> Option<Vec<Point<'_>>> {
        let words = text.split([' ', '(', ')', ',', '*', '-']);
        let scope: BTreeMap<_, _> = words.filter_map(|it| self.root.get_key_value(it)).collect();
        let count = scope.values().fold(1, |count: u64, domain| count.saturating_mul(domain.len()));
        let mut points = (count <= MAX_POINTS).then(|| vec![Point::new()])?;
        for (name, domain) in scope {
            let pairs = points.iter().flat_map(|point| domain.values().map(move |it| (point, it)));
            let extended = pairs.map(|(point, value)| {
                point.clone().into_iter().chain([(name.as_str(), value.into())]).collect()
            });
            points = extended.collect();
        }
        Some(points)
    }

    fn check_step(&mut self, step: &Step) {
        // These rest on constraints that a step does not list.
        if ["explanation", "minimization", "clique"].contains(&step.rule.as_str()) {
            return;
        }
        let text = format!("{} {}", step.premises.join(" "), step.result);
        let Some(points) = self.points(&text) else { return };
        for point in points {
            let is_premised = step.premises.iter().all(|premise| holds(premise, &point));
            assert!(!is_premised || holds(&step.result, &point), "{step:#?} fails at {point:?}");
        }
        let pivot_at = step.pivot.as_ref().map_or(u32::MAX, |pivot| pivot.at);
        assert!(step.causes.iter().all(|cause| cause.at < pivot_at), "{step:#?}");
        self.checked_rules.insert(step.rule.clone());
    }

    fn narrow_root(&mut self, fact: &str) {
        let Some((name, _)) = fact.split_once(' ') else { return };
        let domain = self.root.get_mut(name).unwrap();
        let is_kept = |&value: &i64| holds(fact, &Point::from([(name, value.into())]));
        if domain.len() <= MAX_POINTS {
            *domain = domain.values().filter(is_kept).collect();
        }
    }

    /// Every solution satisfies what is learned, unless the objective has been bounded.
    fn read(&mut self, text: &str, statistics: &Statistics, solutions: &[Point]) {
        let mut counts = [0; 4];
        self.root.clear();
        for line in text.lines() {
            match serde_json::from_str(line).unwrap() {
                Event::Variable { name, domain, .. } | Event::Auxiliary { name, domain, .. } => {
                    assert_eq!(self.root.insert(name, parse_set(&domain)), None);
                }
                Event::Propagation { change, .. } if change.level == 0 => {
                    self.narrow_root(&change.fact);
                }
                Event::Step(step) => self.check_step(&step),
                Event::Learned { constraint, .. } if !constraint.contains('#') => {
                    assert!(solutions.iter().all(|it| holds(&constraint, it)), "{constraint}");
                }
                Event::Conflict { .. } => counts[0] += 1,
                Event::Decision { .. } => counts[1] += 1,
                Event::Restart => counts[2] += 1,
                Event::Solution { .. } => counts[3] += 1,
                _ => {}
            }
        }
        let Statistics { conflicts, decisions, restarts, solutions, .. } = *statistics;
        assert_eq!(counts, [conflicts, decisions, restarts, solutions]);
        if conflicts > 0 {
            assert_eq!(Derivation::read(text.as_bytes(), conflicts).unwrap().number, conflicts);
        }
    }
}

#[test]
fn a_trace_changes_nothing_and_each_step_follows_from_its_premises() {
    let mut reader = Reader::default();
    for seed in 0..600 {
        let mut generator = Generator::new(seed, 12, u64::MAX);
        let (count, kinds) = (generator.random.usize(5..25), generator.kinds());
        generator.constrain(count, &kinds);
        generator.model.objective = generator.one_in(3).then(|| generator.objective());
        let (model, mut options) = (&generator.model, Options::random(&mut generator.random));
        if seed % 2 == 0 {
            (options.learning, options.no_presolve) = (Learning::Combine, true);
        }
        let names: Vec<String> = model.variables.ids().map(|VarId(it)| format!("x{it}")).collect();
        let name = |text: &String| Name { text: text.clone(), symbols: BTreeMap::new() };
        let (mut file, mut text) = (tempfile::tempfile().unwrap(), String::new());
        let trace = Trace {
            level: Level::Propagation,
            conflicts: 1..=u64::MAX,
            names: names.iter().map(name).collect(),
            sink: Sink::new(Box::new(file.try_clone().unwrap())),
        };
        let traced = run(model, &options, Some(trace));
        assert_eq!(traced, run(model, &options, None), "seed {seed}");
        let Some((statistics, Solutions(solutions))) = traced else { continue };
        let point = |values: Vec<i64>| {
            names.iter().map(String::as_str).zip(values.into_iter().map(i128::from)).collect()
        };
        let solutions: Vec<Point> =
            solutions.into_iter().filter(|_| model.objective.is_none()).map(point).collect();
        file.rewind().and_then(|()| file.read_to_string(&mut text)).unwrap();
        reader.read(&text, &statistics, &solutions);
    }
    for rule in ["conflict", "resolution", "disjunction", "weakening", "difference", "linear"] {
        assert!(reader.checked_rules.contains(rule), "{:?}", reader.checked_rules);
    }
}
