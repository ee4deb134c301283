//! `check --total`, on the programs in `tests/total` and at large sizes.

use std::fmt::Write;

use crate::sandbox::{Ran, Sandbox};

/// The parts of a file after its heading, each as a program.
fn parts(text: &str) -> impl Iterator<Item = String> {
    text.split("\n\n").skip(1).map(|part| format!("import Std\n{part}\n"))
}

fn total(text: &str) -> Ran {
    Sandbox::with(&[("a.geq", text)]).geq("check --total --timeout 0 a.geq")
}

#[test]
fn sound_programs_pass() {
    for part in parts(include_str!("../total/sound.geq")) {
        total(&part).exits(0);
    }
}

#[test]
fn unsound_programs_are_static_and_each_has_one_error() {
    for part in parts(include_str!("../total/unsound.geq")) {
        Sandbox::with(&[("a.geq", &part)]).geq("check --static a.geq").exits(0);
        let words =
            part.strip_prefix("import Std\n-- ").and_then(|it| it.split([':', '\n']).next());
        let ran = total(&part);
        ran.exits(3).says(&format!("error: {}", words.unwrap()));
        assert_eq!(ran.stderr.matches("error:").count(), 1, "{ran:?}");
    }
}

#[test]
fn the_prelude_is_total() {
    total(include_str!("../../src/elab/prelude.geq")).exits(0);
    total("import Std\n#eval [[Nat]] :: List@1 (List@1 Type)\n#eval [1] ++ [2]").exits(0);
}

#[test]
fn imports_are_checked_and_reported_once() {
    let sandbox = Sandbox::with(&[
        ("axiom.geq", "def anything (A : Type) : A := anything A"),
        ("middle.geq", "import \"axiom.geq\"\ndef lie : 0 == 1 := anything _"),
        ("a.geq", "import \"middle.geq\"\ndef _ : 0 == 1 := lie"),
        ("b.geq", "import \"axiom.geq\""),
    ]);
    sandbox.geq("check --static a.geq b.geq").exits(0);
    let ran = sandbox.geq("check --total a.geq b.geq");
    ran.exits(3).says("axiom.geq:1:32");
    assert_eq!(ran.stderr.matches("error:").count(), 1, "{ran:?}");
    let records = sandbox.geq("check --total --format json a.geq b.geq").records();
    assert!(records.iter().all(|record| record["status"] == "rejected"), "{records:?}");
}

#[test]
fn it_rejects_what_static_does() {
    total("def n : Nat := ?").exits(3).says("`?` is not static");
    Sandbox::with(&[("a.lam", "\\x.x")]).geq("check --total a.lam").exits(3);
}

/// A branch that is left out, or an equation between the parts of two types, is justified by a proof.
#[test]
fn unification_takes_nothing_out_of_the_scope_of_a_false_assumption() {
    for hypothesis in ["1.0 == 2.0", "Nat == Bool", "List Unit == List Empty"] {
        let text = format!(
            "def absurd (e : {hypothesis}) : Empty := match e with end
            def pick {{x : Empty}} (p : (e : {hypothesis}) -> x == absurd e) : Empty := x
            def boom : Empty := pick (fun e => refl)"
        );
        Sandbox::with(&[("a.geq", &text)]).geq("check --static a.geq").exits(3).says("a.geq:3:");
    }
    let text = "def coerce {A B} (e : List A == List B) (a : A) : B := match e with | refl => a end
        def pick {A B} (a : A) {x : B} (p : (e : List A == List B) -> x == coerce e a) : B := x
        def boom : Empty := pick unit (fun e => refl)";
    Sandbox::with(&[("a.geq", text)]).geq("check --static a.geq").exits(3).says("a.geq:3:");
}

