//! The crossing from the dispatch loop into [translated code](crate::jit), and back.

use std::ptr::NonNull;

use super::Next;
use super::registers::Registers;
use crate::code::{Pc, UnitId};
use crate::heap::Value;
use crate::jit::{Address, Handback, Target};
use crate::rules::Native;

/// What translated code leaves for the dispatch loop to do.
pub(super) enum Handover {
    Next(Next),
    Execute(Pc),
    Rule(Native),
    Apply { count: u32, shares: bool },
}

impl Registers<'_> {
    /// Runs translated code from `start`, for as long as it can go on.
    #[inline(always)]
    pub(super) fn run_translated(&mut self, start: Address) -> Handover {
        let (reason, operand) = self.call_translated(start);
        match Handback::ALL[reason] {
            Handback::Enter => Handover::Next(Next::Enter(Value(operand as u32))),
            Handback::Return => Handover::Next(Next::Return(Value(operand as u32))),
            Handback::Run => {
                Handover::Next(Next::Run(UnitId((operand / size_of::<Target>()) as u32)))
            }
            Handback::Execute => {
                let pc = NonNull::new(std::ptr::with_exposed_provenance_mut(operand));
                Handover::Execute(Pc(pc.expect("it is the address of an instruction")))
            }
            Handback::Rule => Handover::Rule(Native::ALL[operand]),
            Handback::Apply => Handover::Apply { count: operand as u32, shares: false },
            Handback::ApplyShared => Handover::Apply { count: operand as u32, shares: true },
        }
    }

    #[cfg(all(unix, target_arch = "x86_64", target_pointer_width = "64"))]
    #[inline(always)]
    fn call_translated(&mut self, Address(start): Address) -> (usize, usize) {
        let (reason, operand);
        // SAFETY: `start` is in a mapping that the code owns, and the tables have a row for every
        // id. Translated code reads and writes what the instructions would, so the invariants of
        // the registers cover it. It changes no register that is not listed or saved here.
        unsafe {
            std::arch::asm!(
                "push rbx", "push rbp", "push r11", "push rcx",
                "call rax",
                "pop rdx", "pop rdx", "pop rbp", "pop rbx",
                inout("rax") start => operand,
                inout("rcx") &raw const *self.surroundings => reason,
                in("r12") self.heap.first,
                inout("r14") self.top,
                inout("r13") self.frame,
                inout("r15") self.countdown,
                in("rsi") self.targets,
                in("rdi") self.translated_resumes,
                inout("r11") self.constants.first => _,
                out("rdx") _, out("r8") _, out("r9") _, out("r10") _,
                out("xmm0") _, out("xmm1") _,
            );
        }
        (reason, operand)
    }

    #[cfg(not(all(unix, target_arch = "x86_64", target_pointer_width = "64")))]
    fn call_translated(&mut self, _: Address) -> (usize, usize) {
        unreachable!("nothing is translated on this platform")
    }
}
