//! `kishon bench run`: limits, resumption, and the checking of answers.
#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::common::{
    Folder, PARTLY_PRINTED, Run, SATISFIABLE, UNSATISFIABLE, small_optimisation, wait_until,
};

/// Runs each script as a solver of that name, on the folder `in`. Its `$1` is the instance.
pub fn run_scripts(folder: &Folder, options: &str, scripts: &[(&str, &str)]) -> Run {
    let mut arguments = format!("bench run in --out out {options}");
    for (name, script) in scripts {
        folder.write(name, script);
        arguments += &format!(" --solver '{name}=sh {name} {{}}'");
    }
    folder.run(&arguments)
}

pub fn with_instances(instances: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(&[]);
    fs::create_dir(folder.path("in")).unwrap();
    instances.iter().for_each(|(name, content)| folder.write(&format!("in/{name}"), content));
    folder
}

fn records(folder: &Folder) -> BTreeMap<PathBuf, String> {
    let files = walkdir::WalkDir::new(folder.path("out")).into_iter().flatten();
    let records = files.filter(|file| file.file_name() == "result.json");
    records.map(|file| (file.path().into(), fs::read_to_string(file.path()).unwrap())).collect()
}

fn record(folder: &Folder, run: &str) -> Value {
    folder.json(&format!("out/runs/{run}/result.json"))
}

fn wrong_answers(run: &Run) -> Vec<&str> {
    run.stdout.lines().filter_map(|line| line.strip_prefix("WRONG: ")).collect()
}

/// Hangs, deaf to SIGTERM, with one child in its group and one that has left it.
const HANG: &str = "trap '' TERM; sleep 600 & (setsid sleep 600 &); touch hangs; wait";

#[test]
fn two_hundred_runs_survive_three_kills() {
    let folder = with_instances(&[]);
    for number in 0..200 {
        folder.write(&format!("in/{number}.cnf"), [SATISFIABLE, UNSATISFIABLE][number % 2]);
    }
    let kishon = env!("CARGO_BIN_EXE_kishon");
    let script = format!(
        "echo \"$1\" >> starts; if [ $(wc -l < starts) -ge $(cat fuse) ]; then {HANG}; fi; exec '{kishon}' \"$1\""
    );
    folder.write("solver", script);
    let arguments = "bench run in --out out --time-limit 600 --jobs 2 --solver 's=sh solver {}'";
    let mut stored = BTreeMap::new();
    for fuse in ["30", "90", "150"] {
        folder.write("fuse", fuse);
        let running = folder.start(arguments);
        folder.await_file("hangs");
        running.signal("KILL");
        wait_until("the end of all children", || folder.processes() == 0);
        fs::remove_file(folder.path("hangs")).unwrap();
        let now = records(&folder);
        assert!(stored.len() < now.len() && now.len() < 200);
        stored.extend(now.into_iter().filter(|it| !stored.contains_key(&it.0)).collect::<Vec<_>>());
    }
    folder.write("fuse", "1000");
    assert_eq!(folder.run(arguments).code, 0);

    let all = records(&folder);
    let count = |text| all.values().filter(|record| record.contains(text)).count();
    assert_eq!((all.len(), count("\"UNSAT\""), count("\"is_verified\":true")), (200, 100, 100));
    assert!(stored.iter().all(|(path, record)| all[path] == *record), "a run was repeated");
    // Only the runs that a kill cut short have started twice.
    let starts = folder.read("starts");
    assert!((203..=206).contains(&starts.lines().count()));
    assert_eq!((folder.run(arguments).code, folder.read("starts")), (0, starts));
    assert_eq!(folder.processes(), 0);
}

#[test]
fn a_signal_ends_the_batch_and_its_runs_and_stores_none_of_them() {
    let folder = with_instances(&[("a.cnf", SATISFIABLE)]);
    folder.write("solver", HANG);
    let arguments = "bench run in --out out --time-limit 600 --solver 's=sh solver {}'";
    let running = folder.start(arguments);
    folder.await_file("hangs");
    let rival = Folder::with(&[("a.cnf", SATISFIABLE)]);
    let out = folder.path("out");
    rival
        .run(&format!("bench run a.cnf --time-limit 1 --out '{}'", out.display()))
        .assert_error("another kishon");
    running.signal("TERM");
    let run = running.finish();
    assert!(run.code == 1 && run.stderr.contains("1 of 1 runs are left"), "{run:#?}");
    assert_eq!((folder.processes(), records(&folder).len()), (0, 0));
}

