//! Register allocation, and the calling convention.
//!
//! A unit is *passed* its first operands in registers, and the rest in its frame. A slot that is
//! filled later takes a register if one is free, and goes to the frame if not. The collector and the
//! dispatch loop see only the frame, so what is still needed is saved there before either can run.
//!
//! Code is a tree, so one pass from its root knows at each point where every slot is.

use super::frame;
use super::masm::{Base, FLOAT_REGISTERS, FloatReg, MacroAssembler, Memory, Op, Reg, SPILL_BYTES};
use super::object::field_of;
use crate::code::{FloatSlot, MAX_ARGUMENTS, MOST_SPECULATED_ARGUMENTS, Slot};
use crate::heap::Value;

/// The registers that hold slots, in the order in which operands are passed.
pub(super) const REGISTERS: [Reg; 6] = [Reg::S0, Reg::S1, Reg::S2, Reg::S3, Reg::S4, Reg::S5];

// An application keeps all of its arguments in registers.
const _: () = assert!(MAX_ARGUMENTS <= REGISTERS.len());

/// Those that get no register are spilt on their way.
pub(super) const MOST_PASSED: usize = SPILL_BYTES / size_of::<Value>();
const _: () = assert!(MOST_SPECULATED_ARGUMENTS <= MOST_PASSED);

/// For a value on its way from memory to memory.
const SCRATCH: Reg = Reg::Header;

/// Likewise for the two operands of a primitive. The float registers after these hold float slots.
const FLOAT_SCRATCH: [FloatReg; 2] = [FloatReg(0), FloatReg(1)];

/// What each register holds. Any other slot is in the frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Allocation {
    /// By position in [`REGISTERS`].
    values: [Option<Slot>; REGISTERS.len()],
    floats: [Option<Slot>; FLOAT_REGISTERS - FLOAT_SCRATCH.len()],
}

impl Allocation {
    /// At the start of a unit with this many operands.
    pub(super) fn passed(operands: usize) -> Allocation {
        let values = std::array::from_fn(|slot| (slot < operands).then_some(slot as Slot));
        Allocation { values, ..Allocation::default() }
    }

    /// Frees the registers of the slots that are not live.
    pub(super) fn retain(&mut self, is_live: impl Fn(Slot) -> bool) {
        for held in self.values.iter_mut().chain(&mut self.floats) {
            *held = held.filter(|&slot| is_live(slot));
        }
    }

    /// Which of the [`REGISTERS`] holds `slot`.
    pub(super) fn position(self, slot: Slot) -> Option<usize> {
        self.values.iter().position(|&held| held == Some(slot))
    }

    fn of(self, slot: Slot) -> Option<Reg> {
        self.iter().find(|&(_, held)| held == slot).map(|(register, _)| register)
    }

    fn iter(self) -> impl Iterator<Item = (Reg, Slot)> {
        REGISTERS
            .into_iter()
            .zip(self.values)
            .filter_map(|(register, held)| Some((register, held?)))
    }

    pub(super) fn load(self, m: &mut MacroAssembler, to: Reg, slot: Slot) {
        match self.of(slot) {
            Some(register) => m.mov(to, register),
            None => m.load(to, frame::slot(slot)),
        }
    }

    /// A register with the value of `slot`: its own, or else [`Reg::Header`].
    pub(super) fn register(self, m: &mut MacroAssembler, slot: Slot) -> Reg {
        self.of(slot).unwrap_or_else(|| {
            self.load(m, SCRATCH, slot);
            SCRATCH
        })
    }

    /// Fills `slot` with what `compute` puts in the register that it is given. That is the one at the
    /// `preferred` position, if it is free.
    pub(super) fn fill(
        &mut self,
        m: &mut MacroAssembler,
        slot: Slot,
        preferred: Option<usize>,
        compute: impl FnOnce(&mut MacroAssembler, Reg),
    ) {
        debug_assert!(self.of(slot).is_none(), "a slot is filled once");
        let preferred = preferred.filter(|&position| self.values.get(position) == Some(&None));
        // The last are the least likely to be wanted for an argument.
        if let Some(free) = preferred.or_else(|| self.values.iter().rposition(Option::is_none)) {
            compute(m, REGISTERS[free]);
            self.values[free] = Some(slot);
        } else {
            compute(m, SCRATCH);
            m.store(frame::slot(slot), SCRATCH);
        }
    }

