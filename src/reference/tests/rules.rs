use std::ops::ControlFlow;

use super::{load, result};
use crate::properties::lab::{LITERAL, budget};
use crate::reference::Rule::{self, *};
use crate::reference::{Options, Order, normalise, trace};

/// A rule, a term whose reduction uses it, and the normal form of that term.
const EXAMPLES: &[(Rule, &str, &str)] = &[
    (RedBeta, "(fun (x y : Nat) => x) 1", "fun x0 => 1"),
    (RedMatch, "match 2 return Nat rec f with | zero => 0 | suc k => suc (suc (f k)) end", "4"),
    (RedPropFunUnk, "? :: Nat -> Bool", "fun x0 => ?"),
    (RedPropFunErr, "err :: Nat -> Bool", "fun x0 => err"),
    (RedPropMatchUnk, "if (? :: Bool) then 1 else 2", "?"),
    (RedPropMatchErr, "if (err :: Bool) then 1 else 2", "err"),
    (RedPropCastIndUnk, "(? :: List Nat) :: List ?", "?"),
    (RedPropCastIndErr, "(err :: List Nat) :: List ?", "err"),
    (RedPropCastDownUnk, "?@0 :: Nat", "?"),
    (RedPropCastDownErr, "(err :: ?) :: Nat", "err"),
    (RedCastFun, "(not :: ? -> ?) true", "(false :: ?)"),
    (RedCastInd, "[1] :: List Nat :: List ?", "[(1 :: ?)]"),
    (RedCastType, "Nat :: (? :: Type@1) :: Type", "Nat"),
    (RedCastHeadErr, "1 :: ? :: Bool", "err"),
    (RedCastDomErr, "(? :: (err :: Type)) :: ?", "err"),
    (RedCastCodomErr, "1 :: ? :: (err :: Type)", "err"),
    (RedCastUpDown, "1 :: ? :: Nat", "1"),
    (RedCastFunGerm, "(not :: ?) true", "(false :: ?)"),
    (RedCastIndGerm, "[1] :: List Nat :: ?", "([(1 :: ?)] :: ?)"),
    (RedCastSizeErr, "Nat :: ?", "err"),
    (RedJ, "J (n => n == 1) 1 1 refl refl", "refl 1"),
    (RedEqGerm, "refl 1 :: 1 == 1 :: ?", "(refl (1 :: ?) :: ?)"),
    (RedCastEq, "refl (?, ?) :: ? ==[Nat ** Nat] ? :: (?, 1) ==[Nat ** Nat] (2, ?)", "refl (2, 1)"),
    (PropEqUnk, "? :: suc ? == 2", "refl 2"),
    (PropEqErr, "err :: 1 == 1", "refl err"),
    (RedCompGerm, "(true :: ?) & (false :: ?)", "(err :: ?)"),
    (RedCompUnkL, "? & 1", "1"),
    (RedCompUnkR, "1 & ?", "1"),
    (RedCompErrL, "(err :: Nat) & 1", "err"),
    (RedCompErrR, "1 & err", "err"),
    (RedCompGermErr, "(1 :: ?) & (true :: ?)", "err"),
    (RedCompHeadErr, "1 & 2", "suc err"),
    (RedCompEq, "(1 ==[Nat] ?) & (? ==[?] 2)", "1 == 2"),
    (RedCompRefl, "(refl (suc ?) :: ? ==[Nat] ?) & (refl 2 :: ? ==[Nat] ?)", "refl 2"),
    (RedCompInd, "List ? & List Nat", "List Nat"),
    (RedCompLam, "fun (f g : Nat -> Nat) => f & g", "fun x0 x1 x2 => x0 x2 & x1 x2"),
    (RedCompCon, "[1, ?] & [?, 2]", "[1, 2]"),
    (RedCompPi, "((x : ?) -> x ==[Nat] ?) & (Nat -> ? ==[Nat] 1)", "(x0 : Nat) -> x0 == 1"),
    (RedLet, "let x := 1 in (x, x)", "(1, 1)"),
    (Unfold, "fun (n : Nat) => (1 + n, n + 1)", "fun x0 => (suc x0, add x0 1)"),
    (EtaCall, "add 1", "fun x0 => suc x0"),
    (RedPrim, "(fsub 4.0 1.5, flt 1.0 1.0)", "(2.5, false)"),
    (PropPrimUnk, "fadd 1.5 ?", "?"),
    (PropPrimErr, "fun (x : Float) => fle x err", "fun x0 => err"),
    (RedCastFloat, "1.5 :: ? :: Float", "1.5"),
    (PropErrType, "? :: (err :: Type)", "err"),
    (RedCompConst, "(1.5 & 1.5, 1000000000000 & 1000000000000)", "(1.5, 1000000000000)"),
    (LawCastId, "fun (A : Type) (a : A) => J (_ => A) 0 0 a refl", "fun x0 x1 => x1"),
    (LawCompAssoc, "fun (x y z : Nat) => x & (y & z)", "fun x0 x1 x2 => x0 & x1 & x2"),
    (LawCompComm, "fun (x : Nat) => x & suc ? & 2", "fun x0 => 2 & x0"),
    (LawCompIdem, "fun (x y : Nat) => x & y & x", "fun x0 x1 => x0 & x1"),
];

