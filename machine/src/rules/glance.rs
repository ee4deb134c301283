//! Conversion as far as it can be told without evaluating anything. Most casts need no more.

use crate::heap::{Kind, Value, View};
use crate::machine::Machine;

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
            (Kind::Data, Kind::Data) => Some(false),
            _ => (self.family(a)? != self.family(b)?).then_some(false),
        }
    }

    /// Weak-head forms of different families are not convertible. A function or a proof has none,
    /// because eta or an expansion may yet make it equal to something else.
    fn family(&self, value: Value) -> Option<Kind> {
        match self.heap.view(value) {
            View::Function | View::Refl { .. } => None,
            View::Pi { .. } => Some(Kind::Pi),
            View::Numeral(_) => Some(Kind::Constructor),
            _ => Some(self.heap.kind(value)),
        }
    }
}
