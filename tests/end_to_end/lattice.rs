//! `geq bench --lattice`. Nothing here depends on how long anything takes.

use serde_json::{Value, json};

use crate::sandbox::{LOOP, Ran, Sandbox, json_lines};

const QUICKLY: &str = "bench --lattice --runs 1 --warmup 0";

/// It has four annotations.
const FACTORIAL: &str = "\
def times (a b : Nat) : Nat := a * b
def fact (n : Nat) : Nat := match n with | zero => 1 | suc k => times n (fact k) end
#eval fact 7
";

fn lattice(program: &str, flags: &str) -> Ran {
    Sandbox::with(&[("a.geq", program)]).geq(&format!("{QUICKLY} a.geq {flags}"))
}

/// The configurations and the summary of a run that ends with `status`.
#[track_caller]
fn trials(program: &str, flags: &str, status: i32) -> (Vec<Value>, Value) {
    let ran = lattice(program, &format!("--format json {flags}"));
    let mut lines = json_lines(&ran.exits(status).stdout);
    let summary = lines.pop().unwrap();
    (lines, summary)
}

fn with_verdict<'a>(trials: &'a [Value], verdict: &str) -> Vec<&'a str> {
    let chosen = trials.iter().filter(|trial| trial["verdict"] == verdict);
    chosen.map(|trial| trial["configuration"].as_str().unwrap()).collect()
}

#[test]
fn a_small_lattice_is_timed_whole() {
    let (trials, summary) = trials(FACTORIAL, "", 0);
    let mut timed = with_verdict(&trials, "agree");
    timed.sort_unstable();
    assert_eq!(timed, Vec::from_iter((1..16).map(|bits| format!("{bits:04b}"))));
    let first = json!({"definition": "times", "line": 1, "parameters": ["a", "b"], "unknown": "?"});
    assert_eq!((&summary["annotations"][0], &summary["agree"]), (&first, &json!(15)));
    let worst = trials.iter().find(|it| it["configuration"] == summary["worst_configuration"]);
    assert_eq!(worst.unwrap()["slowdown"], summary["worst"]);

    lattice("def one : Nat := 1\n#eval one", "--engine reference")
        .exits(0)
        .shows("annotations: 1\nconfigurations: 1 agree, 0 undecided, 0 differ, ")
        .shows("`--show 1` prints:\n  line 1: one : ?\n");
}

#[test]
fn a_seed_gives_the_same_sample_everywhere() {
    let sample = |flags| with_verdict(&trials(FACTORIAL, flags, 0).0, "agree").join(" ");
    assert_eq!(sample("--sample 4"), "1011 0101 0011 0110");
    assert_ne!(sample("--sample 4 --seed 2"), sample("--sample 4"));
}

#[test]
fn each_annotation_becomes_the_unknown_of_its_universe() {
    let program = "\
def id@i (A : Type@i) (a : A) (n : Nat) (x : ?) : A := a
def larger@i (f : Type@i -> Type@1) := 0
def Two (A : Type) : (Type
  ) := A ** A
#check Two
#fail #eval Two 1
#eval id@1 Type Nat 0 0
#size larger@2 (fun _ => Type) :: Nat
";
    lattice(program, "--show 111111").exits(0).prints(
        "\
def id@i (A : ?@(i+2)) (a : ?@(i+1)) (n : ?) (x : ?) : ?@(i+1) := a
def larger@i (f : Type@i -> Type@1) := 0
def Two (A : ?@2) : (?@2
  ) := A ** A


#eval (id@1 Type Nat 0 0) :: Type
#size larger@2 (fun _ => Type) :: Nat
",
    );
    assert_eq!(trials(program, "--sample 5", 0).1["agree"], 5);
}

