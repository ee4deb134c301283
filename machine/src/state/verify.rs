//! The heap's verifier, with what only the code and the signature can tell it.

use crate::code::Code;
use crate::heap::{Header, Kind, Verifier};
use crate::term::{CtorId, DataId, Signature};

/// # Panics
/// If anything that the roots of the `verifier` can reach is malformed. The message says `when`.
pub(super) fn verify(when: &str, verifier: Verifier, signature: &Signature, code: &Code) {
    if let Err(corruption) = verifier.finish(|header, size| fits(signature, code, header, size)) {
        panic!("{when} a collection, {corruption}");
    }
}

/// Whether the unit, the constructor or the data type that `header` names has `size` fields.
fn fits(signature: &Signature, code: &Code, header: Header, size: usize) -> bool {
    let entry = code.entries().get(header.id() as usize);
    match header.kind() {
        Kind::Thunk | Kind::Revertible => {
            entry.is_some_and(|it| it.arity == 0 && size == it.captured as usize)
        }
        Kind::Closure => entry.is_some_and(|it| it.arity > 0 && size == it.captured as usize),
        Kind::Constructor => size == code.mode().constructor_size(signature, CtorId(header.id())),
        Kind::Data => size == signature[DataId(header.id())].params.len(),
        _ => true,
    }
}
