//! Where proofs go, and when they are refused.

use std::fs::{self, File};
use std::io::Read;

use nix::sys::stat::Mode;
use nix::unistd::mkfifo;

use crate::common::*;

const FORMATS: [&str; 3] = ["drat", "drat-text", "veripb"];

#[test]
fn a_proof_ends_in_the_empty_clause_in_either_spelling() {
    let folder = Folder::with(&[("unsat", UNSATISFIABLE)]);
    folder.run("unsat binary").assert_answer("UNSATISFIABLE", 20);
    assert!(fs::read(folder.path("binary")).unwrap().ends_with(b"a\0"));
    folder.run("unsat --proof text --proof-format drat-text").assert_answer("UNSATISFIABLE", 20);
    assert_eq!(folder.read("text").lines().last(), Some("0"));
}

#[test]
fn a_comment_names_the_reasoning_that_is_off_and_the_format_that_keeps_it() {
    let folder = Folder::with(&[("unsat", UNSATISFIABLE)]);
    let has_caveat = |flags: &str| {
        let run = folder.run(&format!("unsat proof {flags}"));
        let comments = run.assert_answer("UNSATISFIABLE", 20).lines('c');
        comments.iter().any(|it| it.contains("XORs, cardinalities") && it.contains("veripb"))
    };
    assert!(has_caveat("") && has_caveat("--proof-format drat-text"));
    assert!(!has_caveat("--proof-format veripb") && !has_caveat("--learning clauses"));
}

#[test]
fn a_veripb_proof_concludes_with_the_answer() {
    let hard = hard_formula(1000);
    let folder = Folder::with(&[("unsat", UNSATISFIABLE), ("sat", SATISFIABLE), ("hard", &hard)]);
    for (file, conclusion) in [("unsat", "UNSAT :"), ("sat", "SAT : x1 ~x2 x3;"), ("hard", "NONE;")]
    {
        folder.run(&format!("{file} proof --proof-format veripb --conflict-limit 9"));
        let proof = folder.read("proof");
        assert!(proof.contains(&format!("\nconclusion {conclusion}")), "{proof}");
        assert!(proof.ends_with("end pseudo-Boolean proof;\n"), "{proof}");
    }
}

#[test]
fn a_pipe_gets_the_same_proof_as_a_file() {
    let folder = Folder::with(&[("unsat", UNSATISFIABLE), ("hard", &hard_formula(1000))]);
    mkfifo(&folder.path("pipe"), Mode::S_IRWXU).unwrap();
    for format in FORMATS {
        // The second proof is larger than a pipe holds.
        for (file, status, code) in [("unsat", "UNSATISFIABLE", 20), ("hard", "UNKNOWN", 0)] {
            let flags = format!("--proof-format {format} --conflict-limit 2000");
            folder.run(&format!("{file} copy {flags}"));
            let running = folder.start(&format!("{file} pipe {flags}"));
            let piped = fs::read(folder.path("pipe")).unwrap();
            running.finish().assert_answer(status, code);
            assert!(piped == fs::read(folder.path("copy")).unwrap(), "{file} {format}");
        }
    }
}

#[test]
fn a_proof_is_streamed_and_ends_the_run_when_its_reader_leaves() {
    let folder = Folder::with(&[("hard", &hard_formula(1000))]);
    mkfifo(&folder.path("pipe"), Mode::S_IRWXU).unwrap();
    for format in FORMATS {
        let running = folder.start(&format!("hard pipe --proof-format {format}"));
        File::open(folder.path("pipe")).unwrap().read_exact(&mut [0; 100]).unwrap();
        running.finish().assert_error("pipe: cannot write the proof");
    }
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
    for format in FORMATS {
        for (setup, file, proof) in [
            (":", "unsat", "no/proof"),
            (":", "unsat", "."),
            (":", "unsat", "/dev/full"),
            (":", "hard", "/dev/full"),
            ("ulimit -f 8", "hard", "proof"),
        ] {
            let run = folder.start_after(setup, &format!("{file} {proof} --proof-format {format}"));
            run.finish().assert_error(&format!("{proof}: cannot write the proof"));
        }
    }
}
