//! What observation tells apart, and what it does not.

use geq_machine::Budget;

use crate::properties::lab::Lab;
use crate::reference::Options;
use crate::reference::observation::{Leeway, observe};

/// Whether `a` is found to be below `b`, and `b` below `a`.
fn order(leeway: Leeway, [a, b, ty]: [&str; 3]) -> [bool; 2] {
    let mut lab = Lab::new();
    let [a, b] = lab.queries(&format!("#eval ({a}) :: {ty}\n#eval ({b}) :: {ty}\n")).unwrap();
    [[a.term, b.term], [b.term, a.term]].map(|terms| {
        let found = observe(lab.program(), terms, leeway, Options::default(), &Budget::default());
        found.unwrap().difference.is_none()
    })
}

#[track_caller]
fn assert_order(leeway: Leeway, expected: [bool; 2], cases: &[[&str; 3]]) {
    for &case in cases {
        assert_eq!(order(leeway, case), expected, "{case:?}");
    }
}

#[test]
fn terms_that_behave_alike_are_equivalent() {
    let cases = [
        ["fun x => x", "fun x => x :: List ? :: List Nat", "List Nat -> List Nat"],
        ["add 0", "fun n => n + 0", "Nat -> Nat"],
        ["err", "err :: Nat", "?"],
        ["err", "(fun _ => err) :: Nat -> Nat", "?"],
        ["refl", "?", "1 == 1"],
    ];
    assert_order(Leeway::Precision, [true, true], &cases);
}

#[test]
fn a_more_precise_term_is_strictly_below() {
    let cases = [
        ["err", "suc err", "Nat"],
        ["[1, 2]", "[1, suc ?]", "List Nat"],
        ["? :: Nat", "?", "?"],
        ["refl 1", "?", "? ==[Nat] ?"],
        ["(1, refl)", "(?, ?)", "(n : Nat) ** n == ?"],
        ["fun x => x :: Nat", "fun x => x", "? -> ?"],
        ["(n : Nat) -> n == 1", "(n : ?) -> n == ?", "Type"],
        ["? -> Type", "?@2 -> Type", "Type@1"],
    ];
    assert_order(Leeway::Precision, [true, false], &cases);
}

#[test]
fn terms_that_clash_are_unrelated() {
    let cases = [
        ["1", "2", "Nat"],
        ["0.0", "-0.0", "Float"],
        ["? :: Nat", "? :: Bool", "?"],
        ["fun f => f true", "fun f => f false", "(Bool -> Nat) -> Nat"],
        ["Type -> Type", "? -> Type", "Type@1"],
    ];
    assert_order(Leeway::Precision, [false, false], &cases);
}

#[test]
fn up_to_errors_only_a_witness_may_be_sharper() {
    let sharper = [["1", "?", "Nat"], ["1", "?", "?"], ["suc", "?", "?"]];
    assert_order(Leeway::Errors, [false, false], &sharper);
    let allowed = [["refl 1", "?", "? ==[Nat] ?"], ["? :: Nat", "?", "?"], ["err", "1", "Nat"]];
    assert_order(Leeway::Errors, [true, false], &allowed);
}
