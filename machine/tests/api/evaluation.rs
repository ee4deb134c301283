use geq_machine::{Float, Label, Primitive, Stop, Term, TermId};

use crate::build::Lab;

#[test]
fn a_recursive_definition_computes() {
    let lab = Lab::running();
    assert_eq!(lab.show(lab.app(lab.add(), &[lab.number(2), lab.number(3)])), "5");
}

#[test]
fn a_recursive_call_on_a_neutral_stays_a_call() {
    let lab = Lab::running();
    let call = lab.app(lab.add(), &[lab.suc(lab.var(0)), lab.number(2)]);
    assert_eq!(lab.show(lab.lam(lab.nat(), call)), "(lam (suc (app (app add #0) 2)))");
}

#[test]
fn a_match_under_a_cast_still_guards_its_definition() {
    let lab = Lab::running();
    let (nat, any) = (lab.nat(), lab.any(0));
    let again = lab.cast(any, nat, lab.app(lab.var(3), &[lab.var(0)]));
    let body = lab.cast(nat, any, lab.matching(nat, lab.var(0), nat, &[lab.number(7), again]));
    let down = lab.define("down", lab.pi(nat, any), lab.lam(nat, body));
    assert_eq!(lab.show(lab.app(down, &[lab.number(3)])), "(cast ? 7)");
    assert_eq!(lab.show(lab.lam(nat, lab.app(down, &[lab.var(0)]))), "(lam (app down #0))");
}

#[test]
fn a_stuck_match_has_its_branches_normalised() {
    let lab = Lab::running();
    let nat = lab.nat();
    let sum = lab.app(lab.add(), &[lab.number(1), lab.app(lab.var(1), &[lab.var(0)])]);
    let term = lab.lam(nat, lab.matching(nat, lab.var(0), nat, &[lab.var(1), sum]));
    assert_eq!(lab.show(term), "(lam (match #0 Nat (zero #1) (suc (suc (app #1 #0)))))");
}

#[test]
fn an_argument_that_is_not_used_is_not_evaluated() {
    let lab = Lab::running();
    assert_eq!(lab.show(lab.app(lab.lam(lab.nat(), lab.truth()), &[lab.omega()])), "true");
}

#[test]
fn a_function_takes_any_number_of_arguments_in_any_groups() {
    let lab = Lab::running();
    let nat = lab.nat();
    let items: Vec<_> = (0..40).rev().map(|index| lab.var(index)).collect();
    let function = (0..40).fold(lab.list(nat, &items), |body, _| lab.lam(nat, body));
    let numbers: Vec<_> = (0..40).map(|number| lab.number(number)).collect();
    let expected = lab.show(lab.list(nat, &numbers));
    for split in [1, 8, 17, 39] {
        let partial = lab.define("partial", TermId::ERASED, lab.app(function, &numbers[..split]));
        assert_eq!(lab.show(lab.app(partial, &numbers[split..])), expected);
    }
}

#[test]
fn depth_costs_no_stack_and_garbage_is_collected() {
    let lab = Lab::running();
    let nat = lab.nat();
    // The recursive call is the scrutinee of a match, so a million frames wait at once.
    let inner = lab.matching(
        nat,
        lab.app(lab.var(1), &[lab.var(0)]),
        nat,
        &[lab.number(1), lab.suc(lab.suc(lab.var(0)))],
    );
    assert_eq!(
        lab.show(lab.matching(nat, lab.number(1_000_000), nat, &[lab.number(0), inner])),
        "1000000"
    );
    assert!(lab.machine().stats().collections > 0);
}

#[test]
fn a_shared_tree_is_read_back_as_its_graph() {
    let lab = Lab::running();
    let form = lab.normalise(lab.full_tree(60, lab.ctor(lab.tree(), 0, &[]))).form;
    assert_eq!(form.terms.ids().len(), 62);
}

#[test]
fn a_numeral_goes_on_past_64_bits() {
    let lab = Lab::running();
    let form = lab.normalise(lab.suc(lab.suc(lab.number(u64::MAX - 1)))).form;
    assert_eq!(form.terms.limbs(form.root), Some(vec![0, 1]));
}

#[test]
fn a_primitive_prefers_err_to_a_neutral_and_a_neutral_to_unknown() {
    let lab = Lab::running();
    let float = lab.term(Term::FloatType);
    let (half, unknown) = (lab.term(Term::Float(Float::new(0.5))), lab.unknown(float));
    let error = lab.term(Term::Err { ty: float, label: Label::NONE });
    let sum = |left, right| {
        lab.show(lab.lam(float, lab.term(Term::Prim { op: Primitive::Add, left, right })))
    };
    assert_eq!(sum(half, half), "(lam 1.0)");
    assert_eq!(sum(half, unknown), "(lam ?)");
    assert_eq!(sum(unknown, lab.var(0)), "(lam (prim ? #0))");
    assert_eq!(sum(lab.var(0), error), "(lam err)");
}

#[test]
fn an_ill_typed_term_is_refused() {
    let lab = Lab::running();
    let (nat, one) = (lab.nat(), lab.number(1));
    let wrong_scrutinee = lab.matching(nat, lab.truth(), nat, &[one, one]);
    for term in
        [lab.app(one, &[one]), wrong_scrutinee, lab.cast(one, nat, one), lab.var(0), TermId::ERASED]
    {
        assert_eq!(lab.machine().normalise(term).err(), Some(Stop::IllTyped));
    }
    assert_eq!(lab.show(one), "1");
}
