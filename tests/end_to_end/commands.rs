//! `run`, `check`, `elab`, `trace`, `bench`, `gen`, `diff`, and what all commands share.

use geq::{Checker, Status};

use crate::sandbox::{LOOP, Ran, Sandbox, json_lines, records};

const ENGINES: [&str; 3] = ["", "--engine reference", "--engine reference --literal"];

#[test]
fn every_engine_answers_every_kind_of_query() {
    let sandbox = Sandbox::with(&[("a.geq", "#eval 2 + 3\n#check refl (1 + 1)\n#size [1, 2]")]);
    for engine in ENGINES {
        sandbox.geq(&format!("run a.geq {engine}")).exits(0).prints("5\n2 == 2\n8\n");
    }
}

#[test]
fn literal_keeps_a_cast_that_the_first_law_removes() {
    let sandbox =
        Sandbox::with(&[("a.geq", "#eval fun (A : Type) (a : A) => J (_ => A) 0 0 a refl")]);
    sandbox.geq("run a.geq --engine reference").exits(0).prints("fun x0 x1 => x1\n");
    sandbox.geq("run a.geq --engine reference --literal").exits(0).shows(":: x0");
    sandbox.geq("run a.geq --literal").exits(2).says("--engine reference");
}

#[test]
fn the_highest_status_of_several_files_wins_and_all_of_them_run() {
    let sandbox = Sandbox::with(&[
        ("ok.geq", "#eval fun (x : Nat) => 1 & 2"),
        ("err.geq", "#eval 1 & 2"),
        ("rejected.geq", "#eval 7\n#eval true + 1"),
        ("limit.geq", LOOP),
    ]);
    sandbox.geq("run ok.geq").exits(0);
    sandbox
        .geq("run err.geq ok.geq")
        .exits(1)
        .prints("suc err\nfun x0 => suc err\n")
        .says("err.geq:1:");
    sandbox.geq("run missing.geq err.geq").exits(2).prints("suc err\n").says("missing.geq");
    sandbox.geq("run rejected.geq missing.geq").exits(3).prints("").says("rejected.geq:2:7");
    sandbox.geq("run --fuel 1000 limit.geq rejected.geq").exits(4);
}

#[test]
fn standard_input_is_a_file_that_imports_from_the_current_folder() {
    let sandbox = Sandbox::with(&[("lib.geq", "def six := 6")]);
    let program = "import \"lib.geq\"\n#eval six + 1";
    sandbox.geq_reading("run - --stats", program).exits(0).prints("7\n").says(" steps");
    for command in ["check", "elab", "trace", "batch", "diff", "bench"] {
        sandbox.geq_reading(&format!("{command} -"), program).exits(0);
    }
    sandbox.geq_reading("test -", "-- exit: 0\n#eval 1 -- => 1").prints("1 passed, 0 failed\n");
}

#[test]
#[cfg(unix)]
fn a_stream_is_read_once_however_often_it_is_needed() {
    let (sandbox, program) = (Sandbox::with(&[]), "-- exit: 0\n#eval 2 * 3 -- => 6");
    for stream in ["-", "/dev/stdin"] {
        let geq = |command: &str| sandbox.geq_reading(&format!("{command} {stream}"), program);
        geq("test").exits(0).prints("1 passed, 0 failed\n");
        geq("test --bless").exits(2).says("cannot rewrite");
        let record = &geq("batch").records()[0];
        let measured = &json_lines(&geq("bench --format json").stdout)[0];
        assert_eq!(measured["steps"], record["results"][0]["steps"]);

        sandbox.geq_reading(&format!("batch {stream} --out out --force"), "#eval 1").exits(0);
        geq("batch --out out --resume").exits(0);
        assert_eq!(&records(&sandbox.read("out"))[0], record);
    }
}

#[test]
fn check_evaluates_no_query_and_reports_a_librarys_error_once() {
    let sandbox = Sandbox::with(&[
        ("loop.geq", LOOP),
        ("bad/lib.geq", "def x : Nat := true"),
        ("bad/user.geq", "import \"lib.geq\""),
    ]);
    sandbox.geq("check loop.geq").exits(0).prints("");
    let ran = sandbox.geq("check bad");
    assert_eq!(ran.exits(3).stderr.matches("lib.geq:1:16").count(), 1, "{}", ran.stderr);
}

#[test]
fn check_lists_holes_and_can_refuse_them() {
    let sandbox =
        Sandbox::with(&[("a.geq", "def p (n : Nat) : n == 0 := ?"), ("b.geq", "import \"a.geq\"")]);
    sandbox
        .geq("check --holes a.geq")
        .exits(0)
        .shows("a.geq:1:29")
        .shows("n == 0")
        .shows("n : Nat");
    let record = &sandbox.geq("check --holes --format json a.geq").records()[0];
    assert_eq!(record["holes"][0]["context"][0]["type"], "Nat");
    sandbox.geq("check --static b.geq").exits(3).says("a.geq:1:29");
}

#[test]
fn elab_shows_the_casts_and_trace_the_rules() {
    let sandbox = Sandbox::with(&[("a.geq", "def f (x : ?) : Nat := x\n#eval f 1")]);
    sandbox.geq("elab --verify a.geq").exits(0).shows("def f").shows("<Nat <= ?");
    assert!(sandbox.geq("trace a.geq").exits(0).shows("RedBeta").stdout.ends_with("=> 1\n"));
    let listing = json_lines(&sandbox.geq("elab --format json a.geq").stdout);
    assert!(listing.len() == 2 && listing[0]["command"].as_str().unwrap().starts_with("def f"));
    let steps = json_lines(&sandbox.geq("trace --format json a.geq").stdout);
    assert!(steps.iter().any(|step| step["rule"] == "RedBeta"));
    assert_eq!(steps.last().unwrap()["value"], "1");
}

