//! `--threads`.

use crate::common::{Folder, SATISFIABLE, UNSATISFIABLE, hard_optimisation, small_optimisation};

#[test]
fn several_threads_give_one_answer() {
    let cop = small_optimisation();
    let folder = Folder::with(&[("sat", SATISFIABLE), ("unsat", UNSATISFIABLE), ("cop", &cop)]);
    for threads in [1, 2, 5] {
        let run = |arguments| folder.run(&format!("--threads {threads} {arguments}"));
        assert_eq!(run("sat").assert_answer("SATISFIABLE", 10).lines('v'), ["1 -2 3 0"]);
        run("unsat").assert_answer("UNSATISFIABLE", 20);
        assert_eq!(run("cop").assert_answer("OPTIMUM FOUND", 30).lines('o').last(), Some(&"5"));
        assert_eq!(run("cop --count").lines('d'), ["FOUND SOLUTIONS 6"]);
    }
}

#[test]
fn a_signal_stops_all_threads_with_the_best_solution() {
    let folder = Folder::with(&[("cop", &hard_optimisation())]);
    let mut running = folder.start("--threads 3 cop");
    running.wait_for(" solutions");
    running.signal("TERM");
    let run = running.finish();
    let costs = run.assert_answer("SATISFIABLE", 10).lines('o');
    assert!(costs.iter().map(|it| it.parse::<i64>().unwrap()).is_sorted_by(|a, b| a < b));
    folder.write("log", &run.stdout);
    assert_eq!(folder.run("check cop --solution log").lines('s'), ["VERIFIED"]);
}

#[test]
fn a_proof_or_a_trace_is_refused_with_the_reason() {
    let folder = Folder::with(&[("unsat", UNSATISFIABLE)]);
    folder.run("--threads 2 unsat out").assert_error("a proof needs one thread");
    folder.run("--threads 2 unsat --trace out").assert_error("a trace needs one thread");
    assert!(!folder.path("out").exists());
    assert_eq!(folder.run("--threads 0 unsat").code, 1);
}
