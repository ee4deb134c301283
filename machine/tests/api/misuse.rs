//! Callers that break the rules, in safe code. Code and values from before must not be trusted.

use std::panic::{AssertUnwindSafe, catch_unwind};

use geq_machine::{DataId, Jit, Level, Machine, Mode, Program, Term, TermId};

use crate::build::Lab;

/// A definition that the programs of other labs do not have.
fn foreign_definition() -> Term {
    let other = Lab::running();
    let definitions = (0..100).map(|_| other.define("foreign", other.nat(), other.number(0)));
    let last = definitions.last().unwrap();
    other.terms()[last]
}

#[test]
fn a_machine_goes_on_after_a_panic_in_a_speculation() {
    for jit in [Jit::Never, Jit::Always] {
        let lab = Lab::running();
        lab.machine().set_jit(jit);
        // The cast compares its types on trial, and one of them needs the foreign definition.
        let nat = lab.nat();
        let broken = lab.app(lab.add(), &[lab.term(foreign_definition()), lab.number(1)]);
        let element = lab.matching(nat, broken, lab.universe(0), &[nat, nat]);
        let cast = lab.cast(lab.list_of(element), lab.list_of(nat), lab.list(nat, &[]));
        assert!(catch_unwind(AssertUnwindSafe(|| lab.machine().normalise(cast))).is_err());

        // This runs past the deadline of that speculation, on a deep stack.
        let rest = lab.app(lab.var(1), &[lab.var(0)]);
        let step = lab.app(lab.add(), &[rest, lab.number(0)]);
        let deep = lab.matching(nat, lab.number(100_000), nat, &[lab.number(1), step]);
        assert_eq!(lab.show(deep), "1");
    }
}

/// A lab whose first definition is `body`, which has been evaluated.
fn warmed(body: impl Fn(&Lab) -> TermId) -> (Lab, TermId) {
    let lab = Lab::running();
    lab.machine().set_jit(Jit::Always);
    let term = body(&lab);
    lab.normalise(term);
    (lab, term)
}

#[test]
fn a_machine_forgets_a_program_that_is_replaced() {
    let (lab, it) = warmed(|lab| lab.define("it", lab.nat(), lab.number(1)));
    let (other, same_id) = warmed(|lab| lab.define("it", lab.nat(), lab.number(2)));
    assert_eq!(it, same_id);
    *lab.machine().program_mut() = other.machine().program().clone();
    assert_eq!(lab.show(it), "2");
}

#[test]
fn a_machine_forgets_either_half_of_a_program() {
    let lab = Lab::running();
    let [one, two] = [1, 2].map(|number| lab.number(number));
    let (nat, mut fork) = (lab.nat(), lab.machine().program().clone());
    let it = lab.define("it", nat, one);
    assert_eq!(lab.show(it), "1");
    let mut grown = lab.machine().program().clone();

    fork.define("it", nat, two);
    lab.machine().program_mut().signature = fork.signature;
    assert_eq!(lab.show(it), "2");

    let three = lab.suc(two);
    assert_eq!(lab.show(three), "3");
    assert_eq!(grown.terms.intern(Term::Numeral(7)).position(), three.position());
    lab.machine().program_mut().terms = grown.terms;
    assert_eq!(lab.show(three), "7");
}

/// A program whose last constructor has this many `fields`, and two terms that each build it.
fn twins(fields: usize) -> (Program, [TermId; 2]) {
    let mut program = Program::new();
    let data = program.declare_data("Record", Level(0), &[]);
    let (ty, nat) = (program.terms.data(data, &[]), program.terms.data(DataId::NAT, &[]));
    let ctor = program.declare_constructors(data, [("record", &vec![nat; fields][..])])[0];
    let terms = &mut program.terms;
    // The twins of each size get ids of their own.
    (0..fields as u64 * 10).for_each(|number| _ = terms.intern(Term::Numeral(number)));
    let field = terms.var(0);
    let (value, body) =
        (terms.intern(Term::Numeral(1)), terms.ctor(ctor, ty, &vec![field; fields]));
    let function = terms.intern(Term::Lam { domain: nat, body });
    let twins = [terms.intern(Term::Let { ty: nat, value, body }), terms.apply(function, &[value])];
    (program, twins)
}

#[test]
fn native_code_never_counts_the_fields_of_another_program() {
    let mut machine = Machine::new(Program::new(), Mode::Running);
    machine.set_jit(Jit::Always);
    for fields in [12, 1] {
        let (program, [a, b]) = twins(fields);
        *machine.program_mut() = program;
        assert_eq!(machine.convertible(a, b), Ok(true));
    }
}
