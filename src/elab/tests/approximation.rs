//! Checking by approximate normalisation.

use geq_machine::{Gc, Jit, Optimise};

use crate::limits::Limits;
use crate::report::Status;
use crate::run::{Checker, Options};

const DECLARATIONS: &str = "import Std
def w : Nat := (fun (x : ?) => x x) (fun (x : ?) => x x)
def two : Nat := (suc :: ?) 1
def Endless : Type := if 0 < w then Nat else Bool
def untyped (A : Type) : Type := ((fun (X : Type) => X) :: ?@2) A
def spin (b : Bool) : Bool := if b then spin false else spin true
";

fn options(approximate: bool) -> Options {
    let limits = Limits { fuel: Some(100_000), memory: Some(256 << 20), ..Limits::NONE };
    Options { approximate, limits, ..Options::default() }
}

/// The status of checking `program`, and its results or else its messages.
fn outcome(options: Options, program: &str) -> (Status, String) {
    let mut checker = Checker::new(options);
    let mut file = checker.check_source("test.geq", &[DECLARATIONS, program].concat());
    if file.status() != Status::Ok {
        return (file.status(), file.diagnostics().iter().map(ToString::to_string).collect());
    }
    #[cfg(feature = "cli")]
    assert_eq!(file.verify(), Ok(()), "{program}");
    let values: Vec<_> = file.run().map(|outcome| outcome.value.unwrap_or_default()).collect();
    (Status::Ok, values.join("; "))
}

/// Asserts the status of each of `programs` without approximation, and with it however code is run.
#[track_caller]
fn verdicts(exact: Status, approximate: Status, programs: &[&str]) {
    let (jit, gc, optimise) = (Jit::Always, Gc::Always, Optimise::Always);
    let compiled = Options { jit, gc, optimise, ..options(true) };
    for program in programs {
        for (options, expected) in
            [(options(false), exact), (options(true), approximate), (compiled.clone(), approximate)]
        {
            let (is_approximate, (status, text)) = (options.approximate, outcome(options, program));
            assert_eq!(status, expected, "approximate: {is_approximate}\n{program}\n{text}");
        }
    }
}

/// Asserts what each program prints without approximation, and with it.
#[track_caller]
fn prints(cases: &[(&str, [&str; 2])]) {
    for &(program, expected) in cases {
        let found = [false, true].map(|approximate| outcome(options(approximate), program));
        assert_eq!(found, expected.map(|it| (Status::Ok, it.to_owned())), "{program}");
    }
}

#[test]
fn what_waits_for_an_untyped_call_is_consistent_with_everything() {
    verdicts(
        Status::Limit,
        Status::Ok,
        &[
            "def _ : w == 0 := refl  def _ : 1 == w := refl",
            "def _ (P : Nat -> Type) (p : P w) : P err := p",
            "def _ : w + 1 == 0 := refl  def _ : w * 3 == 7 := refl  def _ : 9 - w == 10 := refl",
            "def _ : (3 <= w) == true := refl",
            "def _ : (match w with | zero => 1 | suc _ => 2 end) == 3 := refl",
            "def _ : fadd (if 0 < w then 1.0 else 2.0) 1.0 == 9.0 := refl",
            "def _ : J (_ => Nat) 1 1 5 ((fun (x : ?) => x x) (fun (x : ?) => x x)) == 6 := refl",
            "def _ : w & 1 == 1 := refl",
            "def _ : (if 0 < (w & 1) then 1 else 2) == 1 := refl",
            "def _ : ((1 :: Endless) :: Nat) == 1 := refl",
            "def f (n : Nat) : Nat := match w with | zero => n | suc _ => f n end
             def _ : f 1 == f 2 := refl",
            "def f (a b : Nat) : Nat := match a, b with | suc i, suc j => f i j | _, _ => 0 end
             def _ : f 3 w == 9 := refl",
            "def f (a b : Nat) : ? := (match a, b with | suc i, suc j => f i j | _, _ => 0 end :: Nat)
             def _ : f 3 w == 9 := refl",
            "def ack (m n : Nat) : Nat := match m with | zero => suc n
               | suc k => match n with | zero => ack k 1 | suc j => ack k (ack m j) end end
             def _ : ack 2 w == ack 3 w := refl",
            "def _ (f : Nat -> Nat) : ((if 0 < w then suc else f) 1, 1) == (f 2, 1) := refl",
        ],
    );
}

