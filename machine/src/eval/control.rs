//! The transitions between units: entering a value, returning one, and applying one.
//!
//! They are part of the [dispatch loop](super::dispatch), and have its contract.

#![expect(unsafe_op_in_unsafe_fn, reason = "every function has the contract of the dispatch loop")]

use super::Exit;
use crate::code::{Continuation, ContinuationId, Pc, Rule};
use crate::heap::{Header, Kind, UnitId, Value};
use crate::limits::Stop;
use crate::state::frame::{UPDATE_SLOTS, WATCHED};
use crate::state::{Mutator, Next};
use crate::switches::Switch;

/// Starts `unit`, whose frame is filled. This is a step.
#[inline(always)]
pub(super) unsafe fn start(m: &mut Mutator, unit: UnitId) -> Result<Pc, Exit> {
    m.countdown = m.countdown.checked_sub(1).ok_or(Exit::Poll(Next::Run(unit)))?;
    Ok(m.tables.entry(unit).pc)
}

/// Gives a weak-head form to the continuation. This is a step.
#[inline(always)]
pub(super) unsafe fn return_value(m: &mut Mutator, value: Value) -> Result<Pc, Exit> {
    let mut continuation = m.stack.continuation();
    while continuation == ContinuationId::UPDATE {
        m.heap.update(m.stack.updated_thunk(), value, &m.context.barrier);
        m.stack.pop_frame(UPDATE_SLOTS);
        continuation = m.stack.continuation();
    }
    if continuation.0 & WATCHED != 0 {
        return Err(Exit::Watched(value));
    }
    m.countdown = m.countdown.checked_sub(1).ok_or(Exit::Poll(Next::Return(value)))?;
    let Continuation { pc, frame, to, is_speculative } = m.tables.continuation(continuation);
    m.nesting.0 -= u8::from(is_speculative);
    m.stack.pop_frame(frame as usize);
    m.stack.set_slot(to as usize, value);
    Ok(pc)
}

/// Evaluates `value` for the continuation.
#[inline(always)]
pub(super) unsafe fn enter(m: &mut Mutator, value: Value) -> Result<Pc, Exit> {
    let value = m.heap.resolve(value);
    let header = m.heap.header(value);
    if header.is_evaluated() {
        return_value(m, value)
    } else if !header.is(Kind::Thunk) {
        Err(Exit::Stop(Stop::Loop))
    } else if m.nesting.0 == 0
        && m.stack.continuation() == ContinuationId::UPDATE
        && Switch::MergedUpdates.is_on()
    {
        // Both thunks have the same value, so one update serves them: a loop of tail calls
        // through thunks does not grow the stack. A speculation could not undo that.
        let unit = unpack_thunk(m, value, header);
        m.heap.update(value, m.stack.updated_thunk(), &m.context.barrier);
        start(m, unit)
    } else {
        start_thunk(m, value, header)
    }
}

#[inline(always)]
pub(super) unsafe fn start_thunk(
    m: &mut Mutator,
    thunk: Value,
    header: Header,
) -> Result<Pc, Exit> {
    m.stack.set_slot(0, thunk);
    m.stack.push_frame(UPDATE_SLOTS, ContinuationId::UPDATE);
    let unit = unpack_thunk(m, thunk, header);
    m.heap.blackhole(thunk, header);
    start(m, unit)
}

#[inline(always)]
unsafe fn unpack_thunk(m: &mut Mutator, thunk: Value, header: Header) -> UnitId {
    let unit = header.unit();
    unpack_at_least::<2>(m, thunk, m.tables.entry(unit).captured as usize, 0);
    unit
}

