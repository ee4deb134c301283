//! Quick conversion: what can be told of values without evaluating them. Most casts need no more.

use super::suspend::written;
use super::{Context, Need};
use crate::heap::{Heap, Kind, Value, View};
use crate::term::Term;

/// How far it looks into two types.
const DEPTH: u32 = 3;

/// Whether `a` and `b` are convertible, if that is evident.
#[inline]
pub(super) fn quick_conversion(heap: &Heap, a: Value, b: Value) -> Option<bool> {
    if a == b { Some(true) } else { quick_within(heap, a, b, DEPTH) }
}

fn quick_within(heap: &Heap, a: Value, b: Value, depth: u32) -> Option<bool> {
    if heap.identical(a, b) {
        return Some(true);
    }
    let (a, b) = (heap.evaluated(a)?, heap.evaluated(b)?);
    let (header, other) = (heap.header(a), heap.header(b));
    match (header.kind(), other.kind()) {
        (Kind::Unknown, Kind::Unknown) => Some(heap.unknown_level(a) == heap.unknown_level(b)),
        (Kind::Universe, Kind::Universe) => Some(heap.fields(a) == heap.fields(b)),
        (Kind::Numeral, Kind::Numeral) => Some(heap.is_same_number(a, b)),
        (Kind::Data | Kind::Arrow | Kind::Eq | Kind::FloatType, _) if header == other => {
            let mut verdict = Some(true);
            for (&a, &b) in heap.fields(a).iter().zip(heap.fields(b)) {
                match depth.checked_sub(1).and_then(|depth| quick_within(heap, a, b, depth)) {
                    Some(true) => {}
                    Some(false) => return Some(false),
                    None => verdict = None,
                }
            }
            verdict
        }
        (Kind::Data, Kind::Data) | (Kind::Variable, Kind::Variable) => Some(false),
        // However far they expand, they never become neutral.
        (Kind::Unknown | Kind::Err, _) if other.is_neutral() => Some(false),
        (_, Kind::Unknown | Kind::Err) if header.is_neutral() => Some(false),
        _ => (family(heap, a)? != family(heap, b)?).then_some(false),
    }
}

/// Has `value` evaluated if it is written as a weak-head form, so that nothing can diverge.
#[inline]
pub(super) fn force_if_free(cx: &Context, value: Value) -> Result<(), Need> {
    let is_form = |term| {
        use Term::{Ctor, Data, Eq, FloatType, Pi, Universe};
        matches!(term, Pi { .. } | Data { .. } | Eq { .. } | Ctor { .. } | Universe(_) | FloatType)
    };
    let is_free = written(cx, value).is_some_and(|term| match term {
        Term::Unknown { ty, .. } => match cx.program().terms[ty] {
            Term::Unknown { ty: universe, .. } => is_form(cx.program().terms[universe]),
            ty => is_form(ty),
        },
        _ => is_form(term),
    });
    if is_free { Err(Need::Force(value)) } else { Ok(()) }
}

/// Weak-head forms of different families are not convertible. A function or a proof has none,
/// because eta or an expansion may yet make it equal to something else.
fn family(heap: &Heap, value: Value) -> Option<Kind> {
    match heap.view(value) {
        View::Function | View::Refl { .. } => None,
        _ if matches!(heap.type_of_blank(value), Some(View::Pi { .. } | View::Eq { .. })) => None,
        View::Pi { .. } => Some(Kind::Pi),
        View::Numeral | View::Successors { .. } => Some(Kind::Constructor),
        _ => Some(heap.kind(value)),
    }
}
