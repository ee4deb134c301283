//! Liveness: which slots a block of instructions has still to read.

use rustc_hash::FxHashMap;

use crate::code::{Code, Instr, Operands, Pc, Slot};

#[derive(Default)]
pub(super) struct Reads {
    /// Per slot, the position of the last instruction of one block that reads it.
    last: FxHashMap<Slot, usize>,
    /// Per slot, which argument it is of the first call that it is passed to.
    passed_as: FxHashMap<Slot, usize>,
}

impl Reads {
    pub(super) fn of<'c>(code: &Code, block: impl Iterator<Item = (Pc, &'c Instr)>) -> Reads {
        let mut reads = Reads::default();
        for (position, (_, instruction)) in block.enumerate() {
            let Operands { slots: [first, second], link, callee, .. } = instruction.operands();
            let kept = link.map_or(&[][..], |link| code.resumption(link.continuation).live_slots());
            reads.last.extend(first.iter().chain(second).chain(kept).map(|&slot| (slot, position)));
            let arguments = match instruction {
                Instr::Delay { .. } => second,
                _ if callee.is_some() || matches!(instruction, Instr::Apply { .. }) => first,
                _ => &[],
            };
            for (index, &slot) in arguments.iter().enumerate() {
                reads.passed_as.entry(slot).or_insert(index);
            }
        }
        reads
    }

    pub(super) fn includes(&self, slot: Slot) -> bool {
        self.last.contains_key(&slot)
    }

    pub(super) fn includes_after(&self, position: usize, slot: Slot) -> bool {
        self.last.get(&slot).is_some_and(|&last| last > position)
    }

    pub(super) fn passed_as(&self, slot: Slot) -> Option<usize> {
        self.passed_as.get(&slot).copied()
    }
}
