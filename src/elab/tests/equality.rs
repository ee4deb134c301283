use super::{prints, rejects};

#[test]
fn refl_is_cast_to_the_expected_equality() {
    prints(&[
        (
            "#eval refl :: 1 + 1 == 2 #eval refl :: ? == 1 #eval refl :: 1 == ?",
            "refl 2; refl 1; refl 1",
        ),
        ("#eval refl :: ? #eval refl 1 :: ?", "(refl ? :: ?); (refl (1 :: ?) :: ?)"),
        ("#eval refl nil :: [] ==[List Nat] [] #eval refl ? :: 1 == 2", "refl []; refl (suc err)"),
    ]);
    rejects(&[
        ("#eval refl", "cannot infer the type of `refl`"),
        ("#eval refl :: 1 == 2", "does not prove `1` equal to `2`"),
        ("#eval refl 1 :: 2 == 2", "expected `2 == 2`, found `1 == 1`"),
        ("#eval refl :: Nat", "expected `Nat`, found `refl`"),
    ]);
}

#[test]
fn two_sides_take_the_type_of_the_first_that_has_one() {
    prints(&[
        ("#eval nil == [1] #eval ? == 1 #eval err == 1", "[] == [1]; ? == 1; err == 1"),
        ("#eval (1, nil) == (1, [2])", "(1, []) == (1, [2])"),
        ("#eval (fun x => x) == suc", "(fun x0 => x0) == (fun x0 => suc x0)"),
        ("#eval nil == ? #eval ?@0 == 1", "([] :: ?) == ?; ? == (1 :: ?)"),
        ("#check ? == ? #check Nat == ?", "Type; Type@1"),
        ("#check ? & 1 #check ? & ? #check [?] & [1]", "Nat; ?; List ?"),
    ]);
    rejects(&[
        ("#eval nil == nil", "cannot infer the parameter `A` of the constructor `nil`"),
        ("#eval err == err", "cannot infer the type of either side"),
        ("#eval 1 & true", "expected `Nat`, found `Bool`"),
    ]);
}

#[test]
fn composition_passes_the_expected_type_on() {
    prints(&[("#eval (cons 1 ? & cons ? nil) :: List Nat #eval (1 & true) :: ?", "[1]; err")]);
}

#[test]
fn j_takes_its_type_from_the_proof_or_else_from_the_endpoints() {
    prints(&[
        ("#eval J (x => Nat) nil nil 2 (refl (nil {Nat}))", "2"),
        ("#eval J (x => x == 1) 1 1 refl refl", "refl 1"),
        ("#eval J (x => x == x) 1 1 refl (refl 1 :: ?)", "refl (1 :: ?)"),
        ("#eval J (A => A) Nat Nat 3 ? #eval J (A => A) Nat Bool 3 ?", "3; err"),
        ("#eval J (x => Nat -> Nat) 1 1 suc refl 3", "4"),
    ]);
    rejects(&[
        ("#eval J (x => Nat) 1 2 0 (refl 1)", "expected `1 == 2`, found `1 == 1`"),
        ("#eval J (x => Nat) 1 1 0 true", "expected a proof of an equality"),
        (
            "#eval J (x => Nat) nil nil 0 refl",
            "cannot infer the parameter `A` of the constructor `nil`",
        ),
    ]);
}
