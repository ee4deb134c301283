use geq_machine::{Budget, Consistency, Jit, Mode, Stop, TermId};

use crate::build::Lab;

/// `suc`, cast to the unknown type and back, and applied to `argument`.
fn untyped_suc(lab: &Lab, argument: TermId) -> TermId {
    let (arrow, suc) = (lab.pi(lab.nat(), lab.nat()), lab.lam(lab.nat(), lab.suc(lab.var(0))));
    lab.app(lab.cast(lab.any(0), arrow, lab.cast(arrow, lab.any(0), suc)), &[argument])
}

fn fuel(steps: u64) -> Budget {
    let mut budget = Budget::default();
    budget.fuel = Some(steps);
    budget
}

#[test]
fn a_call_through_the_unknown_type_is_consistent_and_not_convertible() {
    for jit in [Jit::Never, Jit::Always] {
        let lab = Lab::new(Mode::Approximating);
        let [one, two] = [1, 2].map(|it| lab.number(it));
        let [call, other] = [one, two].map(|it| untyped_suc(&lab, it));
        let mut machine = lab.machine();
        machine.set_jit(jit);
        for other in [one, two, other] {
            assert_eq!(machine.consistency(call, other), Ok(Consistency::Consistent));
        }
        assert_eq!([call, two].map(|it| machine.is_approximation(it)), [Ok(true), Ok(false)]);
    }
}

#[test]
fn a_weak_head_form_keeps_its_meaning_in_both_modes() {
    let lab = Lab::new(Mode::Approximating);
    let (call, two) = (untyped_suc(&lab, lab.number(1)), lab.number(2));
    let mut machine = lab.machine();
    let form = machine.weak_head(call).unwrap();
    assert_eq!(machine.is_approximation(form), Ok(true));
    machine.restart(Mode::Checking);
    assert_eq!(machine.is_approximation(form), Ok(false));
    assert_eq!(machine.convertible(form, two), Ok(true));
}

#[test]
fn a_long_chain_of_neutrals_takes_linear_steps_and_no_stack() {
    let steps = |length: u64| {
        let lab = Lab::new(Mode::Approximating);
        let (add, one) = (lab.add(), lab.number(1));
        let chain = (0..length).fold(untyped_suc(&lab, one), |it, _| lab.app(add, &[it, one]));
        let mut machine = lab.machine();
        assert_eq!(machine.consistency(chain, one), Ok(Consistency::Consistent));
        machine.stats().steps
    };
    assert!(steps(20_000) < 11 * steps(2000));
}

#[test]
fn it_is_told_whether_approximation_would_help() {
    let lab = Lab::new(Mode::Checking);
    let (any, plain, one) = (lab.any(0), lab.omega(), lab.number(1));
    let germ = lab.pi(any, any);
    let half = lab.lam(any, lab.app(lab.cast(any, germ, lab.var(0)), &[lab.var(0)]));
    let omega = lab.app(half, &[lab.cast(germ, any, half)]);
    let mut machine = lab.machine();
    machine.begin(fuel(1000));
    assert_eq!(machine.weak_head(omega), Err(Stop::Fuel));
    assert!(machine.is_helped_by_approximation(fuel(1000), |it| it.weak_head(omega)));
    for term in [plain, one] {
        assert!(!machine.is_helped_by_approximation(fuel(1000), |it| it.weak_head(term)));
    }
    assert_eq!(machine.mode(), Mode::Checking);
}
