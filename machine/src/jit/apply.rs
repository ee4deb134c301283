//! The translation of an application whose function is known only at run time.
//!
//! The function is `OBJECT`, and the arguments have been passed. A closure that takes just those
//! is started on the spot. [Other functions](super::partial) share their code.

use std::mem::offset_of;
use std::ops::Range;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, word, x64};
use super::holders::HOLDERS;
use super::{Handback, Surroundings, Target};
use crate::code::{Link, ResumeId, Slot};
use crate::heap::{Header, Kind};

pub(super) const ARITY: i32 = offset_of!(Target, arity) as i32;

impl Assembler<'_> {
    pub(super) fn apply(
        &mut self,
        function: Slot,
        arguments: &[Slot],
        shares: bool,
        link: Option<Link>,
    ) {
        self.load_object(function);
        self.transfer(arguments, link, |this| this.apply_object(arguments.len(), shares));
    }

    pub(super) fn apply_object(&mut self, count: usize, shares: bool) {
        let [open, unshared, not_closure, inexact, give_up] = [(); 5].map(|()| self.label());
        let retry = self.label_here();
        if shares {
            x64!(self
                ; mov rcx, [rsp + 8]
                ; cmp BYTE [rcx + offset_of!(Surroundings, is_open) as i32], 0
                ; jne =>open
            );
        }
        x64!(self; =>unshared; mov HEADER, [HEAP + rax * 4]);
        self.load_kind();
        x64!(self; cmp edx, Kind::Closure as i32; jne =>not_closure);
        self.load_target();
        x64!(self; cmp DWORD [TARGETS + rdx + ARITY], count as i32; jne =>inexact);
        self.open();

        let other = self.label();
        x64!(self; =>not_closure; cmp edx, Kind::Partial as i32; jne =>other; =>inexact);
        self.jump(self.inexact[count - 1]);
        x64!(self; =>other);
        self.apply_other(count, shares, [retry, give_up]);
        if shares {
            x64!(self; =>open);
            self.decide_sharing(count, [unshared, give_up]);
        }
        x64!(self; =>give_up);
        self.leave_application(count, shares);
    }

    /// Has the dispatch loop apply `OBJECT`.
    pub(super) fn leave_application(&mut self, count: usize, shares: bool) {
        self.store_passed(count);
        x64!(self; mov [FRAME + word(count)], OBJECT; mov eax, count as i32);
        self.hand_back(if shares { Handback::ApplyShared } else { Handback::Apply });
    }

    /// `OBJECT` is no function yet, and its kind is in `edx`.
    fn apply_other(&mut self, count: usize, shares: bool, [retry, give_up]: [DynamicLabel; 2]) {
        let (not_indirect, not_thunk) = (self.label(), self.label());
        x64!(self
            ; cmp edx, Kind::Indirection as i32
            ; jne =>not_indirect
            ; mov OBJECT, [HEAP + rax * 4 + 4]
            ; jmp =>retry
            ; =>not_indirect
            ; test edx, edx
            ; jnz =>not_thunk
        );
        self.defer_arguments(0..count, shares);
        self.start_thunk();
        x64!(self; =>not_thunk; cmp edx, Kind::Variable as i32; jb =>give_up);
        for &argument in &HOLDERS[..count] {
            self.begin_object(Header::new(Kind::StuckApp, 2, 0));
            x64!(self; mov [HEAP + TOP * 4 + 4], OBJECT; mov [HEAP + TOP * 4 + 8], Rd(argument));
            self.seal(2);
        }
        self.return_object();
    }

    /// Leaves these arguments on the stack, for whatever the function returns.
    pub(super) fn defer_arguments(&mut self, positions: Range<usize>, shares: bool) {
        let count = positions.len();
        for (slot, &argument) in HOLDERS[positions].iter().enumerate() {
            x64!(self; mov [FRAME + word(slot)], Rd(argument));
        }
        if count > 0 {
            self.push_frame(count as u32, ResumeId::application(count, shares));
        }
    }
}
