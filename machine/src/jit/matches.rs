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
            self.arm(arm, branching, skip);
            x64!(self; =>skip);
        }
    }

    /// Goes to `skip` unless `OBJECT` is for this arm. Otherwise fills its slots, and runs its body.
    fn arm(
        &mut self,
        arm: &Arm,
        Branching { scrutinee, fields, .. }: Branching,
        skip: DynamicLabel,
    ) {
        let (outside, reads) = (self.holders, Reads::of_block(self.code, arm.body));
        self.holders.retain(|slot| reads.includes(slot));
        let [numeral, unpacked] = [(); 2].map(|()| self.label());
        let (is_successor, before) = (arm.header == Header::SUC && arm.fields == 1, self.holders);
        x64!(self; cmp HEADER, arm.header.0 as i32; jne =>if is_successor { numeral } else { skip });
        for field in (0..arm.fields).filter(|field| reads.includes(fields + field)) {
            self.unpack(field, fields + field);
        }
        x64!(self; =>unpacked);
        if reads.includes(scrutinee) {
            self.fill_with_object(scrutinee);
        }
        self.block_with(arm.body, &reads);
        if is_successor {
            self.holders = before;
            x64!(self; =>numeral; cmp HEADER, Header::NUMERAL.0 as i32; jne =>skip);
            self.predecessor();
            if reads.includes(fields) {
                self.fill(fields, |this, register| x64!(this; mov Rd(register), edx));
            }
            x64!(self; jmp =>unpacked);
        }
        self.holders = outside;
    }

    /// Allocates the number before the numeral `OBJECT`, and leaves it in `edx`.
    fn predecessor(&mut self) {
        x64!(self
            ; mov edx, TOP32
            ; mov rcx, [HEAP + rax * 4 + 4]
            ; sub rcx, 1
            ; jnz >positive
            ; mov DWORD [HEAP + TOP * 4], Header::ZERO.0 as i32
            ; add TOP, 1
            ; jmp >done
            ; positive:
            ; mov DWORD [HEAP + TOP * 4], Header::NUMERAL.0 as i32
            ; mov [HEAP + TOP * 4 + 4], rcx
            ; add TOP, 3
            ; done:
        );
    }
}
