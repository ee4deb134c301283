//! The translation of a match.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, word, x64};
use super::reads::Reads;
use crate::code::{Arm, Branching, Pc};
use crate::heap::Header;

/// More arms than this are searched by halves.
const MOST_TRIED_IN_TURN: usize = 4;

impl Assembler<'_> {
    pub(super) fn branch(&mut self, pc: Pc, branching: Branching, arms: &[Arm]) {
        let Branching { scrutinee, link, .. } = branching;
        let arms: Vec<_> = arms.iter().copied().filter(|arm| arm.header != Header::NEVER).collect();
        let live = &self.code.live_slots[link.resume.0 as usize];
        self.load_object(scrutinee);
        self.holders.retain(|slot| slot != scrutinee && live.contains(&slot));
        let (retry, holders) = (self.label_here(), self.holders);
        x64!(self; mov HEADER, [HEAP + rax * 4]);
        let [unmatched, not_thunk, not_indirect] = [(); 3].map(|()| self.label());
        self.arms(&arms, branching, unmatched);

        x64!(self; =>unmatched; test HEADER, Header::KIND_MASK as i32; jnz =>not_thunk);
        self.store(holders);
        self.linked(link, Self::start_thunk);
        self.restore(holders);
        x64!(self
            ; jmp =>retry
            ; =>not_thunk
            ; cmp HEADER, Header::INDIRECTION.0 as i32
            ; jne =>not_indirect
            ; mov OBJECT, [HEAP + rax * 4 + 4]
            ; jmp =>retry
            ; =>not_indirect
        );
        if arms.iter().any(|arm| arm.header == Header::SUC) {
            self.unpack_numeral(retry);
        }
        x64!(self; mov [FRAME + word(scrutinee)], OBJECT);
        self.interpret(pc);
    }

    /// Takes the arm for `HEADER`. If there is none, it falls through or jumps to `unmatched`.
    fn arms(&mut self, arms: &[Arm], branching: Branching, unmatched: DynamicLabel) {
        if arms.len() > MOST_TRIED_IN_TURN {
            // Ids are the high bits of headers, so these arms are in the order of their headers.
            let ((lower, upper), skip) = (arms.split_at(arms.len() / 2), self.label());
            x64!(self; cmp HEADER, upper[0].header.0 as i32; jae =>skip);
            self.arms(lower, branching, unmatched);
            x64!(self; jmp =>unmatched; =>skip);
            return self.arms(upper, branching, unmatched);
        }
        for arm in arms {
            let skip = self.label();
            x64!(self; cmp HEADER, arm.header.0 as i32; jne =>skip);
            self.arm(arm, branching);
            x64!(self; =>skip);
        }
    }

    /// Fills the slots that the arm reads from `OBJECT`, and goes on with its body.
    fn arm(&mut self, arm: &Arm, Branching { scrutinee, fields, .. }: Branching) {
        let (holders, reads) = (self.holders, Reads::of_block(self.code, arm.body));
        self.holders.retain(|slot| reads.includes(slot));
        for field in (0..arm.fields).filter(|field| reads.includes(fields + field)) {
            self.unpack(field, fields + field);
        }
        if reads.includes(scrutinee) {
            self.fill_with_object(scrutinee);
        }
        self.block(arm.body);
        self.holders = holders;
    }

    /// If `OBJECT` is a numeral, tries again on `suc` of the one before.
    fn unpack_numeral(&mut self, retry: DynamicLabel) {
        let [other, last, wrap] = [(); 3].map(|()| self.label());
        x64!(self
            ; cmp HEADER, Header::NUMERAL.0 as i32
            ; jne =>other
            ; mov rdx, [HEAP + rax * 4 + 4]
            ; sub rdx, 1
            ; jz =>last
            ; mov [HEAP + TOP * 4 + 4], rdx
        );
        self.begin_object(Header::NUMERAL);
        self.seal(2);
        x64!(self; jmp =>wrap; =>last);
        self.alloc(Header::ZERO, &[]);
        x64!(self; =>wrap);
        self.wrap(Header::SUC);
        x64!(self; jmp =>retry; =>other);
    }
}
