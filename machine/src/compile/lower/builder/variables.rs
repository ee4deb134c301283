//! Where the variables are: in slots of the frame, or in a [linked environment](crate::heap::environment).

use smallvec::smallvec;

use super::{Builder, UNUSED};
use crate::code::Slot;
use crate::compile::ir::{Op, Slots};
use crate::heap::{UnitId, Value};
use crate::term::Index;

/// Of the variables that a unit binds itself, only this many stay in slots. Each call lists the
/// slots that are live across it, so thousands of both would take quadratic space.
const NEAREST: u32 = 256;

/// A slot that holds the environment of the first so many `binders` of the unit.
#[derive(Clone, Copy)]
pub(super) struct Environment {
    binders: usize,
    /// Whether it goes on with the variables that the unit has captured.
    is_whole: bool,
    slot: Slot,
}

impl Builder<'_> {
    /// Binds variables to `slots`, outermost first, for the rest of the block.
    pub(in crate::compile::lower) fn bind(&mut self, slots: impl IntoIterator<Item = Slot>) {
        self.bound.extend(slots);
    }

    /// What `body` gives under one more binder, whose variable is in `slot`.
    pub(in crate::compile::lower) fn under<T>(
        &mut self,
        slot: Slot,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (bound, available) = (self.bound.len(), self.available.len());
        let (environments, looked_up) = (self.environments.len(), self.looked_up.len());
        self.bound.push(slot);
        let result = body(self);
        self.bound.truncate(bound);
        self.available.truncate(available);
        self.environments.truncate(environments);
        self.looked_up.truncate(looked_up);
        result
    }

    /// A slot for a variable, which is looked up if it has none.
    pub(in crate::compile::lower) fn variable(&mut self, index: Index) -> Slot {
        self.loaded(index).unwrap_or_else(|| {
            let op = match index.0.checked_sub(self.bound.len() as u32) {
                Some(outer) => Op::Lookup { environment: self.arity, index: Index(outer) },
                None => Op::Lookup { environment: self.environment(0), index },
            };
            let slot = self.push(op);
            self.looked_up.push((self.place(index), slot));
            slot
        })
    }

    /// The slot that a variable is in already.
    pub(in crate::compile::lower) fn loaded(&self, index: Index) -> Option<Slot> {
        let place = self.place(index);
        if place >= 0 && index.0 < NEAREST {
            Some(self.bound[place as usize])
        } else if place >= 0 || self.is_linked {
            let mut recent = self.looked_up.iter().rev().take(NEAREST as usize);
            recent.find(|&&(other, _)| other == place).map(|&(_, slot)| slot)
        } else {
            let position = self.captured.binary_search(&Index(!place as u32));
            Some(self.arity + position.expect("a unit captures its free variables") as Slot)
        }
    }

    /// A variable that is in `slot`.
    pub(in crate::compile::lower) fn variable_in(&self, slot: Slot) -> Option<Index> {
        let own = self.bound.iter().rev().take(NEAREST as usize).position(|&it| it == slot);
        own.map(|index| Index(index as u32)).or_else(|| {
            let Index(outer) = self.captured.get(slot.checked_sub(self.arity)? as usize)?;
            Some(Index(outer + self.bound.len() as u32))
        })
    }

    /// The position of a variable among those that the unit binds. It is negative for the others.
    fn place(&self, Index(index): Index) -> i64 {
        self.bound.len() as i64 - 1 - i64::from(index)
    }

    /// The slots that a closure or a thunk of `unit` holds.
    pub(in crate::compile::lower) fn captures(&mut self, unit: UnitId) -> Slots {
        let unit = self.code().unit(unit);
        if let Some(term) = unit.source.term().filter(|_| unit.is_linked) {
            return smallvec![self.environment(self.terms().scope(term))];
        }
        let variables = unit.variables.clone();
        let slots = variables.iter().map(|&index| self.variable(index)).collect();
        self.listed(slots)
    }

    /// A slot for an environment with the innermost `scope` variables, and all that the unit binds.
    fn environment(&mut self, scope: u32) -> Slot {
        let needs_captured = scope as usize > self.bound.len();
        let last = self.environments.last().copied().filter(|it| it.is_whole || !needs_captured);
        let outer = last.unwrap_or_else(|| {
            let slot = match (self.is_linked, needs_captured) {
                (true, _) => self.arity,
                (false, true) => self.captured_environment(),
                (false, false) => self.immediate(Value::NONE),
            };
            Environment { binders: 0, is_whole: self.is_linked || needs_captured, slot }
        });
        let slot = self.extend(outer.slot, self.bound[outer.binders..].to_vec());
        self.environments.push(Environment { binders: self.bound.len(), slot, ..outer });
        slot
    }

    /// That of a flat closure. Only inlining can put a term with many variables in one with few.
    fn captured_environment(&mut self) -> Slot {
        let len = self.captured.last().map_or(0, |last| last.0 as usize + 1);
        let mut slots = vec![UNUSED; len];
        for (slot, index) in (self.arity..).zip(&*self.captured) {
            slots[len - 1 - index.0 as usize] = slot;
        }
        let empty = self.immediate(Value::NONE);
        self.extend(empty, slots)
    }

    /// The environment in `outer`, with more `variables`, outermost first.
    fn extend(&mut self, outer: Slot, variables: Vec<Slot>) -> Slot {
        if variables.is_empty() {
            return outer;
        }
        let none = self.immediate(Value::NONE);
        let values = variables.into_iter().rev().map(|it| if it == UNUSED { none } else { it });
        let values = self.listed(values.collect());
        self.push(Op::Extend { outer, values })
    }

    fn listed(&mut self, slots: Slots) -> Slots {
        self.bytes += size_of_val(&slots[..]);
        self.spend(slots.len());
        slots
    }
}
