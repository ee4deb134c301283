use geq_machine::{Label, Term};

use super::{ERASED, Workbench};
use crate::syntax::Arithmetic;

#[test]
fn operators_are_written_and_casts_are_not() {
    let mut bench = Workbench::new();
    let [sub, mul] =
        [("sub", Arithmetic::Sub), ("mul", Arithmetic::Mul)].map(|(name, operator)| {
            let id = bench.program.define(name, ERASED, ERASED);
            bench.notation.operators.insert(id, operator);
            bench.term(Term::Global(id))
        });
    let (m, n) = (bench.var(1), bench.var(0));
    let cast = bench.term(Term::Cast { from: m, to: m, term: n, label: Label::NONE });
    let difference = bench.apply(sub, &[m, cast]);
    let product = bench.apply(mul, &[difference, n]);
    let nested = bench.apply(sub, &[product, difference]);
    let text = bench.printer().readable(&bench.program.terms, nested, &["m", "n"]);
    assert_eq!(text, "(m - n) * n - (m - n)");
}

#[test]
fn no_binder_captures_and_no_two_variables_look_alike() {
    let mut bench = Workbench::new();
    let constant = bench.program.define("a", ERASED, ERASED);
    let constant = bench.term(Term::Global(constant));
    let variables = [0, 1, 2, 3].map(|index| bench.var(index));
    let body = bench.apply(constant, &variables);
    let function = bench.lam(body);
    let hinted = |hint| {
        let (terms, context) = (&bench.program.terms, ["x", "_", "x"]);
        bench.printer().readable_with_hints(terms, function, &context, &|_| hint)
    };
    assert_eq!(hinted(Some("n")), "fun n => a n x _1 x#1");
    assert_eq!(hinted(Some("x")), "fun x1 => a x1 x _1 x#1");
    assert_eq!(hinted(Some("a")), "fun a1 => a a1 x _1 x#1");
    assert_eq!(hinted(None), "fun y => a y x _1 x#1");
}

#[test]
fn a_long_term_is_cut_short() {
    let mut bench = Workbench::new();
    let leaf = bench.var(0);
    let tree = (0..100).fold(leaf, |half, _| bench.apply(leaf, &[half, half]));
    let text = bench.printer().readable(&bench.program.terms, tree, &["f"]);
    assert!(text.starts_with("f (f (f") && text.ends_with('…') && text.len() < 500, "{text}");
}
