//! The translated code that is the same for every machine.

use std::mem::offset_of;
use std::sync::OnceLock;

use dynasmrt::mmap::ExecutableBuffer;
use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, Destination, x64};
use super::holders::HOLDERS;
use super::{Address, Handback, Symbol, Target};
use crate::code::{Code, MAX_ARGUMENTS, ResumeId, Slot, UnitId};

pub(super) struct Stubs {
    /// These three stand in for code that is not translated, and hand over to the dispatch loop.
    pub(super) run: Address,
    pub(super) open: Address,
    pub(super) resume: Address,
    /// As in the [`Assembler`].
    pub(super) inexact: Vec<Address>,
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
        let mut assembler = Assembler::new(&code, 0, &[]);
        let open = assembler.bytes.offset();
        assembler.store_passed(HOLDERS.len());
        assembler.unpack_captured();
        assembler.hand_back_target();
        let run = assembler.bytes.offset();
        assembler.store_passed(HOLDERS.len());
        assembler.hand_back_target();
        let resume = assembler.bytes.offset();
        assembler.hand_back(Handback::Return);

        let mut inexact = Vec::new();
        for count in 1..=MAX_ARGUMENTS {
            inexact.push(assembler.bytes.offset());
            let label = assembler.label_here();
            assembler.inexact.push(Destination::Here(label));
            assembler.apply_inexactly(count);

            let (function, arguments) = (count as Slot, Vec::from_iter(0..count as Slot));
            assembler.unit(UnitId::application(count), |assembler| {
                assembler.apply(function, &arguments, false, None);
            });
            for shares in [false, true] {
                assembler.resume(ResumeId::application(count, shares));
                assembler.load_passed(count);
                assembler.apply_object(count, shares);
            }
        }
        assembler
            .unit(UnitId::IDENTITY, |assembler| assembler.block(code.entry(UnitId::IDENTITY).pc));
        assembler.comparison();
        assembler.primitive();
        let (mapping, symbols) = assembler.finish()?;
        let [run, open, resume] = [run, open, resume].map(|offset| Address::of(&mapping, offset));
        let inexact = inexact.into_iter().map(|offset| Address::of(&mapping, offset)).collect();
        Some(Stubs { run, open, resume, inexact, symbols, _mapping: mapping })
    }
}

impl Assembler<'_> {
    fn hand_back_target(&mut self) {
        x64!(self; mov eax, TARGET);
        self.hand_back(Handback::Run);
    }

    /// Copies what `OBJECT` has captured into the frame of `TARGET`, whichever unit that is.
    fn unpack_captured(&mut self) {
        let [again, done] = [(); 2].map(|()| self.label());
        x64!(self
            ; mov ecx, [TARGETS + rdx + offset_of!(Target, arity) as i32]
            ; lea r8, [FRAME + rcx * 4]
            ; lea r9, [HEAP + rax * 4]
            // A thunk has passed its first field.
            ; xor r10d, r10d
            ; test ecx, ecx
            ; setz r10b
            ; mov ebx, [TARGETS + rdx + offset_of!(Target, captured) as i32]
            ; =>again
            ; cmp ebx, r10d
            ; jbe =>done
            ; mov ecx, [r9 + rbx * 4]
            ; mov [r8 + rbx * 4 - 4], ecx
            ; sub ebx, 1
            ; jmp =>again
            ; =>done
        );
    }
}
