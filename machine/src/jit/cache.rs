//! The native code of one [`Code`], and the tables through which it is reached.

use super::abi::{Address, Passed, Pinned, SideExit, Symbol, Target};
use super::backend::{self, Executable};
use super::masm::MacroAssembler;
use super::stubs::Stubs;
use super::{Fallback, codegen};
use crate::code::{Code, ContinuationId, Instr, NativeId, Pc};
use crate::heap::UnitId;
use crate::state::Mutator;
use crate::term::Signature;

/// Each unit has a mapping of its own, and the system allows only so many.
const MOST_UNITS: usize = 8192;

/// Its tables are empty until there is any native code.
#[derive(Default)]
pub(crate) struct CodeCache {
    stubs: Option<&'static Stubs>,
    executables: Vec<Executable>,
    /// By [`NativeId`].
    entries: Vec<Address>,
    /// These are as in [`Pinned`] and [`Passed`].
    targets: Vec<Target>,
    continuations: Vec<Address>,
    field_counts: Vec<u32>,
}

impl CodeCache {
    /// Compiles `unit`, and has `code` run that from now on.
    ///
    /// # Safety
    /// `code` gave out `body`, and is the only code that this cache has seen.
    pub(super) unsafe fn compile(
        &mut self,
        code: &mut Code,
        signature: &Signature,
        unit: UnitId,
        body: Pc,
    ) -> Result<(), Fallback> {
        let stubs = Stubs::get().ok_or(Fallback::Refused)?;
        let is_first = self.stubs.replace(stubs).is_none();
        self.add_rows(code, signature);
        if is_first {
            stubs.symbols.iter().for_each(|&(symbol, address)| self.link(code, symbol, address));
        }
        if self.executables.len() == MOST_UNITS {
            return Err(Fallback::Full);
        }
        let mut masm = MacroAssembler::with_capacity(1 << 8);
        // SAFETY: the caller vouches for `body`.
        unsafe { codegen::unit(&mut masm, code, unit, body, &stubs.inexact) };
        let executable =
            Executable::assemble(&masm, self.executables.len()).ok_or(Fallback::Refused)?;
        for &(symbol, label) in masm.symbols() {
            self.link(code, symbol, executable.address(label));
        }
        self.executables.push(executable);
        Ok(())
    }

    fn link(&mut self, code: &mut Code, symbol: Symbol, address: Address) {
        let mut entry = |code: &mut Code| {
            self.entries.push(address);
            code.emit(Instr::Native(NativeId(self.entries.len() as u32 - 1)))
        };
        match symbol {
            Symbol::Run(UnitId(id)) => self.targets[id as usize].run = address,
            Symbol::Open(UnitId(id)) => self.targets[id as usize].open = address,
            Symbol::Continue(ContinuationId(id)) => self.continuations[id as usize] = address,
            Symbol::AfterRun(unit) => {
                let pc = entry(code);
                code.set_entry(unit, pc);
            }
            Symbol::AfterContinue(continuation) => {
                let pc = entry(code);
                code.set_continuation(continuation, pc);
            }
        }
    }

    /// Follows a change to the [sharing](crate::code::Unit::sharing) of `unit`.
    pub(crate) fn note_sharing(&mut self, code: &Code, unit: UnitId) {
        if let Some(target) = self.targets.get_mut(unit.0 as usize) {
            target.is_memoised = code.unit(unit).sharing.is_memoised();
        }
    }

    /// The native code, with a row in its tables for every unit, continuation and constructor.
    #[inline(always)]
    pub(crate) fn completed(&mut self, code: &Code, signature: &Signature) -> &CodeCache {
        if self.stubs.is_some()
            && (self.targets.len() < code.entries().len()
                || self.continuations.len() < code.continuations().len()
                || self.field_counts.len() < signature.constructors().len())
        {
            self.add_rows(code, signature);
        }
        self
    }

    #[cold]
    fn add_rows(&mut self, code: &Code, signature: &Signature) {
        let Some(&Stubs { run, open, continuation, .. }) = self.stubs else { return };
        for id in (self.targets.len()..code.entries().len()).map(|id| UnitId(id as u32)) {
            let (entry, unit) = (code.entry(id), code.unit(id));
            self.targets.push(Target {
                run,
                open,
                arity: entry.arity,
                captured: entry.captured,
                is_unknown: unit.is_unknown,
                is_memoised: unit.sharing.is_memoised(),
            });
        }
        self.continuations.resize(code.continuations().len(), continuation);
        let new = &signature.constructors()[self.field_counts.len()..];
        self.field_counts.extend(new.iter().map(|ctor| ctor.fields.len() as u32));
    }

    /// Runs native code from `entry`, for as long as it can go on.
    ///
    /// # Safety
    /// The cache has been [completed](Self::completed) for the code that the `mutator` runs, and
    /// `entry` is where that code has got to. Native code reads and writes what the instructions
    /// would, so it is as sound as they are.
    #[inline(always)]
    pub(crate) unsafe fn run(&self, NativeId(entry): NativeId, mutator: &mut Mutator) -> SideExit {
        let passed = Passed {
            context: mutator.context,
            constants: mutator.tables.constants().as_ptr(),
            field_counts: self.field_counts.as_ptr(),
        };
        let mut pinned = Pinned {
            heap: mutator.heap.base(),
            top: mutator.heap.top(),
            frame: mutator.stack.frame(),
            countdown: mutator.countdown,
            targets: self.targets.as_ptr(),
            continuations: self.continuations.as_ptr(),
        };
        // SAFETY: the cache owns the executables, and the caller vouches for the rest.
        let (reason, operand) = unsafe {
            let exit = backend::call(self.entries[entry as usize], &mut pinned, passed);
            mutator.heap.set_top(pinned.top);
            mutator.stack.set_frame(pinned.frame);
            exit
        };
        mutator.countdown = pinned.countdown;
        SideExit::decode(reason, operand)
    }
}
