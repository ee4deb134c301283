//! How results are printed, and that they read back.

use crate::sandbox::Sandbox;

const DECLARATIONS: &str = "
data Tree (A : Type) : Type where | leaf (value : A) | node (left right : Tree A)
def full (A : Type) (a : A) (n : Nat) : Tree A :=
  match n with | zero => leaf a | suc k => let t := full A a k in node t t end
";

fn run(options: &str, program: &str) -> String {
    let ran = Sandbox::with(&[("a.geq", program)]).geq(&format!("run {options} a.geq"));
    assert!(matches!(ran.status, Some(0 | 1)), "{program}\n{}", ran.stderr);
    ran.stdout.trim_end().to_owned()
}

fn eval(options: &str, term: &str, ty: &str) -> String {
    run(options, &format!("{DECLARATIONS}#eval ({term}) :: {ty}"))
}

#[test]
fn normal_forms_print_as_they_are_written() {
    for (form, ty) in [
        ("(Nat -> Nat) -> Nat -> Nat", "Type"),
        ("Nat -> (x0 : (x0 : Nat) -> x0 == 0) -> x0 0 == x0 0", "Type"),
        ("(1 == 1) == (Nat -> Nat)", "Type@1"),
        ("Sigma Nat (fun x0 => x0 == 1)", "Type"),
        ("List@1 Type", "Type@1"),
        ("[Nat, Bool]", "List@1 Type"),
        ("([], (cons 1 ?, suc ?))", "List Nat ** List Nat ** Nat"),
        ("fun x0 x1 => 2 & add x1 1 & x0", "Nat -> Nat -> Nat"),
        ("fun x0 => (x0 :: Nat)", "? -> Nat"),
        ("fun x0 x1 => J (x2 => x2 == 0) 0 x0 (refl 0) x1", "(n : Nat) -> 0 == n -> n == 0"),
        (
            "fun x0 => suc match x0 return Nat rec x1 with | zero => 0 | suc x2 => x1 x2 end",
            "Nat -> Nat",
        ),
        (
            "fun x0 => match x0 as x1 return x1 == x1 with | false => refl false | true => refl true end",
            "(b : Bool) -> b == b",
        ),
    ] {
        assert_eq!(eval("", form, ty), form);
    }
}

#[test]
fn an_injected_function_keeps_its_parentheses() {
    assert_eq!(eval("", "fun x => x", "?"), "((fun x0 => x0) :: ?)");
}

#[test]
fn signs_need_parentheses_only_as_arguments() {
    let minus = |float| format!("fmul (fsub 0.0 1.0) {float}");
    assert_eq!(
        eval("", &format!("[{}, {}]", minus("0.0"), minus("2.0")), "List Float"),
        "[-0.0, -2.0]"
    );
    assert_eq!(
        eval("", &format!("leaf ({})", minus("(fdiv 1.0 0.0)")), "Tree Float"),
        "leaf (-inf)"
    );
}

#[test]
fn only_the_prelude_has_notation() {
    let program = "data Nat : Type where | zero | suc (n : Nat)
                   data List (A : Type) : Type where | nil | cons (h : A) (t : List A)
                   data Sigma : Type where | pair (a : Nat) (b : List Bool)
                   #eval (pair (suc zero) (cons true nil), [1])";
    assert_eq!(run("", program), "(pair (suc zero) (cons true nil), [1])");
}

#[test]
fn a_binder_does_not_hide_a_constant() {
    assert_eq!(
        run("", "data T : Type where | x0 #eval fun (t : T) => [t, x0]"),
        "fun x1 => [x1, x0]"
    );
}

#[test]
fn only_an_error_outside_every_binder_is_status_1() {
    for (term, status) in
        [("[1, err]", 1), ("(err :: Type) -> Nat", 1), ("Nat -> (err :: Type)", 0)]
    {
        Sandbox::with(&[("a.geq", &format!("#eval {term}"))]).geq("run a.geq").exits(status);
    }
}

#[test]
fn shared_results_read_back() {
    for (term, ty) in [
        ("full Nat 1 3", "Tree Nat"),
        ("fun x => full Nat (x + 1) 3", "Nat -> Tree Nat"),
        ("full (Nat -> Nat) (fun x => x + x) 2", "Tree (Nat -> Nat)"),
        ("let p := ([1], true) in [p, p]", "List (List Nat ** Bool)"),
        ("let f := fun (x : Nat) => suc x in (f, f)", "(Nat -> Nat) ** (Nat -> Nat)"),
        ("let T := List Nat -> Bool in T -> T", "Type"),
    ] {
        let shared = eval("--share", term, ty);
        assert!(shared.contains("let "), "{shared}");
        assert_eq!(eval("", &shared, ty), eval("", term, ty), "{shared}");
    }
}

#[test]
fn shared_untyped_results_read_back() {
    let sandbox =
        Sandbox::with(&[("a.lam", "let twice = \\t.x0 t t in \\y.twice (twice (twice y))")]);
    let shared = "\\x1.let x2 = x0 x1 x1 in let x3 = x0 x2 x2 in x0 x3 x3\n";
    sandbox.geq("run --share a.lam").exits(0).prints(shared);
    sandbox.write("b.lam", shared);
    sandbox.geq("run b.lam").prints(&sandbox.geq("run a.lam").stdout);
}
