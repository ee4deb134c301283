//! The ways into a unit and out of it.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, target_offset, word, x64};
use super::holders::Holders;
use super::{Handback, Surroundings, Symbol, Target};
use crate::code::{Entry, Resume, ResumeId, UnitId};
use crate::heap::{Header, Kind};
use crate::rules::Native;

// The tests for these are tests for zero.
const _: () = assert!(ResumeId::UPDATE.0 == 0 && Kind::Thunk as u32 == 0);

impl Assembler<'_> {
    /// The entries of `unit`, and then its `body`. Starting it is a step.
    pub(super) fn unit(&mut self, unit: UnitId, body: impl FnOnce(&mut Self)) {
        let operands = self.code.entry(unit).operands();
        let (pause, started) = (self.label_here(), self.label());
        self.store_passed(operands);
        self.pause_before(unit);
        self.define(Symbol::AfterRun(unit));
        self.load_passed(operands);
        x64!(self; jmp =>started);

        self.open_and_run(unit);
        self.current = Some((unit, self.label_here()));
        x64!(self; sub COUNTDOWN, 1; jb =>pause; =>started);
        self.holders = Holders::passed(operands);
        body(self);
    }

    /// The entries of a rule, which keeps its operands in the frame and is free to use the holders.
    ///
    /// It gives the label that starts the rule again, on what is in the frame.
    pub(super) fn rule(&mut self, native: Native) -> DynamicLabel {
        let (unit, pause) = (UnitId::native(native), self.label_here());
        self.pause_before(unit);
        self.open_and_run(unit);
        self.store_passed(native.operands() as usize);
        let (again, started) = (self.label_here(), self.label());
        x64!(self; sub COUNTDOWN, 1; jb =>pause; jmp =>started);
        self.resume(ResumeId::native(native));
        x64!(self; =>started);
        self.define(Symbol::AfterRun(unit));
        again
    }

    fn pause_before(&mut self, unit: UnitId) {
        x64!(self; xor COUNTDOWN, COUNTDOWN; mov eax, target_offset(unit));
        self.hand_back(Handback::Run);
    }

    fn open_and_run(&mut self, unit: UnitId) {
        let Entry { arity, captured, .. } = self.code.entry(unit);
        x64!(self; .align 16);
        self.define(Symbol::Open(unit));
        for field in u32::from(arity == 0)..captured {
            self.pass_field(field, (arity + field) as usize);
        }
        self.define(Symbol::Run(unit));
    }

    /// Where `OBJECT` is returned to `resume`, which is a step. Its frame is current afterwards, and
    /// no register holds a slot.
    pub(super) fn resume(&mut self, resume: ResumeId) {
        let Resume { frame, to, .. } = self.code.resumes[resume.0 as usize];
        let (pause, resumed) = (self.label_here(), self.label());
        self.holders = Holders::default();
        x64!(self; xor COUNTDOWN, COUNTDOWN);
        self.hand_back(Handback::Return);
        self.define(Symbol::AfterResume(resume));
        self.load_object(to);
        x64!(self; jmp =>resumed);
        self.define(Symbol::Resume(resume));
        x64!(self; sub COUNTDOWN, 1; jb =>pause; sub FRAME, word(frame + 1); =>resumed);
    }

    /// Starts `unit`, whose operands have been passed.
    pub(super) fn run(&mut self, unit: UnitId) {
        let offset = target_offset(unit);
        match self.current {
            Some((current, start)) if current == unit => x64!(self; jmp =>start),
            _ => x64!(self
                ; mov TARGET, offset
                ; jmp QWORD [TARGETS + offset + offset_of!(Target, run) as i32]
            ),
        }
    }

    /// Has `native` itself applied to the current frame.
    pub(super) fn leave_to_rule(&mut self, native: Native) {
        x64!(self; mov eax, native as i32);
        self.hand_back(Handback::Rule);
    }

    /// Sets `TARGET` for the closure or thunk with this `HEADER`.
    pub(super) fn load_target(&mut self) {
        const SIZE: u32 = size_of::<Target>() as u32;
        x64!(self
            ; mov TARGET, HEADER
            ; shr TARGET, (Header::ID_SHIFT - SIZE.ilog2()) as i8
            ; and TARGET, -(SIZE as i32)
        );
    }

    /// Starts `TARGET`, the unit of `OBJECT`.
    pub(super) fn open(&mut self) {
        x64!(self; jmp QWORD [TARGETS + rdx + offset_of!(Target, open) as i32]);
    }

    /// Gives `OBJECT` to the continuation.
    pub(super) fn return_object(&mut self) {
        let update = self.label();
        x64!(self
            ; mov ecx, [FRAME - 4]
            ; test ecx, ecx
            ; jz =>update
            ; jmp QWORD [RESUMES + rcx * 8]
            ; =>update
            ; mov edx, [FRAME - 8]
            ; mov DWORD [HEAP + rdx * 4], Header::INDIRECTION.0 as i32
            ; mov [HEAP + rdx * 4 + 4], OBJECT
            ; sub FRAME, 8
            ; mov ecx, [FRAME - 4]
            ; test ecx, ecx
            ; jz =>update
            ; jmp QWORD [RESUMES + rcx * 8]
        );
    }

    /// Evaluates `OBJECT` for the continuation.
    pub(super) fn enter(&mut self) {
        let (again, unevaluated) = (self.label_here(), self.label());
        x64!(self; mov HEADER, [HEAP + rax * 4]);
        self.load_kind();
        x64!(self; cmp edx, Kind::Indirection as i32; jbe =>unevaluated);
        self.return_object();

        let [not_indirect, running, unmerged] = [(); 3].map(|()| self.label());
        x64!(self
            ; =>unevaluated
            ; jne =>not_indirect
            ; mov OBJECT, [HEAP + rax * 4 + 4]
            ; jmp =>again
            ; =>not_indirect
            ; test edx, edx
            ; jnz =>running
            ; cmp DWORD [FRAME - 4], 0
            ; jne =>unmerged
            ; mov rdx, [rsp + 8]
            ; cmp BYTE [rdx + offset_of!(Surroundings, may_merge_updates) as i32], 0
            ; je =>unmerged
        );
        self.load_target();
        self.pass_field(0, 0);
        x64!(self
            ; mov ecx, [FRAME - 8]
            ; mov DWORD [HEAP + rax * 4], Header::INDIRECTION.0 as i32
            ; mov [HEAP + rax * 4 + 4], ecx
        );
        self.open();
        x64!(self; =>unmerged);
        self.start_thunk();
        x64!(self; =>running);
        self.hand_back(Handback::Enter);
    }

    /// Starts the thunk `OBJECT`, with its `HEADER`, above an update.
    pub(super) fn start_thunk(&mut self) {
        x64!(self; mov [FRAME], OBJECT);
        self.push_frame(1, ResumeId::UPDATE);
        self.load_target();
        self.pass_field(0, 0);
        x64!(self; or HEADER, Kind::Running as i32; mov [HEAP + rax * 4], HEADER);
        self.open();
    }
}
