//! Equations between calls that nothing could run to their end.

use super::scaling::{checks, each};
use super::{prints, rejects};
use crate::limits::Limits;
use crate::run::{Checker, Options};

const SLOW: &str = "
def slow (n : Nat) (b : Bool) : Bool :=
  match n with | zero => not b | suc k => if slow k b then slow k true else slow k false end
def fib (n : Nat) : Nat :=
  match n with | zero => 0 | suc k => match k with | zero => 1 | suc j => fib k + fib j end end
def first (a b : Bool) : Bool := a
def size : Nat := 60
def untyped : ? := 60
def result : Bool := slow 60 true
def record : (Nat -> Bool -> Bool) ** Nat := (slow, 60)
def omega : ? := (fun (x : ?) => x x) (fun (x : ?) => x x)
";

/// Asserts that each pair is convertible, either way round.
#[track_caller]
fn equal(declarations: &str, pairs: &[[&str; 2]]) {
    for [a, b] in pairs {
        let variables = "(g : Nat -> Nat) (x : Nat)";
        let lemmas =
            [[a, b], [b, a]].map(|[a, b]| format!("def _ {variables} : ({a}) == ({b}) := refl\n"));
        checks(&format!("{declarations}{}", lemmas.concat()));
    }
}

fn doubling(name: &str) -> String {
    let step = "def D{j} (g : Nat -> Nat) (x : Nat) : Nat := D{i} g (D{i} g x)\n";
    format!("def D0 (g : Nat -> Nat) (x : Nat) : Nat := g x\n{}", each(60, step)).replace('D', name)
}

#[test]
fn calls_are_compared_by_their_arguments() {
    let call = "slow 60 true";
    equal(
        SLOW,
        &[
            [call, "slow size true"],
            [call, "slow untyped true"],
            [call, "slow (30 + 30) (not false)"],
            ["slow 6765 true", "slow (fib 20) true"],
            ["slow 60", "fun (b : Bool) => slow size b"],
            ["not (slow size true)", "if result then false else true"],
        ],
    );
}

#[test]
fn so_are_calls_that_only_the_machine_could_unfold() {
    let untyped = SLOW.replace("(n : Nat) (b : Bool) : Bool", "(n b : ?) : ?");
    equal(
        &untyped,
        &[["slow 60 true", "slow (30 + 30) true"], ["(slow size true :: Bool)", "result"]],
    );
}

#[test]
fn a_cheap_side_is_unfolded_before_a_dear_one() {
    let call = "slow 60 true";
    equal(
        SLOW,
        &[
            [call, "result"],
            [call, "and true (slow size true)"],
            [call, "record.1 record.2 true"],
            [call, "let b := slow size true in first b b"],
        ],
    );
}

#[test]
fn dear_arguments_are_given_up() {
    let nested = |core| format!("{}{core}{}", "first true (".repeat(100), ")".repeat(100));
    equal(
        SLOW,
        &[
            ["first true result", "first true (slow 61 true)"],
            ["first true omega", "first true (not omega)"],
            ["slow 60 (first true omega)", "slow size (first true result)"],
            [&nested("result"), &nested("slow 61 true")],
        ],
    );
}

#[test]
fn one_question_may_need_both_the_machine_and_the_arguments() {
    let both = format!("{SLOW}def both := (fib 18, slow size true)\n");
    equal(&both, &[["both", "(2584, result)"]]);
    checks(&format!(
        "{SLOW}def _ (P : Nat -> Bool -> Type) (p : P ? (slow size true)) : P 1 result := p
         #fail def _ : (slow size true, 1) == (result, 2) := refl
         def T (n : Nat) : Type := if n < fib 18 then Nat -> Nat else Bool
         def _ : T 2583 := fun x => x"
    ));
}

#[test]
fn definitions_that_double_are_unfolded_as_far_as_they_differ() {
    equal(
        &(doubling("a") + &doubling("b")),
        &[
            ["a60 g x", "a59 g (a59 g x)"],
            ["a60 g x", "a58 g (a58 g (a59 g x))"],
            ["a60 suc 0", "a59 suc (a59 (fun n => suc n) 0)"],
            ["a60 g x", "b60 g x"],
        ],
    );
}

#[test]
fn values_that_contain_themselves_are_left_to_the_machine() {
    let limits = Limits { fuel: Some(100_000), ..Limits::NONE };
    let mut checker = Checker::new(Options { limits, ..Options::default() });
    let program = "def a : Nat := suc a def b : Nat := suc (suc b) def _ : a == b := refl";
    let file = checker.check_source("test.geq", program);
    assert!(file.diagnostics()[0].message.contains("out of fuel"), "{}", file.diagnostics()[0]);
}

#[test]
fn consistent_arguments_decide_nothing() {
    let declarations = "def zeroed (n : Nat) : Nat := n & 0 ";
    prints(&[(&format!("{declarations}#eval (refl :: zeroed ? == zeroed 0)"), "refl 0")]);
    rejects(&[(&format!("{declarations}def _ : zeroed ? == zeroed 1 := refl"), "does not prove")]);
}

/// A cast of a neutral function is stuck, and one of its expansion is not.
#[test]
fn arguments_that_are_equal_by_eta_decide_nothing_of_a_call_that_casts() {
    let program = "
        def loose (f : Nat -> Nat) : ? -> Nat := f
        #eval fun (f : Nat -> Nat) (P : (? -> Nat) -> Type) (p : P (loose f)) =>
          (p :: P (loose (fun x => f x)))";
    prints(&[(program, "fun x0 x1 x2 => (x2 :: x1 (fun x3 => x0 (x3 :: Nat)))")]);
}
