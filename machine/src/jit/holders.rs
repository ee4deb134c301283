//! The registers that hold slots.
//!
//! A unit is *passed* its first operands in these, and the rest in its frame. A slot that is filled
//! later takes a holder if one is free, and goes to the frame if not. The collector and the dispatch
//! loop see only the frame, so what is still needed is saved there before either can run.
//!
//! Code is a tree, so one pass from its root knows at each point where every slot is.

use dynasmrt::DynasmApi;
use dynasmrt::x64::Rq;

use super::assembler::{Assembler, word, x64};
use crate::code::{MAX_ARGUMENTS, Slot};

pub(super) const HOLDERS: [Rq; 6] = [Rq::R8, Rq::R9, Rq::R10, Rq::R11, Rq::RBX, Rq::RBP];

// An application keeps all of its arguments in holders.
const _: () = assert!(MAX_ARGUMENTS <= HOLDERS.len());

/// Those that get no holder are set aside below the stack pointer on their way.
pub(super) const MOST_PASSED: usize = 32;

/// What each of the [`HOLDERS`] holds. Any other slot is in the frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Holders([Option<Slot>; HOLDERS.len()]);

impl Holders {
    /// At the start of a unit with this many operands.
    pub(super) fn passed(operands: usize) -> Holders {
        Holders(std::array::from_fn(|slot| (slot < operands).then_some(slot as Slot)))
    }

    /// Frees the holders of the slots that are not live.
    pub(super) fn retain(&mut self, is_live: impl Fn(Slot) -> bool) {
        self.0 = self.0.map(|held| held.filter(|&slot| is_live(slot)));
    }

    fn of(&self, slot: Slot) -> Option<Rq> {
        self.iter().find(|&(_, held)| held == slot).map(|(holder, _)| holder)
    }

    fn iter(self) -> impl Iterator<Item = (Rq, Slot)> {
        HOLDERS.into_iter().zip(self.0).filter_map(|(holder, held)| Some((holder, held?)))
    }
}

impl Assembler<'_> {
    pub(super) fn load(&mut self, to: Rq, slot: Slot) {
        match self.holders.of(slot) {
            Some(holder) => x64!(self; mov Rd(to), Rd(holder)),
            None => x64!(self; mov Rd(to), [FRAME + word(slot)]),
        }
    }

    /// A register with the value of `slot`: its holder, or else `ecx`.
    pub(super) fn register(&mut self, slot: Slot) -> Rq {
        self.holders.of(slot).unwrap_or_else(|| {
            self.load(Rq::RCX, slot);
            Rq::RCX
        })
    }

    /// Fills `slot` with what `compute` puts in the register that it is given.
    pub(super) fn fill(&mut self, slot: Slot, compute: impl FnOnce(&mut Self, Rq)) {
        debug_assert!(self.holders.of(slot).is_none(), "a slot is filled once");
        if let Some(free) = self.holders.0.iter().position(Option::is_none) {
            compute(self, HOLDERS[free]);
            self.holders.0[free] = Some(slot);
        } else {
            compute(self, Rq::RCX);
            x64!(self; mov [FRAME + word(slot)], ecx);
        }
    }

    pub(super) fn fill_with_object(&mut self, slot: Slot) {
        self.fill(slot, |this, register| x64!(this; mov Rd(register), OBJECT));
    }

    /// Sees that the frame has these slots.
    pub(super) fn save(&mut self, slots: &[Slot]) {
        let mut wanted = self.holders;
        wanted.retain(|slot| slots.contains(&slot));
        self.store(wanted);
    }

    /// Copies what the `holders` hold to the frame.
    pub(super) fn store(&mut self, holders: Holders) {
        for (holder, slot) in holders.iter() {
            x64!(self; mov [FRAME + word(slot)], Rd(holder));
        }
    }

    /// Brings slots back from the frame, to where they were before they were saved.
    pub(super) fn restore(&mut self, holders: Holders) {
        for (holder, slot) in holders.iter() {
            x64!(self; mov Rd(holder), [FRAME + word(slot)]);
        }
        self.holders = holders;
    }

    /// Passes `arguments` to a unit whose frame will start at the slot `base`. It keeps `OBJECT`.
    pub(super) fn pass(&mut self, arguments: &[Slot], base: Slot) {
        let (first, rest) = arguments.split_at(arguments.len().min(HOLDERS.len()));
        for (index, &slot) in rest.iter().enumerate() {
            let argument = self.register(slot);
            x64!(self; mov [rsp - word(1 + index)], Rd(argument));
        }
        let (targets, holders) = (HOLDERS.into_iter().zip(first), self.holders);
        self.shuffle(targets.clone().filter_map(|(to, &it)| Some((to, holders.of(it)?))).collect());
        for (to, &slot) in targets.filter(|&(_, &slot)| holders.of(slot).is_none()) {
            self.load(to, slot);
        }
        for (index, slot) in (0..rest.len()).zip(base + HOLDERS.len() as Slot..) {
            x64!(self; mov ecx, [rsp - word(1 + index)]; mov [FRAME + word(slot)], ecx);
        }
    }

    /// Makes these moves, each a target and a source, as if all at once.
    fn shuffle(&mut self, mut moves: Vec<(Rq, Rq)>) {
        moves.retain(|(to, from)| to != from);
        while let Some(&(first, _)) = moves.first() {
            let is_read = |register| moves.iter().any(|&(_, from)| from == register);
            if let Some(ready) = moves.iter().position(|&(to, _)| !is_read(to)) {
                let (to, from) = moves.remove(ready);
                x64!(self; mov Rd(to), Rd(from));
            } else {
                // Only cycles are left.
                x64!(self; mov ecx, Rd(first));
                moves.iter_mut().filter(|(_, from)| *from == first).for_each(|it| it.1 = Rq::RCX);
            }
        }
    }

    /// Passes what is in `register` as the operand at `position`.
    pub(super) fn pass_register(&mut self, register: Rq, position: usize) {
        match HOLDERS.get(position) {
            Some(&holder) => x64!(self; mov Rd(holder), Rd(register)),
            None => x64!(self; mov [FRAME + word(position)], Rd(register)),
        }
    }

    /// Passes a field of `OBJECT` as the operand at `position`.
    pub(super) fn pass_field(&mut self, field: u32, position: usize) {
        let register = HOLDERS.get(position).copied().unwrap_or(Rq::RCX);
        x64!(self; mov Rd(register), [HEAP + rax * 4 + word(1 + field)]);
        if register == Rq::RCX {
            self.pass_register(register, position);
        }
    }

    /// Puts the operands that were passed in the frame.
    pub(super) fn store_passed(&mut self, operands: usize) {
        self.store(Holders::passed(operands));
    }

    /// The inverse of [`store_passed`](Self::store_passed).
    pub(super) fn load_passed(&mut self, operands: usize) {
        self.restore(Holders::passed(operands));
    }
}
