//! x86-64 code for the units that run often.
//!
//! It is a translation of their instructions, one by one, over the same heap and the same stack,
//! and it counts the same steps. It has only the common cases. On anything else it hands the state
//! back to the [dispatch loop](crate::eval), which defines what an instruction does.

mod apply;
mod assembler;
mod control;
mod float;
mod instructions;
mod matches;
mod stubs;

use dynasmrt::AssemblyOffset;
use dynasmrt::mmap::ExecutableBuffer;

use assembler::Assembler;
use stubs::Stubs;

use crate::code::{Code, Entry, Instr, Pc, ResumeId, UnitId};
use crate::machine::Machine;

/// A unit is translated once it has run this often, which takes about as long as translating it.
const HOT_RUNS: u32 = 1500;

/// Each translation has a mapping of its own, and the system allows only so many.
const MOST_TRANSLATIONS: usize = 8192;

/// When compiled code is translated further, for the processor. Results and steps do not depend on it.
///
/// There is a translation only for x86-64 on Unix, where the system grants executable memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jit {
    /// Once it has run often.
    #[default]
    Auto,
    /// Before it first runs. This is slower, and is for testing the translation.
    Always,
    /// Never: all code is interpreted.
    Never,
}

impl Jit {
    /// How often a unit is interpreted before it is translated, if it ever is.
    pub(crate) fn patience(self) -> Option<u32> {
        match self {
            _ if !cfg!(all(unix, target_arch = "x86_64", target_pointer_width = "64")) => None,
            Jit::Auto => Some(HOT_RUNS),
            Jit::Always => Some(0),
            Jit::Never => None,
        }
    }
}

/// A place in translated code.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(crate) struct Address(pub(crate) usize);

impl Address {
    fn of(mapping: &ExecutableBuffer, offset: AssemblyOffset) -> Address {
        Address(mapping.ptr(offset).expose_provenance())
    }
}

/// How translated code starts a unit. One that is not translated has [`Stubs`] here.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(crate) struct Target {
    /// Its frame is filled.
    run: Address,
    /// Its arguments are in its frame, and its captured values are still in `OBJECT`.
    open: Address,
    arity: u32,
    captured: u32,
}

/// Why translated code has come back, which it leaves in `ecx`.
#[derive(Clone, Copy)]
pub(crate) enum Handback {
    /// Evaluate the value in `rax`.
    Enter,
    /// Return the value in `rax`.
    Return,
    /// Run the unit whose [`Target`] is at the offset in `rax`.
    Run,
    /// Execute the instruction at `rax`.
    Execute,
    /// Apply the function in slot `rax` to the slots below it.
    Apply,
    /// The same, and the application may come again.
    ApplyShared,
    /// Run the rule for primitives on the current frame.
    Primitive,
}

impl Handback {
    pub(crate) const ALL: [Handback; 7] = {
        use Handback::{Apply, ApplyShared, Enter, Execute, Primitive, Return, Run};
        [Enter, Return, Run, Execute, Apply, ApplyShared, Primitive]
    };
}

/// The bit of the flags that says that some variable exists.
pub(crate) const IS_OPEN: u8 = 1;
/// The bit of the flags that lets one update serve two thunks.
pub(crate) const MAY_MERGE_UPDATES: u8 = 2;

/// The translated part of a [`Code`]. Its tables are empty until there is any.
#[derive(Default)]
pub(crate) struct Translations {
    /// By [`UnitId`].
    pub(crate) targets: Vec<Target>,
    /// By [`ResumeId`]: where to jump with the value that is returned.
    pub(crate) resumes: Vec<Address>,
    mappings: Vec<ExecutableBuffer>,
    stubs: Option<&'static Stubs>,
}

impl Code {
    /// Gives every unit and continuation its row in the tables that translated code reads.
    #[inline(always)]
    pub(crate) fn complete_translations(&mut self) {
        let Translations { targets, resumes, stubs, .. } = &self.translations;
        if stubs.is_some()
            && targets.len() + resumes.len() < self.entries.len() + self.resumes.len()
        {
            self.add_rows();
        }
    }

    #[cold]
    fn add_rows(&mut self) {
        let Translations { targets, resumes, stubs: Some(stubs), .. } = &mut self.translations
        else {
            return;
        };
        for &Entry { arity, captured, .. } in &self.entries[targets.len()..] {
            targets.push(Target { run: stubs.run, open: stubs.open, arity, captured });
        }
        resumes.resize(self.resumes.len(), stubs.resume);
    }

    /// Translates `unit`, whose instructions start at `body`, and gives the address of the first.
    fn translate(&mut self, unit: UnitId, body: Pc) -> Option<Address> {
        if self.translations.stubs.is_none() {
            let stubs = Stubs::get()?;
            self.translations.stubs = Some(stubs);
            self.complete_translations();
            self.translations.link(&stubs.symbols);
        }
        let count = Some(self.translations.mappings.len()).filter(|&n| n < MOST_TRANSLATIONS)?;
        let mut assembler = Assembler::new(self, count);
        let start = assembler.unit(unit, |assembler| assembler.block(body));
        let (mapping, symbols) = assembler.finish()?;
        let start = Address::of(&mapping, start);
        self.complete_translations();
        self.translations.link(&symbols);
        self.translations.mappings.push(mapping);
        Some(start)
    }
}

/// A way into translated code.
#[derive(Clone, Copy)]
enum Symbol {
    Run(UnitId),
    Open(UnitId),
    Resume(ResumeId),
}

impl Translations {
    fn link(&mut self, symbols: &[(Symbol, Address)]) {
        for &(symbol, address) in symbols {
            match symbol {
                Symbol::Run(UnitId(id)) => self.targets[id as usize].run = address,
                Symbol::Open(UnitId(id)) => self.targets[id as usize].open = address,
                Symbol::Resume(ResumeId(id)) => self.resumes[id as usize] = address,
            }
        }
    }
}

impl Machine {
    /// Has `unit` run translated from now on or, if that cannot be, from its `body` without counting.
    pub(crate) fn promote(&mut self, unit: UnitId, body: Pc) {
        let start = self.code.translate(unit, body);
        let pc = start.map_or(body, |start| self.code.emit(Instr::Translated(start)));
        self.code.entries[unit.0 as usize].pc = pc;
    }
}
