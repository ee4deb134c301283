//! Where a collection starts from.

use super::{Next, Stack};
use crate::code::Code;
use crate::heap::Value;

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

/// All the roots that there are at a poll.
pub(super) struct RootSet<'a> {
    pub(super) code: &'a Code,
    pub(super) next: &'a mut Next,
    pub(super) stack: &'a mut Stack,
    pub(super) others: &'a mut dyn Roots,
}

impl RootSet<'_> {
    #[inline(always)]
    pub(super) fn for_each(&mut self, mut visit: impl FnMut(&mut Value)) {
        let operands = match self.next {
            Next::Run(unit) => self.code.entry(*unit).operands(),
            Next::Enter(value) | Next::Return(value) => {
                visit(value);
                0
            }
        };
        self.stack.for_each_live(self.code, operands, &mut visit);
        self.others.trace(&mut |values| values.iter_mut().for_each(&mut visit));
    }
}
