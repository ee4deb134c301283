use geq_machine::{Cause, Label, Term, TermId};

use crate::build::Lab;

/// The normal form of a chain of casts, which must be the same whether the machine knows the types
/// when it compiles the casts or only when it runs them.
fn through(lab: &Lab, term: TermId, types: &[TermId]) -> String {
    let chain = |types: &[TermId]| {
        types.windows(2).fold(term, |term, pair| lab.cast(pair[0], pair[1], term))
    };
    let hidden: Vec<_> =
        types.iter().map(|&ty| lab.app(lab.lam(TermId::ERASED, lab.var(0)), &[ty])).collect();
    let compiled = lab.show(chain(types));
    assert_eq!(compiled, lab.show(chain(&hidden)));
    compiled
}

#[test]
fn a_value_comes_out_of_the_unknown_type_at_its_own_head_alone() {
    let lab = Lab::running();
    let (one, nat, any) = (lab.number(1), lab.nat(), lab.any(0));
    assert_eq!(through(&lab, one, &[nat, any]), "(cast ? 1)");
    assert_eq!(through(&lab, one, &[nat, any, nat]), "1");
    assert_eq!(through(&lab, one, &[nat, any, lab.any(1), nat]), "1");
    assert_eq!(through(&lab, one, &[nat, any, lab.bool()]), "err");
}

#[test]
fn data_is_cast_field_by_field() {
    let lab = Lab::running();
    let (nat, any) = (lab.nat(), lab.any(0));
    let list = lab.list(nat, &[lab.number(1)]);
    assert_eq!(through(&lab, list, &[lab.list_of(nat), lab.list_of(any)]), "(cons (cast ? 1) nil)");
    assert_eq!(
        through(&lab, list, &[lab.list_of(nat), any, lab.list_of(lab.bool())]),
        "(cons err nil)"
    );
}

#[test]
fn a_function_is_checked_when_it_is_called() {
    let lab = Lab::running();
    let (nat, bool) = (lab.nat(), lab.bool());
    let successor = lab.lam(nat, lab.suc(lab.var(0)));
    let cast =
        lab.cast(lab.any(0), lab.pi(bool, nat), lab.cast(lab.pi(nat, nat), lab.any(0), successor));
    assert_eq!(lab.show(lab.app(cast, &[lab.truth()])), "(suc err)");
}

#[test]
fn what_is_too_large_for_the_unknown_type_is_an_error() {
    let lab = Lab::running();
    let (nat, universe, large) = (lab.nat(), lab.universe(0), lab.any(1));
    assert_eq!(through(&lab, nat, &[universe, large, universe]), "Nat");
    assert_eq!(through(&lab, nat, &[universe, lab.any(0)]), "err");
    assert_eq!(
        through(&lab, lab.lam(large, lab.var(0)), &[lab.pi(large, large), lab.any(0)]),
        "err"
    );
}

#[test]
fn a_cast_between_equalities_sharpens_the_witness() {
    let lab = Lab::running();
    let nat = lab.nat();
    let (unknown, two) = (lab.unknown(nat), lab.number(2));
    let vague = lab.eq(nat, lab.suc(unknown), unknown);
    let proof = lab.unknown(vague);
    assert_eq!(lab.show(proof), "(refl (suc ?))");
    assert_eq!(through(&lab, proof, &[vague, lab.eq(nat, unknown, two)]), "(refl 2)");
    assert_eq!(through(&lab, proof, &[vague, lab.eq(nat, lab.number(0), unknown)]), "(refl err)");
}

#[test]
fn j_casts_through_the_witness() {
    let lab = Lab::running();
    let nat = lab.nat();
    let (two, unknown) = (lab.number(2), lab.unknown(nat));
    let (vague, precise) = (lab.eq(nat, unknown, unknown), lab.eq(nat, two, two));
    let proof = lab.cast(precise, vague, lab.term(Term::Refl { equality: precise, witness: two }));
    let motive = lab.eq(nat, lab.var(0), unknown);
    let transport = lab.term(Term::J { equality: vague, motive, base: lab.unknown(vague), proof });
    assert_eq!(lab.show(transport), "(refl 2)");
}

#[test]
fn a_cast_of_a_neutral_vanishes_between_convertible_types_however_long_that_takes() {
    let lab = Lab::running();
    let nat = lab.nat();
    let (sum, total) =
        (lab.app(lab.add(), &[lab.number(100_000), lab.number(1)]), lab.number(100_001));
    let (from, to) = (lab.eq(nat, sum, total), lab.eq(nat, total, total));
    assert_eq!(lab.show(lab.lam(from, lab.cast(from, to, lab.var(0)))), "(lam #0)");
}

#[test]
fn a_cast_does_not_diverge_on_a_part_of_its_types_that_it_has_no_use_for() {
    let lab = Lab::running();
    let nat = lab.nat();
    let [from, to] =
        [lab.omega(), lab.number(1)].map(|left| lab.list_of(lab.eq(nat, left, lab.number(1))));
    assert_eq!(lab.show(lab.cast(from, to, lab.ctor(from, 0, &[]))), "nil");
}

#[test]
fn a_failed_cast_blames_its_own_label_and_names_both_types() {
    let lab = Lab::running();
    let (nat, any) = (lab.nat(), lab.any(0));
    let project =
        |label, term| lab.term(Term::Cast { from: any, to: nat, term, label: Label(label) });
    let (good, bad) = (lab.cast(nat, any, lab.number(1)), lab.cast(lab.bool(), any, lab.truth()));
    let faults = lab.normalise(lab.list(nat, &[project(1, good), project(2, bad)])).faults;
    let [fault] = &faults[..] else { panic!("{faults:?}") };
    let sides =
        fault.sides.as_ref().unwrap().each_ref().map(|side| lab.text(&side.terms, side.root));
    assert_eq!(
        (fault.label, fault.cause, sides),
        (Label(2), Cause::Cast, ["Bool".into(), "Nat".into()])
    );
}
