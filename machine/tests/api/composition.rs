use geq_machine::{Cause, Label, Term};

use crate::build::Lab;

#[test]
fn unknown_is_the_unit_and_an_error_stays_where_it_arose() {
    let lab = Lab::running();
    let nat = lab.nat();
    assert_eq!(lab.show(lab.compose(nat, lab.suc(lab.unknown(nat)), lab.number(3))), "3");
    assert_eq!(lab.show(lab.compose(nat, lab.number(1), lab.number(2))), "(suc err)");
}

#[test]
fn types_compose_part_by_part() {
    let lab = Lab::running();
    let (nat, any) = (lab.nat(), lab.any(0));
    let composed =
        lab.compose(lab.universe(0), lab.pi(lab.list_of(any), nat), lab.pi(lab.list_of(nat), any));
    assert_eq!(lab.show(composed), "(pi (List Nat) Nat)");
}

#[test]
fn a_stuck_composition_is_a_set_with_at_most_one_other_operand() {
    let lab = Lab::running();
    let (nat, x) = (lab.nat(), lab.var(0));
    let all = |operands: &[_]| {
        let composed = operands.iter().copied().reduce(|left, right| lab.compose(nat, left, right));
        lab.show(lab.lam(nat, composed.unwrap()))
    };
    assert_eq!(all(&[x, x]), "(lam #0)");
    assert_eq!(all(&[x, lab.suc(lab.unknown(nat)), x, lab.number(2)]), "(lam (compose 2 #0))");
    assert_eq!(all(&[lab.number(0), x, lab.number(1)]), "(lam err)");
}

#[test]
fn functions_compose_pointwise_and_wait_at_neutral_bodies() {
    let lab = Lab::running();
    let nat = lab.nat();
    let plus_zero = lab.lam(nat, lab.app(lab.add(), &[lab.var(0), lab.number(0)]));
    let both = lab.compose(lab.pi(nat, nat), lab.lam(nat, lab.var(0)), plus_zero);
    assert_eq!(lab.show(both), "(lam (compose #0 (app (app add #0) 0)))");
    assert_eq!(lab.show(lab.app(both, &[lab.number(4)])), "4");
}

#[test]
fn shared_trees_compose_as_graphs() {
    let lab = Lab::running();
    let tree = lab.tree();
    let [vague, precise] =
        [lab.unknown(tree), lab.ctor(tree, 0, &[])].map(|bottom| lab.full_tree(60, bottom));
    assert_eq!(lab.normalise(lab.compose(tree, vague, precise)).form.terms.ids().len(), 62);
}

#[test]
fn a_failed_composition_reports_the_whole_of_both_operands() {
    let lab = Lab::running();
    let ty = lab.eq(lab.nat(), lab.app(lab.add(), &[lab.number(1), lab.number(2)]), lab.number(4));
    let faults = lab.normalise(lab.term(Term::Unknown { ty, label: Label(13) })).faults;
    let sides =
        faults[0].sides.as_ref().unwrap().each_ref().map(|side| lab.text(&side.terms, side.root));
    assert_eq!(
        (faults[0].label, faults[0].cause, sides),
        (Label(13), Cause::Composition, ["3".into(), "4".into()])
    );
}

#[test]
fn sides_that_diverge_are_left_out() {
    let lab = Lab::running();
    let normalised = lab.normalise(lab.compose(lab.nat(), lab.number(0), lab.suc(lab.omega())));
    assert_eq!(lab.text(&normalised.form.terms, normalised.form.root), "err");
    assert!(normalised.faults[0].sides.is_none());
}

#[test]
fn what_the_sides_take_is_not_counted() {
    let lab = Lab::running();
    let large = lab.suc(lab.app(lab.add(), &[lab.number(20_000), lab.number(0)]));
    let normalised = lab.normalise(lab.compose(lab.nat(), lab.number(0), large));
    let [_, side] = normalised.faults[0].sides.as_ref().unwrap();
    assert_eq!(lab.text(&side.terms, side.root), "20001");
    let stats = lab.machine().stats();
    assert!(stats.steps < 100 && stats.peak_bytes < 50_000, "{stats:?}");
}
