//! What the two collectors share: their interface, and seeing through thunks that have a value.

use super::layout::field_offset;
use super::{Header, Kind, Value};

/// A projection of a projection is evaluated only to this depth, which bounds the host's stack.
const DEEPEST_OPERAND: u32 = 4;

/// A collection that is finding what lives.
pub(crate) trait Collector {
    /// Makes `root` survive, and points it at what does.
    fn keep(&mut self, root: &mut Value);

    /// Makes all survive that what has been kept can reach.
    fn trace(&mut self);

    /// What has become of `value`, if it has survived so far.
    fn survivor(&self, value: Value) -> Option<Value>;
}

/// What a thunk does if it only projects a field out of something that it has captured.
///
/// While it waits it keeps the other fields alive. So a collection evaluates it once its operand is
/// known (Wadler, *Fixing Some Space Leaks with a Garbage Collector*).
#[derive(Clone, Debug)]
pub(crate) struct Selector {
    /// Which of the captured values.
    pub(crate) operand: usize,
    /// The constructors that it goes through, each with the field that it takes.
    pub(crate) path: Box<[(Header, usize)]>,
}

/// By unit.
pub(crate) type Selectors = [Option<Box<Selector>>];

/// Whether an object with this `header` survives just as it is.
#[inline(always)]
pub(super) fn is_settled(selectors: &Selectors, header: Header) -> bool {
    header.is_evaluated()
        || header.is(Kind::Thunk) && selectors.get(header.id() as usize).is_none_or(Option::is_none)
}

/// The end of the indirections and the selectors that lead on from `start`. It goes through only
/// those that it `may_change`, and points them all at the end.
#[inline(always)]
pub(super) fn shortcut(
    words: &mut [Value],
    selectors: &Selectors,
    start: Value,
    may_change: impl Fn(Value) -> bool,
) -> Value {
    let (mut value, mut links) = (start, 0_usize);
    while may_change(value) {
        let address = value.address();
        let header = Header::of(words[address]);
        if header != Header::INDIRECTION {
            // One that selects itself is a loop, and is left for the machine to find.
            match selection(words, selectors, value, header, DEEPEST_OPERAND) {
                Some(field) if field != value => {
                    words[address] = Header::INDIRECTION.word();
                    words[address + field_offset(0)] = field;
                }
                _ => break,
            }
        }
        (value, links) = (words[address + field_offset(0)], links + 1);
    }
    let mut link = start;
    for _ in 1..links {
        link = std::mem::replace(&mut words[link.address() + field_offset(0)], value);
    }
    value
}

/// The field that `object` selects, if it is such a thunk and its operand is known.
#[inline(always)]
fn selection(
    words: &[Value],
    selectors: &Selectors,
    object: Value,
    header: Header,
    depth: u32,
) -> Option<Value> {
    let selector = header.is(Kind::Thunk).then(|| selectors.get(header.id() as usize))??;
    select(words, selectors, object, selector.as_ref()?, depth)
}

#[inline(never)]
fn select(
    words: &[Value],
    selectors: &Selectors,
    thunk: Value,
    selector: &Selector,
    depth: u32,
) -> Option<Value> {
    let field = |object: Value, index| follow(words, words[object.address() + field_offset(index)]);
    let header = |it: Value| (!it.is_immediate()).then(|| Header::of(words[it.address()]));
    let mut value = field(thunk, selector.operand);
    for &(constructor, index) in &selector.path {
        if header(value)? != constructor {
            value = selection(words, selectors, value, header(value)?, depth.checked_sub(1)?)?;
        }
        value = (header(value)? == constructor).then(|| field(value, index))?;
    }
    Some(value)
}

fn follow(words: &[Value], mut value: Value) -> Value {
    while !value.is_immediate() && Header::of(words[value.address()]) == Header::INDIRECTION {
        value = words[value.address() + field_offset(0)];
    }
    value
}
