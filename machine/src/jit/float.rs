//! The primitives, on operands that are floats or will be.

use dynasmrt::x64::Rx;
use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, word, x64};
use crate::code::ResumeId;
use crate::heap::{Header, Kind, Value};
use crate::rules::Native;
use crate::term::{CtorId, Float, Primitive};

const FLOAT: Header = Header::new(Kind::Float, 2, 0);

// The predicates of `cmpsd`, which are false of a NaN.
const LESS: i8 = 1;
const LESS_OR_EQUAL: i8 = 2;

impl Assembler<'_> {
    /// The unit and the continuation of [`Native::Primitive`].
    pub(super) fn primitive(&mut self) {
        let other = self.label();
        self.rule(Native::Primitive);
        for (operand, register) in [(0, Rx::XMM0), (1, Rx::XMM1)] {
            self.load_object(operand);
            self.resolve();
            x64!(self
                ; cmp HEADER, FLOAT.0 as i32
                ; jne =>other
                ; movsd Rx(register), QWORD [HEAP + rax * 4 + 4]
            );
        }
        for op in Primitive::ALL {
            let skip = self.label();
            x64!(self; cmp DWORD [FRAME + word(2)], Value::immediate(op as u32).0 as i32; jne =>skip);
            self.compute(op);
            self.return_object();
            x64!(self; =>skip);
        }

        let not_thunk = self.label();
        x64!(self; =>other; test HEADER, Header::KIND_MASK as i32; jnz =>not_thunk);
        self.push_frame(Native::Primitive.operands(), ResumeId::native(Native::Primitive));
        self.start_thunk();
        x64!(self; =>not_thunk);
        self.leave_to_rule(Native::Primitive);
    }

    /// Allocates the result of `op` on `xmm0` and `xmm1`.
    fn compute(&mut self, op: Primitive) {
        match op {
            Primitive::Add => x64!(self; addsd xmm0, xmm1),
            Primitive::Sub => x64!(self; subsd xmm0, xmm1),
            Primitive::Mul => x64!(self; mulsd xmm0, xmm1),
            Primitive::Div => x64!(self; divsd xmm0, xmm1),
            Primitive::Lt => x64!(self; cmpsd xmm0, xmm1, LESS),
            Primitive::Le => x64!(self; cmpsd xmm0, xmm1, LESS_OR_EQUAL),
        }
        x64!(self; movq rdx, xmm0);
        if op.is_comparison() {
            let [no, yes] = [CtorId::FALSE, CtorId::TRUE]
                .map(|CtorId(id)| Header::new(Kind::Constructor, 0, id).0 as i32);
            x64!(self; and edx, yes ^ no; xor edx, no; mov [HEAP + TOP * 4], edx);
            return self.seal(0);
        }
        let is_number = self.label();
        x64!(self
            ; ucomisd xmm0, xmm0
            ; jnp =>is_number
            ; mov rdx, QWORD Float::new(f64::NAN).get().to_bits() as i64
            ; =>is_number
            ; mov [HEAP + TOP * 4 + 4], rdx
        );
        self.begin_object(FLOAT);
        self.seal(2);
    }
}
