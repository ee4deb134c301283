//! Cheap eagerness: the value of a term, where it can be had for less than a thunk would cost.

use super::{ConstantId, Slot};
use crate::heap::{Header, Value};

/// A small expression that looks only at what is evaluated already. So it takes no step, and cannot
/// diverge. Where it would need anything else it fails, and the term gets its thunk after all.
///
/// By need, `not b` in a loop would build a chain of thunks as long as the loop, and `p.1` would keep
/// the whole pair alive.
#[derive(Clone, Debug)]
pub(crate) enum Cheap {
    Slot(Slot),
    Immediate(Value),
    Constant(ConstantId),
    /// What is not cheap.
    Fail,
    /// Allocates an object with one field.
    Wrap(Header, Box<Cheap>),
    /// Takes the arm for the scrutinee's header, and fails if there is none.
    Match {
        scrutinee: Box<Cheap>,
        arms: Box<[CheapArm]>,
    },
    /// Allocates the thunk or the wrapper of a coercion. If the operand is such an object itself, the
    /// two merge as one of the `merges` says, and it fails if there is none. A wrapper takes only a function.
    Coerce {
        operand: Slot,
        header: Header,
        merges: Box<[KnownMerge]>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct CheapArm {
    pub(crate) header: Header,
    /// Where the scrutinee's fields go. Nothing after the expression reads these slots.
    pub(crate) fields: std::ops::Range<Slot>,
    pub(crate) body: Cheap,
}

/// The header of an `inner` coercion, and the one that takes its place unless the two cancel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownMerge {
    pub(crate) inner: Header,
    pub(crate) merged: Option<Header>,
}

impl Cheap {
    /// Shows `visit` each of its nodes.
    pub(crate) fn for_each(&self, visit: &mut impl FnMut(&Cheap)) {
        visit(self);
        match self {
            Cheap::Wrap(_, field) => field.for_each(visit),
            Cheap::Match { scrutinee, arms } => {
                scrutinee.for_each(visit);
                arms.iter().for_each(|arm| arm.body.for_each(visit));
            }
            _ => {}
        }
    }

    /// Its nodes and the slots that it fills. It allocates no more objects than that.
    pub(crate) fn size(&self) -> usize {
        match self {
            Cheap::Slot(_)
            | Cheap::Immediate(_)
            | Cheap::Constant(_)
            | Cheap::Fail
            | Cheap::Coerce { .. } => 1,
            Cheap::Wrap(_, field) => 1 + field.size(),
            Cheap::Match { scrutinee, arms } => {
                let arms = arms.iter().map(|arm| arm.fields.len() + arm.body.size());
                1 + scrutinee.size() + arms.sum::<usize>()
            }
        }
    }
}
