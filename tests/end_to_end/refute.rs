//! `geq refute`.

use crate::sandbox::{Ran, Sandbox, json_lines};

const LIBRARY: &str = "\
data Le (m n : Nat) : Type where
  | leZero (e : m == 0)
  | leSuc (a b : Nat) (p : Le a b) (e : m == suc a) (f : n == suc b)
data Vec (A : Type) (n : Nat) : Type where
  | vnil (e : n == 0)
  | vcons (k : Nat) (head : A) (tail : Vec A k) (e : n == suc k)
def length (A : Type) (xs : List A) : Nat := match xs with | nil => 0 | cons _ t => suc (length A t) end
def total (n : Nat) (v : Vec Nat n) : Nat :=
  match v with | vnil _ => 0 | vcons k h t _ => h + total k t end
def spin (n : Nat) : Nat := spin (suc n)
";

/// Refutes `definitions`, and asserts that each call that it prints fails under an audit.
#[track_caller]
fn refute(definitions: &str, arguments: &str) -> Ran {
    let text = format!("import \"lib.geq\"\n{definitions}\n");
    let sandbox = Sandbox::with(&[("lib.geq", LIBRARY), ("a.geq", &text)]);
    let ran = sandbox.geq(&format!("refute a.geq --cases 200 --timeout 0 {arguments}"));
    for call in ran.stdout.lines().filter(|line| line.starts_with("#eval")) {
        sandbox.write("b.geq", format!("{text}{call}\n"));
        sandbox.geq("run --audit b.geq").exits(1).says("blame: ");
    }
    ran
}

#[track_caller]
fn assert_refutes(definition: &str, call: &str) {
    refute(definition, "").exits(1).prints(&format!("#eval {call}\n")).says("blame: ");
}

#[test]
fn the_call_is_the_smallest_that_fails() {
    assert_refutes("def f (m n : Nat) : m - n + n == m := ?", "f 0 1");
    assert_refutes("def f (xs : List Nat) : Le (length Nat xs) 4 := ?", "f [0, 0, 0, 0, 0]");
    assert_refutes("def f (n : Nat) : n < 5000 == true := ?", "f 5000");
    assert_refutes("def f : (a b : Bool) -> and a b == or a b := ?", "f false true");
    assert_refutes("def f : 1 == 2 := ?", "f");
}

#[test]
fn it_tries_the_numbers_that_a_claim_leads_to() {
    let odd = "def odd (n : Nat) : Nat := if and (n < 31338) (31336 < n) then 0 else n";
    assert_refutes(&format!("{odd}\ndef f (n : Nat) : odd n == n := ?"), "f 31337");
}

#[test]
fn a_type_argument_is_tried_at_numbers_and_booleans() {
    assert_refutes("def f (A : Type) (a b : A) : a == b := ?", "f Nat 0 1");
    assert_refutes("def f (A : Type) : A == Nat := ?", "f Bool");
}

#[test]
fn a_function_argument_is_a_table() {
    refute("def f (g : Nat -> Nat) : g 0 == g 1 := ?", "").exits(1).shows("#eval f (fun ");
    refute("def f (g : List Nat -> Bool) : g [] == g [0] := ?", "").exits(1);
    refute("def f (g : Nat -> Bool -> Nat) : g 0 true == g 0 false := ?", "").exits(1);
}

#[test]
fn a_later_type_depends_on_an_earlier_argument() {
    let definition = "def f (n : Nat) (v : Vec Nat (suc n)) : Le (total (suc n) v) n := ?";
    assert_refutes(definition, "f 0 (vcons 0 1 (vnil refl) refl)");
    assert_refutes("def f (b : Bool) (x : if b then Nat else Unit) : b == false := ?", "f true 0");
}

#[test]
fn preconditions_are_respected() {
    for precondition in ["Le n m", "n <= m == true", "(k : Nat) ** n + k == m"] {
        let definition = format!("def f (m n : Nat) (_ : {precondition}) : m - n + n == m := ?");
        refute(&definition, "").exits(0).prints("").says("cases passed");
    }
    assert_refutes("def f (n : Nat) (_ : n == 977) : n < 900 == true := ?", "f 977 refl");
}

#[test]
fn a_long_proof_is_left_out_of_the_call_unless_the_failure_needs_it() {
    assert_refutes("def f (n : Nat) (_ : Le 9 n) : 9 < n == true := ?", "f 9 ?");
    assert_refutes("def f (v : (n : Nat) ** Le 9 n) : 9 < v.1 == true := ?", "f (9, ?)");
    let zeros = refute("def f (v : Vec Nat 9) : total 9 v == 1 := ?", "");
    assert!(!zeros.exits(1).stdout.contains('?'), "{zeros:?}");
}