#[test]
fn the_rest_of_a_type_is_still_compared() {
    verdicts(
        Status::Rejected,
        Status::Rejected,
        &[
            "def _ : suc w == 0 := refl",
            "def _ : 1 + w == 0 := refl",
            "def _ : (two, 1) == (2, 2) := refl",
            "def _ : two & 2 == 3 := refl",
            "def _ : ((1 :: ?) :: Nat) == 2 := refl",
            "def _ : (([1] :: ?) :: List Nat) == [2] := refl",
            "def _ : ((suc :: ?) :: Nat) == 2 := refl",
            "def _ : (suc :: ? -> ?) 1 == 3 := refl",
            "def _ (f : ?) : (f 1 :: Nat) == 2 := refl",
            "def _ (n : Nat) : n + w == 2 := refl",
            "data Box : Type where | box (n : Nat) (f : Nat -> Nat)
             def _ : ((box 1 suc :: ?) :: Box).n == 2 := refl",
            "data Box : Type where | box (f : Nat -> Nat)  def _ : (box suc).f 1 == 3 := refl",
        ],
    );
}

#[test]
fn a_loop_without_recursion_ends() {
    verdicts(
        Status::Limit,
        Status::Ok,
        &[
            "def _ : ((fun (x : ?@3) => x x) (fun (x : ?@3) => x x) :: Nat) == 1 := refl",
            "def f (x : ?@2) : Nat := x (x :: ?@2 -> Nat)  def _ : f f == 1 := refl",
            "def fix (f : ?) : ? := (fun (x : ?) => f (x x)) (fun (x : ?) => f (x x))
             def _ : fix (fun x => x) == 1 := refl",
            "def apply (A : Type) (f : A -> Nat) (a : A) : Nat := f a
             def f (x : ?) : Nat := apply ? x x  def _ : f f == 1 := refl",
            "def to (A B : Type) (a : A) : B := a :: ?
             def f (x : ?) : Nat := to ? (? -> Nat) x x  def _ : f f == 1 := refl",
            "def f (x : ?) : Nat := (x & x) x  def _ : f f == 1 := refl",
            "def f (x : ?) : Nat := J (A => A) ? (? -> Nat) x (? :: ? ==[Type] (? -> Nat)) x
             def _ : f f == 1 := refl",
            "def f (x : ?) : Nat := x.1 x  def _ : f (f, 0) == 1 := refl",
        ],
    );
}

