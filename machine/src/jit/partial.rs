//! Applying a partial application, or a closure to too few or too many arguments.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::apply::ARITY;
use super::assembler::{Assembler, word, x64};
use super::holders::HOLDERS;
use crate::heap::{Header, Kind};

/// A function that holds more arguments than this is left to the dispatch loop.
const MOST_HELD: usize = Header::WIDE - 2 - HOLDERS.len();

impl Assembler<'_> {
    /// Applies `OBJECT`, a closure or a partial application, to `count` arguments.
    pub(super) fn apply_inexactly(&mut self, count: usize) {
        let cases = [(); MOST_HELD + 1].map(|()| self.label());
        x64!(self; mov HEADER, [HEAP + rax * 4]);
        self.load_kind();
        x64!(self; cmp edx, Kind::Closure as i32; je =>cases[0]);
        for (held, &case) in cases.iter().enumerate().skip(1) {
            x64!(self; cmp HEADER, Header::new(Kind::Partial, 1 + held, 0).0 as i32; je =>case);
        }
        self.leave_application(count, false);
        for (held, case) in cases.into_iter().enumerate() {
            x64!(self; =>case);
            self.apply_holding(held, count);
        }
    }

    fn apply_holding(&mut self, held: usize, count: usize) {
        if held > 0 {
            x64!(self; mov ecx, [HEAP + rax * 4 + 4]; mov HEADER, [HEAP + rcx * 4]);
        }
        self.load_target();
        let too_few = self.label();
        for taken in (1..=count).rev() {
            let fewer = self.label();
            x64!(self; cmp DWORD [TARGETS + rdx + ARITY], (held + taken) as i32; ja =>too_few; jb =>fewer);
            self.defer_arguments(taken..count, false);
            if held > 0 {
                (0..taken).rev().for_each(|from| self.pass_register(HOLDERS[from], held + from));
                (0..held).for_each(|position| self.pass_field(1 + position as u32, position));
                x64!(self; mov OBJECT, [HEAP + rax * 4 + 4]);
            }
            self.open();
            x64!(self; =>fewer);
        }
        x64!(self; =>too_few);
        self.extend_partial(held, count);
    }

    fn extend_partial(&mut self, held: usize, count: usize) {
        let size = 1 + held + count;
        self.begin_object(Header::new(Kind::Partial, size, 0));
        if held == 0 {
            x64!(self; mov [HEAP + TOP * 4 + 4], OBJECT);
        } else {
            for offset in (1..=1 + held).map(word) {
                x64!(self; mov ecx, [HEAP + rax * 4 + offset]; mov [HEAP + TOP * 4 + offset], ecx);
            }
        }
        for (index, &argument) in HOLDERS[..count].iter().enumerate() {
            x64!(self; mov [HEAP + TOP * 4 + word(2 + held + index)], Rd(argument));
        }
        self.seal(size);
        self.return_object();
    }
}
