//! Arithmetic on big integers gives what unfolding would, and needs no more than that.

use geq_machine::{Budget, Consistency, Label, Mode, Stop, Term};

use crate::build::Lab;

const HUGE: u64 = 1_000_000_000_000_000;

fn with_fuel(mode: Mode, fuel: u64) -> Lab {
    let (lab, mut budget) = (Lab::new(mode), Budget::default());
    budget.fuel = Some(fuel);
    lab.machine().begin(budget);
    lab
}

#[test]
fn a_sum_agrees_with_unfolding_on_every_kind_of_operand() {
    let lab = Lab::running();
    lab.machine().assume();
    let (nat, fast, slow) = (lab.nat(), lab.arithmetical_add(), lab.add());
    let error = lab.term(Term::Err { ty: nat, label: Label(1) });
    let tails = [lab.number(0), lab.number(3), lab.var(0), lab.unknown(nat), error];
    let delayed = |term| lab.app(lab.lam(nat, lab.var(0)), &[term]);
    let operands = tails.map(|it| [it, lab.suc(it), lab.suc(delayed(lab.suc(it)))]).concat();
    for (&m, &n) in operands.iter().flat_map(|m| operands.iter().map(move |n| (m, n))) {
        let [fast, slow] = [fast, slow].map(|add| lab.app(add, &[lab.app(add, &[m, n]), m]));
        assert_eq!(lab.show(fast), lab.show(slow));
    }
}

#[test]
fn a_huge_sum_over_an_unknown_tail_is_one_small_value() {
    let lab = with_fuel(Mode::Running, 100);
    let (add, nat) = (lab.arithmetical_add(), lab.nat());
    let sum = lab.suc(lab.app(add, &[lab.number(HUGE), lab.suc(lab.unknown(nat))]));
    assert_eq!(lab.show(sum), format!("(app (app add {}) ?)", HUGE + 2));
    let (left, right) = (sum, lab.number(2 * HUGE));
    let composed = lab.term(Term::Compose { ty: nat, left, right, label: Label(1) });
    assert_eq!(lab.show(composed), (2 * HUGE).to_string());
}

#[test]
fn huge_numbers_are_compared_in_a_few_steps() {
    let lab = with_fuel(Mode::Checking, 200);
    lab.machine().assume();
    let add = lab.arithmetical_add();
    let sum = |count, tail| lab.app(add, &[lab.number(count), tail]);
    let (x, blank) = (lab.var(0), lab.unknown(lab.nat()));
    for (a, b, expected) in [
        (sum(HUGE, sum(1, x)), lab.suc(sum(HUGE, x)), Consistency::Convertible),
        (sum(HUGE, x), sum(HUGE + 1, x), Consistency::Inconsistent),
        (sum(HUGE, blank), sum(HUGE + 1, lab.omega()), Consistency::Consistent),
    ] {
        assert_eq!(lab.machine().consistency(a, b), Ok(expected));
    }
    let large = sum(HUGE, x);
    let head = lab.machine().weak_head(large).unwrap();
    assert!(matches!(lab.terms()[head], Term::Ctor { .. }));
    assert_eq!(lab.machine().convertible(head, large), Ok(true));
}

#[test]
fn doubling_a_number_that_is_found_lazily_takes_linear_steps() {
    let lab = with_fuel(Mode::Running, 20_000);
    let (add, nat) = (lab.arithmetical_add(), lab.nat());
    let double = lab.lam(nat, lab.app(add, &[lab.var(0), lab.var(0)]));
    let lazy = lab.app(lab.add(), &[lab.number(100), lab.number(0)]);
    let doubled = (0..40).fold(lazy, |number, _| lab.app(double, &[number]));
    assert_eq!(lab.show(doubled), (100_u64 << 40).to_string());
}

#[test]
fn a_number_that_contains_itself_meets_a_limit() {
    let lab = with_fuel(Mode::Running, 10_000);
    let add = lab.arithmetical_add();
    let endless = lab.define("endless", lab.nat(), lab.app(add, &[lab.number(2), lab.var(0)]));
    let sum = lab.app(add, &[endless, endless]);
    let is_positive = lab.matching(lab.nat(), sum, lab.nat(), &[lab.number(0), lab.number(1)]);
    assert_eq!(lab.show(is_positive), "1");
    assert_eq!(lab.machine().normalise(sum).err(), Some(Stop::Fuel));
}
