//! From a term to instructions, one unit at a time, when the unit first runs.
//!
//! [`translate`] decides what is evaluated, allocated and called, as a tree of [blocks](block).
//! [`sink`] moves allocations to the arms that need them, and [`lower`] finds the live slots and
//! picks the instructions.

mod block;
mod calls;
mod casts;
mod constants;
mod equality;
mod lower;
mod matches;
mod plan;
mod shortcuts;
mod sink;
mod translate;
mod variants;

use translate::Translator;

use crate::code::{Instr, Pc, Source, Unit, UnitId};
use crate::limits::Stop;
use crate::machine::Machine;

impl Machine {
    /// Replaces the stand-in at the entry of `unit` by its code.
    pub(crate) fn compile(&mut self, unit: UnitId) -> Result<(), Stop> {
        let owner = match self.code.unit(unit).source {
            Source::Call(def) => self.unit(Source::Definition(def))?,
            _ => unit,
        };
        let body = self.body(owner)?;
        self.code.entries[unit.0 as usize].pc = match self.jit.patience() {
            Some(runs) => self.code.emit(Instr::Count { unit, runs_left: runs.into(), body }),
            None => body,
        };
        Ok(())
    }

    fn body(&mut self, unit: UnitId) -> Result<Pc, Stop> {
        let Unit { source, body, .. } = *self.code.unit(unit);
        if let Some(body) = body {
            return Ok(body);
        }
        let block = Translator::translate(self, unit, source)?;
        let term_bytes = self.program.terms.bytes();
        let body = lower::lower(&mut self.code, &mut self.meter.gauge, term_bytes, block)?;
        Ok(*self.code.units[unit.0 as usize].body.insert(body))
    }
}
