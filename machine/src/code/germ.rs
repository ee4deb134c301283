//! Germs: the least precise type with each head, which is what an injection is tagged with.

use super::ConstantId;
use crate::term::{DataId, Level, Signature, TermId};

/// The head of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Universe(Level),
    Pi,
    Eq,
    Data(DataId),
    Float,
}

/// The paper's `germ_i(h)`, which is injected into the unknown type of level `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Germ {
    pub(crate) head: Head,
    pub(crate) level: Level,
}

impl Germ {
    /// Whether some type with this head fits in the unknown type of this level (RedCastSizeErr).
    pub(crate) fn exists(self, signature: &Signature) -> bool {
        match self.head {
            Head::Universe(inner) => inner < self.level,
            Head::Data(data) => signature[data].level <= self.level,
            Head::Pi | Head::Eq | Head::Float => true,
        }
    }
}

/// A germ as a type: its term, and the constant of that.
#[derive(Clone, Copy)]
pub(crate) struct GermType {
    pub(crate) head: Head,
    pub(crate) level: Level,
    pub(crate) term: TermId,
    pub(crate) constant: ConstantId,
}
