use geq_machine::{Budget, CtorId, DataId, Label, Level, Program, Term, TermId, TermList};

use crate::properties::lab::{Lab, budget};
use crate::reference::syntax::Syntax;
use crate::reference::{Typing, verify};

fn broken_rule(program: &Program, term: TermId, ty: TermId) -> Option<&'static str> {
    match verify(program, &[(term, ty)], &budget()) {
        Typing::WellTyped => None,
        Typing::IllTyped(error) => Some(error.rule),
        Typing::Undecided => panic!("undecided"),
    }
}

#[test]
fn an_ill_typed_term_breaks_the_rule_that_it_should() {
    let mut program = Program::new();
    let terms = &mut program.terms;
    let [nat, bool] = [DataId::NAT, DataId::BOOL].map(|data| terms.data(data, &[]));
    let (one, universe) = (terms.intern(Term::Numeral(1)), terms.intern(Term::Universe(Level(0))));
    let unknown = terms.unknown_type(Level(0));
    let branches = TermList::EMPTY;
    let cases = [
        (one, nat, None),
        (one, bool, Some("CastCheck")),
        // Consistency is not enough.
        (one, unknown, Some("CastCheck")),
        (universe, universe, Some("CastCheck")),
        (terms.cast(bool, nat, one, Label::NONE), nat, Some("CastCheck")),
        (terms.compose(bool, one, one, Label::NONE), bool, Some("CastCheck")),
        (terms.var(0), nat, Some("CastVar")),
        (terms.apply(one, &[one]), nat, Some("CastApp")),
        (terms.unknown(one), nat, Some("CastConstrSynthType")),
        (terms.data(DataId::NAT, &[one]), universe, Some("CastInd")),
        (terms.ctor(CtorId::SUC, nat, &[]), nat, Some("CastCtor")),
        (terms.numeral(&[0, 1]), nat, None),
        (terms.numeral(&[0, 1]), bool, Some("CastCheck")),
        (terms.ctor(CtorId::LIMBS, nat, &[one]), nat, Some("CastCtor")),
        (terms.ctor(CtorId::TRUE, nat, &[]), nat, Some("CastCtor")),
        (
            terms.intern(Term::Match { ty: nat, scrutinee: one, motive: nat, branches }),
            nat,
            Some("CastMatch"),
        ),
    ];
    for (term, ty, rule) in cases {
        assert_eq!(broken_rule(&program, term, ty), rule, "{:?}", program.terms[term]);
    }
}

#[test]
fn the_declarations_that_a_term_reaches_are_checked() {
    let mut program = Program::new();
    let nat = program.terms.data(DataId::NAT, &[]);
    let universe = program.terms.intern(Term::Universe(Level(0)));
    let wrong = program.define("wrong", nat, universe);
    let wrong = program.terms.intern(Term::Global(wrong));
    assert_eq!(broken_rule(&program, wrong, nat), Some("CastCheck"));

    let large = program.declare_data("Large", Level(0), &[]);
    program.declare_constructors(large, [("large", &[universe][..])]);
    let large = program.terms.data(large, &[]);
    assert_eq!(broken_rule(&program, large, universe), Some("CastInd"));
}

/// Whether `precise` can witness that `other` equals itself, which is whether it is as precise.
fn is_as_precise(ty: &str, precise: &str, other: &str) -> Option<bool> {
    let mut lab = Lab::new();
    let text = format!("#eval ({precise}) :: {ty}\n#eval ({other}) :: {ty}");
    let [precise, other] = lab.queries(&text).unwrap();
    let equality = lab.intern(Term::Eq { ty: other.ty, left: other.term, right: other.term });
    let proof = lab.intern(Term::Refl { equality, witness: precise.term });
    match verify(lab.program(), &[(proof, equality)], &Budget::default()) {
        Typing::WellTyped => Some(true),
        Typing::IllTyped(error) if error.rule == "CastRefl" => Some(false),
        Typing::IllTyped(error) => panic!("{text}: {error}"),
        Typing::Undecided => None,
    }
}

#[test]
fn these_are_strictly_more_precise() {
    for (ty, precise, other) in [
        ("Nat", "1", "?"),
        ("Nat", "err", "1"),
        ("Nat", "18446744073709551617", "suc (suc ?)"),
        ("Nat", "1 + 1", "suc ?"),
        ("Nat", "1 & 2", "2"),
        ("List ?", "[1, true]", "[?, true]"),
        ("?", "1", "(? :: Nat)"),
        ("Type", "Nat -> List Bool", "? -> List ?"),
        ("Type@1", "Nat -> Type", "? -> Type"),
        ("Type", "1 ==[Nat] 2", "1 ==[?] ?"),
        ("Nat -> Nat", "fun x => suc x", "fun x => suc ?"),
        ("Nat -> Nat", "err", "suc"),
        ("? ==[Nat] ?", "refl 1", "?"),
        ("1 == 1 -> 1 == 1", "fun p => err", "fun p => refl"),
    ] {
        assert_eq!(is_as_precise(ty, precise, other), Some(true), "{precise} below {other}");
        assert_eq!(is_as_precise(ty, other, precise), Some(false), "{other} below {precise}");
    }
}

#[test]
fn these_are_unrelated() {
    for (ty, a, b) in [
        ("Nat", "1", "2"),
        ("Nat", "18446744073709551615", "18446744073709551616"),
        ("Nat", "18446744073709551616", "suc 18446744073709551616"),
        ("Float", "1.5", "2.5"),
        ("?", "1", "true"),
        ("Nat ** Nat", "(1, ?)", "(?, 1)"),
        ("Nat -> Nat -> Nat", "fun x y => x", "fun x y => y"),
        ("Type@1", "Type -> Type", "? -> Type"),
    ] {
        assert_eq!(is_as_precise(ty, a, b), Some(false), "{a} below {b}");
        assert_eq!(is_as_precise(ty, b, a), Some(false), "{b} below {a}");
    }
}

#[test]
fn stuck_terms_are_related_by_a_derivation_or_undecided() {
    let ty = "Nat -> Nat -> Nat";
    assert_eq!(is_as_precise(ty, "fun x y => x & y", "fun x y => y"), Some(true));
    assert_eq!(is_as_precise(ty, "fun x y => x + y", "fun x y => x + ?"), Some(true));
    assert_eq!(is_as_precise(ty, "fun x y => x + 0", "fun x y => x"), None);
    let ty = "(? ==[Nat] ?) -> ? ==[Nat] ?";
    assert_eq!(is_as_precise(ty, "fun p => p", "fun p => ?"), Some(true));
    assert_eq!(is_as_precise(ty, "fun p => err", "fun p => p"), Some(true));
    assert_eq!(is_as_precise(ty, "fun p => refl 1", "fun p => p"), Some(false));
}
