//! Numerals beyond one word, and long chains of `suc`s on something else.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use geq_machine::{Arithmetic, Budget, Clock, CtorId, Gauge, Term, TermId};
use num_bigint::BigUint;

use super::{ERASED, Workbench};
use crate::elab::World;
use crate::print::decimal::{in_blocks, least_digits};
use crate::print::{Layout, Numbered, TooLong, size};

const WORD: &str = "18446744073709551616";

impl Workbench {
    fn numeral(&mut self, limbs: &[u64]) -> TermId {
        self.program.terms.numeral(limbs)
    }

    fn size(&self, root: TermId) -> BigUint {
        size(&self.program.signature, &self.form(root), &mut Gauge::default()).unwrap()
    }

    /// One with the prelude, and its `add`.
    fn with_add() -> (Self, TermId) {
        let program = World::new().machine.program().clone();
        let add = program.signature.arithmetic(Arithmetic::Add).unwrap();
        let mut bench = Workbench { program, notation: Default::default(), cons: CtorId::SUC };
        let add = bench.term(Term::Global(add));
        (bench, add)
    }
}

#[test]
fn limbs_are_one_numeral_in_every_style() {
    let mut bench = Workbench::new();
    let (word, f) = (bench.numeral(&[0, 1]), bench.var(0));
    let next = bench.ctor(CtorId::SUC, &[word]);
    let call = bench.apply(f, &[word, word, next]);
    let root = bench.lam(call);
    let expected = format!("fun x0 => x0 {WORD} {WORD} 18446744073709551617");
    assert_eq!(bench.text(root), expected);
    assert_eq!(
        bench.print(root, Layout { share: true, explicit: false, max_bytes: None }),
        Ok(expected)
    );
    assert_eq!(bench.size(root), BigUint::from(3 * (1_u128 << 64) + 5));
    let terms = &bench.program.terms;
    assert_eq!(bench.printer().readable(terms, word, &Numbered(0)), WORD);
    assert_eq!(bench.printer().annotated(terms, next, &[], None), Ok(format!("suc {WORD}")));
}

#[test]
fn the_limit_is_on_the_exact_number_of_digits() {
    let mut bench = Workbench::new();
    let power = BigUint::from(10_u8).pow(500);
    for (number, digits) in [(&power - 1_u8, 500), (power, 501)] {
        let numeral = bench.numeral(&number.to_u64_digits());
        let within = |bytes| {
            bench.print(numeral, Layout { share: false, explicit: false, max_bytes: Some(bytes) })
        };
        assert_eq!((within(digits), within(digits - 1)), (Ok(number.to_string()), Err(TooLong)));
    }
}

/// To convert it would take hours.
#[test]
fn one_that_is_far_too_long_is_never_converted() {
    let mut bench = Workbench::new();
    let numeral = bench.numeral(&vec![1; 1_000_000]);
    for share in [false, true] {
        assert_eq!(
            bench.print(numeral, Layout { share, explicit: false, max_bytes: Some(1 << 20) }),
            Err(TooLong)
        );
    }
    let message = bench.printer().readable(&bench.program.terms, numeral, &Numbered(0));
    assert_eq!(message, "<about 19265901 digits>");
}

#[test]
fn blocks_of_any_size_give_the_same_digits() {
    let [two, three, ten] = [2_u8, 3, 10].map(BigUint::from);
    for number in [three.pow(2000), ten.pow(19 * 12), ten.pow(19 * 12) - 1_u8, two.pow(64 * 12)] {
        let digits = number.to_string();
        assert!((0..=1).contains(&(digits.len() as u64 - least_digits(number.bits()))));
        for limbs in 1..=13 {
            assert_eq!(in_blocks(&number, limbs, &Gauge::default()).as_ref(), Ok(&digits));
        }
    }
}

#[test]
fn a_conversion_stops_when_its_time_is_up() {
    let (mut budget, seconds) = (Budget::default(), AtomicU64::new(0));
    budget.clock = Clock::new(move || Duration::from_secs(seconds.fetch_add(1, Ordering::Relaxed)));
    budget.timeout = Some(Duration::from_secs(20));
    let convert = |bits| in_blocks(&(BigUint::from(1_u8) << bits), 1, &Gauge::new(&budget, 0));
    assert_eq!((convert(64), convert(6400)), (Ok(WORD.into()), Err(TooLong)));
}

#[test]
fn a_sum_with_a_numeral_counts_as_the_sucs_that_it_stands_for() {
    let (mut bench, add) = Workbench::with_add();
    let unknown = bench.program.terms.unknown(ERASED);
    let largest = u128::from(u64::MAX);
    for count in [10_u128.pow(15)].into_iter().chain(largest - 3..largest + 3) {
        let numeral = bench.numeral(&[count as u64, (count >> 64) as u64]);
        let sum = bench.apply(add, &[numeral, unknown]);
        let stuck = bench.apply(add, &[unknown, numeral]);
        assert_eq!(bench.text(sum), format!("add {count} ?"));
        assert_eq!([sum, stuck].map(|it| bench.size(it)), [count + 1, count + 3].map(Into::into));
    }
}

#[test]
fn such_a_sum_is_not_sorted_among_the_neutrals_of_a_composition() {
    let (mut bench, add) = Workbench::with_add();
    let (x, word) = (bench.var(0), bench.numeral(&[0, 1]));
    let [sum, stuck] = [[word, x], [x, word]].map(|operands| bench.apply(add, &operands));
    let stuck = bench.apply(add, &[stuck, x]);
    let body = bench.compose(sum, stuck);
    let root = bench.lam(body);
    assert_eq!(bench.text(root), format!("fun x0 => add {WORD} x0 & add (add x0 {WORD}) x0"));
}
