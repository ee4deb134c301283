//! Applying one closure to the same arguments twice, with a neutral among them, gives the same
//! value. Without this, beta-reduction would rebuild a shared term leaf by leaf.

use super::Next;
use crate::code::UnitId;
use crate::heap::{Kind, Question, Value, Values};
use crate::machine::Machine;

impl Machine {
    /// The frame holds this many `arguments`, some of them neutral, and then a function.
    pub(super) fn shared_application(&mut self, arguments: usize) -> Next {
        let function = self.stack[self.frame + arguments];
        let (unit, application) = (self.unit_of(function), UnitId::application(arguments));
        let sharing = self.code.unit(unit).sharing;
        if !sharing.is_memoised() && !self.heap.revisit(function) {
            self.meter.refund_step();
            return Next::Run(application);
        }
        let frame = &self.stack[self.frame..=self.frame + arguments];
        let subjects: Values = frame.iter().map(|&value| self.heap.resolve(value)).collect();
        let known = self.memo.get(Question::Application, &subjects);
        self.code.set_sharing(unit, sharing.after_lookup(known.is_some()));
        Next::Enter(known.unwrap_or_else(|| {
            let thunk = self.instantiate(application, &subjects);
            self.memo.insert(Question::Application, &subjects, thunk);
            thunk
        }))
    }

    fn unit_of(&self, function: Value) -> UnitId {
        let is_partial = self.heap.header(function).is(Kind::Partial);
        let closure = if is_partial { self.heap.field(function, 0) } else { function };
        UnitId(self.heap.header(closure).id())
    }
}
