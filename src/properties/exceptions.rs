//! Where the theorems do not hold. Each test shows the smallest counterexample that is known, so
//! that a change which mends one does not go unnoticed.

use super::lab::Lab;
use super::{Case, Unconfirmed};
use crate::reference::Options;

/// The printed result of the one query of a program.
fn result(text: &str) -> Case<String> {
    let mut lab = Lab::new();
    let [query] = lab.queries(text)?;
    lab.result(query.term)
}

#[track_caller]
fn assert_rejected(text: &str) {
    let case = Lab::new().load(text).map(drop);
    assert!(matches!(case, Err(Unconfirmed::Refuted(_))), "{text}: {case:?}");
}

/// Asserts that `program` is well typed with `precise` for its `HOLE`, and not with `unknown`.
#[track_caller]
fn assert_breaks_typing(program: &str, precise: &str, unknown: &str) {
    Lab::new().load(&program.replace("HOLE", precise)).unwrap();
    assert_rejected(&program.replace("HOLE", unknown));
}

/// Asserts that `program` gives `true` with `precise` for its `HOLE`, and `err` with `unknown`.
#[track_caller]
fn assert_adds_an_error(program: &str, precise: &str, unknown: &str) {
    let results = [precise, unknown].map(|part| result(&program.replace("HOLE", part)).unwrap());
    assert_eq!(results, ["true", "err"]);
}

#[test]
fn static_guarantee_and_a_proof_that_a_type_eliminates() {
    let program = "
        def Along (P : Bool -> Type) (e : 1 == 1) : Type := P (J (_ => Bool) 1 1 true e)
        def _ (P : Bool -> Type) (e : 1 == 1) (p : Along P e) : Along P HOLE := p";
    assert_breaks_typing(program, "e", "?@0");
}

#[test]
fn static_guarantee_and_an_error_inside_a_type() {
    let program = "
        def _ (P : ? ==[Bool] ? -> Type) (p : P (? :: true == false)) : P (? :: HOLE ==[Bool] false) := p";
    assert_breaks_typing(program, "true", "?@0");
}

#[test]
fn static_guarantee_and_a_stuck_witness_inside_a_type() {
    let program = "
        def _ (P : ? ==[Nat] ? -> Type) (n : Nat) (p : P (? :: n == 1)) : P (? :: HOLE ==[Nat] 1) := p";
    assert_breaks_typing(program, "n", "?@0");
}

#[test]
fn static_guarantee_and_a_neutral_proof_that_is_cast_inside_a_type() {
    let program = "
        def _ (P : 1 == 1 -> Type) (e : 1 == 1) (p : P e) : P (HOLE :: 1 ==[Nat] ?) := p";
    assert_breaks_typing(program, "e", "?@0");
}

#[test]
fn static_guarantee_and_a_proof_that_a_higher_function_gives() {
    let program = "
        def same (_ : Type@1) : Bool == Bool := refl
        def _ : Bool := J (A => A) Bool Bool true (HOLE Type)";
    assert_breaks_typing(program, "same", "?@2");
}

#[test]
fn static_guarantee_and_a_family_whose_result_is_in_a_lower_universe() {
    let program = "
        def Constant (_ : Type@1) : Type := Nat
        def _ : Type := HOLE Type -> Nat";
    assert_breaks_typing(program, "Constant", "?@2");
}

#[test]
fn both_guarantees_and_data_of_a_higher_level() {
    let pair = "Sigma@1 Type (fun _ => Type)";
    assert_breaks_typing("def _ (p : HOLE) : Type := p.1 -> Nat", pair, "?@2");
    let program = "#eval match ([Nat] :: List@1 Type) :: HOLE return Bool with
        | nil => false | cons _ _ => true end";
    assert_adds_an_error(program, "List@1 Type", "?@2");
}

#[test]
fn dynamic_guarantee_and_a_function_cast_below_its_universe() {
    let program = "
        def f (_ : Type) : ? := true
        #eval (f :: HOLE :: ?) ? :: Bool";
    assert_adds_an_error(program, "Type -> ?", "?@2");
}

#[test]
fn dynamic_guarantee_and_a_small_function_that_was_in_a_higher_unknown_type() {
    let program = "#eval (not :: ?@2 :: HOLE) false :: Bool";
    assert_adds_an_error(program, "Bool -> Bool", "?@1");
}

#[test]
fn preservation_and_composed_types_whose_parts_differ_in_universe() {
    let keeps_its_type = |term: &str| {
        let mut lab = Lab::new();
        let [query] = lab.queries(&format!("#eval {term}"))?;
        lab.keeps_its_type(query.term, query.ty, Options::default())
    };
    keeps_its_type("(?@2 -> Nat) & (?@2 -> ?)").unwrap();
    let case = keeps_its_type("(?@2 -> Nat) & (? -> ?@2)");
    assert!(matches!(case, Err(Unconfirmed::Refuted(_))), "{case:?}");
}

