//! Where proofs go, and when they are refused.

use std::fs;

use crate::common::*;

#[test]
fn a_proof_ends_in_the_empty_clause_in_either_spelling() {
    let folder = Folder::with(&[("unsat", UNSATISFIABLE)]);
    let run = folder.run("unsat binary");
    assert!(run.assert_answer("UNSATISFIABLE", 20).stdout.contains("DRAT cannot justify is off"));
    assert!(fs::read(folder.path("binary")).unwrap().ends_with(b"a\0"));
    folder.run("unsat --proof text --proof-format drat-text").assert_answer("UNSATISFIABLE", 20);
    assert_eq!(folder.read("text").lines().last(), Some("0"));
}

#[test]
fn a_proof_is_refused_where_drat_cannot_serve() {
    let folder = Folder::with(&[
        ("unsat", UNSATISFIABLE),
        ("xor", "p cnf 1 2\nx1 0\nx-1 0\n"),
        ("cop", &small_optimisation()),
    ]);
    folder.run("cop proof --proof-format drat").assert_error("needs CNF");
    folder.run("xor proof --proof-format veripb").assert_error("XOR lines");
    folder.run("unsat proof --all").assert_error("--all or --count");
    folder.run("unsat proof --count").assert_error("--all or --count");
    assert!(!folder.path("proof").exists());
}

#[test]
fn a_proof_overwrites_no_instance() {
    let folder = Folder::with(&[("unsat", UNSATISFIABLE), ("next.cnf.xz", SATISFIABLE)]);
    fs::hard_link(folder.path("unsat"), folder.path("link")).unwrap();
    for arguments in ["unsat ./unsat", "unsat link", "- unsat < unsat", "unsat next.cnf.xz"] {
        folder.run(arguments).assert_error("the proof would overwrite");
    }
    assert_eq!([folder.read("unsat"), folder.read("next.cnf.xz")], [UNSATISFIABLE, SATISFIABLE]);
    folder.run("unsat out --stats-json out").assert_error("the proof would overwrite out");
}

#[test]
fn a_proof_that_cannot_be_written_leaves_no_answer() {
    let folder = Folder::with(&[("unsat", UNSATISFIABLE), ("hard", &hard_formula(1000))]);
    folder.run("unsat no/proof").assert_error("no/proof: cannot write the proof");
    folder.run("unsat /dev/full").assert_error("/dev/full: cannot write the proof");
    let past_its_size = folder.start_after("ulimit -f 8", "hard proof").finish();
    past_its_size.assert_error("proof: cannot write the proof");
}
