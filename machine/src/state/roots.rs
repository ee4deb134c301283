//! Where a collection starts from.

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