/// Applies `function` to `arguments`, of which there are at least one and at most
/// [`MAX_ARGUMENTS`](crate::code::MAX_ARGUMENTS). The current frame is free.
#[inline(always)]
pub(super) unsafe fn apply(
    m: &mut Mutator,
    function: Value,
    arguments: &[Value],
    shares: bool,
) -> Result<Pc, Exit> {
    let function = m.heap.resolve(function);
    let header = m.heap.header(function);
    let (closure, held) = if header.is(Kind::Closure) {
        (function, 0)
    } else if header.is(Kind::Partial) {
        (m.heap.field(function, 0), m.heap.size(function, header) - 1)
    } else {
        return apply_other(m, function, header, arguments, shares);
    };
    let unit = m.heap.header(closure).unit();
    let entry = m.tables.entry(unit);
    let missing = entry.arity as usize - held;
    if arguments.len() < missing {
        let partial = extend_partial(m, closure, function, held, arguments);
        return return_value(m, partial);
    }
    if shares
        && m.context.is_open
        && arguments.iter().any(|&argument| m.heap.header(m.heap.resolve(argument)).is_neutral())
    {
        set_slots(m, 0, arguments);
        m.stack.set_slot(arguments.len(), function);
        return Err(Exit::Share { arguments: arguments.len() as u32 });
    }
    let (arguments, surplus) = arguments.split_at(missing);
    defer_arguments(m, surplus, false);
    for index in 0..held {
        m.stack.set_slot(index, m.heap.field(function, 1 + index));
    }
    set_slots(m, held, arguments);
    unpack(m, closure, entry.captured as usize, entry.arity as usize);
    start(m, unit)
}

#[inline(always)]
unsafe fn extend_partial(
    m: &mut Mutator,
    closure: Value,
    function: Value,
    held: usize,
    arguments: &[Value],
) -> Value {
    let size = 1 + held + arguments.len();
    let partial = m.heap.alloc_blank(Header::partial(held + arguments.len()), size);
    m.heap.initialise(partial, 0, closure);
    for index in 1..=held {
        m.heap.initialise(partial, index, m.heap.field(function, index));
    }
    for (index, argument) in arguments.iter().enumerate() {
        m.heap.initialise(partial, 1 + held + index, one_at_a_time(argument));
    }
    partial
}

#[inline(always)]
unsafe fn apply_other(
    m: &mut Mutator,
    function: Value,
    header: Header,
    arguments: &[Value],
    shares: bool,
) -> Result<Pc, Exit> {
    if header.is(Kind::Thunk) {
        defer_arguments(m, arguments, shares);
        start_thunk(m, function, header)
    } else if header.is_neutral() {
        let mut stuck = function;
        for &argument in arguments {
            stuck = m.heap.alloc(Header::STUCK_APP, [stuck, argument]);
        }
        return_value(m, stuck)
    } else if !header.is_evaluated() {
        Err(Exit::Stop(Stop::Loop))
    } else {
        defer_arguments(m, &arguments[1..], false);
        set_slots(m, 0, &[function, arguments[0]]);
        start(m, UnitId::rule(Rule::Propagate))
    }
}

/// Leaves `arguments` on the stack for whatever the current frame returns.
#[inline(always)]
unsafe fn defer_arguments(m: &mut Mutator, arguments: &[Value], shares: bool) {
    if !arguments.is_empty() {
        set_slots(m, 0, arguments);
        m.stack.push_frame(arguments.len(), ContinuationId::application(arguments.len(), shares));
    }
}

#[inline(always)]
unsafe fn set_slots(m: &mut Mutator, first: usize, values: &[Value]) {
    for (index, value) in values.iter().enumerate() {
        m.stack.set_slot(first + index, one_at_a_time(value));
    }
}

/// Copies the first `count` fields of `object` into the slots from `first`.
#[inline(always)]
pub(super) unsafe fn unpack(m: &mut Mutator, object: Value, count: usize, first: usize) {
    unpack_at_least::<0>(m, object, count, first);
}

/// Copying `ALWAYS` words whatever the count saves a loop for most objects.
#[inline(always)]
unsafe fn unpack_at_least<const ALWAYS: usize>(
    m: &mut Mutator,
    object: Value,
    count: usize,
    first: usize,
) {
    for index in 0..ALWAYS {
        m.stack.set_slot(first + index, m.heap.field(object, index));
    }
    for index in ALWAYS..count {
        m.stack.set_slot(first + index, m.heap.field(object, index));
    }
}

/// Reads a value in a way that keeps a loop over two or three from becoming a call of `memcpy`.
#[inline(always)]
fn one_at_a_time(value: &Value) -> Value {
    // SAFETY: a reference is valid for reads.
    unsafe { std::ptr::read_volatile(value) }
}
