use geq_machine::Consistency::{Consistent, Convertible, Inconsistent};
use geq_machine::{Consistency, Mode, TermId};

use crate::build::Lab;

fn relate(lab: &Lab, a: TermId, b: TermId) -> Consistency {
    let mut machine = lab.machine();
    let relation = machine.consistency(a, b).unwrap();
    assert_eq!(machine.consistency(b, a), Ok(relation), "it is symmetric");
    relation
}

fn with_two_variables() -> Lab {
    let lab = Lab::new(Mode::Checking);
    lab.machine().assume();
    lab.machine().assume();
    lab
}

#[test]
fn conversion_computes_and_has_eta() {
    let lab = with_two_variables();
    let expanded = lab.lam(lab.nat(), lab.app(lab.var(1), &[lab.var(0)]));
    assert_eq!(relate(&lab, expanded, lab.var(0)), Convertible);
    assert_eq!(relate(&lab, expanded, lab.var(1)), Inconsistent);
    let (sum, four) = (lab.app(lab.add(), &[lab.number(2), lab.number(2)]), lab.number(4));
    assert_eq!(lab.machine().convertible(sum, four), Ok(true));
}

#[test]
fn consistency_looks_through_unknowns_and_casts() {
    let lab = with_two_variables();
    let nat = lab.nat();
    assert_eq!(relate(&lab, lab.suc(lab.unknown(nat)), lab.number(2)), Consistent);
    assert_eq!(relate(&lab, lab.suc(lab.unknown(nat)), lab.number(0)), Inconsistent);
    assert_eq!(relate(&lab, lab.cast(lab.any(0), nat, lab.var(0)), lab.var(0)), Consistent);
    assert_eq!(relate(&lab, lab.any(0), lab.any(1)), Consistent);
}

#[test]
fn unknown_is_consistent_with_a_term_that_diverges() {
    let lab = Lab::new(Mode::Checking);
    assert_eq!(relate(&lab, lab.suc(lab.omega()), lab.suc(lab.unknown(lab.nat()))), Consistent);
}

#[test]
fn stuck_compositions_are_compared_as_sets() {
    let lab = with_two_variables();
    let (nat, x, y) = (lab.nat(), lab.var(0), lab.var(1));
    assert_eq!(relate(&lab, lab.compose(nat, x, y), lab.compose(nat, y, x)), Convertible);
    assert_eq!(relate(&lab, lab.compose(nat, x, y), x), Inconsistent);
}

#[test]
fn a_let_in_the_context_is_transparent() {
    let lab = with_two_variables();
    let successor = lab.suc(lab.var(0));
    lab.machine().define(successor);
    assert_eq!(relate(&lab, lab.var(0), lab.suc(lab.var(1))), Convertible);
    lab.machine().truncate_context(2);
    lab.machine().assume();
    assert_eq!(relate(&lab, lab.var(0), lab.suc(lab.var(1))), Inconsistent);
}

#[test]
fn shared_trees_are_compared_as_graphs() {
    let lab = Lab::new(Mode::Checking);
    let tree = lab.tree();
    let leaf = lab.ctor(tree, 0, &[]);
    assert_eq!(
        relate(&lab, lab.full_tree(60, leaf), lab.full_tree(30, lab.full_tree(30, leaf))),
        Convertible
    );
    assert_eq!(
        relate(&lab, lab.full_tree(60, leaf), lab.full_tree(50, lab.unknown(tree))),
        Consistent
    );
    assert_eq!(relate(&lab, lab.full_tree(60, leaf), lab.full_tree(59, leaf)), Inconsistent);
}

#[test]
fn a_clash_is_the_innermost_inconsistent_pair() {
    let lab = with_two_variables();
    let nat = lab.nat();
    let [a, b] =
        [1, 0].map(|index| lab.pi(nat, lab.list_of(lab.eq(nat, lab.var(0), lab.var(index)))));
    let clash = lab.machine().clash(a, b).unwrap();
    assert_eq!(clash.sides.map(|side| lab.text(&side.terms, side.root)), ["#1", "#0"]);
    assert_eq!(clash.binders, 1);
}

#[test]
fn a_question_that_is_given_up_costs_no_fuel() {
    let lab = Lab::new(Mode::Checking);
    let (omega, one) = (lab.omega(), lab.number(1));
    let (sum, four) = (lab.app(lab.add(), &[lab.number(2), lab.number(2)]), lab.number(4));
    let redex = lab.app(lab.lam(lab.nat(), lab.var(0)), &[four]);
    let mut machine = lab.machine();
    assert_eq!(machine.consistency_within(omega, one, 10_000), Ok(None));
    assert_eq!(machine.weak_head_within(omega, 10_000), Ok(None));
    assert_eq!(machine.stats().steps, 0);
    assert_eq!(machine.consistency_within(sum, four, 10_000), Ok(Some(Convertible)));
    assert_eq!(machine.weak_head_within(redex, 10_000), Ok(Some(four)));
}
