//! Linking: from the constants that code describes to their values.

use crate::code::{Code, Constant, ConstantId};
use crate::heap::{Collector, Form, Heap, Kind, Relocation, Scavenger, UnitId, Value, Values};

#[derive(Default)]
pub(super) struct Constants {
    /// By [`ConstantId`].
    values: Vec<Value>,
    /// This many are known to be old.
    settled: usize,
}

impl Constants {
    #[inline]
    pub(super) fn values(&self) -> &[Value] {
        &self.values
    }

    /// Builds those that `code` has gained.
    #[inline]
    pub(super) fn link(&mut self, code: &Code, heap: &mut Heap) {
        while let Some(constant) = code.constants().get(self.values.len()) {
            self.values.push(self.build(constant, code, heap));
        }
    }

    /// Promotes those that may be young, so that later minor collections can skip them.
    pub(super) fn promote(&mut self, scavenger: &mut Scavenger) {
        self.values[self.settled..].iter_mut().for_each(|value| scavenger.promote(value));
        self.settled = self.values.len();
    }

    pub(super) fn keep(&mut self, ConstantId(id): ConstantId, marker: &mut impl Collector) {
        marker.keep(&mut self.values[id as usize]);
    }

    /// Forgets those that have not survived a major collection.
    pub(super) fn sweep(&mut self, marker: &impl Collector) {
        self.values.iter_mut().for_each(|it| *it = marker.survivor(*it).unwrap_or(Value::NONE));
    }

    /// Follows the others to their new places, and builds the forgotten ones as they were at first.
    pub(super) fn relocate(&mut self, relocation: &Relocation, code: &Code, heap: &mut Heap) {
        self.settled = 0;
        for (position, constant) in code.constants()[..self.values.len()].iter().enumerate() {
            self.values[position] = match self.values[position] {
                Value::NONE => self.build(constant, code, heap),
                value => relocation.moved(value),
            };
        }
    }

    /// Builds those that are being evaluated as they were at first.
    pub(super) fn revert(&mut self, code: &Code, heap: &mut Heap) {
        for (position, constant) in code.constants()[..self.values.len()].iter().enumerate() {
            if matches!(
                heap.kind(heap.resolve(self.values[position])),
                Kind::Running | Kind::Revertible
            ) {
                self.values[position] = self.build(constant, code, heap);
                self.settled = self.settled.min(position);
            }
        }
    }

    fn build(&self, constant: &Constant, code: &Code, heap: &mut Heap) -> Value {
        let form = match *constant {
            Constant::Numeral(ref number) => Form::LargeNumeral(number),
            Constant::Float(float) => Form::Float(float),
            Constant::FloatType => Form::FloatType,
            Constant::Universe(level) => Form::Universe(level),
            Constant::Suspended(unit) => suspension(code, unit, &[]),
            Constant::Object { kind, id, ref fields } => {
                let value = |&ConstantId(id): &ConstantId| self.values[id as usize];
                return heap.push(kind, id, &fields.iter().map(value).collect::<Values>());
            }
        };
        heap.alloc(form)
    }
}

/// A closure of `unit`, or a thunk if it takes no arguments.
#[inline]
pub(crate) fn suspension<'a>(code: &Code, unit: UnitId, captured: &'a [Value]) -> Form<'a> {
    let entry = code.entry(unit);
    debug_assert_eq!(captured.len(), entry.captured as usize);
    if entry.arity == 0 { Form::Thunk(unit, captured) } else { Form::Closure(unit, captured) }
}
