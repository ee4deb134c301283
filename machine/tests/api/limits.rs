use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use geq_machine::{Budget, Gauge, Mode, Stop, TermId};

use crate::build::Lab;

fn stop_of(lab: &Lab, term: TermId, limit: impl FnOnce(&mut Budget)) -> Option<Stop> {
    let mut budget = Budget::default();
    limit(&mut budget);
    lab.machine().begin(budget);
    lab.machine().normalise(term).err()
}

#[test]
fn each_limit_stops_a_loop_and_the_machine_goes_on() {
    let lab = Lab::running();
    let omega = lab.omega();
    assert_eq!(stop_of(&lab, omega, |budget| budget.fuel = Some(1000)), Some(Stop::Fuel));
    assert_eq!(
        stop_of(&lab, omega, |budget| budget.timeout = Some(Duration::from_millis(1))),
        Some(Stop::Timeout)
    );
    assert_eq!(
        stop_of(&lab, omega, |budget| budget.interrupt = Some(Arc::new(AtomicBool::new(true)))),
        Some(Stop::Interrupted)
    );
    assert_eq!(stop_of(&lab, lab.app(lab.add(), &[lab.number(1), lab.number(1)]), |_| {}), None);
}

#[test]
fn an_endless_result_runs_out_of_memory() {
    let lab = Lab::running();
    let ty = lab.list_of(lab.nat());
    let ones = lab.define("ones", ty, lab.ctor(ty, 1, &[lab.number(1), lab.var(0)]));
    assert_eq!(stop_of(&lab, ones, |budget| budget.memory = Some(4 << 20)), Some(Stop::Memory));
}

#[test]
fn a_long_run_needs_only_the_memory_that_it_keeps() {
    let lab = Lab::running();
    let nat = lab.nat();
    let countdown = lab.matching(
        nat,
        lab.number(3_000_000),
        nat,
        &[lab.number(0), lab.app(lab.var(1), &[lab.var(0)])],
    );
    assert_eq!(stop_of(&lab, countdown, |budget| budget.memory = Some(1 << 20)), None);
}

#[test]
fn a_value_that_needs_itself_is_a_loop() {
    let lab = Lab::running();
    assert_eq!(
        stop_of(&lab, lab.define("itself", lab.nat(), lab.var(0)), |_| {}),
        Some(Stop::Loop)
    );
}

#[test]
fn the_steps_that_are_reported_are_exactly_the_fuel_that_is_needed() {
    let lab = Lab::running();
    let sum = lab.app(lab.add(), &[lab.number(5000), lab.number(1)]);
    let attempt = |fuel| {
        lab.machine().restart(Mode::Running);
        stop_of(&lab, sum, |budget| budget.fuel = fuel)
    };
    assert_eq!(attempt(None), None);
    let steps = lab.machine().stats().steps;
    assert_eq!(attempt(Some(steps)), None);
    assert_eq!(attempt(Some(steps - 1)), Some(Stop::Fuel));
}

/// A function type of many arrows that each mention a long open list, and that list. To put the one
/// in the other takes a quadratic number of terms.
fn family_and_argument(lab: &Lab) -> (TermId, TermId) {
    let (nat, size) = (lab.nat(), 3000);
    let mention = |depth| lab.eq(lab.list_of(nat), lab.var(depth), lab.var(depth));
    let family = (0..size).rfold(nat, |codomain, depth| lab.pi(mention(depth), codomain));
    (family, lab.list(nat, &vec![lab.var(0); size as usize]))
}

const ROOM: usize = 4 << 20;

fn little_memory() -> Budget {
    let mut budget = Budget::default();
    budget.memory = Some(ROOM);
    budget
}

#[test]
fn a_metered_substitution_stops_at_each_limit() {
    let (mut late, mut interrupted) = (Budget::default(), Budget::default());
    late.timeout = Some(Duration::ZERO);
    interrupted.interrupt = Some(Arc::new(AtomicBool::new(true)));
    for (budget, stop) in
        [(little_memory(), Stop::Memory), (late, Stop::Timeout), (interrupted, Stop::Interrupted)]
    {
        let lab = Lab::running();
        let (family, argument) = family_and_argument(&lab);
        let mut gauge = Gauge::new(&budget, 0);
        let mut terms = lab.terms();
        assert_eq!(terms.metered(&mut gauge, 0).instantiate(family, &[argument]), Err(stop));
        assert!(terms.bytes() < 2 * ROOM);
    }
}

#[test]
fn a_weak_head_form_is_built_within_the_memory() {
    let lab = Lab::new(Mode::Checking);
    let (family, argument) = family_and_argument(&lab);
    let redex = lab.app(lab.lam(lab.list_of(lab.nat()), family), &[argument]);
    lab.machine().assume();
    lab.machine().begin(little_memory());
    assert_eq!(lab.machine().weak_head(redex), Err(Stop::Memory));
    assert!(lab.terms().bytes() < 2 * ROOM);
}

#[test]
fn a_unit_is_compiled_within_the_memory() {
    // Each of many arms makes the same long call.
    let (lab, arms) = (Lab::running(), 100);
    let (nat, wide) = (lab.nat(), lab.enumeration(arms));
    let call = lab.app(lab.var(1), &vec![lab.var(1); 20_000]);
    let term = lab.matching(wide, lab.var(0), nat, &vec![call; arms]);
    lab.machine().assume();
    lab.machine().begin(little_memory());
    assert_eq!(lab.machine().weak_head(term), Err(Stop::Memory));
    assert!(lab.machine().stats().peak_bytes < 2 * ROOM);
}
