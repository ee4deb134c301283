//! Linking: from the constants that code describes to their values.

use super::Roots;
use crate::code::{Code, Constant, ConstantId};
use crate::heap::{Form, Heap, UnitId, Value, Values};

/// By [`ConstantId`].
#[derive(Default)]
pub(super) struct Constants(Vec<Value>);

impl Constants {
    #[inline]
    pub(super) fn values(&self) -> &[Value] {
        &self.0
    }

    /// Builds those that `code` has gained.
    #[inline]
    pub(super) fn link(&mut self, code: &Code, heap: &mut Heap) {
        while let Some(constant) = code.constants().get(self.0.len()) {
            self.0.push(self.build(constant, code, heap));
        }
    }

    fn build(&self, constant: &Constant, code: &Code, heap: &mut Heap) -> Value {
        let form = match *constant {
            Constant::Immediate(value) => return value,
            Constant::Numeral(number) => Form::Numeral(number),
            Constant::Float(float) => Form::Float(float),
            Constant::FloatType => Form::FloatType,
            Constant::Universe(level) => Form::Universe(level),
            Constant::Suspended(unit) => suspension(code, unit, &[]),
            Constant::Object { kind, id, ref fields } => {
                let value = |&ConstantId(id): &ConstantId| self.0[id as usize];
                return heap.push(kind, id, &fields.iter().map(value).collect::<Values>());
            }
        };
        heap.alloc(form)
    }
}

impl Roots for Constants {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        visit(&mut self.0);
    }
}

/// A closure of `unit`, or a thunk if it takes no arguments.
#[inline]
pub(crate) fn suspension<'a>(code: &Code, unit: UnitId, captured: &'a [Value]) -> Form<'a> {
    let entry = code.entry(unit);
    debug_assert_eq!(captured.len(), entry.captured as usize);
    if entry.arity == 0 { Form::Thunk(unit, captured) } else { Form::Closure(unit, captured) }
}