/// The rules of the steps that a term takes, and its normal form.
fn steps(term: &str, options: Options) -> (Vec<Rule>, String) {
    let (lab, query) = load(&format!("#eval {term}"));
    let traced =
        trace(lab.program(), query.term, options, &budget(), |_| ControlFlow::Continue(()));
    (lab.rules(query.term, options), lab.print(&traced.form.unwrap()))
}

#[test]
fn each_rule_does_what_its_figure_says() {
    assert!(EXAMPLES.iter().map(|(rule, ..)| rule).eq(Rule::ALL));
    for &(rule, term, expected) in EXAMPLES {
        let literal = matches!(rule, RedCastType | RedCastFloat);
        let (rules, found) = steps(term, Options { literal, ..Options::default() });
        assert!(rules.contains(&rule), "{term} takes {rules:?}, and not {rule}");
        assert_eq!(found, expected, "{term}, step by step");
        assert_eq!(result(&format!("#eval {term}")), expected, "{term}");
    }
}

#[test]
fn each_rule_preserves_types() {
    for &(_, term, _) in EXAMPLES {
        let (lab, query) = load(&format!("#eval {term}"));
        let steps = lab.keeps_its_type(query.term, query.ty, Options::default());
        assert!(steps.is_ok(), "{term}: {steps:?}");
    }
}

#[test]
fn the_leftmost_order_takes_the_outermost_redex_first() {
    let (rules, _) =
        steps("(fun (x : Bool) => (x, 1 & ?)) (let y := true in y)", Options::default());
    assert_eq!(rules, [RedBeta, RedLet, RedCompUnkR]);
}

#[test]
fn a_random_order_depends_on_its_seed_alone() {
    let random = |seed| {
        steps(
            "(1 + 1, [2 & ?] :: List ?)",
            Options { order: Order::Random { seed }, ..Options::default() },
        )
    };
    let (rules, result) = random(0);
    assert_eq!(random(0).0, rules);
    assert!((1..10).any(|seed| random(seed).0 != rules));
    assert!((1..10).all(|seed| random(seed).1 == result));
}

#[test]
fn without_the_laws_casts_and_compositions_stay_stuck() {
    let literal = |term| steps(term, LITERAL).1;
    assert_eq!(literal("fun (x : Nat) => x & x"), "fun x0 => x0 & x0");
    assert_eq!(literal("fun (x : Nat) => (x :: ? :: Nat)"), "fun x0 => (x0 :: Nat)");
}

#[test]
fn a_copied_argument_is_reduced_once() {
    let doubled = (0..40).fold("true".to_owned(), |inner, _| format!("both ({inner})"));
    let (lab, query) = load(&format!("def both (b : Bool) : Bool := and b b\n#eval {doubled}"));
    let evaluation = normalise(lab.program(), query.term, Options::default(), &budget());
    assert_eq!(lab.print(&evaluation.form.unwrap()), "true");
}

#[test]
fn of_two_unknown_types_the_lower_wins() {
    // `Type` fits in the unknown type of level 1 only.
    for domain in [
        "((? :: Type@1) -> Type) & ((? :: Type) -> Type)",
        "((? :: Type) -> Type) & ((? :: Type@1) -> Type)",
    ] {
        let program = format!(
            "#eval (((fun (A : Type) => A) :: (? :: Type@1) :: {domain}) (Nat :: (? :: Type@1)))"
        );
        assert_eq!(result(&program), "err", "{domain}");
    }
}
