//! What an `err` remembers of where it came from.
//!
//! A *fault* is a record of a label, a cause and two sides, or a bare label for a written `err`.
//!
//! A composition passes *blame* down to the compositions of its parts: a bare label at the root,
//! and below it a record of the label and the root's operands. So `3 & 4` reports 3 and 4, and not
//! the `zero` and `suc` at which it finds them to differ.

use super::{Context, Outcome};
use crate::code::{Provenance, Rule, Tracing};
use crate::heap::{Form, Heap, Kind, Value};
use crate::normal_form::Cause;
use crate::term::Label;

const CAUSES: [Cause; 4] = [Cause::Written, Cause::Cast, Cause::TooLarge, Cause::Composition];

pub(crate) struct FaultView {
    pub(crate) label: Label,
    pub(crate) cause: Cause,
    pub(crate) sides: Option<[Value; 2]>,
    /// As in [`with_entry`], or else [`Label::NONE`].
    pub(crate) entry: Label,
}

/// The label of a fault, or of blame.
pub(crate) fn label_of(heap: &Heap, record: Value) -> Value {
    if is_bare(heap, record) { record } else { heap.fields(record)[0] }
}

/// The same, as terms have it.
pub(crate) fn label(heap: &Heap, record: Value) -> Label {
    Label(heap.short_number(label_of(heap, record)))
}

/// `label`, for a cast of a value that entered the unknown type at `entry`. That goes in its high half.
pub(super) fn with_entry(cx: &mut Context, label: Value, entry: Value) -> Value {
    let [low, high] = [label, entry].map(|it| u64::from(cx.short_number(it)));
    cx.alloc(Form::Numeral(low | high << u32::BITS))
}

/// The label for the casts of a `J` whose proof has this `label`.
pub(super) fn transported(cx: &mut Context, label: Value) -> Value {
    if cx.code().tracing() == Tracing::Off {
        return label;
    }
    let own = Provenance::of(Label(cx.short_number(label)));
    cx.alloc(Form::Numeral(Provenance { is_transported: true, ..own }.label().0.into()))
}

fn is_bare(heap: &Heap, blame: Value) -> bool {
    !heap.header(blame).is(Kind::Record)
}

/// The blame for the parts of `a & b`.
pub(super) fn blame_within(cx: &mut Context, blame: Value, a: Value, b: Value) -> Value {
    if is_bare(cx, blame) { cx.alloc(Form::Record(&[blame, a, b])) } else { blame }
}

/// Goes on with a new `err` at `ty`.
pub(super) fn fail(
    cx: &mut Context,
    ty: Value,
    blame: Value,
    cause: Cause,
    sides: [Value; 2],
) -> Outcome {
    let fault = fault(cx, blame, cause, sides);
    Ok(cx.jump(Rule::Err, [ty, fault]))
}

pub(super) fn fault(cx: &mut Context, blame: Value, cause: Cause, [a, b]: [Value; 2]) -> Value {
    let fields = if is_bare(cx, blame) { [blame, a, b] } else { cx.first(blame) };
    cx.alloc(Form::Tagged(cause as u32, &fields))
}

pub(crate) fn view_fault(heap: &Heap, fault: Value) -> FaultView {
    let label = label(heap, fault);
    if is_bare(heap, fault) {
        return FaultView { label, cause: Cause::Written, sides: None, entry: Label::NONE };
    }
    let ([whole, a, b], cause) = (heap.first(fault), CAUSES[heap.header(fault).id() as usize]);
    let entry = Label(heap.word_number(whole).map_or(0, |it| (it >> u32::BITS) as u32));
    FaultView { label, cause, sides: Some([a, b]), entry }
}