    fn float_iter(self) -> impl Iterator<Item = (FloatReg, Slot)> {
        let registers = (FLOAT_SCRATCH.len() as u8..).map(FloatReg);
        registers.zip(self.floats).filter_map(|(register, held)| Some((register, held?)))
    }

    /// Registers with the floats of one or two `slots`.
    pub(super) fn floats<const N: usize>(
        self,
        m: &mut MacroAssembler,
        slots: [Slot; N],
    ) -> [FloatReg; N] {
        std::array::from_fn(|index| {
            let own = self.float_iter().find(|&(_, held)| held == slots[index]);
            own.map(|(register, _)| register).unwrap_or_else(|| {
                m.emit(Op::LoadFloat(FLOAT_SCRATCH[index], frame::float_slot(slots[index])));
                FLOAT_SCRATCH[index]
            })
        })
    }

    /// As [`fill`](Self::fill).
    pub(super) fn fill_float(
        &mut self,
        m: &mut MacroAssembler,
        FloatSlot(slot): FloatSlot,
        compute: impl FnOnce(&mut MacroAssembler, FloatReg),
    ) {
        if let Some(free) = self.floats.iter().position(Option::is_none) {
            compute(m, FloatReg((FLOAT_SCRATCH.len() + free) as u8));
            self.floats[free] = Some(slot);
        } else {
            compute(m, FLOAT_SCRATCH[0]);
            m.emit(Op::StoreFloat(frame::float_slot(slot), FLOAT_SCRATCH[0]));
        }
    }

    /// Copies what the registers hold to the frame.
    pub(super) fn save(self, m: &mut MacroAssembler) {
        self.iter().for_each(|(register, slot)| m.store(frame::slot(slot), register));
        self.float_iter()
            .for_each(|(it, slot)| m.emit(Op::StoreFloat(frame::float_slot(slot), it)));
    }

    /// The inverse of [`save`](Self::save).
    pub(super) fn restore(self, m: &mut MacroAssembler) {
        self.iter().for_each(|(register, slot)| m.load(register, frame::slot(slot)));
        self.float_iter().for_each(|(it, slot)| m.emit(Op::LoadFloat(it, frame::float_slot(slot))));
    }

    /// Passes `arguments` to a unit whose frame will start at the slot `base`. It keeps [`Reg::Object`].
    pub(super) fn pass(self, m: &mut MacroAssembler, arguments: &[Slot], base: usize) {
        let spill = |index: usize| Memory::at::<Value>(Base::Spill, index * size_of::<Value>());
        let (first, rest) = arguments.split_at(arguments.len().min(REGISTERS.len()));
        for (index, &slot) in rest.iter().enumerate() {
            let argument = self.register(m, slot);
            m.store(spill(index), argument);
        }
        let targets = REGISTERS.into_iter().zip(first);
        shuffle(m, targets.clone().filter_map(|(to, &slot)| Some((to, self.of(slot)?))).collect());
        for (to, &slot) in targets.filter(|&(_, &slot)| self.of(slot).is_none()) {
            self.load(m, to, slot);
        }
        for index in 0..rest.len() {
            m.load(SCRATCH, spill(index));
            m.store(frame::slot(base + REGISTERS.len() + index), SCRATCH);
        }
    }
}

/// Makes these moves, each a target and a source, as if all at once.
fn shuffle(m: &mut MacroAssembler, mut moves: Vec<(Reg, Reg)>) {
    moves.retain(|(to, from)| to != from);
    while let Some(&(first, _)) = moves.first() {
        let is_read = |register| moves.iter().any(|&(_, from)| from == register);
        if let Some(ready) = moves.iter().position(|&(to, _)| !is_read(to)) {
            let (to, from) = moves.remove(ready);
            m.mov(to, from);
        } else {
            // Only cycles are left.
            m.mov(SCRATCH, first);
            moves.iter_mut().filter(|(_, from)| *from == first).for_each(|it| it.1 = SCRATCH);
        }
    }
}

/// Passes what is in `register` as the operand at `position`.
pub(super) fn pass_register(m: &mut MacroAssembler, register: Reg, position: usize) {
    match REGISTERS.get(position) {
        Some(&to) => m.mov(to, register),
        None => m.store(frame::slot(position), register),
    }
}

/// Passes a field of [`Reg::Object`] as the operand at `position`.
pub(super) fn pass_field(m: &mut MacroAssembler, field: usize, position: usize) {
    let register = REGISTERS.get(position).copied().unwrap_or(SCRATCH);
    m.load(register, field_of(Reg::Object, field));
    if register == SCRATCH {
        pass_register(m, register, position);
    }
}
