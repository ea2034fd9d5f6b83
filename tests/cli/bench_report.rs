//! `kishon bench report`: the standings, and the files.
#![cfg(target_os = "linux")]

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::bench::{run_scripts, with_instances};
use crate::common::{Folder, Run, SATISFIABLE, UNSATISFIABLE, small_optimisation};

/// The last line that begins with `start`, with single spaces.
fn line(run: &Run, start: &str) -> String {
    let line = run.stdout.lines().rfind(|line| line.starts_with(start));
    line.unwrap_or_else(|| panic!("{run:#?}")).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn set_time(folder: &Folder, run: &str, seconds: f64) {
    let name = format!("out/runs/{run}/result.json");
    let mut record = folder.json(&name);
    record["wall_seconds"] = seconds.into();
    folder.write(&name, record.to_string());
}

#[test]
fn standings_follow_the_rules_of_the_competitions() {
    let best = small_optimisation();
    let folder =
        with_instances(&[("max-1.xml", &best), ("max-2.xml", &best), ("none.cnf", UNSATISFIABLE)]);
    let says = |status, values| {
        format!(
            "echo s {status}; echo 'v <instantiation><list>x[]</list><values>{values}</values></instantiation>'"
        )
    };
    let (proof, bound, poor) =
        (says("OPTIMUM FOUND", "2 3"), says("SATISFIABLE", "2 3"), says("SATISFIABLE", "0 1"));
    let first = format!("case $1 in *-1.xml) {proof};; *-2.xml) {poor};; *) exit 1;; esac");
    let second = format!("case $1 in *.xml) {bound};; *) echo s UNSATISFIABLE;; esac");
    assert_eq!(
        run_scripts(&folder, "--time-limit 600", &[("one", &first), ("two", &second)]).code,
        0
    );
    set_time(&folder, "0-one/0-max-1.xml", 30.0);
    set_time(&folder, "1-two/2-none.cnf", 3.0);

    let run = folder.run("bench report out");
    assert_eq!(
        line(&run, "Solver"),
        "Solver Solved PAR-2 Best bounds COP score Wrong Failed Missing"
    );
    assert_eq!(line(&run, "one"), "one 1 810.00 1 1.0 0 1 0");
    assert_eq!(line(&run, "two"), "two 1 801.00 2 1.5 0 0 0");
    assert_eq!(line(&run, "virtual best"), "virtual best 2 411.00 2 2.0 - - -");
    assert_eq!(line(&run, "max"), "max 2 1 (615.00) 0 (1200.00) 1 (615.00)");
    assert!(
        folder.read("out/results.csv").contains("\nmax-1.xml,max,one,OPTIMUM,true,true,5,30.0,")
    );

    fs::remove_dir_all(folder.path("out/runs/1-two/2-none.cnf")).unwrap();
    assert_eq!(line(&folder.run("bench report out"), "two"), "two 0 1200.00 2 1.5 0 0 1");
    folder.run("bench report in").assert_error("no batch is here");
}

#[test]
fn odd_names_stay_text() {
    let names = [
        "$(touch planted); `touch planted` {} '.cnf",
        "--help.cnf",
        "<img src=x onerror=alert(1)>&amp;.cnf",
        "=1+1.cnf",
        "@SUM(1).cnf",
        "a,\"b\"\n\x1b[2J.cnf",
    ];
    let folder = with_instances(&names.map(|name| (name, SATISFIABLE)));
    fs::write(folder.path("in").join(OsStr::from_bytes(b"caf\xe9.cnf")), SATISFIABLE).unwrap();
    let run = folder.run("bench run in --out out --time-limit 600 --solver '+</svg><b>=kishon {}'");
    assert!(line(&run, "+</svg><b>").starts_with("+</svg><b> 7 "), "{run:#?}");
    let report = folder.run("bench report out");
    assert!(
        report.code == 0 && !report.stdout.contains('\x1b') && !folder.path("planted").exists()
    );

    let mut reader = csv::Reader::from_path(folder.path("out/results.csv")).unwrap();
    let rows: Vec<csv::StringRecord> = reader.records().map(Result::unwrap).collect();
    let expected = [
        names[0],
        "'--help.cnf",
        names[2],
        "'=1+1.cnf",
        "'@SUM(1).cnf",
        names[5],
        "caf\u{fffd}.cnf",
    ];
    assert_eq!(rows.iter().map(|row| &row[0]).collect::<Vec<_>>(), expected);
    assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));

    let (page, plot) = (folder.read("out/report.html"), folder.read("out/cactus.svg"));
    assert!(
        page.contains("&lt;img src=x onerror=alert(1)&gt;&amp;amp;.cnf") && !page.contains("<img")
    );
    assert!(
        plot.contains("+&lt;/svg&gt;&lt;b&gt;") && !plot.contains("<b>") && !page.contains("<b>")
    );
}
