//! The primitives on floats.

use super::{Native, Need, Outcome};
use crate::eval::Next;
use crate::heap::{Kind, Value, View};
use crate::machine::Machine;
use crate::term::{CtorId, DataId, Float, Primitive};

impl Machine {
    pub(super) fn primitive(&mut self, [left, right, op]: [Value; 3]) -> Outcome {
        let (left, right) = (self.whnf(left)?, self.whnf(right)?);
        let op = Primitive::ALL[op.number() as usize];
        let (native, blame) = match (self.heap.view(left), self.heap.view(right)) {
            (View::Float(a), View::Float(b)) => {
                return Ok(Next::Return(self.compute(op, a.get(), b.get())));
            }
            (View::Err { fault, .. }, _) | (_, View::Err { fault, .. }) => (Native::Err, fault),
            _ if self.heap.is_neutral(left) || self.heap.is_neutral(right) => {
                return self.answer(Kind::StuckPrim, op as u32, &[left, right]);
            }
            (View::Unknown { label, .. }, _) | (_, View::Unknown { label, .. }) => {
                (Native::Unknown, label)
            }
            _ => return Err(Need::IllTyped),
        };
        let (kind, id) =
            if op.is_comparison() { (Kind::Data, DataId::BOOL.0) } else { (Kind::FloatType, 0) };
        let ty = self.heap.alloc(kind, id, &[]);
        Ok(self.jump(native, [ty, blame]))
    }

    fn compute(&mut self, op: Primitive, a: f64, b: f64) -> Value {
        let holds = match op {
            Primitive::Add => return self.heap.float(Float::new(a + b)),
            Primitive::Sub => return self.heap.float(Float::new(a - b)),
            Primitive::Mul => return self.heap.float(Float::new(a * b)),
            Primitive::Div => return self.heap.float(Float::new(a / b)),
            Primitive::Lt => a < b,
            Primitive::Le => a <= b,
        };
        self.heap.alloc(
            Kind::Constructor,
            if holds { CtorId::TRUE.0 } else { CtorId::FALSE.0 },
            &[],
        )
    }
}
