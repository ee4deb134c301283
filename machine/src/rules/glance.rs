//! What can be told of values without evaluating them. Most casts need no more of conversion.

use super::Need;
use crate::code::{Source, UnitId};
use crate::heap::{Kind, Value, View};
use crate::machine::Machine;
use crate::term::Term;

/// How far a glance looks into two types.
const DEPTH: u32 = 3;

impl Machine {
    /// Whether `a` and `b` are convertible, if that is evident.
    #[inline]
    pub(super) fn glance(&self, a: Value, b: Value) -> Option<bool> {
        if a == b { Some(true) } else { self.glance_within(a, b, DEPTH) }
    }

    fn glance_within(&self, a: Value, b: Value, depth: u32) -> Option<bool> {
        if self.heap.identical(a, b) {
            return Some(true);
        }
        let (a, b) = (self.heap.evaluated(a)?, self.heap.evaluated(b)?);
        let (header, other) = (self.heap.header(a), self.heap.header(b));
        match (header.kind(), other.kind()) {
            (Kind::Unknown, Kind::Unknown) => {
                Some(self.heap.unknown_level(a) == self.heap.unknown_level(b))
            }
            (Kind::Universe, Kind::Universe) | (Kind::Numeral, Kind::Numeral) => {
                Some(self.heap.fields(a) == self.heap.fields(b))
            }
            (Kind::Data | Kind::Arrow | Kind::Eq | Kind::FloatType, _) if header == other => {
                let mut verdict = Some(true);
                for (&a, &b) in self.heap.fields(a).iter().zip(self.heap.fields(b)) {
                    match depth.checked_sub(1).and_then(|depth| self.glance_within(a, b, depth)) {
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
            _ => (self.family(a)? != self.family(b)?).then_some(false),
        }
    }

    /// The term of `value`, if it is a thunk that has not been evaluated.
    #[inline]
    pub(super) fn written(&self, value: Value) -> Option<Term> {
        let header = self.heap.header(self.heap.resolve(value));
        match header.is(Kind::Thunk).then(|| self.code.unit(UnitId(header.id())).source)? {
            Source::Term(term) => Some(self.program.terms[term]),
            _ => None,
        }
    }

    /// Has `value` evaluated if it is written as a weak-head form, so that nothing can diverge.
    #[inline]
    pub(super) fn force_if_free(&self, value: Value) -> Result<(), Need> {
        let is_form = |term| {
            use Term::{Ctor, Data, Eq, FloatType, Pi, Universe};
            matches!(
                term,
                Pi { .. } | Data { .. } | Eq { .. } | Ctor { .. } | Universe(_) | FloatType
            )
        };
        let is_free = self.written(value).is_some_and(|term| match term {
            Term::Unknown { ty, .. } => is_form(self.program.terms[ty]),
            _ => is_form(term),
        });
        if is_free { Err(Need::Force(value)) } else { Ok(()) }
    }

    /// Weak-head forms of different families are not convertible. A function or a proof has none,
    /// because eta or an expansion may yet make it equal to something else.
    fn family(&self, value: Value) -> Option<Kind> {
        match self.heap.view(value) {
            View::Function | View::Refl { .. } => None,
            _ if matches!(self.type_of_blank(value), Some(View::Pi { .. } | View::Eq { .. })) => {
                None
            }
            View::Pi { .. } => Some(Kind::Pi),
            View::Numeral(_) => Some(Kind::Constructor),
            _ => Some(self.heap.kind(value)),
        }
    }
}
