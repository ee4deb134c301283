//! The translation of an application whose function is known only at run time.
//!
//! The arguments are set aside throughout. Once the function has proved to be a closure or a
//! partial application, `OBJECT` is the closure, `ebp` is the function, and `ebx` is the number of
//! arguments that it holds.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembler::{Assembler, word, x64};
use super::{Handback, Surroundings, Target};
use crate::code::{Link, ResumeId, Slot};
use crate::heap::{Header, Kind};

const ARITY: i32 = offset_of!(Target, arity) as i32;

#[derive(Clone, Copy)]
struct Application {
    count: usize,
    shares: bool,
    /// Has the dispatch loop apply the function in `ebp`.
    give_up: DynamicLabel,
}

impl Assembler<'_> {
    pub(super) fn apply(
        &mut self,
        function: Slot,
        arguments: &[Slot],
        shares: bool,
        link: Option<Link>,
    ) {
        self.load_object(function);
        for (index, &slot) in arguments.iter().enumerate() {
            self.hold(index, slot);
        }
        let application = Application { count: arguments.len(), shares, give_up: self.label() };
        self.linked(link, |this| this.apply_object(application));
    }

    fn apply_object(&mut self, application @ Application { count, .. }: Application) {
        let [not_closure, inexact, not_partial, general] = [(); 4].map(|()| self.label());
        let retry = self.label_here();
        x64!(self; mov ebp, OBJECT; mov HEADER, [HEAP + rax * 4]);
        self.load_kind();
        x64!(self; cmp edx, Kind::Closure as i32; jne =>not_closure);
        self.load_target();
        x64!(self; cmp DWORD [TARGETS + rdx + ARITY], count as i32; jne =>inexact);
        self.give_up_if_shared(application);
        self.release(0..count, 0);
        self.load_first();
        self.open();

        x64!(self
            ; =>inexact
            ; xor ebx, ebx
            ; jmp =>general
            ; =>not_closure
            ; cmp edx, Kind::Partial as i32
            ; jne =>not_partial
            ; mov ebx, HEADER
            ; shr ebx, Header::SIZE_SHIFT as i8
            ; cmp ebx, Header::WIDE as i32
            ; je =>application.give_up
            ; sub ebx, 1
            ; mov OBJECT, [HEAP + rax * 4 + 4]
            ; mov HEADER, [HEAP + rax * 4]
        );
        self.load_target();
        x64!(self; =>general);
        self.apply_closure(application);
        x64!(self; =>not_partial);
        self.apply_other(application, retry);

        x64!(self; =>application.give_up; mov [FRAME + word(count)], ebp);
        self.release(0..count, 0);
        x64!(self; mov eax, count as i32);
        self.hand_back(if application.shares { Handback::ApplyShared } else { Handback::Apply });
    }

    /// Sets the flags by how many arguments the closure still takes, against `count`.
    fn compare_missing(&mut self, count: usize) {
        x64!(self; lea ecx, [rbx + count as i32]; cmp [TARGETS + rdx + ARITY], ecx);
    }

    fn apply_closure(&mut self, application @ Application { count, .. }: Application) {
        let too_few = self.label();
        self.compare_missing(count);
        x64!(self; ja =>too_few);
        self.give_up_if_shared(application);
        for taken in (1..=count).rev() {
            let fewer = self.label();
            if taken > 1 {
                self.compare_missing(taken);
                x64!(self; jne =>fewer);
            }
            self.defer_arguments(taken..count, false);
            for index in 0..taken {
                let argument = self.held(index);
                x64!(self; mov [FRAME + rbx * 4 + word(index)], Rd(argument));
            }
            self.for_each_held(|this| x64!(this; mov [FRAME + rbx * 4 - 4], ecx));
            self.load_first();
            self.open();
            x64!(self; =>fewer);
        }
        x64!(self; =>too_few);
        self.extend_partial(application);
    }

    fn extend_partial(&mut self, Application { count, give_up, .. }: Application) {
        x64!(self
            ; lea ecx, [rbx + 1 + count as i32]
            ; cmp ecx, Header::WIDE as i32
            ; jae =>give_up
            ; lea rdx, [HEAP + TOP * 4]
            ; mov [rdx + 4], OBJECT
            ; mov OBJECT, TOP32
            ; lea TOP, [TOP + rcx + 1]
            ; shl ecx, Header::SIZE_SHIFT as i8
            ; or ecx, Kind::Partial as i32
            ; mov [rdx], ecx
        );
        for index in 0..count {
            let argument = self.held(index);
            x64!(self; mov [rdx + rbx * 4 + word(2 + index)], Rd(argument));
        }
        self.for_each_held(|this| x64!(this; mov [rdx + rbx * 4 + 4], ecx));
        self.return_object();
    }

    /// Runs `store` with each argument that the function holds in `ecx`, and its number in `rbx`.
    fn for_each_held(&mut self, store: impl FnOnce(&mut Self)) {
        let done = self.label();
        x64!(self; test ebx, ebx; jz =>done; lea rbp, [HEAP + rbp * 4]);
        let again = self.label_here();
        x64!(self; mov ecx, [rbp + rbx * 4 + 4]);
        store(self);
        x64!(self; sub ebx, 1; jnz =>again; =>done);
    }

    /// `OBJECT` is no function yet, and its kind is in `edx`.
    fn apply_other(&mut self, application: Application, retry: DynamicLabel) {
        let Application { count, shares, give_up } = application;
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
        x64!(self; mov HEADER, [HEAP + rax * 4]);
        self.start_thunk();
        x64!(self; =>not_thunk; cmp edx, Kind::Variable as i32; jb =>give_up);
        for index in 0..count {
            self.begin_object(Header::new(Kind::StuckApp, 2, 0));
            let argument = self.held(index);
            x64!(self; mov [HEAP + TOP * 4 + 4], OBJECT; mov [HEAP + TOP * 4 + 8], Rd(argument));
            self.seal(2);
        }
        self.return_object();
    }

    fn defer_arguments(&mut self, indices: std::ops::Range<usize>, shares: bool) {
        if !indices.is_empty() {
            self.release(indices.clone(), 0);
            self.push_frame(indices.len() as u32, ResumeId::application(indices.len(), shares));
        }
    }

    /// An application that may come again, to a neutral, goes through the memo.
    fn give_up_if_shared(&mut self, Application { count, shares, give_up }: Application) {
        if !shares {
            return;
        }
        let closed = self.label();
        x64!(self
            ; mov rcx, [rsp + 8]
            ; cmp BYTE [rcx + offset_of!(Surroundings, is_open) as i32], 0
            ; je =>closed
            ; mov [rsp - 4], OBJECT
        );
        for index in 0..count {
            let argument = self.held(index);
            x64!(self; mov OBJECT, Rd(argument));
            self.resolve();
            x64!(self; and ecx, Header::KIND_MASK as i32; cmp ecx, Kind::Variable as i32; jae =>give_up);
        }
        x64!(self; mov OBJECT, [rsp - 4]; =>closed);
    }
}
