//! What an audit meets, and what it makes of that. Each case runs on both engines.

use geq::{Location, Status};

use crate::{audited, checker_with};

const LIBRARY: &str = "\
def first (A B : Type) (a : A) (b : B) : A := a
def length (xs : List Nat) : Nat := match xs with | nil => 0 | cons _ t => suc (length t) end
def Exactly (n : Nat) : Type := (xs : List Nat) ** length xs == n
def inc (n : Nat) : Nat := suc n
def from (n : Nat) : List Nat := cons n (from (suc n))
";

/// Asserts that the places which are blamed are those that follow a `^` in `source`.
#[track_caller]
fn assert_blames(source: &str) {
    let mut expected = Vec::new();
    for (text, line) in source.lines().zip(LIBRARY.lines().count() as u32 + 1..) {
        expected.extend(text.match_indices('^').map(|(at, _)| (line, at as u32 + 2)));
    }
    let record = audited(&(LIBRARY.to_owned() + &source.replace('^', " ")));
    let blamed: Vec<_> = record.diagnostics.iter().map(|it| (it.line, it.column)).collect();
    let status = if expected.is_empty() { Status::Ok } else { Status::Err };
    assert_eq!((blamed, record.status), (expected, status), "{:#?}", record.diagnostics);
}

/// How many proofs held and failed, and the lines of those that were unchecked and never reached.
#[track_caller]
fn summary(source: &str) -> (usize, usize, Vec<u32>, Vec<u32>) {
    let audit = audited(source).audit.unwrap();
    let lines = |places: Vec<Location>| places.into_iter().map(|it| it.line).collect();
    (audit.held, audit.failed, lines(audit.unchecked), lines(audit.unreached))
}

#[test]
fn what_a_lazy_run_drops_is_audited() {
    assert_blames(
        "#eval first Nat (1 == 2) 0 ^?
         #eval let p : 1 == 2 := ^? in 0
         #eval (([1], ^?) :: Exactly 2).1
         #eval length [(^true :: ?)]
         #eval first Nat Nat 0 (^1 & 2)
         #eval first Nat (List Nat) 0 (^[1, true] :: List ?)",
    );
}

#[test]
fn a_definition_without_parameters_is_audited_even_if_nothing_uses_it() {
    assert_blames("def oops : 1 == 2 := ^?\ndef fine (n : Nat) : n == 2 := ?\n#eval 1");
}

#[test]
fn nothing_is_audited_under_a_function_in_another_branch_or_in_an_annotation() {
    assert_blames(
        "#eval first Nat (Nat -> 1 == 2) 0 (fun _ => ?)
         #eval if true then 0 else first Nat (1 == 2) 0 ?
         #eval let n : first Nat (1 == 2) 0 ? == 0 := refl in 0",
    );
}

#[test]
fn only_the_first_failure_from_the_left_is_blamed() {
    assert_blames(
        "def short (n : Nat) : Exactly n := ([1], ^?)
         def copy (n : Nat) (v : Exactly n) : Exactly n := (v.1, ?)
         #eval copy 2 (short 2)
         #eval first (1 == 2) (3 == 4) ^? ?",
    );
}

#[test]
fn an_omitted_function_is_audited_at_each_call() {
    assert_blames("def law : (n : Nat) -> n * n == n := ?\n#eval first Nat (1 == 1) 0 (law 1)");
    assert_blames("def law : (n : Nat) -> n * n == n := ^?\n#eval first Nat (4 == 2) 0 (law 2)");
}

#[test]
fn a_match_on_an_unknown_is_audited_in_no_branch_but_its_motive_may_be_false() {
    let branches = "with | true => err | false => let _ : 3 == 4 := ? in err end in 0";
    assert_blames(&format!("#eval let _ := match (? :: Bool) return 1 == 1 {branches}"));
    assert_blames(&format!("#eval let _ := match (^? :: Bool) return 1 == 2 {branches}"));
}

#[test]
fn an_err_that_the_program_wrote_is_no_failure() {
    assert_blames(
        "#eval first Nat Nat 0 err
         #eval first Nat (List Nat) 0 ([err] :: List ? :: List Nat)
         #eval first Nat (err ==[Nat] 1) 0 ?",
    );
}

#[test]
fn each_written_proof_counts_once_by_its_worst_verdict() {
    let source = "\
def holds (n : Nat) : n + 0 == n := ?
def fails (n : Nat) : n == 0 := ?
def vague (n : Nat) : n == 1 := ?
def functions : not == (fun (b : Bool) => not b) := ?
def uncalled : (n : Nat) -> n == n := ?
def unused (n : Nat) : n == n := ?
def untyped (x : ?) : ? := ?
#eval (holds 1, holds 2)
#eval (fails 0, fails 1)
#eval (vague 1, vague ?)";
    assert_eq!(summary(source), (2, 1, vec![3, 4, 5], vec![6]));
}

#[test]
fn a_failure_has_the_calls_that_led_to_it() {
    let source = "\
def check (n : Nat) (b : Bool) : n < 3 == b := ?
def count (n : Nat) : Nat := let _ := check n true in suc (count (suc n))
#eval if false then count 0 else 0
#eval let _ := count 2 in 0";
    let [blame] = &audited(source).diagnostics[..] else { panic!("there is one failure") };
    assert_eq!(
        blame.message,
        "an omitted proof is false: the two sides came to `false` and `true`"
    );
    let calls = ["in `check 3 true`", "called from `count 3`", "called from `count 2`"];
    let expected = calls.into_iter().chain(["called from the query at a.geq:4"]);
    assert_eq!(blame.notes, expected.map(|note| format!("note: {note}")).collect::<Vec<_>>());
}

#[test]
fn a_failure_in_a_function_that_was_stored_has_the_call_that_made_that() {
    let source = "\
def below (limit : Nat) : List (Nat -> Nat -> Nat) :=
  [fun m => let _ := 0 in fun n => let _ : m + n < limit == true := ? in n]
def use (fs : List (Nat -> Nat -> Nat)) : Nat := match fs with | nil => 0 | cons f _ => f 1 2 end
#eval let tight := below 3 in let loose := below 9 in use loose + use tight";
    let notes = &audited(source).diagnostics[0].notes;
    assert_eq!(notes[0], "note: what failed is written in `below 3`");
}

#[test]
fn an_audit_that_meets_a_limit_leaves_the_result() {
    let source = format!("{LIBRARY}#eval first Nat (List Nat) 7 (from 0)");
    for engine in [geq::Engine::Machine, geq::Engine::Reference] {
        let mut checker = checker_with(|options| {
            (options.engine, options.audit, options.limits.fuel) = (engine, true, Some(10_000));
        });
        let outcome = checker.check_source("a.geq", &source).run().next().unwrap();
        assert_eq!((outcome.status, outcome.value.as_deref()), (Status::Limit, Some("7")));
        assert!(outcome.diagnostics[0].message.starts_with("the audit of this query ran out of"));
    }
}

#[test]
fn without_the_option_nothing_is_audited() {
    let mut checker = checker_with(|_| {});
    let record = checker.check_source("a.geq", "def oops : 1 == 2 := ?\n#eval 1").into_record();
    assert_eq!((record.status, record.audit), (Status::Ok, None));
}
