use geq_machine::{CtorId, Label, Level, Term, TermId};

use super::{ERASED, Workbench};
use crate::print::Plicity::{self, Explicit, Hidden, Implicit};
use crate::print::{Constant, Layout, Numbered, Parameter};

/// A workbench with vectors, and a definition `length {A} xs`.
struct Vectors {
    bench: Workbench,
    vnil: CtorId,
    vcons: CtorId,
    length: TermId,
}

impl Vectors {
    fn new() -> Self {
        let mut bench = Workbench::new();
        let vec = bench.program.declare_data("Vec", Level(0), &[ERASED; 2]);
        let ctors = [("vnil", &[ERASED][..]), ("vcons", &[ERASED; 4])];
        let &[vnil, vcons] = bench.program.declare_constructors(vec, ctors) else { unreachable!() };
        let length = bench.program.define("length", ERASED, ERASED);
        let mut declare = |constant, parameters: &[(&str, Plicity)]| {
            let parameter = |&(name, plicity): &(&str, _)| Parameter { name: name.into(), plicity };
            bench.notation.parameters.insert(constant, parameters.iter().map(parameter).collect());
        };
        declare(Constant::Constructor(vnil), &[("#1", Hidden)]);
        let fields = [("n", Implicit), ("head", Explicit), ("tail", Explicit), ("#1", Hidden)];
        declare(Constant::Constructor(vcons), &fields);
        declare(Constant::Definition(length), &[("A", Implicit), ("xs", Explicit)]);
        let length = bench.term(Term::Global(length));
        Vectors { bench, vnil, vcons, length }
    }

    fn number(&mut self, number: u64) -> TermId {
        self.bench.term(Term::Numeral(number))
    }

    fn nil(&mut self, witness: TermId) -> TermId {
        let proof = self.bench.term(Term::Refl { equality: ERASED, witness });
        self.bench.ctor(self.vnil, &[proof])
    }

    fn err(&mut self) -> TermId {
        self.bench.term(Term::Err { ty: ERASED, label: Label::NONE })
    }

    /// A tree of 2^100 leaves.
    fn huge(&mut self, leaf: TermId) -> TermId {
        (0..100).fold(leaf, |half, _| self.bench.ctor(self.bench.cons, &[half, half]))
    }

    fn pair(&self, pair: [TermId; 2]) -> [String; 2] {
        self.bench.printer().readable_pair(&self.bench.program.terms, pair, &Numbered(1))
    }
}

#[test]
fn only_what_holds_an_error_is_shown() {
    let mut it = Vectors::new();
    let (zero, two, err) = (it.number(0), it.number(2), it.err());
    let [good, bad] = [zero, err].map(|witness| it.nil(witness));
    let [good, bad] = [good, bad].map(|tail| it.bench.ctor(it.vcons, &[zero, two, tail, zero]));
    assert_eq!(it.bench.text(good), "vcons 2 vnil");
    assert_eq!(it.bench.text(bad), "vcons 2 (vnil {#1 := refl err})");
    let [good, bad] = [zero, err].map(|ty| it.bench.apply(it.length, &[ty, two]));
    assert_eq!(it.bench.text(good), "length 2");
    assert_eq!(it.bench.text(bad), "length {A := err} 2");

    let failed = it.bench.ctor(CtorId::SUC, &[err]);
    let twice = it.bench.apply(it.length, &[failed, failed]);
    let shared = it.bench.print(twice, Layout { share: true, explicit: false, max_bytes: None });
    assert_eq!(shared.unwrap(), "let x0 := suc err in length {A := x0} x0");
}

#[test]
fn what_is_left_out_takes_no_room_and_has_no_let() {
    let mut it = Vectors::new();
    let zero = it.number(0);
    let huge = it.huge(zero);
    let nil = it.nil(huge);
    let [one, other] = [nil, zero].map(|list| it.bench.apply(it.length, &[huge, list]));
    let root = it.bench.ctor(it.vcons, &[huge, one, other, huge]);
    let root = it.bench.ctor(it.vcons, &[huge, nil, root, huge]);
    for share in [false, true] {
        let layout = Layout { share, explicit: false, max_bytes: Some(100) };
        let text = it.bench.print(root, layout);
        assert_eq!(text.unwrap(), "vcons vnil (vcons (length vnil) (length 0))");
    }
}

#[test]
fn a_pattern_names_an_unwritten_field_only_if_its_body_shows_it() {
    let mut it = Vectors::new();
    let [proof, tail, n] = [0, 1, 3].map(|index| it.bench.var(index));
    let call = it.bench.apply(it.length, &[n, tail]);
    let mut text = |body| {
        let branch = it.bench.term(Term::Branch { ctor: it.vcons, fields: 4, body });
        let branches = it.bench.program.terms.list(&[branch]);
        let node = Term::Match { ty: ERASED, scrutinee: proof, motive: ERASED, branches };
        let body = it.bench.term(node);
        let function = it.bench.lam(body);
        it.bench.text(function)
    };
    assert_eq!(text(call), "fun x0 => match x0 with | vcons x1 x2 => length x2 end");
    assert_eq!(text(n), "fun x0 => match x0 with | vcons {n := x1} x2 x3 => x1 end");
    assert_eq!(text(proof), "fun x0 => match x0 with | vcons x1 x2 {#1 := x3} => x3 end");
}

#[test]
fn a_pair_shows_as_little_as_tells_it_apart() {
    let mut it = Vectors::new();
    let (x, zero, one) = (it.bench.var(0), it.number(0), it.number(1));
    let cast = it.bench.term(Term::Cast { from: zero, to: one, term: x, label: Label::NONE });
    let [plain, other_list, other_type, with_cast] =
        [[zero, x], [one, one], [one, x], [zero, cast]]
            .map(|arguments| it.bench.apply(it.length, &arguments));
    assert_eq!(it.pair([plain, other_list]), ["length x0", "length 1"]);
    assert_eq!(it.pair([plain, other_type]), ["length {A := 0} x0", "length {A := 1} x0"]);
    assert_eq!(it.pair([plain, with_cast]), ["length x0", "length (x0 :: 1)"]);
    assert_eq!(it.pair([plain, plain]), ["length x0", "length x0"]);

    let nested = [plain, other_type].map(|ty| it.bench.apply(it.length, &[ty, x]));
    assert_eq!(it.pair(nested)[1], "length {A := length {A := 1} x0} x0");
    let nils = [zero, one].map(|witness| it.nil(witness));
    assert_eq!(it.pair(nils), ["vnil {#1 := refl 0}", "vnil {#1 := refl 1}"]);
    let vectors = [zero, one].map(|n| it.bench.ctor(it.vcons, &[n, x, x, n]));
    assert_eq!(it.pair(vectors), ["vcons {n := 0} x0 x0", "vcons {n := 1} x0 x0"]);
}

#[test]
fn a_call_in_a_message_has_its_explicit_arguments() {
    let mut it = Vectors::new();
    let (zero, one) = (it.number(0), it.number(1));
    let nil = it.nil(zero);
    let call = it.bench.apply(it.length, &[one, nil]);
    assert_eq!(it.bench.printer().call(&it.bench.program.terms, call), "length vnil");
}
