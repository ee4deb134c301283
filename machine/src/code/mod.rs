//! Compiled code, and the tables that it refers to.

mod germ;
mod instr;
mod prefix;
mod shortcut;
mod units;

pub(crate) use germ::{Germ, GermId, Head};
pub(crate) use instr::{Arm, Branching, Instr, Link, MAX_ARGUMENTS, Pc, Slot};
pub(crate) use prefix::Prefix;
pub(crate) use shortcut::{Shortcut, Turn};
pub(crate) use units::{Sharing, Source, Unit};

use std::ptr::NonNull;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use typed_arena::Arena;

use crate::heap::Value;
use crate::jit::Translations;
use crate::rules::Native;
use crate::term::TermId;

/// A piece of code with one entry: the body of a function, a thunk or a native rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UnitId(pub(crate) u32);

/// A closed term whose value is shared by all code that mentions it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ConstantId(pub(crate) u32);

/// A continuation, as it lies on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ResumeId(pub(crate) u32);

/// The part of a unit that the dispatch loop reads.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) pc: Pc,
    pub(crate) arity: u32,
    pub(crate) captured: u32,
}

impl Entry {
    /// The slots that are filled when the unit starts.
    pub(crate) fn operands(self) -> usize {
        (self.arity + self.captured) as usize
    }
}

/// What to do with a value that is returned: put it `to` a slot of the frame below, and go on.
#[derive(Clone, Copy)]
pub(crate) struct Resume {
    pub(crate) pc: Pc,
    pub(crate) frame: u32,
    pub(crate) to: Slot,
}

// The units and continuations that every machine has are numbered in the order of `Code::default`.
const NATIVES: u32 = Native::ALL.len() as u32;

impl UnitId {
    /// Evaluates its argument.
    pub(crate) const IDENTITY: UnitId = UnitId(NATIVES + MAX_ARGUMENTS as u32);

    pub(crate) fn native(native: Native) -> UnitId {
        UnitId(native as u32)
    }

    /// Captures `count` arguments and then a function, and applies it.
    pub(crate) fn application(count: usize) -> UnitId {
        UnitId(NATIVES + count as u32 - 1)
    }
}

impl ResumeId {
    /// Writes the value into the thunk that lies below this word. It has no [`Resume`] to speak of.
    pub(crate) const UPDATE: ResumeId = ResumeId(0);
    /// The bottom of the stack.
    pub(crate) const HALT: ResumeId = ResumeId(1);

    /// Runs `native` on the operands below, with the value after them.
    pub(crate) fn native(native: Native) -> ResumeId {
        ResumeId(2 + native as u32)
    }

    /// Applies the value to the `count` arguments below.
    #[inline(always)]
    pub(crate) fn application(count: usize, shares: bool) -> ResumeId {
        ResumeId(2 + NATIVES + 2 * (count as u32 - 1) + u32::from(shares))
    }

    #[inline(always)]
    pub(crate) fn word(self) -> Value {
        Value(self.0)
    }
}

/// What [`Code::appetite`] is before anything is compiled.
pub(crate) const LEAST_APPETITE: usize = 64;

pub(crate) struct Code {
    instructions: Arena<Instr>,
    instruction_count: usize,
    /// The slots and variables that instructions, continuations and units list.
    pub(crate) listed_slots: usize,
    /// By [`UnitId`].
    pub(crate) entries: Vec<Entry>,
    pub(crate) units: Vec<Unit>,
    unit_ids: FxHashMap<Source, UnitId>,
    /// By [`ResumeId`].
    pub(crate) resumes: Vec<Resume>,
    /// By [`ResumeId`]: the slots that are read after it. The others may hold anything.
    pub(crate) live_slots: Vec<smallvec::SmallVec<[Slot; 6]>>,
    /// By [`ConstantId`]. They are roots of the heap.
    pub(crate) constants: Vec<Value>,
    constant_ids: FxHashMap<TermId, ConstantId>,
    germs: Vec<germ::GermEntry>,
    germ_ids: FxHashMap<Germ, GermId>,
    pub(crate) translations: Translations,
    /// No step of the dispatch loop writes more words than this to the heap, or to the stack.
    pub(crate) appetite: usize,
}

impl Default for Code {
    fn default() -> Self {
        let mut code = Code {
            instructions: Arena::with_capacity(128),
            instruction_count: 0,
            listed_slots: 0,
            entries: Vec::new(),
            units: Vec::new(),
            unit_ids: FxHashMap::default(),
            resumes: Vec::new(),
            live_slots: Vec::new(),
            constants: Vec::new(),
            constant_ids: FxHashMap::default(),
            germs: Vec::new(),
            germ_ids: FxHashMap::default(),
            translations: Translations::default(),
            appetite: LEAST_APPETITE,
        };
        let halt = code.emit(Instr::Halt);
        code.add_full_frame(halt, 0);
        code.add_full_frame(halt, 0);
        for &native in Native::ALL {
            let pc = code.emit(Instr::Native(native));
            let (arity, operands) = (native.arity(), native.operands());
            code.add_unit(
                Source::Native(native),
                Arc::default(),
                Entry { pc, arity, captured: operands - arity },
            );
            code.add_full_frame(pc, operands);
        }
        for count in 1..=MAX_ARGUMENTS as u32 {
            let [plain, sharing] =
                [false, true].map(|shares| code.emit(Instr::ApplyFrame { count, shares }));
            code.add_unit(
                Source::Application,
                Arc::default(),
                Entry { pc: plain, arity: 0, captured: count + 1 },
            );
            code.add_full_frame(plain, count);
            code.add_full_frame(sharing, count);
        }
        let pc = code.emit(Instr::Enter { slot: 0 });
        code.add_unit(Source::Identity, Arc::default(), Entry { pc, arity: 1, captured: 0 });
        code
    }
}

