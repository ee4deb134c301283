use std::borrow::Cow;

use geq_machine::{Index, Label, Term, TermId};

use super::{ERASED, Workbench};
use crate::print::Names;
use crate::syntax::Arithmetic;

/// The free variables, innermost first, and the name of every binder.
struct Source(&'static [&'static str], Option<&'static str>);

impl Names for Source {
    fn variable(&self, Index(index): Index) -> Cow<'_, str> {
        self.0[index as usize].into()
    }

    fn has(&self, name: &str) -> bool {
        self.0.contains(&name)
    }

    fn binder(&self, _: TermId) -> Option<&str> {
        self.1
    }
}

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
    let text = bench.printer().readable(&bench.program.terms, nested, &Source(&["n", "m"], None));
    assert_eq!(text, "(m - n) * n - (m - n)");
}

#[test]
fn no_binder_captures_a_variable_or_a_constant() {
    let mut bench = Workbench::new();
    let constant = bench.program.define("a", ERASED, ERASED);
    let constant = bench.term(Term::Global(constant));
    let variables = [0, 1].map(|index| bench.var(index));
    let body = bench.apply(constant, &variables);
    let function = bench.lam(body);
    let hinted =
        |hint| bench.printer().readable(&bench.program.terms, function, &Source(&["x"], hint));
    assert_eq!(hinted(Some("n")), "fun n => a n x");
    assert_eq!(hinted(Some("x")), "fun x1 => a x1 x");
    assert_eq!(hinted(Some("a")), "fun a1 => a a1 x");
    assert_eq!(hinted(None), "fun y => a y x");
}

#[test]
fn a_long_term_is_cut_short() {
    let mut bench = Workbench::new();
    let leaf = bench.var(0);
    let tree = (0..100).fold(leaf, |half, _| bench.apply(leaf, &[half, half]));
    let text = bench.printer().readable(&bench.program.terms, tree, &Source(&["f"], None));
    assert!(text.starts_with("f (f (f") && text.ends_with('…') && text.len() < 500, "{text}");
}
