//! From values back to terms: [normal forms](read_back), and [weak-head forms](reify) as they stand.

mod faults;
mod read_back;
mod reify;

use smallvec::{SmallVec, smallvec};

use crate::heap::{Codomain, Value, View};
use crate::machine::{Machine, Mode};
use crate::term::{CtorId, Label, Term, TermId, TermList};

/// A part of a value, for one of the direct parts of its term.
#[derive(Clone, Copy)]
enum Part {
    Shown(Value),
    /// A part that a normal form erases. It is [`Value::NONE`] if the machine has not kept it.
    Annotation(Value),
    /// A part that is under one binder.
    Bound(Codomain),
}

type Parts = SmallVec<[Part; 4]>;

impl Machine {
    /// The node for a weak-head form, with holes for its parts, and the parts.
    ///
    /// There is none for a variable, a function or a stuck match: they depend on the caller.
    #[inline(always)]
    fn outline(&mut self, value: Value, view: View) -> Option<(Term, Parts)> {
        use Part::{Annotation, Bound, Shown};
        const HOLE: TermId = TermId::ERASED;
        const HOLES: TermList = TermList::EMPTY;

        let label_of = |record: Value| Label(self.label_of(record).number());
        let cast = |label| Term::Cast { from: HOLE, to: HOLE, term: HOLE, label };
        Some(match view {
            View::StuckApp { function, argument } => (
                Term::App { function: HOLE, argument: HOLE },
                smallvec![Shown(function), Shown(argument)],
            ),
            View::Constructor(CtorId::ZERO) => (Term::Numeral(0), Parts::new()),
            View::Constructor(ctor) => {
                let (fields, ty) =
                    self.heap.fields(value).split_at(self.program.signature[ctor].fields.len());
                let ty = Annotation(ty.first().copied().unwrap_or(Value::NONE));
                (
                    Term::Ctor { ctor, ty: HOLE, fields: HOLES },
                    std::iter::once(ty).chain(fields.iter().copied().map(Shown)).collect(),
                )
            }
            View::Data(data) => (
                Term::Data { data, params: HOLES },
                self.heap.fields(value).iter().copied().map(Shown).collect(),
            ),
            View::Numeral(number) => (Term::Numeral(number), Parts::new()),
            View::Float(float) => (Term::Float(float), Parts::new()),
            View::FloatType => (Term::FloatType, Parts::new()),
            View::Universe(level) => (Term::Universe(level), Parts::new()),
            View::Recursive(def) => (Term::Global(def), Parts::new()),
            View::Unknown { ty, label } => {
                (Term::Unknown { ty: HOLE, label: label_of(label) }, smallvec![Annotation(ty)])
            }
            View::Err { ty, fault } => {
                (Term::Err { ty: HOLE, label: label_of(fault) }, smallvec![Annotation(ty)])
            }
            View::Refl { witness } => {
                let equality = if self.mode == Mode::Checking {
                    self.heap.fields(value)[1]
                } else {
                    Value::NONE
                };
                (
                    Term::Refl { equality: HOLE, witness: HOLE },
                    smallvec![Annotation(equality), Shown(witness)],
                )
            }
            View::Pi { domain, codomain } => (
                Term::Pi { domain: HOLE, codomain: HOLE },
                smallvec![Shown(domain), Bound(codomain)],
            ),
            View::Eq { ty, left, right } => (
                Term::Eq { ty: HOLE, left: HOLE, right: HOLE },
                smallvec![Annotation(ty), Shown(left), Shown(right)],
            ),
            View::StuckJ { equality, motive, base, proof } => (
                Term::J { equality: HOLE, motive: HOLE, base: HOLE, proof: HOLE },
                smallvec![
                    Shown(equality),
                    Bound(Codomain::Dependent(motive)),
                    Shown(base),
                    Shown(proof)
                ],
            ),
            View::StuckCast { from, to, value, label } => {
                (cast(label_of(label)), smallvec![Annotation(from), Shown(to), Shown(value)])
            }
            View::Injection { germ, payload } => {
                let unknown_type = self.program.terms.unknown_type(self.germ(germ).level);
                (
                    cast(Label::NONE),
                    smallvec![
                        Annotation(self.germ_type(germ)),
                        Shown(self.constant(unknown_type)),
                        Shown(payload)
                    ],
                )
            }
            View::StuckCompose { ty, left, right, label } => (
                Term::Compose { ty: HOLE, left: HOLE, right: HOLE, label: label_of(label) },
                smallvec![Annotation(ty), Shown(left), Shown(right)],
            ),
            View::StuckPrim { op, left, right } => {
                (Term::Prim { op, left: HOLE, right: HOLE }, smallvec![Shown(left), Shown(right)])
            }
            View::Function | View::Variable { .. } | View::StuckMatch { .. } | View::Other => {
                return None;
            }
        })
    }
}
