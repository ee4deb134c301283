//! The values that are held outside the heap and the stack.

use crate::code::{Code, Constant, ConstantId};
use crate::heap::{Form, Heap, UnitId, Value, Values};

/// An owner of values. The collector moves objects, so whoever asks for an evaluation hands over
/// all that will still be used after it. Any other value is stale afterwards.
pub(crate) trait Roots {
    /// Shows `visit` every value that is held.
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value]));

    /// The owner's memory, as far as it counts against the budget.
    fn bytes(&self) -> usize {
        0
    }
}

impl Roots for Vec<Value> {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        visit(self);
    }
}

/// Two owners as one.
impl<A: Roots + ?Sized, B: Roots + ?Sized> Roots for (&mut A, &mut B) {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        self.0.trace(visit);
        self.1.trace(visit);
    }

    fn bytes(&self) -> usize {
        self.0.bytes() + self.1.bytes()
    }
}

/// The values of the code's constants.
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
