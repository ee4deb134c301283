//! Types that are small as graphs and huge as trees, and contexts that are long.

use super::{prints, rejects};
use crate::limits::Limits;
use crate::report::Status;
use crate::run::{Checker, Options};

/// `text` for `{i}` from 0, with `{j}` for the next number.
pub(super) fn each(count: usize, text: &str) -> String {
    let at = |i: usize| text.replace("{i}", &i.to_string()).replace("{j}", &(i + 1).to_string());
    (0..count).map(at).collect()
}

/// Asserts that `program` checks in less memory, and fewer steps, than any of the cliffs would take.
#[track_caller]
pub(super) fn checks(program: &str) {
    let limits = Limits { fuel: Some(1 << 20), memory: Some(48 << 20), ..Limits::NONE };
    let mut checker = Checker::new(Options { limits, ..Options::default() });
    let file = checker.check_source("test.geq", program);
    assert_eq!(file.status(), Status::Ok, "{}", file.diagnostics()[0]);
}

fn laws(count: usize) -> String {
    format!(
        "def S (A : Type) : Type := (op : A -> A -> A) ** (e : A) ** {}Unit
         def last (A : Type) (s : S A) : Unit := s{}
         def first : S Nat := (fun a _ => a, 0, {}unit)\n",
        "((x : A) -> op x e == x) ** ".repeat(count),
        ".2".repeat(count + 2),
        "fun _ => refl, ".repeat(count),
    )
}

fn chained_fields(count: usize) -> String {
    format!(
        "def S (A : Type) (R : A -> A -> Type) : Type := (x0 : A) ** {}Unit
         def last (A : Type) (R : A -> A -> Type) (s : S A R) : Unit := s{}\n",
        each(count, "(x{j} : A) ** R x{i} x{j} ** "),
        ".2".repeat(2 * count + 1),
    )
}

fn doubling(count: usize, pair: &str) -> String {
    let lets = each(count, &format!("let p{{j}} := {pair} in "));
    format!("def t (A : Type) (a : A) := let B := A in let p0 : B := a in {lets}p{count}\n")
}

#[test]
fn projections_from_a_long_structure() {
    checks(&laws(500));
    checks(&chained_fields(300));
}

#[test]
fn inferred_types_that_double() {
    checks(&doubling(1000, "(p{i}, p{i})"));
    checks(&doubling(100, "(p{i}, refl p{i})"));
    checks(&doubling(60, "fun (same : p{i} == p{i}) => (p{i}, same)"));
}

#[test]
fn named_types_that_double() {
    let names = each(1000, "let T{j} := T{i} -> T{i} in ");
    let calls: String = (0..=1000).rev().map(|number| format!("(id T{number}) ")).collect();
    checks(&format!(
        "def id (A : Type) (a : A) : A := a
         def t (A : Type) : A -> A := let T0 := A in {names}{calls}"
    ));
    let tree = |name| {
        let step = "def D{j} (A : Type) : Type := (x : D{i} A) -> D{i} A ** x == x\n";
        format!("def D0 (A : Type) : Type := A\n{}", each(80, step)).replace('D', name)
    };
    checks(&format!(
        "{}{}def _ (A : Type) (x : L80 A) : R80 A := x
         def _ (x : L80 ?) : R80 Nat := x
         #fail def _ (x : L80 Bool) : R80 Nat := x",
        tree("L"),
        tree("R")
    ));
}

#[test]
fn a_long_dependent_telescope() {
    checks(&format!(
        "def f (P : Nat -> Nat -> Type) : {}{}Nat := fun {}=> 0
         def _ := f (fun _ _ => Unit) {}{}",
        each(2001, "(x{i} : Nat) -> "),
        each(2000, "P x{i} x{j} -> "),
        "_ ".repeat(4001),
        "1 ".repeat(2001),
        "unit ".repeat(2000)
    ));
}

/// Each of its unfoldings is as large as its text, which the machine compiles only once.
#[test]
fn a_computation_with_a_large_body() {
    checks(&format!(
        "def count (n : Nat) (seen : List Nat) : Nat :=
           match n with | zero => 0 | suc k => if k < 5000 then count k seen else count 0 [{}k] end
         def wide (n : Nat) : Nat := match n with | zero => 0 | suc k => count (wide k) [{}k] end
         def _ : wide 300 + count 3000 [] == 0 := refl",
        "k, ".repeat(40),
        each(40, "{i} + k, ").repeat(100),
    ));
}

/// The reference's type checker reads each of them, and the machine runs their casts.
#[test]
fn lifted_types_are_well_typed_and_run() {
    let firsts = ".1".repeat(8);
    let chain = format!("(0, {}unit)", "0, refl, ".repeat(30));
    prints(&[
        (&format!("{}#eval last Nat first #eval last Nat (first :: ?)", laws(20)), "unit; unit"),
        (&format!("{}#eval last Nat (fun a b => a == b) {chain}", chained_fields(30)), "unit"),
        (&format!("{}#eval (t Nat 7){firsts}", doubling(8, "(p{i}, p{i})")), "7"),
        (
            &format!(
                "{}#eval (t Nat 7){firsts}",
                doubling(8, "((p{i}, p{i}) :: ?) & (p{i}, p{i})")
            ),
            "(7 :: ?)",
        ),
        (&format!("{}#eval (t Nat 7){firsts}", doubling(8, "(p{i}, refl p{i})")), "7"),
    ]);
}

#[test]
fn many_implicit_arguments() {
    let nested =
        |before: &str, inside: &str| format!("{}{inside}{}", before.repeat(1500), ")".repeat(1500));
    checks(&format!("import Std def _ : Nat := {}0", "id ".repeat(200)));
    checks(&format!("import Std def _ := {}", nested("map (fun x => x) (", "[1]")));
    checks(&format!("import Std def _ : Le 1500 2000 := {}", nested("leSuc (", "leZero")));
}

#[test]
fn large_numerals_as_indices_and_as_patterns() {
    checks("def f (n : Nat) : n == n := match n with | 1000000000 => refl | _ => refl end");
    let constructors = each(1000, "| c{i} : T {i} ");
    checks(&format!(
        "data T : Nat -> Type where {constructors} def f (t : T 500) := match t with | c500 => 0 end"
    ));
}

#[test]
fn a_deep_nest_of_patterns_that_uses_the_outermost_variable() {
    let nest = |count| {
        let lets = each(count, "let (a{j}, b{j}) := (a{i} + b0, a{i}) in ");
        format!("def f (a0 b0 : Nat) := {lets}a{count} + b{count} + a0\n")
    };
    checks(&nest(800));
    prints(&[(&format!("{}#eval f 1 2", nest(40)), "161")]);
}

#[test]
fn a_match_whose_cases_explode_is_refused() {
    let row =
        |i| Vec::from_iter((0..80).map(|j| if j % 40 == i { "true" } else { "_" })).join(", ");
    let rows: String = (0..=40).map(|i| format!("| {} => {i} ", row(i))).collect();
    let (parameters, scrutinees) = (each(80, "x{i} "), each(79, "x{i}, "));
    let program =
        format!("def f ({parameters}: Bool) : Nat := match {scrutinees}x79 with {rows}end");
    rejects(&[(&program, "this match comes to more than the limit")]);
}
