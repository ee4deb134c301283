//! What an `err` remembers of where it came from.
//!
//! A *fault* is a record of a label, a cause and two sides, or a bare label for a written `err`.
//!
//! A composition passes *blame* down to the compositions of its parts: a bare label at the root,
//! and below it a record of the label and the root's operands. So `3 & 4` reports 3 and 4, and not
//! the `zero` and `suc` at which it finds them to differ.

use super::{Native, Outcome};
use crate::heap::{Kind, Value};
use crate::machine::Machine;
use crate::normal_form::Cause;
use crate::term::Label;

const CAUSES: [Cause; 4] = [Cause::Written, Cause::Cast, Cause::TooLarge, Cause::Composition];

pub(crate) struct FaultView {
    pub(crate) label: Label,
    pub(crate) cause: Cause,
    pub(crate) sides: Option<[Value; 2]>,
}

impl Machine {
    /// The label of a fault, or of blame.
    pub(crate) fn label_of(&self, record: Value) -> Value {
        if record.is_immediate() { record } else { self.heap.fields(record)[0] }
    }

    /// The blame for the parts of `a & b`.
    pub(super) fn blame_within(&mut self, blame: Value, a: Value, b: Value) -> Value {
        if blame.is_immediate() { self.heap.alloc(Kind::Record, 0, &[blame, a, b]) } else { blame }
    }

    /// Goes on with a new `err` at `ty`.
    pub(super) fn fail(
        &mut self,
        ty: Value,
        blame: Value,
        cause: Cause,
        sides: [Value; 2],
    ) -> Outcome {
        let [label, a, b] =
            if blame.is_immediate() { [blame, sides[0], sides[1]] } else { self.heap.first(blame) };
        let fault = self.heap.alloc(Kind::Record, cause as u32, &[label, a, b]);
        Ok(self.jump(Native::Err, [ty, fault]))
    }

    pub(crate) fn view_fault(&self, fault: Value) -> FaultView {
        let label = Label(self.label_of(fault).number());
        if fault.is_immediate() {
            return FaultView { label, cause: Cause::Written, sides: None };
        }
        let [_, a, b] = self.heap.first(fault);
        FaultView {
            label,
            cause: CAUSES[self.heap.header(fault).id() as usize],
            sides: Some([a, b]),
        }
    }
}