#[test]
fn so_does_one_through_a_function_in_data() {
    let program = |data: &str, ty: &str, pattern: &str, argument: &str| {
        format!(
            "{data} def g (x : ?) : Nat := match (x :: {ty}) with | {pattern} => f x | _ => 0 end
             def _ : g ({argument}) == 3 := refl"
        )
    };
    let programs = [
        program("data D : Type where | mk (f : ? -> Nat) | no", "D", "mk f", "mk g"),
        program("data D (A : Type) : Type where | mk (f : A -> Nat) | no", "D ?", "mk f", "mk g"),
        program("data D : Type where | mk (fs : List (? -> Nat))", "D", "mk [f]", "mk [g]"),
        program("data D : Type where | mk (p : Nat ** (? -> Nat))", "D", "mk (1, f)", "mk (1, g)"),
        program(
            "data A : Type where | a (b : B) with data B : Type where | b (f : ? -> Nat) | c (a : A)",
            "A",
            "a (c (a (b f)))",
            "a (c (a (b g)))",
        ),
        program(
            "def F (b : Bool) : Type := if b then ? -> Nat else Nat
             data D : Type where | mk (b : Bool) (f : F b)",
            "D",
            "mk true f",
            "mk true g",
        ),
        "data E : Type@1 where | wrap (f : ?@2 -> Nat)
         def g (x : ?@2) : Nat := (x :: E).f x  def _ : g (wrap g) == 3 := refl"
            .to_owned(),
        "data D : Type where | mk (p : ? ==[? -> Nat] ?)
         def g (x : ?) : Nat := J (f => if 0 < f x then Nat else Nat) ? ? ? (x :: D).p
         def _ : g (mk (refl g)) == 3 := refl"
            .to_owned(),
        // The call is made by `&`, for the type of a later field.
        "data D : Type where | mk (f : ? -> Nat) (a : ?) (v : if 0 < f a then Nat else Nat)
         def g (x : ?) : Nat := ((x & (mk ? x ? :: ?)) :: D).v :: ?
         def _ : g (mk g ? ?) == 3 := refl"
            .to_owned(),
    ];
    verdicts(Status::Limit, Status::Ok, &programs.each_ref().map(String::as_str));
}

#[test]
fn a_type_that_is_an_approximation_acts_as_the_unknown_type() {
    verdicts(
        Status::Limit,
        Status::Ok,
        &[
            "def _ : Endless := fun x => x",
            "def _ : Endless := (1, 2)",
            "def _ : Endless := [1]",
            "def _ : Endless := some 1",
            "def _ : Endless := refl",
            "def _ (x : Endless) : Nat := x 1 + x.1",
            "def _ (x : Endless) : Nat := match x with | zero => 1 | suc k => k end",
            "def _ (x : Endless) : Nat := match x with | [] => 1 | cons (a, _) _ => a end",
            "def _ (x : Endless) : Nat := match x with | refl => 1 end",
            "def _ (x : Endless) : Nat := J (_ => Nat) 1 1 0 x",
            "def _ (x : Endless) : Nat := length x",
            "def _ (A : if 0 < w then Type else Type) (a : A) : A := a",
            "def _ (v : Vec Nat w) : Nat := match v with | vcons h _ => h end",
            "def _ (v : Vec Nat w) : Nat := match v with | vnil => 0 end",
            "def _ (e : (if 0 < w then 1.0 else 2.0) == 3.0) : Nat := match e with end",
            "def _ (e : true ==[Endless] false) : Nat := match e with end",
            "def _ (P : Nat -> Type) (n : Nat) (e : n == w) (p : P n) : P 2 :=
               match e with | refl => p end",
        ],
    );
}

#[test]
fn the_cast_is_kept_and_queries_run_exactly() {
    let same = |result| [result; 2];
    prints(&[
        ("#eval two  #eval (refl :: two == 2)", same("2; refl 2")),
        ("def f : untyped (Nat -> Nat) := fun x => x  #eval f 1  #check f 1", same("1; Nat")),
        ("def p : untyped (Nat ** Bool) := (1, true)  #eval (p.2, p.1)", same("(true, 1)")),
        (
            "def size {n : Nat} (v : Vec Nat n) : Nat := n
             def v : Vec Nat two := vcons 1 (vcons 2 vnil)  def n : Nat := size v  #eval n",
            same("2"),
        ),
    ]);
    for (program, result) in [
        ("def e : two == 5 := refl  #eval e", "refl (suc (suc err))"),
        ("def b : untyped Bool := 1  #eval b", "err"),
        ("def b (n : untyped Nat) : untyped Bool := n  #eval b 1", "err"),
        ("def e : Endless := 1  #eval fun (_ : Nat) => (fun (_ : ?) => 1) (e 1)", "fun x0 => 1"),
    ] {
        assert_eq!(outcome(options(true), program), (Status::Ok, result.to_owned()), "{program}");
    }
}