impl Code {
    /// Lays out a block at an address that never changes, and gives the address of each instruction.
    pub(crate) fn emit_block(&mut self, block: Vec<Instr>) -> impl Fn(usize) -> Pc + use<> {
        let block = self.instructions.alloc_extend(block);
        self.instruction_count += block.len();
        let first = block.as_mut_ptr();
        move |offset| Pc(NonNull::new(first.wrapping_add(offset)).expect("it points into the arena"))
    }

    /// The instructions from `start` to the end of its block.
    pub(crate) fn block(&self, start: Pc) -> impl Iterator<Item = (Pc, &Instr)> {
        // SAFETY: a `Pc` points into the arena, which lives as long as `self`.
        let fetch = |pc: Pc| (pc, unsafe { pc.0.as_ref() });
        std::iter::successors(Some(fetch(start)), move |&(Pc(pc), instruction)| {
            // SAFETY: a block is laid out in one piece, and its last instruction has no next.
            instruction.has_next().then(|| fetch(Pc(unsafe { pc.add(1) })))
        })
    }

    pub(crate) fn emit(&mut self, instruction: Instr) -> Pc {
        self.instruction_count += 1;
        Pc(NonNull::from(self.instructions.alloc(instruction)))
    }

    /// Adds a continuation. Its `pc` is set once its block has been laid out.
    pub(crate) fn add_resume(&mut self, to: Slot, live: impl IntoIterator<Item = Slot>) -> Link {
        let live: smallvec::SmallVec<_> = live.into_iter().collect();
        let frame = live.iter().max().map_or(0, |last| last + 1);
        let resume = ResumeId(self.resumes.len() as u32);
        self.resumes.push(Resume { pc: Pc(NonNull::dangling()), frame, to });
        self.listed_slots += live.len();
        self.live_slots.push(live);
        Link { frame, resume }
    }

    fn add_full_frame(&mut self, pc: Pc, slots: u32) {
        let link = self.add_resume(slots, 0..slots);
        self.resumes[link.resume.0 as usize].pc = pc;
    }

    fn add_unit(
        &mut self,
        source: Source,
        variables: Arc<[crate::term::Index]>,
        entry: Entry,
    ) -> UnitId {
        self.allow_for(entry.operands());
        self.listed_slots += variables.len();
        self.entries.push(entry);
        self.units.push(Unit {
            source,
            variables,
            demanded: None,
            variants: 0,
            sharing: Sharing::AT_FIRST,
            body: None,
        });
        UnitId(self.units.len() as u32 - 1)
    }

    /// Notes a unit whose frame and allocations come to `words`.
    ///
    /// One step runs part of one unit, may build a partial or stuck application, and fills the
    /// frame of the next unit.
    pub(crate) fn allow_for(&mut self, words: usize) {
        self.appetite = self.appetite.max(2 * words + 4 * MAX_ARGUMENTS);
    }

    pub(crate) fn add_constant(&mut self, value: Value) -> ConstantId {
        self.constants.push(value);
        ConstantId(self.constants.len() as u32 - 1)
    }

    /// Adds the constant of `term`.
    pub(crate) fn name_constant(&mut self, term: TermId, value: Value) -> ConstantId {
        let id = self.add_constant(value);
        self.constant_ids.insert(term, id);
        id
    }

    pub(crate) fn known_constant(&self, term: TermId) -> Option<ConstantId> {
        self.constant_ids.get(&term).copied()
    }

    /// Each constant's term, with its value.
    pub(crate) fn constant_terms(&self) -> impl Iterator<Item = (TermId, Value)> {
        self.constant_ids.iter().map(|(&term, id)| (term, self.constants[id.0 as usize]))
    }

    pub(crate) fn unit(&self, UnitId(id): UnitId) -> &Unit {
        &self.units[id as usize]
    }

    pub(crate) fn has_unit(&self, source: Source) -> bool {
        self.unit_ids.contains_key(&source)
    }

    pub(crate) fn set_sharing(&mut self, UnitId(id): UnitId, sharing: Sharing) {
        self.units[id as usize].sharing = sharing;
        if let Some(target) = self.translations.targets.get_mut(id as usize) {
            target.is_memoised = sharing.is_memoised();
        }
    }

    pub(crate) fn entry(&self, UnitId(id): UnitId) -> Entry {
        self.entries[id as usize]
    }

    pub(crate) fn bytes(&self) -> usize {
        self.instruction_count * size_of::<Instr>()
            + self.units.len() * 2 * size_of::<Unit>()
            + self.listed_slots * size_of::<Slot>()
    }
}
