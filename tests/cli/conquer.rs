//! `kishon conquer`, on this machine.
#![cfg(target_os = "linux")]

use std::fs;

use crate::common::{
    Folder, PARTLY_PRINTED, hard_formula, hard_optimisation, small_optimisation, wait_until, xcsp,
};

fn benchmark(name: &str) -> String {
    fs::read_to_string(format!("{}/benchmarks/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn it_agrees_with_plain_solving() {
    let cycle = "<allDifferent>x[0..2]</allDifferent><allDifferent>x[2..4]</allDifferent>";
    let instances = [
        (benchmark("queens-8.cnf"), 10),
        (hard_formula(80), 20),
        (benchmark("queens-8.xml"), 10),
        (xcsp(5, "0..3", "<allDifferent>x[]</allDifferent>", None), 20),
        (benchmark("cycle-3.xml"), 20),
        (benchmark("golomb-7.xml"), 30),
        (small_optimisation(), 30),
        (PARTLY_PRINTED.into(), 30),
        (xcsp(5, "0..4", cycle, Some("<minimize type=\"nValues\">x[]</minimize>")), 30),
        (xcsp(5, "0..4", cycle, Some("<maximize type=\"lex\">x[]</maximize>")), 30),
    ];
    for (instance, code) in instances {
        let folder = Folder::with(&[("a", &instance)]);
        let (plain, conquered) = (folder.run("a"), folder.run("conquer a --cubes 7 -- --seed 3"));
        conquered.assert_answer(plain.lines('s')[0], code);
        assert_eq!(conquered.lines('o').last(), plain.lines('o').last());
        folder.write("answer", &conquered.stdout);
        assert_eq!(folder.run("check a --solution answer").code, i32::from(code == 20));
        assert_eq!(folder.processes(), 0);
    }
}

#[test]
fn a_cube_that_ran_out_of_time_is_not_refuted() {
    let folder = Folder::with(&[("a.cnf", &hard_formula(1000))]);
    let run = folder.run("conquer a.cnf --cubes 3 --cube-time-limit 0.1");
    let remarks = run.assert_answer("UNKNOWN", 0).lines('c');
    assert!(
        remarks.contains(&"cube 2 stays open: time limit") && remarks.contains(&"closed: 0 of 3")
    );
}

#[test]
fn a_lost_cube_is_not_refuted_and_resuming_runs_only_that_one() {
    let folder = Folder::with(&[("a.cnf", &hard_formula(80))]);
    let arguments = "conquer a.cnf --cubes 4 --out out";
    folder.run(arguments).assert_answer("UNSATISFIABLE", 20);
    let kept = folder.read("out/cubes/0/result.json");

    // Its old output still says UNSATISFIABLE, but it has no record, and cannot run.
    for name in ["result.json", "lock"] {
        fs::remove_file(folder.path(&format!("out/cubes/2/{name}"))).unwrap();
    }
    fs::create_dir(folder.path("out/cubes/2/lock")).unwrap();
    assert!(
        folder.run(arguments).assert_answer("UNKNOWN", 0).lines('c').contains(&"closed: 3 of 4")
    );
    fs::remove_dir(folder.path("out/cubes/2/lock")).unwrap();
    let starved = folder.run(&format!("{arguments} --memory-limit 1"));
    assert!(
        starved.assert_answer("UNKNOWN", 0).lines('c').contains(&"cube 2 stays open: memory limit")
    );
    folder.run(arguments).assert_answer("UNSATISFIABLE", 20);
    assert_eq!(folder.read("out/cubes/0/result.json"), kept);

    folder.write("a.cnf", hard_formula(80).replace(" -", " "));
    folder.run(arguments).assert_error("holds another instance");
}

#[test]
fn a_signal_gives_the_best_solution_of_the_cubes_under_way() {
    let folder = Folder::with(&[("a.xml", &hard_optimisation())]);
    let arguments = "conquer a.xml --cubes 2 --jobs 1 --out out";
    let running = folder.start(arguments);
    folder.await_file("out/cubes/0/stdout");
    wait_until("a solution", || folder.read("out/cubes/0/stdout").contains("\no "));
    running.signal("TERM");
    folder.write("answer", &running.finish().assert_answer("SATISFIABLE", 10).stdout);
    assert_eq!((folder.processes(), folder.run("check a.xml --solution answer").code), (0, 0));

    fs::remove_file(folder.path("out/incumbent.json")).unwrap();
    folder.run(arguments).assert_error("incumbent.json: is missing");
}

#[test]
fn what_cannot_be_conquered_is_refused() {
    let folder = Folder::with(&[("a.cnf", "p cnf 1 1\n1 x 0\n")]);
    folder.run("conquer a.cnf --cubes 2").assert_error("a.cnf:2:");
    folder.run("conquer - --cubes 2").assert_error("must be a file");
    folder.run("conquer a.cnf --cubes 2 -- --count").assert_error("only options of solving");
}
