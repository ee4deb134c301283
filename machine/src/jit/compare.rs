//! The part of a comparison that walks down equal constructors and neutral applications.
//!
//! It takes the steps that the rule [`Native::Compare`] would, and leaves all else to that rule.
//! While it runs, the left value is `OBJECT` with its `HEADER`, and the right is in `ebp` with its
//! header in `ebx`.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, word, x64};
use super::{Surroundings, Target};
use crate::code::{LEAST_APPETITE, ResumeId};
use crate::heap::{Header, Kind, Value};
use crate::rules::{Native, Verdict};

const KIND: i32 = Header::KIND_MASK as i32;

// One step may push a frame for each field of a constructor that is not wide.
const _: () =
    assert!(Header::WIDE * (Native::CompareAlso.operands() as usize + 1) <= LEAST_APPETITE);

#[derive(Clone, Copy)]
struct Exits {
    again: DynamicLabel,
    holds: DynamicLabel,
    force: DynamicLabel,
    rule: DynamicLabel,
}

impl Assembler<'_> {
    /// The unit and the continuation of [`Native::Compare`], and the continuation for later pairs.
    pub(super) fn comparison(&mut self) {
        let [holds, force, rule, unequal_heads] = [(); 4].map(|()| self.label());
        let exits = Exits { again: self.rule(Native::Compare), holds, force, rule };
        self.load_object(1);
        self.resolve();
        x64!(self; mov ebp, OBJECT; mov ebx, HEADER);
        self.load_object(0);
        self.resolve();
        x64!(self; cmp OBJECT, ebp; je =>holds);
        self.load_kind();
        let left_is_thunk = self.label();
        x64!(self; jz =>left_is_thunk; cmp edx, Kind::Constructor as i32; je >rigid);
        x64!(self; cmp edx, Kind::StuckApp as i32; jne =>rule; rigid:; cmp HEADER, ebx; jne =>unequal_heads);
        self.compare_parts(exits);
        x64!(self; =>unequal_heads; test ebx, KIND; jnz =>rule; mov OBJECT, ebp; mov HEADER, ebx; jmp =>force);
        x64!(self; =>left_is_thunk);
        self.compare_thunk(exits);

        x64!(self; =>force);
        self.push_frame(Native::Compare.operands(), ResumeId::native(Native::Compare));
        self.start_thunk();
        x64!(self; =>holds; mov OBJECT, Value::from(Verdict::Holds).0 as i32);
        self.return_object();
        x64!(self; =>rule);
        self.leave_to_rule(Native::Compare);

        self.resume(ResumeId::native(Native::CompareAlso));
        x64!(self
            ; cmp OBJECT, Value::from(Verdict::Holds).0 as i32
            ; je =>exits.again
            ; mov [FRAME + word(Native::CompareAlso.operands())], OBJECT
        );
        self.leave_to_rule(Native::CompareAlso);
    }

    /// The left value is a thunk. It is forced, unless the right could decide the matter as it is.
    fn compare_thunk(&mut self, Exits { holds, force, rule, .. }: Exits) {
        x64!(self
            ; mov edx, ebx
            ; and edx, KIND
            ; jz >both
            ; cmp edx, Kind::Unknown as i32
            ; je =>rule
            ; cmp edx, Kind::Choice as i32
            ; je =>rule
            ; jmp =>force
            ; both:
            ; xchg HEADER, ebx
        );
        self.load_target();
        x64!(self
            ; xchg HEADER, ebx
            ; cmp BYTE [TARGETS + rdx + offset_of!(Target, is_unknown) as i32], 0
            ; jne =>rule
            ; cmp HEADER, ebx
            ; jne =>force
            // The same code: they are identical if it has captured the same objects.
            ; mov r10d, [TARGETS + rdx + offset_of!(Target, captured) as i32]
            ; lea r8, [HEAP + rax * 4]
            ; lea r9, [HEAP + rbp * 4]
            ; mov ebp, OBJECT
            ; next:
            ; sub r10d, 1
            ; jb =>holds
            ; mov OBJECT, [r8 + r10 * 4 + 4]
            ; mov edx, [r9 + r10 * 4 + 4]
            ; cmp OBJECT, edx
            ; je <next
            ; mov ecx, OBJECT
            ; or ecx, edx
            ; js >differ
        );
        self.resolve();
        x64!(self; xchg OBJECT, edx);
        self.resolve();
        x64!(self; cmp OBJECT, edx; je <next; differ:; mov OBJECT, ebp; mov HEADER, ebx; jmp =>force);
    }

    /// The values have one header, whose kind is in `edx`.
    fn compare_parts(&mut self, Exits { again, holds, rule, .. }: Exits) {
        x64!(self
            ; mov r10, [rsp + 8]
            ; mov ebx, 2
            ; cmp edx, Kind::StuckApp as i32
            ; je >counted
            ; shr HEADER, Header::ID_SHIFT as i8
            ; mov rdx, [r10 + offset_of!(Surroundings, field_counts) as i32]
            ; mov ebx, [rdx + rcx * 4]
            ; test ebx, ebx
            ; jz =>holds
            ; cmp ebx, Header::WIDE as i32
            ; jae =>rule
            ; counted:
        );
        // A value that has been met before needs the memo.
        self.visit(rule);
        x64!(self
            // From the last pair to the first, each that differs gets a frame above the one before.
            ; lea r8, [HEAP + rax * 4]
            ; lea r9, [HEAP + rbp * 4]
            ; mov r10d, [FRAME + word(2)]
            ; xor ebp, ebp
            ; next:
            ; mov eax, [r8 + rbx * 4]
            ; mov edx, [r9 + rbx * 4]
            ; cmp eax, edx
            ; je >same
            ; test ebp, ebp
            ; jz >first
        );
        self.push_frame(Native::CompareAlso.operands(), ResumeId::native(Native::CompareAlso));
        x64!(self
            ; first:
            ; mov ebp, 1
            ; mov [FRAME], eax
            ; mov [FRAME + word(1)], edx
            ; mov [FRAME + word(2)], r10d
            ; same:
            ; sub ebx, 1
            ; jnz <next
            ; test ebp, ebp
            ; jz =>holds
            ; jmp =>again
        );
    }
}
