//! Whether an application to neutrals needs the memo, by its unit's [`Sharing`](crate::code::Sharing).

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::apply::ARITY;
use super::assembler::{Assembler, x64};
use super::holders::HOLDERS;
use super::{Surroundings, Target};
use crate::heap::{Header, Kind};

impl Assembler<'_> {
    /// For an application of `OBJECT` to `count` arguments, goes to `unshared` or to `memo`.
    pub(super) fn decide_sharing(&mut self, count: usize, [unshared, memo]: [DynamicLabel; 2]) {
        let [has_neutral, closure, counted] = [(); 3].map(|()| self.label());
        for &argument in &HOLDERS[..count] {
            x64!(self
                ; mov edx, Rd(argument)
                ; again:
                ; mov ecx, [HEAP + rdx * 4]
                ; mov edx, [HEAP + rdx * 4 + 4]
                ; cmp ecx, Header::INDIRECTION.0 as i32
                ; je <again
                ; and ecx, Header::KIND_MASK as i32
                ; cmp ecx, Kind::Variable as i32
                ; jae =>has_neutral
            );
        }
        x64!(self; jmp =>unshared; =>has_neutral; mov HEADER, [HEAP + rax * 4]);
        self.load_kind();
        x64!(self
            ; cmp edx, Kind::Closure as i32
            ; je =>closure
            ; cmp edx, Kind::Partial as i32
            ; jne =>unshared
            ; cmp HEADER, Header::new(Kind::Partial, Header::WIDE, 0).0 as i32
            ; je =>memo
            ; mov ecx, [HEAP + rax * 4 + 4]
            ; mov HEADER, [HEAP + rcx * 4]
        );
        self.load_target();
        x64!(self
            ; mov ecx, [HEAP + rax * 4]
            ; shr ecx, Header::SIZE_SHIFT as i8
            ; add ecx, count as i32 - 1
            ; jmp =>counted
            ; =>closure
        );
        self.load_target();
        x64!(self
            ; mov ecx, count as i32
            ; =>counted
            ; cmp [TARGETS + rdx + ARITY], ecx
            ; ja =>unshared
            ; cmp BYTE [TARGETS + rdx + offset_of!(Target, is_memoised) as i32], 0
            ; jne =>memo
        );
        self.visit(memo);
        x64!(self; jmp =>unshared);
    }

    /// Marks `OBJECT`. It goes to `otherwise` if that has a mark already, or if there is no room for one.
    pub(super) fn visit(&mut self, otherwise: DynamicLabel) {
        x64!(self
            ; mov rcx, [rsp + 8]
            ; mov edx, OBJECT
            ; shr edx, 6
            ; cmp rdx, [rcx + offset_of!(Surroundings, visited_len) as i32]
            ; jae =>otherwise
            ; mov rcx, [rcx + offset_of!(Surroundings, visited) as i32]
            ; lea rdx, [rcx + rdx * 8]
            ; mov rcx, [rdx]
            ; bts rcx, rax
            ; jc =>otherwise
            ; mov [rdx], rcx
        );
    }
}
