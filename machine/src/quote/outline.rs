//! The outermost node of a value's term, and the values that its parts come from.

use smallvec::{SmallVec, smallvec};

use crate::heap::{Codomain, Value, View};
use crate::rules::{self, Context};
use crate::term::{CtorId, Label, Term, TermId, TermList};

/// A part of a value, for one of the direct parts of its term.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Shown(Value),
    /// A part that a normal form erases. It is [`Value::NONE`] if the machine has not kept it.
    Annotation(Value),
    /// A part that is under one binder.
    Bound(Codomain),
}

impl Part {
    pub(super) fn value(self) -> Value {
        match self {
            Part::Shown(value)
            | Part::Annotation(value)
            | Part::Bound(Codomain::Constant(value) | Codomain::Dependent(value)) => value,
        }
    }
}

pub(super) type Parts = SmallVec<[Part; 4]>;

/// The node for a weak-head form, with holes for its parts, and the parts.
///
/// There is none for a number, a variable, a function or a stuck match: they depend on the caller.
#[inline(always)]
pub(super) fn outline(cx: &mut Context, value: Value, view: View) -> Option<(Term, Parts)> {
    use Part::{Annotation, Bound, Shown};
    const HOLE: TermId = TermId::ERASED;
    const HOLES: TermList = TermList::EMPTY;

    let label_of = |record: Value| rules::label(cx, record);
    let cast = |label| Term::Cast { from: HOLE, to: HOLE, term: HOLE, label };
    Some(match view {
        View::StuckApp { function, argument } => (
            Term::App { function: HOLE, argument: HOLE },
            smallvec![Shown(function), Shown(argument)],
        ),
        View::Constructor(CtorId::ZERO) => (Term::Numeral(0), Parts::new()),
        View::Constructor(ctor) => {
            let (fields, ty) = cx.fields(value).split_at(cx.signature()[ctor].fields.len());
            let ty = Annotation(ty.first().copied().unwrap_or(Value::NONE));
            (
                Term::Ctor { ctor, ty: HOLE, fields: HOLES },
                std::iter::once(ty).chain(fields.iter().copied().map(Shown)).collect(),
            )
        }
        View::Data(data) => (
            Term::Data { data, params: HOLES },
            cx.fields(value).iter().copied().map(Shown).collect(),
        ),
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
            let equality =
                if cx.code().mode().keeps_types() { cx.equality_of(value) } else { Value::NONE };
            (
                Term::Refl { equality: HOLE, witness: HOLE },
                smallvec![Annotation(equality), Shown(witness)],
            )
        }
        View::Pi { domain, codomain } => {
            (Term::Pi { domain: HOLE, codomain: HOLE }, smallvec![Shown(domain), Bound(codomain)])
        }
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
            let level = cx.code().germ(germ).level;
            let unknown_type = cx.terms().unknown_type(level);
            let unknown_type = cx.compile(|compiler| compiler.constant(unknown_type));
            (
                cast(Label::NONE),
                smallvec![
                    Annotation(rules::germ_type(cx, germ)),
                    Shown(cx.constant(unknown_type)),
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
        View::Numeral | View::Successors { .. } => return None,
        View::Function | View::Variable { .. } | View::StuckMatch { .. } | View::Other => {
            return None;
        }
    })
}
