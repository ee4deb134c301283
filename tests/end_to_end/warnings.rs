//! Patterns that are accepted, but that do not mean what they seem to.

use geq::{Checker, Status};

use crate::sandbox::Sandbox;

const SUSPECT: &str = "-- exit: 0
def isOne (n : Nat) : Bool := match n with | zero => false | suc zero => true end
#eval isOne 5  -- => true
";

/// The text that each warning about `program` points at.
#[track_caller]
fn warned(program: &str) -> Vec<String> {
    let mut checker = Checker::default();
    let file = checker.check_source("a.geq", program);
    assert_eq!((file.status(), file.diagnostics()), (Status::Ok, &[][..]), "{program}");
    let word = |column: u32| program[column as usize - 1..].split(' ').next().unwrap().to_owned();
    file.warnings().iter().map(|warning| word(warning.column)).collect()
}

#[test]
fn a_variable_that_reads_as_a_test_gets_one_warning() {
    let of_list = |cons| format!("(l : List Bool) := match l with | nil => 0 | {cons} => 1 end");
    for (program, words) in [
        (format!("def f {}", of_list("cons true nil")), &["true", "nil"][..]),
        (format!("def f {}", of_list("cons x x")), &["x"]),
        (format!("def f@i {} #eval f@1 []", of_list("cons x nil")), &["nil"]),
        // A pattern names the constructors of its type, even where those names are hidden.
        (format!("def nil := 0 def f {}", of_list("cons x nil")), &["nil"]),
        (format!("def f {}", of_list("cons _ _")), &[]),
        (format!("def f (x : Nat) {}", of_list("cons x not")), &[]),
        (format!("#fail def f {} 1", of_list("cons x x")), &[]),
        // The left side is tried without a type first.
        ("#eval (match 1 with | suc zero => 0 | zero => 0 end, nil) == (0, [1])".into(), &["zero"]),
    ] {
        assert_eq!(warned(&program), words, "{program}");
    }
}

#[test]
fn every_command_shows_a_warning_and_none_fails_for_it() {
    let sandbox = Sandbox::with(&[("a.geq", SUSPECT)]);
    sandbox.geq("batch a.geq --out out").exits(0).says("1 ok");
    sandbox.geq("run a.geq").prints("true\n");
    for command in [
        "run",
        "check --static",
        "elab",
        "trace",
        "test",
        "bench",
        "diff",
        "diff --baseline out",
        "repl",
    ] {
        let ran = sandbox.geq(&format!("{command} a.geq"));
        assert_eq!(ran.exits(0).stderr.matches("warning: `zero`").count(), 1, "{command}");
        assert!(!ran.stdout.contains("warning"), "{command}");
    }
    sandbox.geq_reading("repl", SUSPECT).prints("true\n").says("warning: `zero`");
}

#[test]
fn a_record_has_the_warnings_of_a_library_each_time_that_it_is_imported() {
    let importer = "import \"lib.geq\" #eval isOne 0";
    let sandbox = Sandbox::with(&[("lib.geq", SUSPECT), ("a.geq", importer), ("b.geq", importer)]);
    let records = sandbox.geq("batch a.geq b.geq --jobs 1").exits(0).records();
    assert_eq!(records.len(), 2);
    for record in records {
        let [warning] = &record["warnings"].as_array().unwrap()[..] else { panic!("{record}") };
        assert_eq!((&warning["file"], &warning["line"]), (&"lib.geq".into(), &2.into()));
        assert_eq!(record["status"], "ok");
        assert_eq!(record["diagnostics"], serde_json::json!([]));
    }
    assert_eq!(sandbox.geq("check .").exits(0).stderr.matches("warning:").count(), 1);
}

#[test]
fn no_number_of_warnings_changes_the_status() {
    let (fields, names) = ("_ ".repeat(20_000), "x ".repeat(20_000));
    let program = format!(
        "data W : Type where | w ({fields}: Nat) def f (a : W) := match a with | w {names}=> x end"
    );
    let ran = Sandbox::with(&[("a.geq", &program)]).geq("check a.geq --memory 8M");
    assert_eq!(
        ran.exits(0).says("more than 1000 warnings").stderr.matches("warning:").count(),
        1001
    );
}