#[test]
fn bench_starts_each_run_cold() {
    let sandbox = Sandbox::with(&[
        ("lib.geq", "def large := le (90 * 90) 9000"),
        ("a.geq", "import \"lib.geq\"\n#eval large"),
        ("loop.geq", LOOP),
    ]);
    for engine in &ENGINES[..2] {
        let record = &sandbox.geq(&format!("run --format json a.geq {engine}")).records()[0];
        let bench = sandbox.geq(&format!("bench --runs 2 --format json a.geq {engine}"));
        let measured = &json_lines(&bench.exits(0).stdout)[0];
        assert_eq!(measured["steps"], record["results"][0]["steps"]);
        assert!(measured["normalise_micros"]["median"].as_f64().unwrap() > 0.0);
    }
    sandbox.geq("bench --fuel 900000 loop.geq a.geq").exits(4).shows("peak heap").shows("a.geq");
    let failed = json_lines(&sandbox.geq("bench --fuel 1000 --format json loop.geq").stdout);
    assert_eq!(failed[0]["diagnostics"][0]["status"], "limit");
}

#[test]
fn gen_is_seeded_and_the_engines_agree_on_what_it_writes() {
    let sandbox = Sandbox::with(&[]);
    sandbox.geq("gen --seed 7 --count 20 --out made").exits(0);
    assert_eq!(std::fs::read_dir(sandbox.path("made")).unwrap().count(), 20);
    sandbox.geq("gen --seed 7").prints(&sandbox.read("made/7-000000.geq"));
    assert_ne!(sandbox.geq("gen --seed 8").stdout, sandbox.read("made/7-000000.geq"));
    sandbox.geq("diff made").exits(0).shows(" agree, 0 differ, ");
}

#[test]
fn diff_never_counts_a_limit_or_a_rejected_file_as_agreement() {
    let sandbox =
        Sandbox::with(&[("c/a.geq", &format!("{LOOP}#eval 1")), ("c/b.geq", "#eval nope")]);
    sandbox.geq("diff --fuel 1000 c").exits(0).shows("1 agree, 0 differ, 2 undecided\n");
    sandbox.geq("diff c/b.geq").exits(3).says("nope");
}

#[test]
fn wrong_usage_is_status_2() {
    let sandbox = Sandbox::with(&[("empty/notes.txt", "")]);
    for arguments in [
        "",
        "walk",
        "run",
        "run - --memory lots",
        "run - --timeout -1",
        "batch . --shard 0/2",
        "batch . --jobs 0",
        "batch . --resume",
        "batch no-such-folder",
        "diff - --share",
        "test empty",
        "gen --count 2",
    ] {
        sandbox.geq(arguments).exits(2).prints("");
    }
}

#[test]
fn it_describes_itself() {
    let sandbox = Sandbox::with(&[]);
    sandbox.geq("--version").exits(0).prints(concat!("geq ", env!("CARGO_PKG_VERSION"), "\n"));
    for command in
        ["", "run", "check", "elab", "trace", "repl", "test", "batch", "diff", "gen", "bench"]
    {
        sandbox.geq(&format!("{command} --help")).exits(0).shows("Example");
    }
    for shell in ["bash", "zsh", "fish"] {
        sandbox.geq(&format!("completions {shell}")).exits(0).shows("max-output");
    }
}

const PRINTING: [&str; 10] = [
    "run a.geq",
    "elab a.geq",
    "trace a.geq",
    "test a.geq",
    "batch a.geq",
    "diff a.geq",
    "bench a.geq",
    "gen",
    "completions bash",
    "--help",
];

#[test]
fn a_closed_pipe_is_not_a_crash() {
    let sandbox = Sandbox::with(&[("a.geq", "-- exit: 0\n#eval 1 -- => 1")]);
    for arguments in PRINTING {
        let (_, writer) = std::io::pipe().unwrap();
        let ran = Ran::from(sandbox.command(arguments).stdout(writer).output().unwrap());
        assert!(!ran.exits(0).stderr.contains("error"), "{ran:?}");
    }
    sandbox.write("err.geq", "#eval 1 & 2\n#eval 3");
    for (arguments, status) in [("run err.geq --stats", 1), ("batch .", 0), ("walk", 2)] {
        let (_, writer) = std::io::pipe().unwrap();
        let ran = Ran::from(sandbox.command(arguments).stderr(writer).output().unwrap());
        assert_eq!(ran.exits(status).stdout.lines().count(), if status == 2 { 0 } else { 2 });
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_is_status_2() {
    let sandbox = Sandbox::with(&[("a.geq", "-- exit: 0\n#eval 1 -- => 1")]);
    for arguments in PRINTING {
        let full = std::fs::File::create("/dev/full").unwrap();
        let ran = Ran::from(sandbox.command(arguments).stdout(full).output().unwrap());
        ran.exits(2).says("cannot write standard output");
    }
    sandbox.geq("batch a.geq --out /dev/full").exits(2).says("cannot write /dev/full");
}

#[test]
fn the_record_of_the_library_is_the_one_that_the_command_writes() {
    let sandbox = Sandbox::with(&[
        ("lib.geq", "def two := 2"),
        ("a.geq", "import \"lib.geq\" #eval two & 3"),
    ]);
    let path = sandbox.path("a.geq");
    let record = Checker::default().check_file(&path).into_record();
    assert_eq!(record.status, Status::Err);
    let written = sandbox.command("run --format json").arg(path).output().unwrap().stdout;
    assert_eq!(
        records(&serde_json::to_string(&record).unwrap()),
        records(str::from_utf8(&written).unwrap())
    );
}
