//! Where the parts of an object lie, for those who generate code that reads and builds objects.

use super::{Header, Kind};
use crate::term::{CtorId, Signature};

/// How many words after its header a field lies.
#[inline(always)]
pub(crate) const fn field_offset(index: usize) -> usize {
    1 + index
}

/// Objects start and end on a multiple of this many words. So each has room for one field, which
/// an update needs.
pub(crate) const ALIGNMENT: usize = 2;

/// The words of an object with this many `fields`, from its header on.
#[inline(always)]
pub(crate) const fn object_words(fields: usize) -> usize {
    (field_offset(fields) + ALIGNMENT - 1) & !(ALIGNMENT - 1)
}

/// The words before its header: those of a [prefix](Header::PREFIX), if it is wide.
#[inline(always)]
pub(crate) const fn prefix_words(fields: usize) -> usize {
    if fields < Header::WIDE { 0 } else { object_words(1) }
}

/// All the words that it takes.
pub(crate) const fn total_words(fields: usize) -> usize {
    prefix_words(fields) + object_words(fields)
}

/// What a machine is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Constructors and proofs keep their types, which
    /// [`Machine::weak_head`](crate::Machine::weak_head) needs.
    Checking,
    /// They do not, which is faster.
    Running,
    /// As `Checking`, but a function that has been through the unknown type is not called. The call is
    /// stuck on a [seal](crate::Label::SEAL), and is consistent with everything, as `?` is.
    Approximating,
}

impl Mode {
    /// Whether constructors and proofs keep their types.
    pub(crate) fn keeps_types(self) -> bool {
        self != Mode::Running
    }

    /// The number of fields in a constructor's object: its own, and then perhaps its type.
    pub(crate) fn constructor_size(self, signature: &Signature, ctor: CtorId) -> usize {
        let is_annotated = self.keeps_types() && !signature[signature[ctor].data].params.is_empty();
        signature[ctor].fields.len() + usize::from(is_annotated)
    }

    /// The header of a *plain* proof: `refl a : a == a` as it was written, which has no label.
    ///
    /// No cast has sharpened it, so wherever it arrives both endpoints are convertible with its
    /// witness, and by law 1 `J` casts nothing. Every closed proof of a static program is plain.
    pub(crate) fn plain_proof(self) -> Header {
        Header::new(Kind::Refl, 1 + usize::from(self.keeps_types()), 0)
    }
}
