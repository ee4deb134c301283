use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use geq_machine::{Budget, Mode, Stop, TermId};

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
