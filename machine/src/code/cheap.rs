//! Cheap eagerness: the value of a term, where it can be had for less than a thunk would cost.

use super::{ConstantId, Slot};
use crate::heap::Header;

/// A small expression that looks only at what is evaluated already. So it takes no step, and cannot
/// diverge. Where it would need anything else it fails, and the term gets its thunk after all.
///
/// By need, `not b` in a loop would build a chain of thunks as long as the loop, and `p.1` would keep
/// the whole pair alive.
#[derive(Clone, Debug)]
pub(crate) enum Cheap {
    Slot(Slot),
    Constant(ConstantId),
    /// Allocates an object with one field.
    Wrap(Header, Box<Cheap>),
    /// Takes the arm for the scrutinee's header, and fails if there is none.
    Match {
        scrutinee: Box<Cheap>,
        arms: Box<[CheapArm]>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct CheapArm {
    pub(crate) header: Header,
    /// Where the scrutinee's fields go. Nothing after the expression reads these slots.
    pub(crate) fields: std::ops::Range<Slot>,
    pub(crate) body: Cheap,
}

impl Cheap {
    /// Its nodes and the slots that it fills. It allocates no more objects than that.
    pub(crate) fn size(&self) -> usize {
        match self {
            Cheap::Slot(_) | Cheap::Constant(_) => 1,
            Cheap::Wrap(_, field) => 1 + field.size(),
            Cheap::Match { scrutinee, arms } => {
                let arms = arms.iter().map(|arm| arm.fields.len() + arm.body.size());
                1 + scrutinee.size() + arms.sum::<usize>()
            }
        }
    }
}
