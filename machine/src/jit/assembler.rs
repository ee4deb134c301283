//! The registers of translated code, and the moves that all of it is made of.
//!
//! | register | holds |
//! | --- | --- |
//! | `HEAP`, `TOP` | the heap, and the index of its first free word |
//! | `FRAME` | slot 0 of the current frame |
//! | `COUNTDOWN` | the steps left before the next poll |
//! | `TARGETS`, `RESUMES` | the tables |
//! | `OBJECT` (`eax`) | the value being entered, returned, matched or applied |
//! | `HEADER` (`ecx`) | its header, or a word in transit |
//! | `TARGET` (`edx`) | the offset of the [`Target`] being started |
//! | the other six | [slots](super::holders) |
//!
//! Above the return address lie the address of the [`Surroundings`](super::Surroundings), and then
//! that of the constants. Translated code calls nothing, so it may use the 128 bytes below the stack
//! pointer to set values aside.

use dynasmrt::mmap::{ExecutableBuffer, MutableBuffer};
use dynasmrt::x64::{Rq, X64Relocation};
use dynasmrt::{AssemblyOffset, DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};

use super::holders::Holders;
use super::{Address, Handback, Symbol, Target};
use crate::code::{Code, ConstantId, ResumeId, Slot, UnitId};
use crate::heap::{Header, Kind};

/// `dynasm!`, with the names above.
macro_rules! x64 {
    ($assembler:expr; $($line:tt)*) => {
        dynasmrt::dynasm!($assembler.bytes
            ; .arch x64
            ; .alias HEAP, r12 ; .alias TOP, r14 ; .alias TOP32, r14d
            ; .alias FRAME, r13 ; .alias COUNTDOWN, r15d
            ; .alias TARGETS, rsi ; .alias RESUMES, rdi
            ; .alias OBJECT, eax ; .alias HEADER, ecx ; .alias TARGET, edx
            ; $($line)*
        )
    };
}
pub(super) use x64;

/// The offset of word `index`.
pub(super) fn word(index: impl TryInto<i32>) -> i32 {
    4 * index.try_into().ok().expect("frames and tables are smaller than the heap")
}

pub(super) fn target_offset(UnitId(id): UnitId) -> i32 {
    id as i32 * size_of::<Target>() as i32
}

/// Code to jump to.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Here(DynamicLabel),
    Elsewhere(Address),
}

pub(super) struct Assembler<'c> {
    pub(super) code: &'c Code,
    pub(super) bytes: VecAssembler<X64Relocation>,
    /// The unit being translated, and where it runs from.
    pub(super) current: Option<(UnitId, DynamicLabel)>,
    pub(super) holders: Holders,
    /// By the number of arguments, from 1: the code that applies a function to too few or too many.
    pub(super) inexact: Vec<Destination>,
    symbols: Vec<(Symbol, AssemblyOffset)>,
}

impl<'c> Assembler<'c> {
    /// Starts translation number `count`.
    pub(super) fn new(code: &'c Code, count: usize, inexact: &[Address]) -> Self {
        const TRAP: u8 = 0xcc;
        let mut bytes = VecAssembler::new(0);
        // If all began a page, they would compete for the same few lines of the instruction cache.
        bytes.extend(std::iter::repeat_n(TRAP, count * 11 % 48 * 64));
        let inexact = inexact.iter().copied().map(Destination::Elsewhere).collect();
        let holders = Holders::default();
        Assembler { code, bytes, current: None, holders, inexact, symbols: Vec::new() }
    }

    /// Maps the code, which is never writable and executable at once. The system may refuse.
    pub(super) fn finish(self) -> Option<(ExecutableBuffer, Vec<(Symbol, Address)>)> {
        let bytes = self.bytes.finalize().expect("every label is defined");
        let mut mapping = MutableBuffer::new(bytes.len()).ok()?;
        mapping.set_len(bytes.len());
        mapping.copy_from_slice(&bytes);
        let mapping = mapping.make_exec().ok()?;
        let located = |(symbol, offset)| (symbol, Address::of(&mapping, offset));
        let symbols = self.symbols.into_iter().map(located).collect();
        Some((mapping, symbols))
    }

