//! From a term to instructions, one unit at a time, when the unit first runs.
//!
//! [`translate`] decides what is evaluated, allocated and called, as a tree of [`Block`]s.
//! [`lower`] finds the live slots and picks the instructions.

mod block;
mod calls;
mod casts;
mod lower;
mod matches;
mod translate;

use block::Block;
use translate::Translator;

use crate::code::{Source, UnitId};
use crate::machine::Machine;

impl Machine {
    /// Replaces the stand-in at the entry of `unit` by its code.
    pub(crate) fn compile(&mut self, unit: UnitId) {
        let pc = match self.code.unit(unit).source {
            Source::Call(def) => {
                let callee = self.unit(Source::Definition(def));
                self.compile(callee);
                self.code.entry(callee).pc
            }
            _ if self.code.unit(unit).is_compiled => return,
            source => {
                let block: Block = Translator::translate(self, unit, source);
                lower::lower(&mut self.code, block)
            }
        };
        self.code.entries[unit.0 as usize].pc = pc;
        self.code.units[unit.0 as usize].is_compiled = true;
    }
}
