//! The engines agree, so these tests stand in for a faulty one by giving each its own term.

use super::engines::{Finding, Forms};
use super::*;
use crate::load::Disk;

fn limits() -> EngineLimits {
    let limits = Limits { fuel: Some(100_000), ..Limits::default() };
    EngineLimits { machine: limits.clone(), reference: limits }
}

fn verdicts(text: &str, limits: &EngineLimits) -> Vec<Verdict> {
    let report = compare(&mut Workspace::new(Disk), Input::Text { name: "test.geq", text }, limits);
    assert!(report.diagnostics.is_empty(), "{:?}", report.diagnostics);
    report.comparisons.into_iter().map(|comparison| comparison.verdict).collect()
}

/// The verdict if the machine had evaluated `left` and the reference `right`, and whether it took
/// closed instances to reach it.
fn crossed(left: &str, right: &str) -> (Verdict, bool) {
    crossed_after("", left, right)
}

fn crossed_after(declarations: &str, left: &str, right: &str) -> (Verdict, bool) {
    let text = format!("{declarations}\n#eval {left}\n#eval {right}");
    let (mut workspace, limits) = (Workspace::new(Disk), limits());
    let mut judge = Judge::new(&mut workspace, &limits);
    let file = judge.load(Input::Text { name: "test.geq", text: &text });
    assert!(file.diagnostics.is_empty(), "{:?}", file.diagnostics);
    let terms = [0, 1].map(|at| file.queries[at].term);
    let forms = Forms::of(judge.workspace.machine(), terms, &limits);
    (judge.terms(&file.queries[0], terms), forms.finding() == Finding::Open)
}

#[test]
fn a_difference_shows_both_results() {
    let difference =
        Difference { machine: "[1, 2]".into(), reference: "[1, 3]".into(), shrunk: None };
    assert_eq!(crossed("[1, 1 + 1]", "[1, 3]"), (Verdict::Differ(difference), false));
}

#[test]
fn results_agree_up_to_eta() {
    let verdict = crossed("fun (f : Nat -> Nat) => f", "fun (f : Nat -> Nat) (x : Nat) => f x");
    assert_eq!(verdict, (Verdict::Agree, false));
}

#[test]
fn a_limit_in_either_engine_is_undecided() {
    let starved = Limits { fuel: Some(50), ..Limits::default() };
    let text =
        "#eval match 100 return Bool rec go with | zero => true | suc k => go k end\n#eval true";
    let slow = verdicts(text, &EngineLimits { reference: starved.clone(), ..limits() });
    let fast = verdicts(text, &EngineLimits { machine: starved, ..limits() });
    for (engine, verdicts) in [("reference", slow), ("machine", fast)] {
        let reason = format!("the {engine} ran out of fuel after 50 steps");
        assert_eq!(verdicts, [Verdict::Undecided(reason), Verdict::Agree]);
    }
}

#[test]
fn a_query_that_loops_on_both_engines_is_undecided() {
    let verdicts = verdicts("#eval (fun (x : ?) => x x) (fun (x : ?) => x x)", &limits());
    assert!(matches!(verdicts[..], [Verdict::Undecided(_)]), "{verdicts:?}");
}

#[test]
fn stuck_casts_in_a_composition_are_judged_on_closed_instances() {
    let function = |body: &str| format!("(fun (x y : ?) => ({body} :: Nat))");
    let original = function("(x :: Nat) & (y :: Nat)");
    let equal = function(
        "(x :: Nat) & (y :: Nat) & (match (x :: Nat) with | zero => 0 | suc k => suc k end)",
    );
    let unequal = function("(x :: Nat) & suc (y :: Nat)");
    for context in ["_", "(1, [_])", "(_ :: ?)", "refl _", "(_ == _)", "((a b : ?) -> _ a b == 0)"]
    {
        let [original, equal, unequal] =
            [&original, &equal, &unequal].map(|it| context.replace('_', it));
        assert_eq!(crossed(&original, &equal), (Verdict::Agree, true), "{context}");
        assert!(matches!(crossed(&original, &unequal), (Verdict::Differ(_), true)), "{context}");
    }
}

#[test]
fn instances_that_meet_a_limit_are_undecided() {
    // Each is stuck while `b` is a variable, and endless once it is known.
    let spin =
        "def spin (b : Bool) (n : Nat) : Nat := if b then spin b (suc n) else spin b (suc n)";
    let function = |start| format!("fun (b : Bool) (x : ?) => spin b {start} & (x :: Nat)");
    let (verdict, is_open) = crossed_after(spin, &function(0), &function(1));
    assert!(is_open && matches!(verdict, Verdict::Undecided(_)), "{verdict:?}");
}
