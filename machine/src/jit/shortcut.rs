//! The translation of a shortcut. It changes no holder that is in use, so its paths can join.

use dynasmrt::x64::Rq;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, x64};
use crate::code::{Shortcut, Turn};

impl Assembler<'_> {
    /// Leaves in `OBJECT` what `shortcut` finds, or else what `fallback` does.
    pub(super) fn attempt(&mut self, shortcut: &Shortcut, fallback: impl FnOnce(&mut Self)) {
        let (failed, done) = (self.label(), self.label());
        self.follow(shortcut, failed);
        x64!(self; jmp =>done; =>failed);
        fallback(self);
        x64!(self; =>done);
    }

    fn follow(&mut self, shortcut: &Shortcut, failed: DynamicLabel) {
        match *shortcut {
            Shortcut::Slot(slot) => self.load_object(slot),
            Shortcut::Constant(constant) => self.load_constant(Rq::RAX, constant),
            Shortcut::Wrap(header, ref field) => {
                self.follow(field, failed);
                self.wrap(header);
            }
            Shortcut::Test { ref scrutinee, ref turns } => {
                self.follow(scrutinee, failed);
                self.resolve();
                let (last, others) = turns.split_last().expect("a test has a turn");
                let done = self.label();
                for turn in others {
                    let skip = self.label();
                    self.turn(turn, skip, failed);
                    x64!(self; jmp =>done; =>skip);
                }
                self.turn(last, failed, failed);
                x64!(self; =>done);
            }
        }
    }

    fn turn(&mut self, turn: &Turn, skip: DynamicLabel, failed: DynamicLabel) {
        let holders = self.holders;
        x64!(self; cmp HEADER, turn.header.0 as i32; jne =>skip);
        for (field, slot) in (0..).zip(turn.fields.clone()) {
            self.unpack(field, slot);
        }
        self.follow(&turn.body, failed);
        self.holders = holders;
    }
}