    pub(super) fn define(&mut self, symbol: Symbol) {
        self.symbols.push((symbol, self.bytes.offset()));
    }

    pub(super) fn label(&mut self) -> DynamicLabel {
        self.bytes.new_dynamic_label()
    }

    pub(super) fn label_here(&mut self) -> DynamicLabel {
        let label = self.label();
        x64!(self; =>label);
        label
    }

    pub(super) fn hand_back(&mut self, reason: Handback) {
        x64!(self; mov ecx, reason as i32; ret);
    }

    /// It may change `rdx`.
    pub(super) fn jump(&mut self, destination: Destination) {
        match destination {
            Destination::Here(label) => x64!(self; jmp =>label),
            Destination::Elsewhere(Address(address)) => {
                x64!(self; mov rdx, QWORD address as i64; jmp rdx);
            }
        }
    }

    pub(super) fn load_object(&mut self, slot: Slot) {
        self.load(Rq::RAX, slot);
    }

    pub(super) fn load_constant(&mut self, to: Rq, ConstantId(id): ConstantId) {
        x64!(self; mov rcx, [rsp + 16]; mov Rd(to), [rcx + word(id)]);
    }

    /// Puts the kind of `HEADER` in `edx`.
    pub(super) fn load_kind(&mut self) {
        x64!(self; mov edx, HEADER; and edx, Header::KIND_MASK as i32);
    }

    /// Leaves in `OBJECT` what it has been evaluated to, with its `HEADER`.
    pub(super) fn resolve(&mut self) {
        let (again, done) = (self.label_here(), self.label());
        x64!(self
            ; mov HEADER, [HEAP + rax * 4]
            ; cmp HEADER, Header::INDIRECTION.0 as i32
            ; jne =>done
            ; mov OBJECT, [HEAP + rax * 4 + 4]
            ; jmp =>again
            ; =>done
        );
    }

    /// Fills `slot` with a field of `OBJECT`.
    pub(super) fn unpack(&mut self, field: u32, slot: Slot) {
        self.fill(slot, |this, to| x64!(this; mov Rd(to), [HEAP + rax * 4 + word(1 + field)]));
    }

    /// Starts an object at the top of the heap, which [`seal`](Self::seal) ends.
    pub(super) fn begin_object(&mut self, header: Header) {
        x64!(self; mov DWORD [HEAP + TOP * 4], header.0 as i32);
    }

    /// Makes `OBJECT` the object at the top of the heap, which has `size` fields.
    pub(super) fn seal(&mut self, size: usize) {
        x64!(self; mov OBJECT, TOP32; add TOP, 1 + size as i32);
    }

    /// Writes an object at the top of the heap, and leaves it to be sealed.
    pub(super) fn write_object(&mut self, header: Header, fields: &[Slot]) {
        if fields.len() >= Header::WIDE {
            self.begin_object(Header::new(Kind::Wide, 0, fields.len() as u32));
            x64!(self; add TOP, 1);
        }
        self.begin_object(header);
        for (index, &slot) in fields.iter().enumerate() {
            let field = self.register(slot);
            x64!(self; mov [HEAP + TOP * 4 + word(1 + index)], Rd(field));
        }
    }

    /// Allocates `OBJECT`.
    pub(super) fn alloc(&mut self, header: Header, fields: &[Slot]) {
        self.write_object(header, fields);
        self.seal(fields.len());
    }

    /// Replaces `OBJECT` by an object that has it as its one field.
    pub(super) fn wrap(&mut self, header: Header) {
        self.begin_object(header);
        x64!(self; mov [HEAP + TOP * 4 + 4], OBJECT);
        self.seal(1);
    }

    pub(super) fn push_frame(&mut self, slots: u32, ResumeId(resume): ResumeId) {
        x64!(self; mov DWORD [FRAME + word(slots)], resume as i32; add FRAME, word(slots + 1));
    }
}
