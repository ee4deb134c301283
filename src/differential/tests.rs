//! The engines agree, so these tests stand in for a faulty one by giving each its own term.

use super::engines::{Finding, Forms};
use super::*;
use crate::load::Disk;

fn limits() -> EngineLimits {
    let limits = Limits { fuel: Some(100_000), ..Limits::default() };
    EngineLimits { machine: limits.clone(), reference: limits, audit: false, approximate: false }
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
    (judge.terms(&file.queries[0], terms), matches!(forms.finding(), Finding::Open))
}

#[test]
fn a_difference_shows_both_results() {
    let difference = Difference {
        machine: "[1, 2]".into(),
        reference: "[1, 3]".into(),
        blame: None,
        shrunk: None,
    };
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
    // The casts and the `&` are shared, so that blame is the same.
    let shared = "def nat (x : ?) : Nat := x\ndef meet (m n : Nat) : Nat := m & n";
    let crossed = |left: &str, right: &str| crossed_after(shared, left, right);
    let function = |body: &str| format!("(fun (x y : ?) => {body})");
    let original = function("meet (nat x) (nat y)");
    let equal =
        function("meet (meet (nat x) (nat y)) match nat x with | zero => 0 | suc k => suc k end");
    let unequal = function("meet (nat x) (suc (nat y))");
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

/// What the machine alone blames in `left`, and the reference alone in `right`.
fn disputed(declarations: &str, left: &str, right: &str) -> [Vec<String>; 2] {
    match crossed_after(declarations, left, right).0 {
        Verdict::Differ(Difference { blame: Some(blame), .. }) => blame,
        verdict => panic!("{left} and {right}: {verdict:?}"),
    }
}

#[test]
fn a_difference_in_blame_shows_both_places() {
    let message = "a cast failed: a value of type `Bool` was used at type `Nat`";
    let expected = [2, 3].map(|line| {
        let at = format!("test.geq:{line}:7");
        vec![format!("{at}-{line}:16: {message}, and the value entered `?` at {at}")]
    });
    assert_eq!(disputed("", "true :: ? :: Nat", "true :: ? :: Nat"), expected);
}

#[test]
fn blame_at_one_place_differs_by_its_cause_or_its_sides() {
    let convert = "def convert (A B : Type) (x : A) : B := x :: ?";
    let [machine, reference] = disputed(convert, "convert Bool Nat true", "convert Unit Nat unit");
    assert!(machine[0].contains("`Bool`") && reference[0].contains("`Unit`"));
    let proofs = ["convert Bool (0 == 0) true", "convert (1 == 1) (0 == 0) refl"];
    let [machine, reference] = disputed(convert, proofs[0], proofs[1]);
    assert!(machine[0].contains("a cast failed") && reference[0].contains("refutes"));
    let same = crossed_after(convert, "convert Bool Nat true", "convert Bool Nat false");
    assert_eq!(same.0, Verdict::Agree);
}

#[test]
fn blame_is_compared_on_closed_instances() {
    let function = |more| format!("fun (x y : ?) => ((x :: Nat) & (y :: Nat) {more} :: Nat)");
    let same = function("& match (x :: Nat) with | zero => 0 | suc k => suc k end");
    let (verdict, is_open) = crossed(&function(""), &same);
    assert!(is_open && matches!(verdict, Verdict::Differ(Difference { blame: Some(_), .. })));
}

#[test]
fn blame_that_the_rules_leave_open_is_no_difference() {
    for term in [
        "(? & ? :: Nat ** 0 == 1).2",
        "((fun _ => 1) & (? & (fun _ => 3)) :: Nat -> Nat)",
        "((fun _ => true) & ((fun _ => false) & err) :: Nat -> Bool)",
    ] {
        assert_eq!(verdicts(&format!("#eval {term}"), &limits()), [Verdict::Agree], "{term}");
    }
    // Functions that are composed from the left leave nothing open.
    let term = "((fun _ => 1) & ? & (fun _ => 3) :: Nat -> Nat)";
    disputed("", term, term);
}

#[test]
fn both_engines_report_the_ten_outermost_faults() {
    let deep = ["(fun (_ _ : Nat) => (err :: Nat))"; 10].join(", ");
    let text = format!("#eval ({deep}, (fun (_ : Nat) => (err :: Nat)))");
    assert_eq!(verdicts(&text, &limits()), [Verdict::Agree]);
}
