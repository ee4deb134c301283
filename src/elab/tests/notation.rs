use super::{prints, rejects};

#[test]
fn a_constructor_takes_its_parameters_from_the_expected_type_or_from_braces() {
    prints(&[
        ("#eval vnil refl :: Vec Nat 0 #check vnil {Nat} {0} refl", "vnil (refl 0); Vec Nat 0"),
        ("#eval cons 1 nil :: ? #eval cons {?} 1 nil :: List Nat", "([(1 :: ?)] :: ?); [1]"),
        ("def L (n : Nat) := List Nat #eval (cons 1) nil :: L 2", "[1]"),
    ]);
    rejects(&[
        ("#eval nil", "cannot infer the parameter `A` of the constructor `nil`"),
        ("#eval vnil {Nat} refl", "has 2 parameters, but the braces give 1"),
        ("#eval not {Nat} true", "`not` takes no implicit argument"),
        ("#eval nil :: Nat", "expected `Nat`, found the constructor `nil`"),
        ("#eval suc 1 2", "has 1 field, but is given 2"),
    ]);
}

#[test]
fn a_constructor_with_too_few_fields_is_a_function() {
    prints(&[
        ("#eval suc #check cons {Nat} 1", "fun x0 => suc x0; List Nat -> List Nat"),
        ("#eval cons :: ? -> ? -> List Nat", "fun x0 x1 => cons (x0 :: Nat) (x1 :: List Nat)"),
        ("#eval (cons 1 :: ?) [2] :: List Nat", "[1, 2]"),
        ("#eval (pair :: (x : Nat) -> x == 1 -> (y : Nat) ** y == 1) 1 refl", "(1, refl 1)"),
    ]);
    rejects(&[
        ("#eval cons 1 :: List Nat", "has 2 fields, but is given 1"),
        ("#eval suc :: Bool -> Nat", "expected `Nat`, found `Bool`"),
    ]);
}

#[test]
fn lists_and_tuples_have_types_of_their_own() {
    prints(&[
        ("#check [[1], []] #check [?, 1] #check [Nat]", "List (List Nat); List ?; List@1 Type"),
        ("#check (1, true, 1.0)", "Sigma Nat (fun x0 => Sigma Bool (fun x1 => Float))"),
        ("#eval (Nat, Bool).2 #eval ((1, 2, 3) :: ?).2.1", "Bool; (2 :: ?)"),
        ("def p : (b : Bool) ** Choice b := (true, 1) #eval p.2 + 1", "2"),
    ]);
    rejects(&[
        ("#eval []", "cannot infer the type of a list"),
        ("#eval [1, true]", "expected `Nat`, found `Bool`"),
        ("#eval (1, 2, 3) :: Nat ** Nat", "expected `Nat`, found a tuple"),
        ("#eval (1).1", "expected a pair"),
    ]);
}

#[test]
fn notation_means_the_prelude_whatever_shadows_it() {
    prints(&[
        ("def add (m n : Nat) := m #eval (add 1 2, 1 + 2)", "(1, 3)"),
        ("#eval (fun (mul : Bool) => 2 * 3 - 1 <= 5) false", "true"),
        ("data Two : Type where | true | false #eval if 1 < 2 then false else true", "false"),
        ("data List : Type where | nil | pair #eval ([1], nil)", "([1], nil)"),
    ]);
}
