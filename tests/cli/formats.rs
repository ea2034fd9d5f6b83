//! The samples of Minion and XCSP 2.1, from the file to the checked solution.

use crate::common::Folder;

const PICNIC: &str = include_str!("../../examples/picnic.minion");
const WORKSHOP: &str = include_str!("../../examples/workshop-2.1.xml");

#[test]
fn the_samples_are_solved_and_their_answers_check() {
    for (text, status, code, solution) in
        [(PICNIC, "OPTIMUM FOUND", 30, "2 2 0 2 1 1 34"), (WORKSHOP, "SATISFIABLE", 10, "0 3 2 1")]
    {
        let folder = Folder::with(&[("input", text)]);
        let run = folder.run("input");
        assert_eq!(run.assert_answer(status, code).lines('v'), [solution]);
        folder.write("log", &run.stdout);
        folder.run("check input --solution log").assert_answer("VERIFIED", 0);
    }
}

#[test]
fn a_minion_solution_is_checked_as_far_as_it_is_printed() {
    let instance = "MINION 3\n**VARIABLES** BOUND x[2] {1..3} BOOL b BOUND hidden {0..9}\n\
        **CONSTRAINTS**\nineq(x[0], x[1], -1)\nreify(eq(x[1], 3), b)\nsumleq(x, hidden)\n\
        **SEARCH** MINIMISING x[0] PRINT [x, !b, x[0], 7]\n**EOF**";
    for (log, code, remark) in [
        ("o 1\nv 1 2 1 1 7", 0, "the printed values satisfy 2 of 3 constraints"),
        ("Sol: 2 3\nSol: 0 2 7\nSolution Number: 1", 0, "the cost is 2"),
        ("v 2 2 1 2 7", 1, "ineq on line 4 is violated"),
        ("v 1 2 1 1 7\nv 1 2 0 1 7", 1, "solution 2: reify on line 5 is violated"),
        ("v 1 4 1 1 7", 1, "the value 4 is not in the domain of x[1]"),
        ("v 1 2 1 2 7", 1, "x[0] is given two values"),
        ("v 1 2 1 1 8", 1, "the constant 7 is printed as 8"),
        ("v 1 2 1 1", 1, "4 values are given, but a solution has 5"),
        ("v 1 2 1 1 seven", 1, "\"seven\" is not an integer"),
        ("o 0\nv 1 2 1 1 7", 1, "the cost is 1, but the last `o` line says 0"),
    ] {
        let run =
            Folder::with(&[("input", instance), ("log", log)]).run("check input --solution log");
        run.assert_answer(if code == 0 { "VERIFIED" } else { "NOT VERIFIED" }, code);
        assert!(run.stdout.contains(remark), "{log}: {run:#?}");
    }
}

#[test]
fn an_error_in_a_minion_file_names_its_line() {
    let folder =
        Folder::with(&[("input", &format!("\n\n{}", PICNIC.replace(", knife)", ", fork)")))]);
    folder.run("input").assert_error("input:27: 'fork' is not declared");
}
