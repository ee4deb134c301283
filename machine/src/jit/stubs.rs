//! The translated code that is the same for every machine.

use std::mem::offset_of;
use std::sync::OnceLock;

use dynasmrt::mmap::ExecutableBuffer;
use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, x64};
use super::{Address, Handback, Symbol, Target};
use crate::code::{Code, MAX_ARGUMENTS, ResumeId, Slot, UnitId};

pub(super) struct Stubs {
    /// These three stand in for code that is not translated, and hand over to the dispatch loop.
    pub(super) run: Address,
    pub(super) open: Address,
    pub(super) resume: Address,
    /// The units and the continuations that every machine starts with, but for most rules.
    pub(super) symbols: Vec<(Symbol, Address)>,
    _mapping: ExecutableBuffer,
}

impl Stubs {
    /// There are none if the system refuses executable memory.
    pub(super) fn get() -> Option<&'static Stubs> {
        static STUBS: OnceLock<Option<Stubs>> = OnceLock::new();
        STUBS.get_or_init(Stubs::assemble).as_ref()
    }

    fn assemble() -> Option<Stubs> {
        let code = Code::default();
        let mut assembler = Assembler::new(&code, 0);
        let open = assembler.bytes.offset();
        assembler.unpack_captured();
        let run = assembler.bytes.offset();
        x64!(assembler; mov eax, TARGET);
        assembler.hand_back(Handback::Run);
        let resume = assembler.bytes.offset();
        assembler.hand_back(Handback::Return);

        for count in 1..=MAX_ARGUMENTS {
            let (function, arguments) = (count as Slot, Vec::from_iter(0..count as Slot));
            assembler.unit(UnitId::application(count), |assembler| {
                assembler.apply(function, &arguments, false, None);
            });
            for shares in [false, true] {
                assembler.resume(ResumeId::application(count, shares));
                assembler.apply(function, &arguments, shares, None);
            }
        }
        assembler
            .unit(UnitId::IDENTITY, |assembler| assembler.block(code.entry(UnitId::IDENTITY).pc));
        assembler.comparison();
        assembler.primitive();
        let (mapping, symbols) = assembler.finish()?;
        let [run, open, resume] = [run, open, resume].map(|offset| Address::of(&mapping, offset));
        Some(Stubs { run, open, resume, symbols, _mapping: mapping })
    }
}

impl Assembler<'_> {
    /// Copies what `OBJECT` has captured into the frame of `TARGET`, whichever unit that is.
    fn unpack_captured(&mut self) {
        let [again, done] = [(); 2].map(|()| self.label());
        x64!(self
            ; mov ecx, [TARGETS + rdx + offset_of!(Target, arity) as i32]
            ; lea r8, [FRAME + rcx * 4]
            ; lea r9, [HEAP + rax * 4]
            ; mov [r8], FIRST
            ; mov ebx, [TARGETS + rdx + offset_of!(Target, captured) as i32]
            ; =>again
            ; cmp ebx, 1
            ; jbe =>done
            ; mov ecx, [r9 + rbx * 4]
            ; mov [r8 + rbx * 4 - 4], ecx
            ; sub ebx, 1
            ; jmp =>again
            ; =>done
        );
    }
}
