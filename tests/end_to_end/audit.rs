//! `--audit` on each command that takes it.

use serde_json::json;

use crate::sandbox::{Sandbox, records};

const HIDDEN: &str = "\
def claim (n : Nat) : (m : Nat) ** m == n := (n * n, ?)
def unused (n : Nat) : n == n := ?
#eval (claim 2).1
";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("a.geq", HIDDEN)])
}

#[test]
fn run_prints_the_same_results_and_then_a_summary() {
    let sandbox = sandbox();
    assert_eq!(sandbox.geq("run a.geq").exits(0).prints("4\n").stderr, "");
    sandbox.geq("run --audit a.geq").exits(1).prints("4\n").says("in `claim 2`").says(
        "a.geq: omitted proofs: 0 held, 1 failed, 0 unchecked, 1 never reached\n  \
         never reached: a.geq:2:34\n",
    );
}

#[test]
fn a_record_has_the_summary_only_if_it_is_audited() {
    let sandbox = sandbox();
    assert_eq!(sandbox.geq("run --format json a.geq").records()[0].get("audit"), None);
    let record = &sandbox.geq("batch --audit a.geq").exits(0).records()[0];
    let unreached = json!([{"file": "a.geq", "line": 2, "column": 34}]);
    assert_eq!((&record["format"], &record["status"]), (&json!(1), &json!("err")));
    assert_eq!(
        record["audit"],
        json!({"held": 0, "failed": 1, "unchecked": [], "unreached": unreached})
    );
}

#[test]
fn to_resume_with_an_audit_redoes_the_records_that_have_none() {
    let sandbox = sandbox();
    let statuses =
        || Vec::from_iter(records(&sandbox.read("r")).iter().map(|it| it["status"].clone()));
    sandbox.geq("batch a.geq --out r").exits(0);
    assert_eq!(statuses(), ["ok"]);
    sandbox.geq("batch a.geq --out r --resume --audit").exits(0);
    assert_eq!(statuses(), ["err"]);
    let audited = sandbox.read("r");
    sandbox.geq("batch a.geq --out r --resume --audit").exits(0);
    assert_eq!(sandbox.read("r"), audited);
    sandbox.geq("diff a.geq --baseline r --audit").exits(0);
    sandbox.geq("diff a.geq --baseline r").exits(1);
}

#[test]
fn a_test_is_held_to_the_status_of_its_audit() {
    let sandbox = Sandbox::with(&[("a.geq", "-- exit: 0\ndef oops : 1 == 2 := ?\n")]);
    sandbox.geq("test a.geq").exits(0);
    sandbox.geq("test --audit a.geq").exits(1);
}

#[test]
fn the_repl_audits_each_entry() {
    let input = "(claim 1).1\n(claim 3).1\ndef oops : 1 == 2 := ?\n";
    let ran = sandbox().geq_reading("repl --audit a.geq", input);
    ran.exits(0).prints("1\n9\n").says("in `claim 3`").says("came to `1` and `2`");
    assert_eq!(ran.stderr.matches("blame:").count(), 2);
}

#[test]
fn diff_counts_the_definitions_that_it_audits() {
    let sandbox = Sandbox::with(&[("a.geq", "def oops : 1 == 2 := ?\n#eval 1\n")]);
    sandbox.geq("diff a.geq").exits(0).shows("1 agree, 0 differ");
    sandbox.geq("diff --audit a.geq").exits(0).shows("2 agree, 0 differ");
}

#[test]
fn the_definitions_of_an_import_are_audited_only_where_they_are_used() {
    let sandbox = Sandbox::with(&[
        ("lib.geq", "def oops : 1 == 2 := ?\ndef one : Nat := 1\n"),
        ("a.geq", "import \"lib.geq\"\n#eval one\n"),
        ("b.geq", "import \"lib.geq\"\n#eval let _ := oops in one\n"),
    ]);
    sandbox.geq("run --audit a.geq").exits(0).says("0 failed, 0 unchecked, 0 never reached");
    sandbox.geq("run --audit b.geq").exits(1).says("--> lib.geq:1:22").says("1 failed");
}

#[test]
fn a_failure_300000_calls_deep_fits_on_a_screen() {
    let text = "\
def upTo (n : Nat) : List Nat := match n with | zero => [] | suc k => cons k (upTo k) end
def length (xs : List Nat) : Nat :=
  match xs with | nil => let _ : 0 == 1 := ? in 0 | cons _ t => suc (length t) end
def size (xs : List Nat) : Nat := length xs
#eval size (upTo 300000)
";
    let ran = Sandbox::with(&[("a.geq", text)]).geq("run --audit --timeout 0 a.geq");
    ran.exits(1).prints("300000\n").says("in `length []`").says("by way of 299998 more calls");
    assert!(ran.stderr.lines().count() <= 24 && ran.stderr.len() <= 24 * 80, "{}", ran.stderr);
}

#[test]
fn blame_that_takes_sides_adds_no_steps_to_a_record() {
    let plugin = "def inc (n : Nat) : Nat := suc n\ndef plugin : ? := inc\n#eval plugin true\n";
    let sandbox = Sandbox::with(&[("a.geq", plugin), ("b.geq", &plugin.replace("#eval", "#size"))]);
    let records = sandbox.geq("batch a.geq b.geq").records();
    let message = records[0]["diagnostics"][0]["message"].as_str().unwrap();
    assert!(message.ends_with("the caller is at fault"), "{message}");
    assert_eq!(records[0]["results"][0]["steps"], records[1]["results"][0]["steps"]);
}
