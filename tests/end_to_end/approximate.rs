//! `--approximate`, on each command that checks, and the message that suggests it.

use crate::sandbox::{Sandbox, records};

const LIBRARY: &str = "
def w : Nat := (fun (x : ?) => x x) (fun (x : ?) => x x)
def _ : w == 0 := refl
";

const PROGRAM: &str = "-- exit: 0
import \"w.geq\"
def double (n : Nat) : Nat := n + n
def _ (P : Nat -> Type) (p : P (double w)) : P (w + w) := p
def same (n : Nat) : n == n := ?
#eval (suc :: ?) (double 1) :: Nat  -- => 3
";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("w.geq", LIBRARY), ("a.geq", PROGRAM)])
}

#[test]
fn each_command_that_checks_takes_it() {
    let sandbox = sandbox();
    for command in [
        "run",
        "run --engine reference",
        "run --audit",
        "check",
        "check --holes",
        "elab --verify",
        "trace",
        "test",
        "batch",
        "diff",
        "refute",
        "bench --runs 1",
        "bench --lattice --sample 2 --runs 1 --max-slowdown 0",
    ] {
        for flag in ["", "--approximate"] {
            let ran = sandbox.geq(&format!("{command} --fuel 100000 a.geq {flag}"));
            let is_stopped = [&ran.stdout, &ran.stderr].iter().any(|it| it.contains("out of fuel"));
            assert_eq!(is_stopped, flag.is_empty(), "{command}: {ran:?}");
            assert!(is_stopped || ran.status == Some(0), "{command}: {ran:?}");
        }
    }
    sandbox.geq("run --approximate a.geq").prints("3\n");
    let entries = "import \"w.geq\"\ndef n : Nat := (fun (_ : w == 1) => 7) refl\nn\n";
    sandbox.geq_reading("repl --approximate", entries).exits(0).shows("7\n");
}

#[test]
fn each_limit_suggests_it() {
    let sandbox = sandbox();
    let growing = LIBRARY.replace("x x)", "(x x :: Nat) + 1)");
    sandbox.write("growing.geq", growing);
    for (arguments, message) in [
        ("--fuel 1000 w.geq", "ran out of fuel"),
        ("--fuel 0 --timeout 0.5 w.geq", "ran out of time"),
        ("--memory 16M growing.geq", "of memory"),
    ] {
        sandbox.geq(&format!("check {arguments}")).exits(4).says(message).says("`--approximate`");
    }
    let record = &sandbox.geq("check --format json --fuel 1000 w.geq").records()[0];
    assert!(record["diagnostics"][0]["notes"].to_string().contains("`--approximate`"), "{record}");
}

#[test]
fn the_limit_of_a_query_does_not() {
    let query = "#eval (fun (x : ?) => x x) (fun (x : ?) => x x)";
    for flag in ["", "--approximate"] {
        let ran = sandbox().geq_reading(&format!("run --fuel 100000 - {flag}"), query);
        assert!(!ran.exits(4).stderr.contains("--approximate"), "{ran:?}");
    }
}

#[test]
fn a_record_is_resumed_only_with_the_setting_that_made_it() {
    let sandbox = sandbox();
    for (flag, status) in [("", "limit"), ("--approximate", "ok"), ("", "limit")] {
        let batch = format!("batch a.geq --fuel 100000 --out out --resume {flag}");
        sandbox.geq(&batch);
        let [record] = &records(&sandbox.read("out"))[..] else { panic!("one file, one record") };
        assert_eq!(record["status"], status);
        assert_eq!(record.get("approximate").is_some(), !flag.is_empty());
        sandbox.geq(&batch).says("1 done before");
    }
}
