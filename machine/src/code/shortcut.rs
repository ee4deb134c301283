//! The value of a term, where it can be had for less than a thunk would cost.

use super::{ConstantId, Slot};
use crate::heap::Header;

/// A small expression that looks only at what is evaluated already. So it takes no step, and cannot
/// diverge. Where it would need anything else it fails, and the term gets its thunk after all.
///
/// By need, `not b` in a loop would build a chain of thunks as long as the loop, and `p.1` would keep
/// the whole pair alive.
#[derive(Clone, Debug)]
pub(crate) enum Shortcut {
    Slot(Slot),
    Constant(ConstantId),
    /// Allocates an object with one field.
    Wrap(Header, Box<Shortcut>),
    /// Takes the turn for the scrutinee's header, and fails if there is none.
    Test {
        scrutinee: Box<Shortcut>,
        turns: Box<[Turn]>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Turn {
    pub(crate) header: Header,
    /// Where the scrutinee's fields go. Nothing after the shortcut reads these slots.
    pub(crate) fields: std::ops::Range<Slot>,
    pub(crate) body: Shortcut,
}

impl Shortcut {
    /// Its nodes and the slots that it fills. It allocates no more than twice as many words.
    pub(crate) fn size(&self) -> usize {
        match self {
            Shortcut::Slot(_) | Shortcut::Constant(_) => 1,
            Shortcut::Wrap(_, field) => 1 + field.size(),
            Shortcut::Test { scrutinee, turns } => {
                let turns = turns.iter().map(|turn| turn.fields.len() + turn.body.size());
                1 + scrutinee.size() + turns.sum::<usize>()
            }
        }
    }
}
