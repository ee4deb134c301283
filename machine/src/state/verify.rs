//! The heap's verifier, with what only the code and the signature can tell it.

use super::roots::RootSet;
use crate::code::Code;
use crate::heap::{Header, Heap, Kind, Memo};
use crate::term::{CtorId, DataId, Signature};

/// # Panics
/// If anything that can be reached is malformed. The message says `when`.
pub(super) fn verify(
    when: &str,
    heap: &Heap,
    memo: &Memo,
    signature: &Signature,
    roots: &mut RootSet,
) {
    let mut verifier = heap.verifier(memo);
    roots.for_each(|root| verifier.add_root(*root));
    if let Err(corruption) = verifier.finish(|it, size| fits(signature, roots.code, it, size)) {
        panic!("{when} a collection, {corruption}");
    }
}

/// Whether the unit, the constructor or the data type that `header` names has `size` fields.
fn fits(signature: &Signature, code: &Code, header: Header, size: usize) -> bool {
    let entry = code.entries().get(header.id() as usize);
    match header.kind() {
        Kind::Thunk => entry.is_some_and(|it| it.arity == 0 && size == it.captured.max(1) as usize),
        Kind::Closure => entry.is_some_and(|it| it.arity > 0 && size == it.captured as usize),
        Kind::Constructor => size == code.mode().constructor_size(signature, CtorId(header.id())),
        Kind::Data => size == signature[DataId(header.id())].params.len(),
        _ => true,
    }
}