#[test]
fn a_killed_supervisor_loses_only_its_own_run() {
    let folder = with_instances(&[("a.cnf", UNSATISFIABLE)]);
    let scripts =
        [("victim", "sleep 600 & kill -KILL $PPID; wait"), ("next", "echo s UNSATISFIABLE")];
    let run = run_scripts(&folder, "--time-limit 600 --jobs 1", &scripts);
    assert!(run.code == 1 && run.stderr.contains("the run was lost"), "{run:#?}");
    assert_eq!(
        (records(&folder).len(), &record(&folder, "1-next/0-a.cnf")["status"]),
        (1, &json!("UNSAT"))
    );
    wait_until("the end of all children", || folder.processes() == 0);
}

#[test]
fn hangs_are_ended_and_the_best_solution_is_kept() {
    let folder = with_instances(&[("a.xml", &small_optimisation())]);
    let answer = "echo s SATISFIABLE; echo 'v <instantiation><list>x[]</list><values>1 2</values></instantiation>'";
    let late = format!("echo o 3; {answer}; sleep 600");
    let cut_off = "echo s SATISFIABLE; echo 'v <instantiation><list>'; sleep 600";
    let run = run_scripts(
        &folder,
        "--time-limit 1 --jobs 3",
        &[("deaf", HANG), ("late", &late), ("cut", cut_off)],
    );
    assert_eq!((run.code, folder.processes()), (0, 0), "{run:#?}");
    let [deaf, late, cut] =
        ["0-deaf", "1-late", "2-cut"].map(|it| record(&folder, &format!("{it}/0-a.xml")));
    assert_eq!((&deaf["stopped_by"], &deaf["signal"]), (&json!("time"), &json!(9)));
    assert_eq!((&late["cost"]["terms"], &late["bounds"][0][1]), (&json!([3]), &json!(3)));
    assert_eq!((&cut["status"], &cut["fault"]), (&json!("UNKNOWN"), &Value::Null));
}

#[test]
fn crashes_greed_and_leftovers_do_not_stop_the_batch() {
    let folder = with_instances(&[("a.cnf", UNSATISFIABLE)]);
    let scripts = [
        ("crash", "echo last words >&2; kill -KILL $$"),
        // `tail` keeps the last line, which never ends.
        ("greedy", "(head -c 300000000 /dev/zero; sleep 600) | tail -n 1"),
        (
            "untidy",
            "setsid sleep 600 & grep Cpus_allowed_list /proc/self/status; echo s UNSATISFIABLE",
        ),
    ];
    let run = run_scripts(&folder, "--time-limit 600 --memory-limit 100", &scripts);
    assert_eq!((run.code, folder.processes()), (0, 0), "{run:#?}");
    assert_eq!(record(&folder, "0-crash/0-a.cnf")["signal"], 9);
    assert_eq!(folder.read("out/runs/0-crash/0-a.cnf/stderr"), "last words\n");
    let greedy = record(&folder, "1-greedy/0-a.cnf");
    assert_eq!(greedy["stopped_by"], "memory");
    assert!(
        greedy["peak_memory_mb"].as_f64() > Some(100.0)
            && greedy["cpu_seconds"].as_f64() > Some(0.0)
    );
    let output = folder.read("out/runs/2-untidy/0-a.cnf/stdout");
    assert!(
        output.split_whitespace().nth(1).unwrap().parse::<u32>().is_ok(),
        "not one core: {output}"
    );
}

#[test]
fn planted_wrong_solvers_are_flagged() {
    let folder = with_instances(&[("a.cnf", SATISFIABLE)]);
    let scripts = [
        ("model", "echo s SATISFIABLE; echo v 1 2 3 0"),
        ("bare", "echo s SATISFIABLE"),
        ("denial", "echo s UNSATISFIABLE"),
        ("both", "echo s SATISFIABLE; echo s UNSATISFIABLE"),
    ];
    let run = run_scripts(&folder, "--time-limit 600 --solver 'honest=kishon {}'", &scripts);
    let expected = [
        "model on a.cnf: clause 2 is violated: -2 0",
        "bare on a.cnf: the output holds no solution",
        "denial on a.cnf: answers UNSAT, but honest found a solution",
        "both on a.cnf: its s lines contradict each other",
    ];
    assert_eq!((wrong_answers(&run), run.code), (expected.into(), 2));

    let folder = with_instances(&[("a.xml", &small_optimisation())]);
    let hasty = "echo s OPTIMUM FOUND; echo 'v <instantiation><list>x[]</list><values>1 2</values></instantiation>'";
    let run =
        run_scripts(&folder, "--time-limit 600 --solver 'honest=kishon {}'", &[("hasty", hasty)]);
    assert_eq!(wrong_answers(&run), ["hasty on a.xml: claims the optimum 3, but honest reached 5"]);
}