/// Each match would replace `n` in its goal, but not in the type of a part that is inferred later.
#[test]
fn no_variable_is_replaced_in_a_goal_that_is_still_open_about_it() {
    let library = "import Std
        data Tag (A : Type) (a : A) : Type where | tag
        def get {A a} (t : Tag A a) : A := a
        def H (n : Nat) : Type := match n with | zero => Empty | suc _ => Unit end
        def h (n : Nat) (e : n == 1) : H n := match e with | refl => unit end";
    let induction = "match n rec f with | zero => fun t => get t | suc k => fun _ => f k tag end";
    for body in [
        format!("let x : Tag (H n) (h n _) -> Empty := {induction} in x (tag :: Tag (H n) (h n e))"),
        format!(
            "let G : Nat -> Type := _ in
            let g : (x : G 0) -> Tag (H n) (h n x) -> Empty := fun x => {induction} in
            let u : G == (fun _ => n == 1) := refl in g e tag"
        ),
        "let x : Tag (Fin n) _ := (match e with | refl => tag end) in let y : Tag (Fin n) i := x in 0".to_owned(),
    ] {
        let text = format!("{library} def bad (n : Nat) (e : n == 1) (i : Fin n) := {body}");
        Sandbox::with(&[("a.geq", &text)]).geq("check a.geq").exits(3);
    }
}

fn joined(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn a_long_ring_of_definitions_is_judged_and_its_cycle_is_cut_short() {
    let ring = |last: &str| {
        let links =
            joined(2000, |i| format!("def f{i} (m n : Nat) : Nat := f{} n m with\n", i + 1));
        format!(
            "{links}def f2000 (m n : Nat) : Nat := match m with | zero => 0 | suc k => f0 {last} end"
        )
    };
    total(&ring("n k")).exits(0);
    let ran = total(&ring("n m"));
    ran.exits(3).says("`f8` -> … -> `f0`");
    assert!(ran.stderr.lines().count() < 60, "{ran:?}");
}

#[test]
fn what_is_exponential_as_a_tree_passes() {
    let twice = joined(40, |i| format!("let g{} := fun (x : Nat) => g{i} x + g{i} x in\n", i + 1));
    total(&format!("def f (n : Nat) : Nat := let g0 := f in {twice} match n with | zero => 0 | suc k => g40 k end")).exits(0);

    let mut types = String::from("def T0 (A : Type) : Type := List A\n");
    (0..40).for_each(|i| {
        writeln!(types, "def T{} (A : Type) : Type := T{i} (T{i} A)", i + 1).unwrap()
    });
    total(&format!("{types}data D : Type where | d (x : T40 D)")).exits(0);

    let names = |from| joined(30 - from, |i| format!(" x{}", from + i));
    let calls = format!("f k{} + f{} k + f x1 k{}", names(1), names(1), names(2));
    total(&format!(
        "def f ({} : Nat) : Nat := match x0 with | zero => 0 | suc k => {calls} end",
        names(0)
    ))
    .exits(0);
}

#[test]
fn a_rec_is_found_among_many_variables() {
    let (names, sum) = (joined(100, |i| format!(" x{i}")), joined(100, |i| format!(" + x{i}")));
    for (argument, status) in [("k", 0), ("n", 3)] {
        let inner =
            format!("match n return Nat rec g with | zero => 0 | suc k => g {argument}{sum} end");
        total(&format!(
            "def f (n{names} : Nat) : Nat := match x0 with | zero => 0 | suc _ => {inner} end"
        ))
        .exits(status);
    }
}

#[test]
fn deep_nesting_overflows_no_stack() {
    let depth = 5000;
    let matches = joined(depth, |i| format!("match x{i} with | zero => 0 | suc x{} => ", i + 1));
    total(&format!("def f (x0 : Nat) : Nat := {matches} f x{depth} {}", "end ".repeat(depth)))
        .exits(0);
    let arrows = "Nat -> ".repeat(depth);
    total(&format!("data D : Type where | d (f : {arrows} D)")).exits(0);
    total(&format!("data D : Type where | d (f : {arrows} D -> D)")).exits(3);
}
