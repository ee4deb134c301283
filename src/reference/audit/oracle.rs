//! The reference as the oracle of a search. One of its steps takes one unit of effort.

use geq_machine::{Metered, Signature, Stop, TermId};

use crate::reference::interpreter::Interpreter;
use crate::search::Oracle;

impl Oracle for Interpreter<'_> {
    fn signature(&self) -> &Signature {
        self.signature
    }

    fn terms(&mut self) -> Metered<'_> {
        self.metered()
    }

    fn weak_head(&mut self, term: TermId, effort: &mut u64) -> Result<Option<TermId>, Stop> {
        self.within(effort, |it| Ok(it.settle(|it| Interpreter::weak_head(it, term))?.0))
    }

    fn convertible(&mut self, [a, b]: [TermId; 2], effort: &mut u64) -> Result<Option<bool>, Stop> {
        self.within(effort, |it| it.settle(|it| Interpreter::convertible(it, a, b)))
    }
}