#[test]
fn trees_have_all_shapes() {
    let definitions = "\
data Tree : Type where | leaf | fork (left right : Tree)
def depth (t : Tree) : Nat := match t with | leaf => 0 | fork _ r => suc (depth r) end
def f (t : Tree) : Le (depth t) 5 := ?";
    refute(definitions, "--cases 1000").exits(1).says("`Le 6 5` has no value");
}

#[test]
fn a_failure_of_a_callee_or_of_a_cast_refutes() {
    let callee = "def g (n : Nat) : n == 0 := ?\ndef f (n : Nat) : Nat := let _ := g (n - 2) in n";
    refute(callee, "").exits(1).prints("#eval g 1\n#eval f 3\n");
    refute("def f (b : Bool) : Nat := if b then b :: ? else 0", "f")
        .exits(1)
        .prints("#eval f true\n");
}

#[test]
fn an_unknown_argument_that_a_cast_rejects_is_discarded() {
    let ran = refute("def f (x : ?) : (n : Nat) ** n == x + 0 := (x, ?)", "--format json");
    let trial = &json_lines(&ran.exits(0).stdout)[0];
    assert!(trial["passed"].as_u64() > Some(0) && trial["discarded"].as_u64() > Some(0), "{trial}");
    assert_refutes("def f (x : ?) : (b : Bool) ** b == false := (x, ?)", "f true");
}

#[test]
fn an_argument_is_never_an_err() {
    let definition = "def f (x : ?) (b : Bool) (_ : b ==[Bool] x) : or b (not b) == true := ?";
    refute(definition, "").exits(0).says("f: 2 cases passed");
}

#[test]
fn it_says_when_no_case_could_be_made() {
    for (definition, why) in [
        ("def f (_ : Le 1 0) : 0 == 1 := ?", "no arguments were found"),
        ("def f (_ : (n : Nat) -> n == 0) : 0 == 1 := ?", "no function of type"),
        ("def f (b : Bool) : spin 0 == 1 := ?", "the calls met a limit"),
    ] {
        refute(definition, "--fuel 10000").exits(0).says("f: no case could be made").says(why);
    }
}

#[test]
fn it_runs_no_query_and_tries_only_what_can_reach_a_proof() {
    let ran = refute("def plain (x : ?) : Nat := true :: ?\n#eval spin 0", "");
    ran.exits(0).prints("").says("no definition can reach an omitted proof");
}

#[test]
fn names_choose_the_definitions() {
    let two = "def one : 0 == 1 := ?\ndef two : 0 == 2 := ?";
    refute(two, "two").exits(1).prints("#eval two\n");
    refute(two, "twp").exits(2).says("there is no definition `twp`; did you mean `two`?");
    refute("def f : Nat := true", "").exits(3).says("mismatched types");
    Sandbox::with(&[]).geq("refute nowhere.geq").exits(2);
}

#[test]
fn the_size_bounds_the_numbers() {
    let definition = "def f (n : Nat) : n < 10 == true := ?";
    refute(definition, "--size 9").exits(0).says("f: 10 cases passed, 0 discarded");
    refute(definition, "--size 10").exits(1).prints("#eval f 10\n");
}

#[test]
fn a_seed_repeats_its_cases() {
    let definition = "def f (a b c d : Nat) : a + b + c + d < 50 == true := ?";
    let [first, again, other] =
        [1, 1, 2].map(|seed| refute(definition, &format!("--seed {seed} --format json")).stdout);
    assert_eq!(first, again);
    assert_ne!(first, other);
}

#[test]
fn json_has_one_object_for_each_definition() {
    let ran = refute(
        "def no (b : Bool) : b == true := ?\ndef yes (b : Bool) : b == b := ?",
        "--format json",
    );
    let [no, yes] = &json_lines(&ran.exits(1).stdout)[..] else { panic!("{ran:?}") };
    assert_eq!(
        [&no["definition"], &no["verdict"], &no["call"]],
        ["no", "refuted", "#eval no false"]
    );
    assert_eq!((&no["diagnostics"][0]["line"], &*ran.stderr), (&2.into(), ""));
    assert_eq!((&yes["verdict"], &yes["passed"]), (&"passed".into(), &2.into()));
}
