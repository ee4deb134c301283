use geq_machine::{Gauge, Label, Program, Subject, Term, TermId, Totality, Violation};

use crate::build::Lab;

fn violation(lab: &Lab, term: TermId) -> Option<Violation> {
    let (mut machine, mut gauge) = (lab.machine(), Gauge::default());
    let Program { terms, signature, .. } = machine.program_mut();
    let terms = &mut terms.metered(&mut gauge, 0);
    Totality::default().check(terms, signature, Subject::Terms(&[term])).unwrap()
}

fn is_proved(lab: &Lab, term: TermId) -> bool {
    match violation(lab, term) {
        None => true,
        Some(Violation::Gradual(_)) => false,
        Some(other) => panic!("{other:?}"),
    }
}

#[test]
fn what_is_gradual_is_no_proof() {
    let lab = Lab::running();
    let (nat, one) = (lab.nat(), lab.number(1));
    let error = lab.term(Term::Err { ty: nat, label: Label(7) });
    assert!(matches!(violation(&lab, lab.suc(error)), Some(Violation::Gradual(Label(7)))));
    let types = lab.compose(lab.universe(0), nat, lab.bool());
    for term in [lab.unknown(nat), lab.cast(nat, nat, one), types] {
        assert!(!is_proved(&lab, lab.lam(nat, term)));
    }
}

#[test]
fn an_error_may_stand_only_under_an_equation_that_clashes() {
    let lab = Lab::running();
    let (nat, error) = (lab.nat(), lab.term(Term::Err { ty: lab.nat(), label: Label::NONE }));
    let under = |left, right, proof| {
        let equality = lab.eq(lab.universe(0), left, right);
        lab.lam(equality, lab.term(Term::J { equality, motive: nat, base: error, proof }))
    };
    assert!(is_proved(&lab, under(nat, lab.bool(), lab.var(0))));
    assert!(is_proved(&lab, under(nat, lab.pi(nat, nat), lab.var(0))));
    assert!(!is_proved(&lab, under(nat, lab.bool(), error)));
    assert!(!is_proved(&lab, under(nat, nat, lab.var(0))));
    assert!(!is_proved(&lab, under(lab.list_of(nat), lab.list_of(lab.bool()), lab.var(0))));
}

#[test]
fn a_number_may_be_composed_only_with_the_numeral_that_it_was_tested_for() {
    let lab = Lab::running();
    let (nat, zero) = (lab.nat(), lab.number(0));
    // The number is under the match's own binder, and under the field of `suc`.
    let presuming = |numeral, binders| lab.compose(nat, lab.number(numeral), lab.var(binders));
    let tested =
        |branches: [TermId; 2]| lab.lam(nat, lab.matching(nat, lab.var(0), nat, &branches));
    assert!(is_proved(&lab, tested([presuming(0, 1), zero])));
    assert!(!is_proved(&lab, tested([presuming(1, 1), zero])));
    assert!(!is_proved(&lab, tested([zero, presuming(1, 2)])));
    assert!(!is_proved(&lab, lab.lam(nat, presuming(0, 0))));
}
