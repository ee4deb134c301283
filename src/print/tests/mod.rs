//! What is hard to reach from source text. `tests/end_to_end/printing.rs` has the rest.

mod implicit;
mod large;
mod numerals;
mod readable;
mod sharing;

use geq_machine::{CtorId, Label, Level, NormalForm, Program, Term, TermId};

use super::{Layout, Notation, Printer, TooLong};

const ERASED: TermId = TermId::ERASED;

/// A program with lists, in which to build normal forms.
struct Workbench {
    program: Program,
    notation: Notation,
    cons: CtorId,
}

impl Workbench {
    fn new() -> Self {
        let mut program = Program::new();
        let list = program.declare_data("List", Level(0), &[ERASED]);
        let ctors = [("nil", &[][..]), ("cons", &[ERASED; 2])];
        let cons = program.declare_constructors(list, ctors)[1];
        let notation = Notation { lists: [list].into_iter().collect(), ..Notation::default() };
        Workbench { program, notation, cons }
    }

    fn term(&mut self, term: Term) -> TermId {
        self.program.terms.intern(term)
    }

    fn var(&mut self, index: u32) -> TermId {
        self.program.terms.var(index)
    }

    fn apply(&mut self, function: TermId, arguments: &[TermId]) -> TermId {
        self.program.terms.apply(function, arguments)
    }

    fn ctor(&mut self, ctor: CtorId, fields: &[TermId]) -> TermId {
        self.program.terms.ctor(ctor, ERASED, fields)
    }

    fn lam(&mut self, body: TermId) -> TermId {
        self.term(Term::Lam { domain: ERASED, body })
    }

    fn compose(&mut self, left: TermId, right: TermId) -> TermId {
        self.term(Term::Compose { ty: ERASED, left, right, label: Label::NONE })
    }

    fn form(&self, root: TermId) -> NormalForm {
        NormalForm { terms: self.program.terms.clone(), root }
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.program.signature, &self.notation)
    }

    fn print(&self, root: TermId, layout: Layout) -> Result<String, TooLong> {
        self.printer().normal_form(&self.form(root), layout)
    }

    fn text(&self, root: TermId) -> String {
        self.print(root, Layout::default()).unwrap()
    }
}
