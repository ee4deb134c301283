//! Hash-consing through the memo: one object for each header and fields, while those live.

use super::Context;
use crate::heap::{Header, Question, Value, Values};

/// The one object with this `header` and these `fields`. It is what `make` gives, if there is none yet.
pub(super) fn intern(
    cx: &mut Context,
    header: Header,
    fields: &[Value],
    make: impl FnOnce(&mut Context) -> Value,
) -> Value {
    let mut subjects = Values::from_slice(&[header.kind() as u32, header.id()].map(Value::small));
    match header.is_raw() {
        true => subjects.extend(fields.iter().flat_map(|&word| halves(word))),
        false => subjects.extend_from_slice(fields),
    }
    cx.recall(Question::Object, &subjects).unwrap_or_else(|| {
        let object = make(cx);
        cx.remember(Question::Object, &subjects, object);
        object
    })
}

/// The one object that is like `original`, with these `fields`.
pub(super) fn intern_copy(cx: &mut Context, original: Value, fields: &[Value]) -> Value {
    intern(cx, cx.header(original), fields, |cx| match cx.fields(original) == fields {
        true => original,
        false => cx.copy(original, fields),
    })
}

/// A raw word as two immediates, which the collector leaves alone.
fn halves(word: Value) -> [Value; 2] {
    [word.to_bits() >> u16::BITS, word.to_bits() & u32::from(u16::MAX)].map(Value::small)
}
