//! `--trace` and `kishon trace`.

use serde_json::{Value, json};

use crate::common::{Folder, UNSATISFIABLE, hard_formula};

const EXAMPLE: &str = include_str!("../../docs/conflict.xml");

fn events(folder: &Folder, kind: &str) -> Vec<Value> {
    let text = folder.read("t.jsonl");
    let all = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    all.filter(|event| event["event"] == kind).collect()
}

fn traced_example() -> Folder {
    let folder = Folder::with(&[("conflict.xml", EXAMPLE)]);
    folder.run("--no-presolve --preset haifa --without tabulation --trace t.jsonl conflict.xml");
    folder
}

#[test]
fn the_manual_shows_what_is_printed() {
    let run = traced_example().run("trace t.jsonl --conflict 1");
    assert!(run.stdout.contains("Learned: "), "{run:#?}");
    assert!(include_str!("../../docs/traces.md").contains(&run.stdout), "{}", run.stdout);
}

#[test]
fn a_long_search_is_the_same_with_a_trace_of_some_conflicts() {
    let folder = Folder::with(&[("in.cnf", &hard_formula(200))]);
    let ticks = |flags: &str| {
        folder.run(&format!("in.cnf --stats-json s.json {flags}"));
        ["conflicts", "decisions", "ticks"].map(|name| folder.json("s.json")[name].clone())
    };
    assert_eq!(ticks(""), ticks("--trace t.jsonl --trace-conflicts 999..1002"));
    let numbers = events(&folder, "conflict").into_iter().map(|event| event["number"].clone());
    assert_eq!(Vec::from_iter(numbers), [999, 1000, 1001, 1002]);
    assert_eq!(events(&folder, "learned").len(), 4);
    assert!(!events(&folder, "deleted").is_empty() && !events(&folder, "step").is_empty());
    assert!(events(&folder, "propagation").is_empty());
    folder.run("trace t.jsonl --conflict 5").assert_error("has conflicts 999..1002, not 5");

    assert_eq!(ticks(""), ticks("--trace t.jsonl --trace-level search --trace-conflicts ..2000"));
    assert!(events(&folder, "step").is_empty() && !events(&folder, "restart").is_empty());
    assert!(folder.run("trace t.jsonl --conflict 100").stdout.contains("Learned: x"));
}

#[test]
fn symbols_and_merged_variables_keep_their_names() {
    let instance = "<instance format='XCSP3' type='CSP'><variables>
        <var id='c' type='symbolic'>red green blue</var><var id='a'>1..5</var><var id='b'>0..9</var>
        </variables><constraints><intension>eq(b,sub(7,a))</intension>
        <intension>iff(eq(c,red),eq(a,2))</intension></constraints></instance>";
    let folder = Folder::with(&[("in.xml", instance)]);
    folder.run("in.xml --count --trace t.jsonl --trace-level propagation");
    let variables = events(&folder, "variable");
    assert!(variables[0]["domain"].as_str().unwrap().contains("green"));
    assert_eq!(variables[2]["equals"], "-a + 7");
    let solution = json!({"a": 2, "b": 5, "c": "red"});
    assert!(events(&folder, "solution").iter().any(|event| event["values"] == solution));
}

#[test]
fn a_trace_that_cannot_be_written_is_an_error() {
    let folder = Folder::with(&[("in.cnf", UNSATISFIABLE), ("hard.cnf", &hard_formula(1000))]);
    folder.run("in.cnf --trace /dev/full").assert_error("/dev/full: cannot write the trace");
    folder.run("hard.cnf --trace /dev/full").assert_error("/dev/full: cannot write the trace");
    folder.run("in.cnf --trace missing/t").assert_error("missing/t: cannot write the trace");
    folder.run("in.cnf --trace in.cnf").assert_error("would overwrite in.cnf");
    folder.run("in.cnf p --trace p").assert_error("would overwrite p");
    for flags in ["--trace t --trace-conflicts 5..2", "--trace-level search"] {
        assert_eq!(folder.run(&format!("in.cnf {flags}")).code, 1);
    }
}

#[test]
fn a_trace_reads_alike_in_any_dress_and_a_bad_one_is_an_error() {
    let folder = traced_example();
    let (text, plain) = (folder.read("t.jsonl"), folder.run("trace t.jsonl --conflict 1").stdout);
    let show = |text: &str| {
        folder.write("other", text);
        folder.run("trace other --conflict 1")
    };
    let spaced = text.replace("\":", "\": ").replace('\n', "\r\n\r\n{\"event\":\"new\"}\r\n");
    assert_eq!(show(&format!("\u{feff}{spaced}")).stdout, plain);
    assert_eq!(show(text.replace('\n', " \r\t").trim_end()).stdout, plain);

    let step = text.find(r#"{"event":"step""#).unwrap();
    let line = text[..step].lines().count() + 1;
    show("").assert_error("the trace is empty");
    show(EXAMPLE).assert_error("other:1: this is not a trace");
    show(&text.replacen(":1,", ":2,", 1)).assert_error("has version 2, not 1");
    show(&text[..step]).assert_error("cut off in conflict 1");
    show(&text[..step + 20]).assert_error(&format!("other:{line}: the trace is cut off"));
    show(&text.replace("\"rule\"", "\"r\""))
        .assert_error(&format!(":{line}: missing field `rule`"));
}

#[test]
fn a_line_past_the_limit_is_refused_unless_it_is_not_needed() {
    let folder = traced_example();
    let (text, filling) = (folder.read("t.jsonl"), "x".repeat(1 << 26));
    let show_with_long = |kind: &str| {
        let line = format!("\n{{\"event\":\"{kind}\",\"name\":\"{filling}\"}}\n");
        folder.write("long", text.replacen('\n', &line, 1));
        folder.run("trace long --conflict 1")
    };
    assert!(show_with_long("solution").stdout.contains("Learned: "));
    show_with_long("auxiliary").assert_error("long:2: a line is past the limit");
    folder.run("trace /dev/zero --conflict 1").assert_error("this is not a trace");
}

#[test]
fn a_label_stays_text_in_the_graph() {
    let folder = traced_example();
    let label = r#"\"];\u001b\n\\N &lt;"#;
    folder.write("t.jsonl", folder.read("t.jsonl").replace(r#"\"load\""#, label));
    let graph = folder.run("trace t.jsonl --conflict 1 --dot").stdout;
    assert!(graph.starts_with("digraph") && graph.contains(r#"\"];  \\N &amp;lt;"#), "{graph}");
}