#[test]
fn answers_are_held_against_the_index() {
    let best = small_optimisation();
    let index = "\u{feff}file\tstatus\tobjective\r\na.cnf\tUNSAT\t-\r\nb.cnf\tSAT\r\nc.xml\tSAT\t6\r\n\
                 d.xml\tOPTIMUM\t4\r\ne.xml\tSAT\t4\r\nabsent.cnf\tSAT\r\n";
    let folder =
        with_instances(&[("index.tsv", index), ("a.cnf", SATISFIABLE), ("b.cnf", UNSATISFIABLE)]);
    ["in/c.xml", "in/d.xml", "in/e.xml"].iter().for_each(|name| folder.write(name, &best));
    let run = folder.run("bench run in --out out --time-limit 600");
    let expected = [
        "kishon on a.cnf: answers SAT, but the index says that it has no solution",
        "kishon on b.cnf: answers UNSAT, but the index says that it has a solution",
        "kishon on c.xml: claims the optimum 5, but the index has 6",
        "kishon on d.xml: reaches 5, but the index says that the optimum is 4",
    ];
    assert_eq!((wrong_answers(&run), run.code), (expected.into(), 2));
    folder.write("in/index.tsv", "file\tstatus\na.cnf\tSAT\nb.cnf\tmaybe\n");
    folder
        .run("bench run in --out out --time-limit 600")
        .assert_error("index.tsv:3: the status \"maybe\"");
}

#[test]
fn a_solution_that_is_not_shown_in_full_is_neither_verified_nor_wrong() {
    let silent = PARTLY_PRINTED.replace("[[x]]", "NONE");
    let index = "file\tstatus\tobjective\na.minion\tOPTIMUM\t4\n";
    let folder = with_instances(&[
        ("a.minion", PARTLY_PRINTED),
        ("b.minion", &silent),
        ("index.tsv", index),
    ]);
    assert_eq!(folder.run("bench run in --out out --time-limit 600").code, 0);
    for record in ["0-kishon/0-a.minion", "0-kishon/1-b.minion"].map(|run| record(&folder, run)) {
        assert_eq!((&record["status"], &record["is_verified"]), (&json!("OPTIMUM"), &json!(false)));
    }
}

#[test]
fn folders_and_lists_give_each_instance_once_and_unpacked() {
    let folder = with_instances(&[("README.md", "# Notes"), ("nameless", SATISFIABLE)]);
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(UNSATISFIABLE.as_bytes()).unwrap();
    folder.write("in/a.cnf.gz", packer.finish().unwrap());
    folder.write("b.cnf", SATISFIABLE);
    folder.write("some.txt", "# a comment\r\nin/a.cnf.gz\r\n\r\n  b.cnf\r\n");
    let run = run_scripts(
        &folder,
        "some.txt --time-limit 600",
        &[("show", "basename \"$1\"; cat \"$1\"")],
    );
    assert!(run.code == 0 && run.stderr.contains("not an instance: in/README.md"), "{run:#?}");
    assert_eq!(records(&folder).len(), 3);
    assert_eq!(folder.read("out/runs/0-show/0-a.cnf.gz/stdout"), format!("a.cnf\n{UNSATISFIABLE}"));
    assert!(!folder.path("out/runs/0-show/0-a.cnf.gz/unpacked").exists());
    folder.write("some.txt", "b.cnf\nc.cnf\n");
    folder
        .run("bench run some.txt --out out --time-limit 600")
        .assert_error("some.txt:2: c.cnf: cannot open");
}

#[test]
fn a_batch_may_grow_but_not_change() {
    let folder = with_instances(&[("a.cnf", SATISFIABLE)]);
    let run = |options: &str| folder.run(&format!("bench run in --out out {options}"));
    let typo = run("--time-limit 9 --solver 'k=./absent {}'");
    assert!(typo.code == 1 && typo.stderr.contains("./absent: cannot start"), "{typo:#?}");
    assert_eq!(run("--time-limit 600 --solver 'k=kishon {}'").code, 0);
    run("--time-limit 9 --solver 'k=kishon {}'").assert_error("other limits (600 s, 1 core)");
    run("--time-limit 600 --solver 'k=kishon -q {}'").assert_error("another command for k");
    run("--time-limit 600 --solver 'a=kishon {}' --solver 'a=kishon -q {}'")
        .assert_error("two solvers");
    assert!(
        run("--time-limit 600 --solver \"a=sh -c 'cat {}'\"").stderr.contains("within a script")
    );
    folder.write("in/b.cnf", UNSATISFIABLE);
    assert_eq!((run("--time-limit 600").code, records(&folder).len()), (0, 3));
    folder.write("in/a.cnf", SATISFIABLE.replace("-2 0", " 2 0"));
    run("--time-limit 600").assert_error("another content");
    folder.write("out/batch.json", "{\"version\": 2}");
    run("--time-limit 600").assert_error("has version 2");
}