#[test]
fn a_cast_tells_a_neutral_function_from_its_eta_expansion() {
    let cast = |function| {
        result(&format!("#eval fun (f : Nat -> Nat) => ({function}) :: Nat -> Nat :: ? -> Nat"))
            .unwrap()
    };
    assert_eq!(cast("f"), "fun x0 => (x0 :: ? -> Nat)");
    assert_eq!(cast("fun x => f x"), "fun x0 x1 => x0 (x1 :: Nat)");
}

#[test]
fn some_printed_results_do_not_check_back() {
    let explicit = |term: &str, ty: &str| {
        let mut lab = Lab::new();
        let [query] = lab.queries(&format!("#eval ({term}) :: {ty}"))?;
        lab.explicit_result(query.term).map(|(_, text)| text)
    };
    let (ty, printed) = ("(A : Type) -> A", "fun x0 => ((fun x1 => x1) :: x0)");
    assert_eq!(explicit("fun A => (fun x => x) :: ? :: A", ty).unwrap(), printed);
    assert_rejected(&format!("#eval ({printed}) :: {ty}"));
}

#[test]
fn retraction_and_a_germ_that_was_in_a_higher_unknown_type() {
    assert_adds_an_error("#eval (not :: ? :: HOLE :: ?) false :: Bool", "?@1", "?@2");
    let program = "
        def f (_ : Type) : ? := not
        #eval (f :: HOLE :: Type -> ?) Nat false :: Bool";
    assert_adds_an_error(program, "Type -> ?", "?@2");
    let proof = |via| result(&format!("#eval refl 1 :: ? :: {via} :: ? :: 1 == 1")).unwrap();
    assert_eq!(["?@1", "?@2"].map(proof), ["refl 1", "refl err"]);
}

#[test]
fn greatest_lower_bound_and_a_field_that_was_in_a_higher_unknown_type() {
    let program = "
        data Packed : Type@2 where | pack (A : Type@1) (x : A)
        def f (_ : Type) : ? := not
        #eval match pack HOLE f & pack (Type -> ?) ? return Bool with
          | pack _ g => (g :: ?@2) Nat false end";
    assert_adds_an_error(program, "(Type -> ?)", "?");
}

#[test]
fn lower_bound_and_a_type_that_is_too_large_for_the_unknown_type() {
    assert_eq!(result("#eval (Type -> Type) & (? -> Type)").unwrap(), "Type -> Type");
    let program = "
        def passes (T : Type@1) : Bool :=
          true :: ? :: (((fun (A : Type) => A) :: ?@2 :: T :: ?@2) Bool :: Type) :: ? :: Bool
        #eval passes (HOLE)";
    assert_adds_an_error(program, "(Type -> Type) & (? -> Type)", "? -> Type");
}

/// Semantic precision wants the less precise term to end wherever the more precise one does.
#[test]
fn the_conjectures_and_a_part_that_diverges() {
    let omega = "def omega : Nat := (fun (x : ?) => x x) (fun (x : ?) => x x)";
    for (failing, diverging) in [
        ("omega :: ? :: Bool :: ? :: Nat", "omega :: ? :: Nat"),
        ("(0 & suc omega) <= 1", "suc omega <= 1"),
        ("(err :: Nat) & omega", "omega & err"),
    ] {
        let cases = [failing, diverging].map(|term| result(&format!("{omega}\n#eval {term}")));
        assert!(matches!(&cases, [Ok(it), Err(Unconfirmed::Vacuous)] if it == "err"), "{cases:?}");
    }
}

/// No context tells the two results apart. The machine regroups functions by law 2, so it may give
/// the one where the reference gives the other.
#[test]
fn associativity_and_an_error_that_is_injected() {
    let operands = ["(Bool -> ?)", "(Nat -> ?)", "((x : ?) -> x ==[?] ?)"];
    let [a, b, c] = operands;
    assert_eq!(result(&format!("#eval ({a} & {b}) & {c}")).unwrap(), "err -> err == ?");
    assert_eq!(result(&format!("#eval {a} & ({b} & {c})")).unwrap(), "err -> (err :: ?) == ?");
    let [f, g, h] = operands.map(|body| format!("(fun (_ : Nat) => {body})"));
    let case = result(&format!("#eval ({f} & ({g} & {h})) 0"));
    assert!(matches!(case, Err(Unconfirmed::Refuted(_))), "{case:?}");
}