#[test]
fn messages_and_holes_end() {
    let options = Options { holes: true, ..options(true) };
    let program = "def _ (x : Endless) : w == 1 := ?  def _ (v : Vec Nat (suc w)) : Vec Nat 0 := v";
    let mut checker = Checker::new(options);
    let file = checker.check_source("test.geq", &[DECLARATIONS, program].concat());
    assert_eq!(file.status(), Status::Rejected);
    assert!(file.diagnostics()[0].message.ends_with("found `Vec Nat (suc w)`"));
    assert_eq!(file.holes().last().map(|hole| &hole.goal[..]), Some("w == 1"));
}

#[test]
fn a_limit_in_an_untyped_call_suggests_it() {
    let suggests = |approximate, program: &str| {
        let (status, messages) = outcome(options(approximate), program);
        assert_eq!(status, Status::Limit, "{program}");
        messages.contains("`--approximate`")
    };
    for program in [
        "def _ : w == 0 := refl",
        "def _ : Endless := fun x => x",
        "def _ (n : Nat) : Nat := let m := w + n in (fun (_ : m == 0) => 1) refl",
        "def _ : (spin :: ?) true == true := refl",
        "def n : Nat := ((fun (_ : Nat) => n) :: ?) 0  def _ : n == 0 := refl",
        "#fail def _ : w == 0 := refl",
    ] {
        assert!(suggests(false, program), "{program}");
    }
    for program in [
        "def _ : spin true == true := refl",
        "def _ : (spin (true :: ?) :: ?) == true := refl",
        "def _ : (two, spin true) == (2, true) := refl",
        "def n : Nat := n + 1  def _ : n == 0 := refl",
    ] {
        assert!(!suggests(false, program) && !suggests(true, program), "{program}");
    }
}

/// Each is a row of the manual's table of exceptions.
mod exceptions {
    use super::*;

    #[test]
    fn what_is_accepted_exactly_may_be_rejected() {
        verdicts(
            Status::Ok,
            Status::Rejected,
            &[
                "#fail def _ : two == 5 := refl",
                "data R : Type where | r (n : Nat)  def _ (x : untyped R) : Nat := x.n",
                "data D : Type where | d : untyped D",
                "def Types : Type@1 := ((fun (X : Type@1) => X) :: ?@3) (List@1 Type)
                 def _ : Types := cons Nat ([] :: List@1 Type)",
                "def _ (P : Nat -> Type) (n : Nat)
                   (e : untyped (n == 0)) (p : P n) : P 0 := match e with | refl => p end",
                "def _ (P : Bool -> Type) (p : P (true & (not :: ?) true)) : P err := p",
            ],
        );
    }

    #[test]
    fn what_a_definition_infers_from_an_approximation_is_unknown() {
        prints(&[
            ("def f : untyped (Nat -> Nat) := suc  def y := f 1  #eval y", ["2", "(2 :: ?)"]),
            (
                "def size {n : Nat} (v : Vec Nat n) : Nat := n  def v : untyped (Vec Nat 0) := vnil
                 def n : Nat := size v  #eval n",
                ["0", "?"],
            ),
        ]);
    }

    #[test]
    fn a_loop_that_takes_no_function_through_the_unknown_type_does_not_end() {
        verdicts(
            Status::Limit,
            Status::Limit,
            &[
                "def _ : spin true == true := refl",
                "data D : Type where | mk (f : D -> Nat)  def g (d : D) : Nat := d.f d
                 def _ : g (mk g) == 0 := refl",
                "data App (F : Type -> Type) (A : Type) : Type where | mk (v : F A)
                 def via (X : Type) (v : ?) : ? := v :: X
                 def F (X : Type) : Type :=
                   if 0 < (via (X & App ? X) (mk 1 :: App ? ?) :: App (fun _ => Nat) ?).v then Nat else Nat
                 def _ : F (App F ?) := 1",
            ],
        );
    }
}
