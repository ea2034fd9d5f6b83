//! Dialects, encodings, archives and malformed input.

use std::io::Read;

use liblzma::stream::{LzmaOptions, Stream};

use crate::common::*;

const ARCHIVES: [&str; 4] = ["gzip", "bzip2", "xz", "lzma"];

fn pack(archive: &str, text: &str) -> Vec<u8> {
    let bytes = text.as_bytes();
    let mut encoder: Box<dyn Read> = match archive {
        "gzip" => Box::new(flate2::read::GzEncoder::new(bytes, Default::default())),
        "bzip2" => Box::new(bzip2::read::BzEncoder::new(bytes, Default::default())),
        "xz" => Box::new(liblzma::read::XzEncoder::new(bytes, 1)),
        _ => {
            let stream = Stream::new_lzma_encoder(&LzmaOptions::new_preset(1).unwrap()).unwrap();
            Box::new(liblzma::read::XzEncoder::new_stream(bytes, stream))
        }
    };
    let mut packed = Vec::new();
    encoder.read_to_end(&mut packed).unwrap();
    packed
}

fn run_on(bytes: impl AsRef<[u8]>, arguments: &str) -> Run {
    let folder = Folder::with(&[]);
    folder.write("input", bytes);
    folder.run(arguments)
}

fn minion(variables: &str, constraints: &str) -> String {
    format!("MINION 3\n**VARIABLES**\n{variables}\n**CONSTRAINTS**\n{constraints}\n**EOF**\n")
}

#[track_caller]
fn assert_solved(run: &Run) {
    assert_eq!(run.assert_answer("SATISFIABLE", 10).lines('v'), ["1 -2 3 0"]);
}

