use super::{prints, rejects};

#[test]
fn universes_are_explicit_and_not_cumulative() {
    prints(&[
        ("#check Type@2 #check Nat -> Type #check ?@2 -> Nat", "Type@3; Type@1; Type@1"),
        ("#eval suc@0 1 :: Nat@0", "2"),
        ("data Big : Type@1 where | big (A : Type) (a : A) #check big Nat 1", "Big"),
    ]);
    rejects(&[
        ("#eval Nat :: Type@1", "expected `Type@1`, found `Type`"),
        ("#eval Nat@1", "`Nat` takes no level"),
        ("#eval (A : Type) ** A", "must be in one universe"),
        ("data Big : Type where | big (A : Type)", "too large for `Big`"),
    ]);
}

#[test]
fn only_an_unknown_type_above_level_zero_holds_types() {
    prints(&[
        ("#eval 1 :: (Nat :: Any1) #eval Nat :: ? :: Type", "1; err"),
        ("def f (A : ?@2) : Type := A #eval f Nat", "Nat"),
    ]);
    rejects(&[
        ("def f (A : ?) (a : A) := a", "expected a type, found a term of type `?`"),
        ("#eval [true] :: List Bool :: List (Bool :: ?)", "expected `List ((Bool :: ?) :: Type)`"),
    ]);
}

/// The match is checked twice, and the second time must hold the type of `x` to `Type` again.
#[test]
fn a_level_is_forgotten_with_the_inference_that_gave_it() {
    rejects(&[(
        "def Is (n : Nat) : Type := n == 0
        def Small (n : Nat) (e : Is n) : Type :=
          let f := fun x => 0 in
          let t : Type := match n with | zero => (let w : Is 0 := e in f == f) | suc k => Nat end in
          let u := f Nat in t",
        "mismatched types",
    )]);
}

#[test]
fn a_template_has_an_instance_at_each_level() {
    prints(&[
        ("#eval id@1 Type Nat #check id@3", "Nat; (x0 : Type@3) -> x0 -> x0"),
        (
            "def up@i : Type@(i+2) := id@(i+2) Type@(i+1) Type@i -> Type@(i+1) #eval up@1",
            "Type@1 -> Type@2",
        ),
        ("#eval cons Nat nil :: List@1 Type #check cons@1 {Type} Nat nil", "[Nat]; List@1 Type"),
    ]);
    rejects(&[
        ("#eval id Type Nat", "expected `Type`, found `Type@1`"),
        ("#eval nil@2 :: List@1 Type", "expected `List@1 Type`"),
        ("def f@i := Type@j", "unknown level variable `j`"),
    ]);
}

#[test]
fn inside_a_template_its_bare_name_is_the_same_instance() {
    prints(&[
        (
            "def f@i (n : Nat) : Type@(i+1) := match n with | zero => Type@i | suc k => f k end
             #eval f@2 3 #eval fun (n : Nat) => f@2 n",
            "Type@2; fun x0 => f@2 x0",
        ),
        (
            "data T@i (A : Type@i) : Type@i where | t (x : T A) #check t@1 {Type}",
            "T@1 Type -> T@1 Type",
        ),
    ]);
}

#[test]
fn a_template_is_checked_at_a_level_when_that_is_first_used() {
    prints(&[("def g@i : Type@(i+1) := Type #eval g #fail #eval g@1", "Type")]);
    rejects(&[
        ("def g@i : Type@(i+1) := Type #eval g@1", "`g@1` does not check"),
        ("def g@i : Nat := true #eval g@1", "expected `Nat`, found `Bool`"),
    ]);
}

#[test]
fn a_template_keeps_the_names_of_the_place_where_it_is_declared() {
    prints(&[("def t@i : Bool := not true def not := 3 #eval t@1", "false")]);
}
