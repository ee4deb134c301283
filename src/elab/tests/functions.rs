use super::{prints, rejects};

#[test]
fn the_unknown_and_the_error_take_the_expected_type() {
    prints(&[
        ("#check ? #check (? :: Nat) #eval (? :: Nat -> Nat)", "?; Nat; fun x0 => ?"),
        ("#eval (err :: Nat) #eval (? :: (err :: Type))", "err; err"),
        ("#eval ? 1 2 #eval (? 1).1 #eval if ? then 1 else 2", "?; ?; ?"),
    ]);
    rejects(&[
        ("#eval err", "cannot infer the type of `err`"),
        ("#eval 1 :: (err :: Type)", "expected `err`, found `Nat`"),
    ]);
}

#[test]
fn a_function_takes_its_domain_from_the_expected_type() {
    prints(&[
        ("#eval ((fun x y => x) :: Nat -> Bool -> Nat) 1 true", "1"),
        ("#eval ((fun A a => a) :: (A : Type) -> A -> A) Nat 1", "1"),
        ("#eval ((fun (x : ?) => x) :: Nat -> Nat) 1", "1"),
        ("#eval ((fun (n : ?) => refl) :: (n : Nat) -> n == n) 2", "refl 2"),
    ]);
    rejects(&[
        ("#eval fun x => x", "cannot infer the type of `x`"),
        ("#eval (fun x y => x) :: Nat -> Nat", "expected `Nat`, found a function"),
        ("#eval (fun (x : Bool) => 1) :: Nat -> Nat", "a function on `Nat`, found one on `Bool`"),
    ]);
}

#[test]
fn a_function_is_injected_into_the_unknown_type() {
    prints(&[
        ("#eval (fun x y => x) :: ?", "((fun x0 => ((fun x1 => x0) :: ?)) :: ?)"),
        ("#eval ((fun (x : Nat) => x) :: ?) true", "(err :: ?)"),
        ("#eval ((fun A (a : A) => a) :: Any1) Nat 1", "(1 :: ?)"),
    ]);
}

#[test]
fn the_expected_type_may_be_computed() {
    let arity = "def F (n : Nat) : Type := match n with | zero => Nat | suc k => Nat -> F k end
                 def sum (n : Nat) : Nat -> F n :=
                   match n with | zero => fun a => a | suc k => fun a b => sum k (a + b) end";
    prints(&[(
        &format!("{arity} #eval sum 2 1 2 3 #check sum 1 #eval (suc :: F 1) 1 #check sum ? 1"),
        "6; Nat -> Nat -> Nat; 2; ?",
    )]);
    rejects(&[(&format!("{arity} #eval sum 1 1 2 3"), "too many arguments")]);
}

#[test]
fn let_is_transparent_and_passes_the_expected_type_on() {
    prints(&[
        ("#eval let A := Nat in let x : A := 1 in x + 1", "2"),
        ("#eval let f := fun (x : Nat) => x in (refl :: f 1 == 1)", "refl 1"),
        ("#eval (let x := 1 in nil) :: List Nat", "[]"),
        ("#check fun (x : Nat) => let y := x in refl y", "(x0 : Nat) -> x0 == x0"),
    ]);
}

#[test]
fn data_types_and_primitives_are_ordinary_functions() {
    prints(&[
        ("#eval Vec Nat #check Vec", "fun x0 => Vec Nat x0; Type -> Nat -> Type"),
        ("#eval fadd 1.0 #eval (fadd :: ?) 1.0 2.0", "fun x0 => fadd 1.0 x0; (3.0 :: ?)"),
    ]);
}

#[cfg(feature = "cli")]
#[test]
fn convertible_types_need_no_cast() {
    let casts = |program| {
        let mut checker = crate::Checker::default();
        let listing: Result<String, _> =
            checker.check_source("test.geq", program).listing().collect();
        listing.unwrap().matches(" <= ").count()
    };
    assert_eq!(casts("def N := Nat def f (x : N) : 1 + x == suc x := refl #eval f (1 + 1)"), 0);
    assert_eq!(casts("def U := (? :: Type) def f (x : List U) : List ? := x"), 0);
    assert_eq!(casts("def f (x : List Nat) : List ? := x"), 1);
}
