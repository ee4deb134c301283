//! x86-64 code for the units that run often.
//!
//! It is a translation of their instructions, one by one, over the same heap and the same stack,
//! and it counts the same steps. Between two steps it keeps slots in [registers](holders). It has
//! only the common cases. On anything else it hands the state back to the
//! [dispatch loop](crate::eval), which defines what an instruction does.

mod apply;
mod assembler;
mod compare;
mod control;
mod float;
mod holders;
mod instructions;
mod matches;
mod partial;
mod reads;
mod sharing;
mod shortcut;
mod stubs;

use dynasmrt::AssemblyOffset;
use dynasmrt::mmap::ExecutableBuffer;

use assembler::Assembler;
use stubs::Stubs;

use crate::code::{Code, Entry, Instr, Pc, ResumeId, Source, UnitId};
use crate::machine::Machine;
use crate::term::Term;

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
    /// Its operands have been [passed](holders).
    run: Address,
    /// Its arguments have, and its captured values are still in `OBJECT`. The first that a thunk
    /// has captured has been passed too, since an update may have overwritten it.
    open: Address,
    arity: u32,
    captured: u32,
    /// Whether it is the thunk of a `?`.
    is_unknown: bool,
    pub(crate) is_memoised: bool,
}

/// What is read too seldom to be kept in registers.
#[repr(C)]
pub(crate) struct Surroundings {
    /// Whether any variable exists, without which nothing is neutral.
    pub(crate) is_open: bool,
    /// Whether a thunk may hand its evaluation over to the one that waits for it.
    pub(crate) may_merge_updates: bool,
    /// The marks of [`Heap::revisit`](crate::heap::Heap::revisit).
    pub(crate) visited: *mut u64,
    pub(crate) visited_len: usize,
    pub(crate) field_counts: *const u32,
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
    /// Apply the rule whose number is in `rax` to the current frame.
    Rule,
}

impl Handback {
    pub(crate) const ALL: [Handback; 7] = {
        use Handback::{Apply, ApplyShared, Enter, Execute, Return, Rule, Run};
        [Enter, Return, Run, Execute, Apply, ApplyShared, Rule]
    };
}

/// The translated part of a [`Code`]. Its tables are empty until there is any.
#[derive(Default)]
pub(crate) struct Translations {
    /// By [`UnitId`].
    pub(crate) targets: Vec<Target>,
    /// By [`ResumeId`]: where to jump with the value that is returned.
    pub(crate) resumes: Vec<Address>,
    /// By constructor. An object may also hold its type, so its size does not tell.
    pub(crate) field_counts: Vec<u32>,
    mappings: Vec<ExecutableBuffer>,
    stubs: Option<&'static Stubs>,
}

/// A way into translated code.
#[derive(Clone, Copy)]
enum Symbol {
    Run(UnitId),
    Open(UnitId),
    Resume(ResumeId),
    /// Where the dispatch loop goes on, once it has itself taken the step of running or resuming.
    AfterRun(UnitId),
    AfterResume(ResumeId),
}

impl Machine {
    /// Has `unit` run translated from now on or, if that cannot be, from its `body` without counting.
    pub(crate) fn promote(&mut self, unit: UnitId, body: Pc) {
        if self.translate(unit, body).is_none() {
            self.code.entries[unit.0 as usize].pc = body;
        }
    }

    fn translate(&mut self, unit: UnitId, body: Pc) -> Option<()> {
        let stubs = Stubs::get()?;
        if self.code.translations.stubs.replace(stubs).is_none() {
            self.link(&stubs.symbols);
        }
        let count =
            Some(self.code.translations.mappings.len()).filter(|&n| n < MOST_TRANSLATIONS)?;
        let mut assembler = Assembler::new(&self.code, count, &stubs.inexact);
        assembler.unit(unit, |assembler| assembler.block(body));
        let (mapping, symbols) = assembler.finish()?;
        self.code.translations.mappings.push(mapping);
        self.link(&symbols);
        Some(())
    }

    fn link(&mut self, symbols: &[(Symbol, Address)]) {
        self.complete_translations();
        let code = &mut self.code;
        for &(symbol, address) in symbols {
            match symbol {
                Symbol::Run(UnitId(id)) => code.translations.targets[id as usize].run = address,
                Symbol::Open(UnitId(id)) => code.translations.targets[id as usize].open = address,
                Symbol::Resume(ResumeId(id)) => code.translations.resumes[id as usize] = address,
                Symbol::AfterRun(UnitId(id)) => {
                    code.entries[id as usize].pc = code.emit(Instr::Translated(address));
                }
                Symbol::AfterResume(ResumeId(id)) => {
                    code.resumes[id as usize].pc = code.emit(Instr::Translated(address));
                }
            }
        }
    }

    /// Gives every unit, continuation and constructor its row in the tables of translated code.
    #[inline(always)]
    pub(crate) fn complete_translations(&mut self) {
        let Translations { targets, resumes, field_counts, stubs, .. } = &self.code.translations;
        if let &Some(stubs) = stubs
            && (targets.len() < self.code.entries.len()
                || resumes.len() < self.code.resumes.len()
                || field_counts.len() < self.program.signature.constructors().len())
        {
            self.add_rows(stubs);
        }
    }

    #[cold]
    fn add_rows(&mut self, &Stubs { run, open, resume, .. }: &Stubs) {
        let Code { entries, units, resumes, translations, .. } = &mut self.code;
        for id in translations.targets.len()..entries.len() {
            let Entry { arity, captured, .. } = entries[id];
            let is_unknown = matches!(units[id].source,
                Source::Term(term) if matches!(self.program.terms[term], Term::Unknown { .. }));
            let is_memoised = units[id].sharing.is_memoised();
            let target = Target { run, open, arity, captured, is_unknown, is_memoised };
            translations.targets.push(target);
        }
        translations.resumes.resize(resumes.len(), resume);
        let new = &self.program.signature.constructors()[translations.field_counts.len()..];
        translations.field_counts.extend(new.iter().map(|ctor| ctor.fields.len() as u32));
    }
}
