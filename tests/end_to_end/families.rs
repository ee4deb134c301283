//! Results, blame, audits and refutations of programs with implicit arguments, families and patterns.

use crate::sandbox::{Ran, Sandbox};

const LIBRARY: &str = "\
import Std
def head {A n} (v : Vec A (suc n)) : A := match v with | vcons h _ => h end
def total {n} (v : Vec Nat n) : Nat := match v with | vnil => 0 | vcons h t => h + total t end
def half (n : Nat) : Nat := match n with | 0 | 1 => 0 | suc (suc k) => suc (half k) end
";

fn sandbox(program: &str) -> Sandbox {
    let text = format!("import Std import \"lib.geq\"\n{program}\n");
    Sandbox::with(&[("lib.geq", LIBRARY), ("a.geq", &text)])
}

/// Runs `program` on both engines, which must say the same, and name no hidden field in a message.
#[track_caller]
fn run(options: &str, program: &str) -> Ran {
    let sandbox = sandbox(program);
    let [ran, reference] = ["machine", "reference"]
        .map(|engine| sandbox.geq(&format!("run a.geq {options} --engine {engine}")));
    assert_eq!((ran.status, &ran.stdout), (reference.status, &reference.stdout));
    assert_eq!(ran.stderr.lines().next(), reference.stderr.lines().next());
    assert!(!ran.stderr.contains("{#"), "{}", ran.stderr);
    ran
}

#[track_caller]
fn assert_results(results: &[(&str, &str)]) {
    let (queries, printed): (String, String) =
        results.iter().map(|(query, result)| (format!("{query}\n"), format!("{result}\n"))).unzip();
    run("", &queries).prints(&printed);
}

#[test]
fn a_result_leaves_out_what_a_program_would() {
    assert_results(&[
        ("#eval vcons 1 (vcons 2 vnil)", "vcons 1 (vcons 2 vnil)"),
        ("#eval vcons {n := ?} 1 ?", "vcons 1 ?"),
        ("#eval leRefl 1", "leSuc leZero"),
        ("#eval fun (xs : List Nat) => length (xs ++ xs)", "fun x0 => length (append x0 x0)"),
        ("#check vcons true vnil", "Vec Bool 1"),
    ]);
}

#[test]
fn a_result_shows_what_would_hide_an_err() {
    assert_results(&[
        ("#eval vcons 1 vnil :: Vec Nat ? :: Vec Nat 2", "vcons 1 vnil {#1 := refl (suc err)}"),
        ("#eval fzero {n := err}", "fzero {n := err} {#1 := refl (suc err)}"),
    ]);
}

#[test]
fn a_size_counts_every_field() {
    assert_results(&[("#size vnil :: Vec Nat 0", "3"), ("#size vcons 1 vnil", "10")]);
}

#[test]
fn a_definition_by_cases_is_neutral_until_a_branch_is_chosen() {
    assert_results(&[
        ("#eval fun (n : Nat) => half (suc n)", "fun x0 => half (suc x0)"),
        ("#eval fun (n : Nat) => half (3 + n)", "fun x0 => suc (half (suc x0))"),
        ("#eval fun (xs : List Nat) => zip [1] xs", "fun x0 => zip [1] x0"),
        ("#eval fun (xs : List Nat) => zip ([] :: List Nat) xs", "fun x0 => []"),
        ("#eval fun (v : Vec Nat 1) => total (vcons 1 v)", "fun x0 => suc (total x0)"),
        ("#eval half (suc ?)", "?"),
    ]);
}

#[test]
fn a_branch_that_is_left_out_blames_the_cast_that_spoilt_the_index() {
    let ran = run("", "#eval head (vnil :: Vec Nat 0 :: Vec Nat ?)");
    ran.exits(1).prints("err\n").says("`0` clashes with `suc ?`").says("--> a.geq:2:13");
}

#[test]
fn a_branch_that_is_left_out_blames_the_match_if_no_cast_failed() {
    let loose = "def loose {A} (v : Vec A ?) : A := match v with | vcons h _ => h end";
    let ran = run("", &format!("{loose}\n#eval loose (vnil :: Vec Nat 0)"));
    ran.exits(1).prints("err\n").says("a branch that is left out").says("--> a.geq:2:36");
}

#[test]
fn a_wrong_index_is_blamed_with_both_numbers() {
    let ran = run("", "#eval fsuc fzero :: Fin 2 :: Fin ? :: Fin 1");
    ran.exits(1).says("`2` clashes with `1`").says("--> a.geq:2:7");
}

#[test]
fn an_audit_shows_only_the_implicit_arguments_that_the_others_do_not_tell() {
    let program = "\
def resize {A m n} (v : Vec A m) : Vec A n := subst (Vec A) ? v
def first {A n} (v : Vec A n) : A := head (resize {n := 1} v)
#eval first (vcons 1 (vcons 2 vnil))";
    let ran = run("--audit", program);
    ran.exits(1).prints("1\n").says("the two sides came to `2` and `1`");
    ran.says("in `resize {n := 1} (vcons 1 (vcons 2 vnil))`");
    ran.says("called from `first (vcons 1 (vcons 2 vnil))`");
}

#[test]
fn an_audit_searches_a_family() {
    run("--audit", "def p : Le 2 3 := ?").exits(0).says("1 held");
    run("--audit", "def p : Le 3 2 := ?").exits(1).says("the type `Le 3 2` has no value");
}

#[test]
fn a_refuting_call_gives_only_the_implicit_arguments_that_it_must() {
    for (definition, call) in [
        ("def f {n} (v : Vec Nat (suc n)) : Le (total v) n := ?", "f (vcons 1 vnil)"),
        ("def f {A} (xs ys : List A) : xs ++ ys == ys ++ xs := ?", "f [0] [1]"),
        ("def f {m n} (p : Le m n) : m == n := ?", "f {n := 1} leZero"),
        ("def f {n} (i j : Fin n) : i == j := ?", "f {n := 2} fzero (fsuc fzero)"),
        ("def f {n} : half n + half n == n := ?", "f {n := 1}"),
    ] {
        let ran = sandbox(definition).geq("refute a.geq --timeout 0");
        ran.exits(1).prints(&format!("#eval {call}\n"));
        assert!(!ran.stderr.contains("{#"), "{}", ran.stderr);
        run("--audit", &format!("{definition}\n#eval {call}")).exits(1).says("proof is false");
    }
}

#[test]
fn a_message_selects_a_field_that_has_a_name() {
    let program = "\
data Point : Type where | point (x y : Nat)
data Twice : Type where | twice (a : Nat) (a : Bool)
def named (p : Point) : p.x == p.y := ?
def hidden (t : Twice) : match t with | twice n _ => n end == 0 := ?";
    let ran = sandbox(program).geq("check --holes a.geq");
    ran.exits(0).shows("? : p.x == p.y").shows("? : match t with | twice x y => x end == 0");
}
