//! `--core`.

use crate::common::{Folder, SATISFIABLE, xcsp};

#[track_caller]
fn assert_minimal_core(instance: &str, members: &[&str]) {
    let run = Folder::with(&[("in", instance)]).run("--core in");
    let mut lines = vec![format!("CORE SIZE {}", members.len()), "CORE MINIMAL yes".into()];
    lines.extend(members.iter().map(|member| format!("CORE MEMBER {member}")));
    assert_eq!(run.assert_answer("UNSATISFIABLE", 20).lines('d'), lines);
}

#[test]
fn the_manual_shows_what_is_printed() {
    let run = Folder::with(&[("in", include_str!("../../docs/core.xml"))]).run("-q --core in");
    run.assert_answer("UNSATISFIABLE", 20);
    assert!(include_str!("../../docs/traces.md").contains(&run.stdout), "{}", run.stdout);
}

#[test]
fn clauses_and_xors_are_numbered_apart() {
    let formula = "p cnf 4 6\n3 4 0\nx3 4 0\n1 0\nx1 2 0\n-3 0\n-1 2 0\n";
    assert_minimal_core(formula, &["clause 2", "clause 4", "xor 2"]);
}

#[test]
fn constraints_are_named_by_label_line_and_member() {
    let constraints = "<allDifferent>x[4] x[5]</allDifferent>
        <group note='rising'><intension>lt(%0,%1)</intension>
        <args>x[4] x[5]</args><args>x[0] x[1]</args></group>
        <slide><list>x[1..4]</list><intension>le(%0,%1)</intension></slide>
        <sum id='wrap'><list>x[0] x[3]</list><coeffs>1 -1</coeffs><condition>(ge,0)</condition></sum>";
    let members = [
        "constraint 3: intension \"rising\" on line 6, member 2",
        "constraint 4: intension on line 7, member 1",
        "constraint 5: intension on line 7, member 2",
        "constraint 7: sum \"wrap\" on line 8",
    ];
    assert_minimal_core(&xcsp(6, "0..9", constraints, Some("<minimize>x[0]</minimize>")), &members);
}

#[test]
fn a_minion_conjunction_is_one_member_and_so_is_an_equation() {
    let instance = "MINION 3 **VARIABLES** BOUND x[3] {0..9} **CONSTRAINTS**
        watched-and({diseq(x[0], 3), sumleq(x, 20)})
        sumgeq(x, 20)
        sumleq([x[0], x[1]], 5)
        sumgeq([x[0], x[1]], 5)
        **EOF**";
    let members = [
        "constraint 2: sum \"sumgeq\" on line 3",
        "constraint 3: sum \"sumleq with sumgeq\" on line 4",
    ];
    assert_minimal_core(instance, &members);
}

#[test]
fn an_objective_without_a_value_is_a_member() {
    let objective = Some("<minimize>div(1,x[0])</minimize>");
    let instance = xcsp(1, "0..3", "<intension>lt(x[0],1)</intension>", objective);
    assert_minimal_core(&instance, &["constraint 1: intension on line 4", "objective on line 6"]);
}

#[test]
fn a_satisfiable_instance_has_no_core() {
    let folder = Folder::with(&[("in", SATISFIABLE)]);
    assert!(folder.run("--core in").assert_answer("SATISFIABLE", 10).lines('d').is_empty());
    assert_eq!(folder.run("--core --count in").code, 1);
}

#[test]
fn a_signal_leaves_the_best_core_so_far() {
    // Each link of the chain is needed, and it takes a run of the solver to show that for one.
    let chain = "<slide><list>x[]</list><intension>eq(%0,%1)</intension></slide>
        <intension>gt(x[0],999)</intension><intension>eq(x[19999],0)</intension>";
    let folder = Folder::with(&[("in", &xcsp(20_000, "0..1000", chain, None))]);
    let mut running = folder.start("--core in");
    running.wait_for("the core is down to");
    running.signal("TERM");
    let run = running.finish();
    let lines = run.assert_answer("UNSATISFIABLE", 20).lines('d');
    assert_eq!(lines[..2], ["CORE SIZE 20001", "CORE MINIMAL unknown"]);
    assert!(lines.len() == 20_003 && run.stdout.contains("c stopped: signal"));
}
