use geq_machine::{Mode, TermId};

use crate::build::Lab;

fn weak_head(lab: &Lab, term: TermId) -> TermId {
    lab.machine().weak_head(term).unwrap()
}

#[test]
fn the_parts_are_not_evaluated() {
    let lab = Lab::new(Mode::Checking);
    let (nat, omega) = (lab.nat(), lab.omega());
    let family = lab.lam(nat, lab.pi(nat, lab.eq(nat, lab.var(0), lab.var(1))));
    assert_eq!(
        weak_head(&lab, lab.app(family, &[omega])),
        lab.pi(nat, lab.eq(nat, lab.var(0), omega))
    );
}

#[test]
fn a_constructor_keeps_its_parameters() {
    let lab = Lab::new(Mode::Checking);
    let singleton =
        lab.lam(lab.universe(0), lab.lam(lab.var(0), lab.list(lab.var(1), &[lab.var(0)])));
    let term = lab.app(singleton, &[lab.nat(), lab.number(1)]);
    assert_eq!(weak_head(&lab, term), lab.list(lab.nat(), &[lab.number(1)]));
}

#[test]
fn a_let_variable_stays_a_variable_below_the_head() {
    let lab = Lab::new(Mode::Checking);
    let (nat, sum) = (lab.nat(), lab.app(lab.add(), &[lab.number(1), lab.number(1)]));
    lab.machine().define(sum);
    let family = lab.lam(nat, lab.eq(nat, lab.var(0), lab.var(0)));
    assert_eq!(
        weak_head(&lab, lab.app(family, &[lab.var(0)])),
        lab.eq(nat, lab.var(0), lab.var(0))
    );
}

#[test]
fn a_stuck_match_is_the_same_match() {
    let lab = Lab::new(Mode::Checking);
    lab.machine().assume();
    let stuck = lab.matching(lab.nat(), lab.var(0), lab.nat(), &[lab.var(1), lab.var(0)]);
    assert_eq!(weak_head(&lab, stuck), stuck);
}

#[test]
fn a_value_that_contains_itself_is_named() {
    let lab = Lab::new(Mode::Checking);
    let infinity = lab.define("infinity", lab.nat(), lab.suc(lab.var(0)));
    assert_eq!(weak_head(&lab, infinity), lab.suc(infinity));
}
