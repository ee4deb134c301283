use super::{errors, rejects};
use crate::run::Checker;

#[test]
fn one_mistake_is_one_error() {
    rejects(&[
        (
            "def f (n : Nat) : Nat := true def p : f 1 == 2 := refl #fail def q : f 1 == 3 := refl",
            "`Bool`",
        ),
        ("def T : Type := 1 def t : T := 2 #eval t t #eval match t return Nat with end", "`Nat`"),
        ("def f := (nowhere, 1) #eval f.1 + f.2", "`nowhere`"),
        ("#eval let T : Type := nowhere in let x : T := 1 in x x", "`nowhere`"),
        (
            "data D : Type where | a (x : Nowhere) | b #eval match b with | a x => x | b => 0 end",
            "`Nowhere`",
        ),
        ("data D : Type where | a | a def f (d : D) := match d with | a => 1 end", "twice"),
        ("def a := 1 def a := true #eval a + 1 #eval not a", "twice"),
        ("def f (x : Nat := x #eval f 1", "expected `)`"),
        ("data D : Type where | a (x : Nat | b\n#eval (a 1, b)", "expected `)`"),
        ("def f (b : Bool) : Choice b := if c then 1 else true", "`c`"),
        ("def a := 1\nb (n : Nat)\n  : Nat := n\n#eval b a", "expected `def` before `b`"),
        ("D : Type where | d\n#eval d :: D", "expected `data` before `D`"),
        ("data D : Type where a | b\n#eval (a, b)", "expected `|`"),
        ("#eval match 1 with | zero => 0 | succ k => k end", "`succ`"),
    ]);
}

/// A type that failed may be larger than any `?` can hold.
#[test]
fn a_failed_type_is_no_error_where_it_is_used() {
    let uses = "
        def All (A : Type) (P : Pred A) : Type := (x : A) -> P x
        def isZero : Pred Nat := fun n => n == 0
        def both (A : Type) (P Q : Pred A) : Pred A := fun x => P x ** Q x
        def Large : Type@1 := Pred Nat
        data Box (P : Pred Nat) : Type where | box (n : Nat) (p : P n)
        def some : (n : Nat) ** isZero n := (0, refl)
        def same : Pred Nat == Pred Nat := refl
        #eval ([isZero], (isZero, Nat))
        #eval (box 0 refl :: Box isZero)";
    rejects(&[
        (&format!("def Pred (A : Type) : Type := A -> Type {uses}"), "found `Type@1`"),
        (&format!("def Pred : Type -> Type := fun A => A -> Type {uses}"), "found `Type@1`"),
        (&format!("def Pred (A : Type) : Type@1 := A -> Tipe {uses}"), "`Tipe`"),
        (&format!("def Pred (A : Type) : Type@1 := nowhere {uses}"), "`nowhere`"),
        ("#eval let U : Type@1 := nowhere in fun (A : U) (a : A) => (a, A)", "`nowhere`"),
        ("def n : Nat := true def _ (P : Nat -> Type) (p : P (n & 1)) : P 1 := p", "`Bool`"),
    ]);
}

#[test]
fn a_failed_type_hides_no_mistake_of_another() {
    let mut checker = Checker::default();
    for program in [
        "def _ : Pred Nat := fun n => nowhere",
        "def _ (P : Pred true) := 0",
        "def _ (P : Pred Nat) : Nat := true",
        "def _ (P : Pred Nat) (p : P 0) := not 1",
    ] {
        let program = format!("def Pred (A : Type) : Type := A -> Type {program}");
        assert_eq!(errors(&mut checker, &program).len(), 2, "{program}");
    }
}

#[test]
fn independent_mistakes_in_one_command_are_all_found() {
    let mut checker = Checker::default();
    for program in [
        "#eval (one, two)",
        "#eval one two",
        "#eval [1, true, 1.0]",
        "#eval if 1 then 2 else true",
        "#eval let x := one in x + true",
        "#eval match one with | zero => two | suc k => k end",
        "#eval J (x => one) 1 1 two refl",
        "def f (x : One) : Nat := true",
        "def f (x : Nat) : One := x + true",
        "data D : Type where | a (x : One) | b (y : Two)",
    ] {
        assert_eq!(errors(&mut checker, program).len(), 2, "{program}");
    }
}

#[test]
fn sides_without_types_do_not_take_exponential_time() {
    let nest = format!("#eval {}nil{}", "([".repeat(200), "] == nil)".repeat(200));
    rejects(&[(&nest, "cannot infer")]);
}
