//! Cheap eagerness, and speculative evaluation of thunks that fill the heap. Neither changes a result.

use geq_machine::{Budget, Jit, TermId};

use crate::build::Lab;

/// `count` rounds of a loop that passes on `step accumulator`, unevaluated, and ends in `finish`.
/// Both are closed but for the accumulator.
fn accumulate(lab: &Lab, count: u64, step: TermId, finish: TermId) -> TermId {
    let (nat, bool) = (lab.nat(), lab.bool());
    let again = lab.app(lab.var(2), &[lab.var(1), step]);
    let branches = [lab.lam(bool, finish), lab.lam(bool, again)];
    lab.app(lab.matching(nat, lab.number(count), lab.pi(bool, bool), &branches), &[lab.truth()])
}

fn not(lab: &Lab, term: TermId) -> TermId {
    lab.matching(lab.bool(), term, lab.bool(), &[lab.truth(), lab.ctor(lab.bool(), 0, &[])])
}

#[test]
fn a_cheap_accumulator_costs_no_step() {
    let lab = Lab::running();
    let [unchanged, negated] = [lab.var(0), not(&lab, lab.var(0))].map(|step| {
        lab.machine().begin(Budget::default());
        (lab.show(accumulate(&lab, 1001, step, lab.var(0))), lab.machine().stats().steps)
    });
    assert_eq!((unchanged.0.as_str(), negated.0.as_str()), ("true", "false"));
    assert_eq!(unchanged.1, negated.1);
}

#[test]
fn any_other_accumulator_runs_in_little_memory() {
    for jit in [Jit::Never, Jit::Always] {
        let lab = Lab::running();
        let mut budget = Budget::default();
        budget.memory = Some(8 << 20);
        lab.machine().set_jit(jit);
        lab.machine().begin(budget);
        let step = lab.app(lab.lam(lab.bool(), not(&lab, lab.var(0))), &[lab.var(0)]);
        assert_eq!(lab.show(accumulate(&lab, 2_000_001, step, lab.var(0))), "false");
    }
}

#[test]
fn many_thunks_that_diverge_and_are_never_needed_do_no_harm() {
    let lab = Lab::running();
    let stuck = lab.matching(lab.nat(), lab.omega(), lab.bool(), &[lab.var(1), lab.var(2)]);
    assert_eq!(lab.show(accumulate(&lab, 500_000, stuck, lab.truth())), "true");
}
