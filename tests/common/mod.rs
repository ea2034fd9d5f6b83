//! Runs the `kishon` binary as a user would, in a folder of its own.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

/// Turns a hang into a failure. No test comes near it.
const HANG_SECONDS: u64 = 120;

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Waits until the file is there.
    pub fn await_file(&self, name: &str) {
        wait_until(name, || self.path(name).exists());
    }

    /// The processes that were started in this folder and have not ended.
    pub fn processes(&self) -> usize {
        let folder = self.0.path().canonicalize().unwrap();
        let places = fs::read_dir("/proc").unwrap().flatten().map(|it| it.path().join("cwd"));
        places.flat_map(fs::read_link).filter(|place| *place == folder).count()
    }

    /// Runs `kishon` to its end. A shell reads `arguments`, so they may redirect.
    pub fn run(&self, arguments: &str) -> Run {
        self.start(arguments).finish()
    }

    pub fn start(&self, arguments: &str) -> Running {
        self.start_after(":", arguments)
    }

    /// Starts `kishon` after a shell command. Its standard input stays open and silent.
    pub fn start_after(&self, setup: &str, arguments: &str) -> Running {
        let mut child = Command::new("sh")
            .args([
                "-c",
                &format!("{setup}; exec \"$0\" {arguments}"),
                env!("CARGO_BIN_EXE_kishon"),
            ])
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(fs::File::create(self.path("stderr")).unwrap())
            .spawn()
            .unwrap();
        let stdout = child.stdout.take().map(BufReader::new);
        Running { child, stdout, seen: String::new(), stderr: self.path("stderr") }
    }
}

#[track_caller]
pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let mut polls = (0..HANG_SECONDS * 100).map(|_| thread::sleep(Duration::from_millis(10)));
    assert!(holds() || polls.any(|()| holds()), "waited in vain for {what}");
}

pub struct Running {
    child: Child,
    /// Taking it away closes the pipe.
    pub stdout: Option<BufReader<ChildStdout>>,
    seen: String,
    stderr: PathBuf,
}

impl Running {
    /// Reads up to and including the next line that contains `text`.
    pub fn wait_for(&mut self, text: &str) {
        loop {
            let start = self.seen.len();
            let count = self.stdout.as_mut().unwrap().read_line(&mut self.seen).unwrap();
            assert!(count > 0, "{text:?} is not in:\n{}", self.seen);
            if self.seen[start..].contains(text) {
                return;
            }
        }
    }

    pub fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    pub fn finish(mut self) -> Run {
        let (stdout, mut seen) = (self.stdout.take(), std::mem::take(&mut self.seen));
        let reader = thread::spawn(move || {
            if let Some(mut stdout) = stdout {
                stdout.read_to_string(&mut seen).unwrap();
            }
            seen
        });
        let mut polls = (0..HANG_SECONDS * 500).map(|_| thread::sleep(Duration::from_millis(2)));
        let status = polls.find_map(|()| self.child.try_wait().unwrap()).expect("kishon hangs");
        Run {
            code: status.code().unwrap_or_else(|| panic!("kishon ended with {status}")),
            stdout: reader.join().unwrap(),
            stderr: fs::read_to_string(&self.stderr).unwrap(),
        }
    }
}

impl Drop for Running {
    /// A test that fails leaves no solver behind.
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// What follows the letter on each line of this kind.
    pub fn lines(&self, kind: char) -> Vec<&str> {
        self.stdout.lines().filter_map(|line| line.strip_prefix(kind)?.strip_prefix(' ')).collect()
    }

    /// Asserts one `s` line, the exit code, and that each line is of a kind the competitions know.
    #[track_caller]
    pub fn assert_answer(&self, status: &str, code: i32) -> &Run {
        assert_eq!((self.lines('s'), self.code), (vec![status], code), "{self:#?}");
        let known: usize = "svocd".chars().map(|kind| self.lines(kind).len()).sum();
        assert_eq!(known, self.stdout.matches('\n').count(), "{self:#?}");
        self
    }

    /// Asserts exit code 1, no answer, and one line of error that contains `message`.
    #[track_caller]
    pub fn assert_error(&self, message: &str) {
        assert_eq!((self.code, self.stderr.lines().count()), (1, 1), "{self:#?}");
        assert!(self.stderr.contains(message), "{message:?} is not in {self:#?}");
        assert!(self.lines('s').is_empty() && self.lines('v').is_empty(), "{self:#?}");
    }
}

/// Its only solution is `1 -2 3`.
pub const SATISFIABLE: &str = "c one solution\np cnf 3 4\n1 2 0\n-2 0\n-1 3 0\n1 -3 0\n";
pub const UNSATISFIABLE: &str = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";

/// A Minion instance whose solutions show `x`, but not `y`, which is at best 4.
pub const PARTLY_PRINTED: &str = "MINION 3\n**VARIABLES**\nDISCRETE x {0..5}\nDISCRETE y {0..5}\n\
    **SEARCH**\nMAXIMISING y\nPRINT [[x]]\n**CONSTRAINTS**\nineq(y, x, -1)\n**EOF**\n";

/// An instance over `x[0]`, `x[1]` and so on. Its constraints begin on line 4.
pub fn xcsp(size: usize, domain: &str, constraints: &str, objective: Option<&str>) -> String {
    let kind = if objective.is_some() { "COP" } else { "CSP" };
    let objectives = objective.map(|objective| format!("<objectives>{objective}</objectives>\n"));
    format!(
        "<instance format=\"XCSP3\" type=\"{kind}\">\n\
         <variables><array id=\"x\" size=\"[{size}]\">{domain}</array></variables>\n\
         <constraints>\n{constraints}\n</constraints>\n{}</instance>\n",
        objectives.unwrap_or_default()
    )
}

/// Two increasing values from 0..3, whose sum is at best 5.
pub fn small_optimisation() -> String {
    let constraint = "<intension id=\"rising\">lt(x[0],x[1])</intension>";
    xcsp(2, "0..3", constraint, Some("<maximize type=\"sum\">x[]</maximize>"))
}

/// Random 3-SAT above the threshold, which no solver refutes at a thousand variables.
pub fn hard_formula(variables: i32) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut literal = || random.i32(1..=variables) * if random.bool() { 1 } else { -1 };
    let clauses =
        (0..5 * variables).map(|_| format!("{} {} {} 0\n", literal(), literal(), literal()));
    format!("p cnf {variables} {}\n{}", 5 * variables, clauses.collect::<String>())
}

/// The largest cut of a random graph: solutions are easy to find, and no solver proves the best.
pub fn hard_optimisation() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let edge = |_| format!("ne(x[{}],x[{}]) ", random.usize(..300), random.usize(..300));
    let edges: String = (0..3000).map(edge).collect();
    let objective = format!("<maximize type=\"sum\">{edges}</maximize>");
    xcsp(300, "0 1", "<intension>le(x[0],x[1])</intension>", Some(&objective))
}
