//! Results so deep that recursion would overflow the stack, and quadratic time would never end.

use geq_machine::{CtorId, Gauge, Term};
use num_bigint::BigUint;

use super::{ERASED, Workbench};
use crate::print::{Layout, TooLong, size};

const DEPTH: usize = 200_000;

#[test]
fn incomplete_lists_and_numerals() {
    let mut bench = Workbench::new();
    let unknown = bench.program.terms.unknown(ERASED);
    let list = (0..DEPTH).fold(unknown, |tail, _| bench.ctor(bench.cons, &[unknown, tail]));
    let numeral = (0..DEPTH).fold(unknown, |rest, _| bench.ctor(CtorId::SUC, &[rest]));
    let closers = ")".repeat(DEPTH - 1);
    assert!(bench.text(list) == "cons ? (".repeat(DEPTH - 1) + "cons ? ?" + &closers);
    assert!(bench.text(numeral) == "suc (".repeat(DEPTH - 1) + "suc ?" + &closers);
}

#[test]
fn arrows_whose_first_variable_is_used_last() {
    let mut bench = Workbench::new();
    let (domain, last) = (bench.term(Term::FloatType), bench.var(DEPTH as u32));
    let arrows = (0..=DEPTH).fold(last, |codomain, _| bench.term(Term::Pi { domain, codomain }));
    assert!(bench.text(arrows) == format!("(x0 : Float) -> {}x0", "Float -> ".repeat(DEPTH)));
}

#[test]
fn nested_compositions_that_all_need_sorting() {
    let mut bench = Workbench::new();
    let (first, second) = (bench.var(1), bench.var(0));
    let body = (0..DEPTH).fold(first, |inner, _| {
        let call = bench.apply(second, &[inner]);
        bench.compose(call, first)
    });
    let function = (0..2).fold(body, |body, _| bench.lam(body));
    let nested = "x0 & x1 (".repeat(DEPTH - 1) + "x0 & x1 x0" + &")".repeat(DEPTH - 1);
    assert!(bench.text(function) == format!("fun x0 x1 => {nested}"));
}

#[test]
fn numerals_beyond_64_bits() {
    let mut bench = Workbench::new();
    let largest = bench.term(Term::Numeral(u64::MAX));
    let beyond = (0..3).fold(largest, |rest, _| bench.ctor(CtorId::SUC, &[rest]));
    assert_eq!(bench.text(beyond), "18446744073709551618");
    assert_eq!(
        size(&bench.program.signature, &bench.form(beyond), &mut Gauge::default())
            .unwrap()
            .to_string(),
        "18446744073709551619"
    );
}

#[test]
fn a_huge_tree_is_measured_and_refused_as_a_graph() {
    let mut bench = Workbench::new();
    let leaf = bench.term(Term::FloatType);
    let tree = (0..1000).fold(leaf, |half, _| bench.ctor(bench.cons, &[half, half]));
    assert_eq!(
        size(&bench.program.signature, &bench.form(tree), &mut Gauge::default()).unwrap(),
        (BigUint::from(1_u8) << 1001) - 1_u8
    );
    assert_eq!(bench.print(tree, Layout::default()), Err(TooLong));
    let shared = bench
        .print(tree, Layout { share: true, explicit: false, max_bytes: Some(50_000) })
        .unwrap();
    assert!(shared.ends_with(":= cons x997 x997 in cons x998 x998"));
}

#[test]
fn the_limit_is_on_the_exact_length() {
    let mut bench = Workbench::new();
    let numeral = bench.term(Term::Numeral(12345));
    let within = |bytes| {
        bench.print(numeral, Layout { share: false, explicit: false, max_bytes: Some(bytes) })
    };
    assert_eq!((within(5), within(4)), (Ok("12345".into()), Err(TooLong)));
}
