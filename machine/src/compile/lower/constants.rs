//! The closed terms that have one value, for all code that mentions them.

use smallvec::smallvec;

use super::builder::{Builder, Known};
use super::casts::{self, Plan};
use crate::code::{Constant, ConstantId, Slot};
use crate::compile::ir::Op;
use crate::compile::lower;
use crate::heap::{Kind, Mode, Value};
use crate::term::{CtorId, Term, TermId};

/// Deeper closed data is not made a constant, which would keep all that it computes alive.
const DEEPEST: u32 = 3;

/// Whether `term` is a variable or a constant, and so costs nothing to pass.
pub(super) fn is_atom(b: &mut Builder, term: TermId) -> bool {
    matches!(b.terms()[term], Term::Var(_)) || is_constant(b, term)
}

pub(super) fn is_constant(b: &mut Builder, term: TermId) -> bool {
    is_constant_within(b, term, DEEPEST)
}

fn is_constant_within(b: &mut Builder, term: TermId, depth: u32) -> bool {
    b.terms().is_closed(term)
        && b.spend(1).is_some()
        && match b.terms()[term] {
            Term::Ctor { ctor: CtorId::LIMBS, .. } => true,
            Term::Ctor { fields, .. } => {
                let fields = b.terms()[fields].to_vec();
                depth > 0
                    && b.spend(fields.len()).is_some()
                    && fields.into_iter().all(|field| is_constant_within(b, field, depth - 1))
            }
            Term::Cast { term: operand, .. } => {
                depth > 0
                    && matches!(casts::plan_of(b, term), Plan::Inject(_))
                    && is_constant_within(b, operand, depth - 1)
            }
            Term::Refl { witness, .. } => {
                depth > 0
                    && b.terms().is_plain_refl(term)
                    && b.code().mode() == Mode::Running
                    && is_constant_within(b, witness, depth - 1)
            }
            Term::Global(_)
            | Term::Universe(_)
            | Term::Pi { .. }
            | Term::Lam { .. }
            | Term::Data { .. }
            | Term::Eq { .. }
            | Term::Unknown { .. }
            | Term::Numeral(_)
            | Term::FloatType
            | Term::Float(_) => true,
            _ => false,
        }
}

/// A slot for the closed `term`.
pub(super) fn load(b: &mut Builder, term: TermId) -> Slot {
    let op = immediate(b, term).map(Op::Immediate).unwrap_or_else(|| Op::Constant(id(b, term)));
    let slot = b.push(op);
    if let Term::Ctor { ctor, fields, .. } = b.terms()[term]
        && b.terms()[fields].is_empty()
        && b.is_optimising()
    {
        b.learn(slot, Known::Constructor(ctor, smallvec![]));
    }
    slot
}

/// The value of `term`, if that needs no object.
pub(super) fn immediate(b: &Builder, term: TermId) -> Option<Value> {
    match b.terms()[term] {
        Term::Numeral(number) => Value::try_small(number),
        Term::Ctor { ctor, fields, .. } if b.terms()[fields].is_empty() => {
            b.constructor_header(ctor).immediate()
        }
        _ => None,
    }
}

/// Data is built at once: a cheap expression that met its thunk would fail, and so would all that follow.
pub(super) fn id(b: &mut Builder, term: TermId) -> ConstantId {
    if let Some(id) = b.code().find_constant(term) {
        return id;
    }
    match is_constant(b, term).then(|| build_constant(b, term)).flatten() {
        Some(constant) => b.add_constant(Some(term), constant),
        None => b.compiler().constant(term),
    }
}

fn build_constant(b: &mut Builder, term: TermId) -> Option<Constant> {
    let (kind, header_id, parts) = match b.terms()[term] {
        Term::Ctor { ctor: CtorId::LIMBS, .. } => return None,
        Term::Ctor { ctor, .. } => (Kind::Constructor, ctor.0, lower::constructor_parts(b, term)?),
        Term::Refl { witness, .. } => (Kind::Refl, 0, vec![witness]),
        Term::Cast { term: operand, .. } => match casts::plan_of(b, term) {
            Plan::Inject(germ) => (Kind::Injection, germ.0, vec![operand]),
            _ => return None,
        },
        _ => return None,
    };
    let fields = parts.into_iter().map(|part| id(b, part)).collect();
    Some(Constant::Object { kind, id: header_id, fields })
}