#[test]
fn imports_stay_typed_and_are_found() {
    let program = "import \"lib.geq\"\ndef main : Nat := fact 3\n#eval main";
    let sandbox = Sandbox::with(&[("in/lib.geq", FACTORIAL), ("in/a.geq", program)]);
    let expected = "annotations: 1\nconfigurations: 1 agree";
    sandbox.geq(&format!("{QUICKLY} in/a.geq")).exits(0).shows(expected);
    let piped = program.replace("lib.geq", "in/lib.geq");
    sandbox.geq_reading(&format!("{QUICKLY} -"), &piped).exits(0).shows(expected);
}

#[test]
fn a_result_is_compared_at_its_typed_type() {
    // Uncast, these would be `refl ?`, `?` and `[(1 :: ?)]`.
    let program = "def p : 2 == 2 := refl\ndef q : 1 == 2 := ?\ndef l : List Nat := [1]\n\
                   #eval p\n#eval q\n#eval l";
    assert_eq!(trials(program, "", 0).1["agree"], 7);

    let function = "def f (n : Nat) : Nat := match n with | zero => 0 | suc k => f k end\n#eval f";
    assert_eq!(trials(function, "", 0).1["undecided"], 3);
}

#[test]
fn a_different_result_fails_and_has_no_slowdown() {
    let program = "def n : Nat := true :: ?\n#eval n :: ? :: Bool";
    let (trials, summary) = trials(program, "", 1);
    assert_eq!(with_verdict(&trials, "differ"), ["1"]);
    assert!(trials[0]["slowdown"].is_null() && summary["median"].is_null());
    lattice(program, "").exits(1).shows("differs: line 2: this query gives `true`, and not `err`");
}

#[test]
fn one_that_does_not_check_is_skipped_and_counted() {
    let program = "def Arrow (F : Type@1 -> Type) : Type := F Type -> Nat\n#eval 1";
    let (trials, summary) = trials(program, "", 0);
    assert_eq!(with_verdict(&trials, "skipped"), ["10"]);
    assert_eq!((&summary["skipped"], &summary["agree"]), (&json!(1), &json!(2)));
}

#[test]
fn a_runaway_is_stopped_and_is_the_worst() {
    // The failed cast is all that keeps the typed program out of the loop.
    let spin = LOOP.lines().next().unwrap();
    let program = format!("{spin}\ndef n : Nat := true :: ?\n#eval spin (n :: ?)");
    for flags in ["--fuel 10000", "--fuel 0 --timeout 0 --max-slowdown 1 --sample 2"] {
        let (trials, summary) = trials(&program, flags, 4);
        let stopped = with_verdict(&trials, "limit");
        assert!(stopped.iter().all(|configuration| configuration.ends_with('1')));
        assert!(stopped.contains(&summary["worst_configuration"].as_str().unwrap()));
        assert_eq!(summary["worst"]["at_least"], true);
    }
    lattice(&program, "--fuel 10000").shows("worst slowdown: at least ").shows("out of fuel");
}

#[test]
fn what_has_no_lattice_is_refused() {
    lattice("def one : ? := 1\n#eval one", "").exits(2).says("has an annotation to replace");
    lattice("def one : Nat := 1\n#check one", "").exits(2).says("no `#eval` or `#size`");
    lattice("def one : Nat := true\n#eval one", "").exits(3).says("mismatched types");
    lattice(LOOP, "--fuel 10000").exits(4).says("out of fuel").prints("");
    lattice("def T (n : Nat) : ?@2 := Nat\n#eval T 1", "").exits(2).says("end it with `:: TYPE`");
    lattice(FACTORIAL, "--show 01").exits(2).says("4, and not 2");
    lattice(FACTORIAL, "--show 01x1").exits(2).says("a digit for each annotation");
    lattice(FACTORIAL, "a.geq").exits(2).says("takes one file");

    let sandbox = Sandbox::with(&[("a.lam", "\\x.x"), ("a.geq", FACTORIAL)]);
    sandbox.geq("bench --lattice a.lam").exits(2).says("is untyped");
    sandbox.geq("bench --lattice missing.geq").exits(2).says("missing.geq");
    sandbox.geq("bench --seed 2 a.geq").exits(2).says("--lattice");
}
