//! The engines agree, so these tests stand in for a faulty one by giving each its own term.

use super::*;

fn limits() -> EngineLimits {
    let limits = Limits { fuel: Some(100_000), ..Limits::default() };
    EngineLimits { machine: limits.clone(), reference: limits }
}

fn verdicts(text: &str, limits: &EngineLimits) -> Vec<Verdict> {
    let report = compare(&mut Workspace::new(), Input::Text { name: "test.geq", text }, limits);
    assert!(report.diagnostics.is_empty(), "{:?}", report.diagnostics);
    report.comparisons.into_iter().map(|comparison| comparison.verdict).collect()
}

/// The verdict if the machine had evaluated `left` and the reference `right`, and whether it took
/// closed instances to reach it.
fn crossed(left: &str, right: &str) -> (Verdict, bool) {
    let (mut workspace, text) = (Workspace::new(), format!("#eval {left}\n#eval {right}"));
    let file = load(&mut workspace, Input::Text { name: "test.geq", text: &text }, &limits());
    assert!(file.diagnostics.is_empty(), "{:?}", file.diagnostics);
    let (terms, rules) = ([0, 1].map(|at| file.queries[at].term), &mut RuleCounts::default());
    let is_open =
        Forms::of(workspace.machine(), terms, &limits(), rules).finding() == Finding::Open;
    (judge_terms(&mut workspace, &file.queries[0], terms, &limits(), rules), is_open)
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
    let text = "#eval 30 * 30 < 0 + 1000\n#eval true";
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
fn instances_that_run_out_of_fuel_are_undecided() {
    let function = |operand| {
        format!(
            "fun (x : ?) (b : Bool) => (x :: Nat) & (if b then {operand} else {operand}) * 1000 * 1000"
        )
    };
    let (verdict, is_open) =
        crossed(&function("1000"), &function("999 + 1 + 0 * (x :: Nat) + (x :: Nat) * 0"));
    assert!(is_open && !matches!(verdict, Verdict::Agree), "{verdict:?}");
}