#[test]
fn dialects_of_dimacs_are_solved() {
    for text in [
        "\u{feff}c x\r\np cnf 3 3\r\n1 0\r\n-2 0\r\n3 0\r\n",
        "\n\np cnf 3 3\n1\nc x\n0 -2 0\t3 0\n%\n0\n",
        "p cnf 3 3\nx1 2 0\nx 2 3 0\nx-2 0\n",
    ] {
        let run = run_on(text, "input");
        assert_solved(&run);
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn wrong_counts_get_a_warning_and_an_answer() {
    let run = run_on("\np cnf 2 9\n1 0 -2 0\n3", "input");
    assert_solved(&run);
    let expected = "kishon: warning: input:4: the last clause has no closing 0\n\
        kishon: warning: input:2: the header declares 2 variables, but variable 3 occurs\n\
        kishon: warning: input:2: the header declares 9 clauses, but there are 3\n";
    assert_eq!(run.stderr, expected);
}

/// The text as editors, other systems and archivers save it.
fn as_people_have_it(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let (start, end) = text.split_at(text.find('\n').unwrap() + 2);
    vec![
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|character| character as u8).collect(),
        marked.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n\t").into(),
        text.trim_end().into(),
        [pack("gzip", start), pack("gzip", ""), pack("gzip", end)].concat(),
    ]
}

#[test]
fn each_format_is_read_as_people_have_it() {
    let (in_xml, workshop) =
        ("<!-- caf\u{e9} -->", include_str!("../../examples/workshop-2.1.xml"));
    for (comment, text, status, code) in [
        ("c caf\u{e9}", SATISFIABLE, "SATISFIABLE", 10),
        ("# caf\u{e9}", PARTLY_PRINTED, "OPTIMUM FOUND", 30),
        (in_xml, &small_optimisation(), "OPTIMUM FOUND", 30),
        (in_xml, &workshop[workshop.find("<instance").unwrap()..], "SATISFIABLE", 10),
    ] {
        let clean = run_on(text, "-q input");
        clean.assert_answer(status, code);
        for bytes in as_people_have_it(&format!("{comment}\n{text}")) {
            let folder = Folder::with(&[]);
            folder.write("INPUT.CNF.XZ", bytes);
            let run = folder.run("-q INPUT.CNF.XZ");
            assert_eq!((&run.stdout, &*run.stderr), (&clean.stdout, ""));
        }
    }
}

#[test]
fn archives_are_found_from_their_content() {
    for archive in ARCHIVES {
        assert_solved(&run_on(pack(archive, SATISFIABLE), "input"));
        assert_solved(&run_on(pack(archive, SATISFIABLE), "- < input"));
        run_on(pack(archive, &small_optimisation()), "input").assert_answer("OPTIMUM FOUND", 30);
    }
}

#[test]
fn a_second_member_is_never_dropped() {
    let (first, second) = UNSATISFIABLE.split_at(18);
    for archive in ARCHIVES {
        let run = run_on([pack(archive, first), pack(archive, second)].concat(), "input");
        if archive == "lzma" {
            run.assert_error("the lzma archive is damaged");
        } else {
            run.assert_answer("UNSATISFIABLE", 20);
        }
    }
}

#[test]
fn a_cut_off_archive_is_an_error_wherever_the_cut_is() {
    let with_trailer = format!("{SATISFIABLE}%\n0\n{}", "\n".repeat(300_000));
    for text in [SATISFIABLE, &with_trailer, &small_optimisation()] {
        for archive in ARCHIVES {
            let packed = pack(archive, text);
            for length in [14, packed.len() / 2, packed.len() - 4, packed.len() - 1] {
                let run = run_on(&packed[..length], "input");
                run.assert_error(&format!("the {archive} archive is cut off"));
            }
        }
    }
}

#[test]
fn a_wrong_checksum_is_an_error() {
    let mut packed = pack("gzip", SATISFIABLE);
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    run_on(packed, "input").assert_error("the gzip archive is damaged");
}

#[test]
fn malformed_input_gets_file_line_and_cause() {
    let undeclared = format!("\n\n{}", xcsp(2, "0 1", "<intension>eq(x[0],y)</intension>", None));
    for (text, message) in [
        ("", "input:1: the input is empty"),
        ("\n\nhello\n", "input:3: expected the header"),
        ("\r\r\n\n\rhello\r", "input:5: expected the header"),
        ("p cnf 2 1\n\n1 b 0\n", "input:3: expected a literal, found \"b\""),
        ("p cnf 2 1\n4294967297 0\n", "input:2: literal 4294967297 is past the limit"),
        ("p cnf 2147483647 0\n", "input:1: 2147483647 variables are past the limit"),
        ("PK\x03\x04", "cannot unpack a zip archive"),
        (&undeclared, "input:6: undeclared variable 'y'"),
    ] {
        run_on(text, "input").assert_error(message);
    }
    run_on("p dnf", "- < input").assert_error("<stdin>:1: ");
    run_on("", ".").assert_error(".: is a directory");
}

#[test]
fn arithmetic_that_could_overflow_is_refused_with_its_line() {
    let domain = "0..2000000000";
    let product = "<intension>gt(mul(x[0],x[1],x[2]),7)</intension>";
    run_on(xcsp(3, domain, product, None), "input")
        .assert_error("input:4: intension could overflow");
    let objective = Some("<maximize type=\"product\">x[]</maximize>");
    run_on(xcsp(3, domain, "", objective), "input")
        .assert_error("input:6: the objective could overflow");
}

#[test]
fn sums_do_not_wrap_at_32_bits() {
    let instance = xcsp(3, "0..2000000000", "", Some("<maximize type=\"sum\">x[]</maximize>"));
    let run = run_on(instance, "input");
    assert_eq!(run.assert_answer("OPTIMUM FOUND", 30).lines('o').last(), Some(&"6000000000"));
}

/// Had much been built before the refusal, the memory limit would have ended the run instead.
fn regular(list: &str, transitions: &str) -> String {
    format!(
        "<regular><list>{list}</list><transitions>{transitions}</transitions>\
         <start>a</start><final>a</final></regular>"
    )
}

#[test]
fn input_past_a_limit_is_refused_before_it_is_built() {
    let over_millions = |constraints: &str| xcsp(2_000_000, "0..1", constraints, None);
    let group = |template: &str, arguments: &str| {
        let members = format!("<args>{arguments}</args>").repeat(200);
        over_millions(&format!("<block><group>{template}{members}</group></block>"))
    };
    let deep = format!("{}x[0]{}", "not(".repeat(1_000_000), ")".repeat(1_000_000));
    let (list, terms) = ("limit of 33554432 items", "limit of 268435456 terms");
    let count = |values: &str| {
        format!(
            "<count><list>x[0]</list><values>{values}</values><condition>(le,1)</condition></count>"
        )
    };
    let test = |text: &str| over_millions(&format!("<intension>{text}</intension>"));
    let long = format!("<intension>ne(%0,add({}1))</intension>", "1,".repeat(50_000));
    let slide = "<slide><list collect='9'>x[]</list><allEqual>%...</allEqual></slide>";
    let some_member =
        "<element><list>x[]</list><condition>(le,add(x[0..999]))</condition></element>";
    let version2 = format!(
        "<instance><presentation/><domains><domain name='D'>0</domain></domains>\
         <variables><variable name='V' domain='D'/></variables><predicates><predicate name='P'>\
         <parameters>int A</parameters><expression><functional>or({}A)</functional></expression>\
         </predicate></predicates><constraints>{}</constraints></instance>",
        "A,".repeat(50_000),
        "<constraint scope='V' reference='P'><parameters>V</parameters></constraint>".repeat(9000)
    );
    let matrix = "BOOL x[2000,1000]";
    for (text, cause) in [
        ("p cnf 4000000000 1\n1 0\n".into(), "limit of 268435455"),
        (xcsp(1000, "0", "", None).replace("[1000]", "[1000000][1000000]"), "33554432 variables"),
        (xcsp(1, "0..1", &format!("<intension>{deep}</intension>"), None), "limit of 1000 levels"),
        (over_millions(&format!("<allEqual>{}</allEqual>", "x[] ".repeat(17))), list),
        (over_millions("<allEqual>0x30000000 1x30000000</allEqual>"), list),
        (over_millions(&"<allEqual>x[]</allEqual>".repeat(200)), terms),
        (over_millions(&count("-30000000..-1 0..30000000")), list),
        (over_millions(&count("0..30000000").repeat(9)), terms),
        (test(&format!("eq(x[0],add({}1))", "x[],".repeat(17))), list),
        (test("in(x[0],set(-30000000..-1, 0..30000000))"), list),
        (test(&format!("or({}x[1])", "in(x[0],0..30000000),".repeat(9))), terms),
        (over_millions(&regular("x[0]", "(a,0..30000000,a)(a,0..30000000,b)")), list),
        (over_millions(&regular("x[0]", "(a,0..30000000,a)").repeat(9)), terms),
        (group("<allEqual>%...</allEqual>", "x[1..1999999]"), terms),
        (group("<sum><list>x[]</list><condition>(le,%0)</condition></sum>", "7"), terms),
        (test(&format!("or({}x[1])", "in(x[0],{0..30000000}),".repeat(9))), terms),
        (test(&format!("eq(x[0],add({}1))", "x[],neg(1),".repeat(17))), list),
        (over_millions(&regular("x[0]", "(a,{0..30000000,-1},a)").repeat(9)), terms),
        (group("<intension>in(x[0],%0)</intension>", "0..30000000"), terms),
        (group("<intension>notin(x[0],set(%0..%1))</intension>", "0 30000000"), terms),
        (group(&count("%..."), "1 {2..30000000}"), terms),
        (group(&regular("x[0]", "(a,%1,a)"), "7 0..30000000"), terms),
        (group(&format!("<allEqual>{}</allEqual>", "%0 ".repeat(200)), "add(x[0..9999])"), terms),
        (group(&format!("<allEqual>{}</allEqual>", "%... ".repeat(200)), "x[0..9999]"), terms),
        (over_millions(&format!("<group>{long}{}</group>", "<args>1</args>".repeat(9000))), terms),
        (over_millions(&slide.repeat(9)), terms),
        (over_millions(some_member), terms),
        (version2, terms),
        (minion(matrix, &format!("alldiff([{}])", "[x],".repeat(17))), list),
        (minion(matrix, &"sumleq(x[_,_], 7)".repeat(200)), terms),
        (minion(&format!("{matrix} ALIAS y[34000000] = [{}]", "x,".repeat(17)), ""), list),
    ] {
        let run = run_on(text, "input --memory-limit 200");
        assert!(run.code == 1 && run.stderr.contains(cause), "{cause}: {}", run.stderr);
    }
}

#[test]
fn what_only_looks_like_a_long_list_is_read() {
    let slices = "x[] ".repeat(40_000);
    let noted = format!("<!-- {slices} --><intension note='{slices}'>lt(x[0],x[1])</intension>");
    run_on(xcsp(1000, "0..1", &noted, None), "input").assert_answer("SATISFIABLE", 10);
    let (template, members) = (regular("%0", "(a,0..99999,a)"), "<args>x[0]</args>".repeat(2700));
    let sharing = xcsp(1, "0..1", &format!("<group>{template}{members}</group>"), None);
    let unread = sharing.replace("</group>", "</group><intension>y</intension>");
    run_on(unread, "input").assert_error("undeclared variable");
    let wide = "<sum><list>x[0]</list><condition>(in,set(%0..%1))</condition></sum>";
    let kept = format!("<group>{wide}{}</group>", "<args>0 999999999</args>".repeat(2));
    run_on(xcsp(1, "0..1", &kept, None), "input").assert_answer("SATISFIABLE", 10);
    let overlapping = format!("<intension>in(x[0],{{{}0}})</intension>", "0..999,".repeat(40_000));
    run_on(xcsp(1, "0..1", &overlapping, None), "input").assert_answer("SATISFIABLE", 10);
    // The hole moves each integer one place to the left, where the range is short.
    let past_a_hole = "<instance><variables><array id='x' size='[2]'><domain for='x[0]'>0</domain>\
        </array></variables><constraints><group><intension>in(%0,set(%2..%3,%1))</intension>\
        <args>x[] -999999999 0 1</args></group></constraints></instance>";
    run_on(past_a_hole, "input").assert_answer("SATISFIABLE", 10);
    let namesakes = minion("BOOL w[100000] BOOL b", &"w-literal(b, 1) # w\n".repeat(3000));
    run_on(namesakes, "input").assert_answer("SATISFIABLE", 10);
}

#[test]
fn an_archive_without_end_is_stopped_by_a_limit() {
    let (memory, time) = ("--memory-limit 100", "--time-limit 0.3");
    for (start, repeated, limit, reason) in [
        ("p cnf 2 1\n", "c\n", time, "time"),
        ("p cnf 2 1\n", "1 2 0\n", memory, "memory"),
        ("<instance>", "<!-- -->", time, "time"),
        ("<instance><variables><var>", "0 1 ", memory, "memory"),
        ("MINION 3\n", "# \n", memory, "memory"),
    ] {
        let folder = Folder::with(&[]);
        folder.write("start", pack("gzip", start));
        folder.write("more", pack("gzip", &repeated.repeat(1 << 18)));
        let feeder = "mkfifo input; { { cat start; while cat more; do :; done; } > input 2>&- & }";
        let run = folder.start_after(feeder, &format!("input {limit}")).finish();
        let stopped = format!("stopped: {reason} limit");
        assert!(run.assert_answer("UNKNOWN", 0).lines('c').contains(&&*stopped));
    }
}
