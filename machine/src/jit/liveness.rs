//! Liveness: which slots a block of instructions has still to read.

use rustc_hash::FxHashMap;

use crate::code::{Code, Instr, Link, Pc, Slot};

/// Per slot, the position of the last instruction of one block that reads it.
pub(super) struct Reads(FxHashMap<Slot, usize>);

impl Reads {
    pub(super) fn of<'c>(code: &Code, block: impl Iterator<Item = (Pc, &'c Instr)>) -> Reads {
        let mut last = FxHashMap::default();
        for (position, (_, instruction)) in block.enumerate() {
            let (operands, subject, link) = operands(instruction);
            // The link of a match also stands for all that its arms read.
            let kept = link.map_or(&[][..], |link| code.live_slots(link.continuation));
            last.extend(operands.iter().chain(&subject).chain(kept).map(|&slot| (slot, position)));
        }
        Reads(last)
    }

    pub(super) fn includes(&self, slot: Slot) -> bool {
        self.0.contains_key(&slot)
    }

    pub(super) fn includes_after(&self, position: usize, slot: Slot) -> bool {
        self.0.get(&slot).is_some_and(|&last| last > position)
    }
}

/// The fields or arguments of an instruction, the slot that it enters, applies or matches, and its link.
fn operands(instruction: &Instr) -> (&[Slot], Option<Slot>, Option<Link>) {
    match instruction {
        Instr::Alloc1 { fields, .. } | Instr::Return1 { fields, .. } => (fields, None, None),
        Instr::Alloc2 { fields, .. } | Instr::Return2 { fields, .. } => (fields, None, None),
        Instr::Alloc3 { fields, .. } | Instr::Return3 { fields, .. } => (fields, None, None),
        Instr::Alloc4 { fields, .. } => (fields, None, None),
        Instr::Alloc { fields, .. } | Instr::Eager { captured: fields, .. } => (fields, None, None),
        Instr::Call1 { arguments, link, .. } => (arguments, None, Some(*link)),
        Instr::Call2 { arguments, link, .. } => (arguments, None, Some(*link)),
        Instr::Call3 { arguments, link, .. } => (arguments, None, Some(*link)),
        Instr::Call4 { arguments, link, .. } => (arguments, None, Some(*link)),
        Instr::Jump1 { arguments, .. } => (arguments, None, None),
        Instr::Jump2 { arguments, .. } => (arguments, None, None),
        Instr::Jump3 { arguments, .. } => (arguments, None, None),
        Instr::Jump4 { arguments, .. } => (arguments, None, None),
        Instr::Invoke { arguments, link, .. } => (arguments, None, *link),
        Instr::Apply { function, arguments, link, .. } => (arguments, Some(*function), *link),
        Instr::Enter { slot } => (&[], Some(*slot), None),
        Instr::Match1(branching, _)
        | Instr::Match2(branching, _)
        | Instr::Match3(branching, _)
        | Instr::Switch(branching, _) => (&[], Some(branching.scrutinee), Some(branching.link)),
        Instr::Constant { .. } | Instr::EnterConstant { .. } | Instr::IllTyped => (&[], None, None),
        Instr::ApplyFrame { .. }
        | Instr::Rule(_)
        | Instr::Compile(_)
        | Instr::Count { .. }
        | Instr::Native(_)
        | Instr::Speculated
        | Instr::Halt => unreachable!("the compiler emits none of these"),
    }
}
