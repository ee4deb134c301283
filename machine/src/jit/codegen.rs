//! The code of a unit: one pass over its tree of instructions.

use super::abi::Reason;
use super::frame::{self, load_constant, push_frame};
use super::liveness::Reads;
use super::masm::Condition::{AtLeast, NotEqual};
use super::masm::Reg::{self, Object, Target, Top};
use super::masm::{Destination, Label, MacroAssembler, Op};
use super::object::{self, field_of, header_of};
use super::regalloc::{Allocation, MOST_PASSED};
use super::{apply, control};
use crate::code::{Arm, Branching, Cheap, CheapArm, Code, Instr, Link, Pc, Slot};
use crate::heap::{Header, UnitId};
use crate::state;

/// More arms than this are searched by halves.
const MOST_TRIED_IN_TURN: usize = 4;

/// Whether a slot is read after the instruction at hand.
type IsLive<'a> = &'a dyn Fn(Slot) -> bool;

/// The entries of `unit`, and then its `body`. By the number of arguments, from 1, `inexact` has the
/// code that applies a function to too few or too many.
///
/// # Safety
/// `code` gave out `body`.
pub(super) unsafe fn unit(
    m: &mut MacroAssembler,
    code: &Code,
    unit: UnitId,
    body: Pc,
    inexact: &[Destination],
) {
    let start = control::unit_prologue(m, code, unit);
    let registers = Allocation::passed(code.entry(unit).operands());
    let mut generator = Generator { m, code, unit, start, inexact, registers };
    generator.block(body, &Reads::of(code, generator.instructions(body)));
}

/// Every [`Pc`] that it meets is that of the unit's body, or comes from an instruction of that.
struct Generator<'a> {
    m: &'a mut MacroAssembler,
    code: &'a Code,
    unit: UnitId,
    /// Where the unit runs from.
    start: Label,
    inexact: &'a [Destination],
    registers: Allocation,
}

impl<'a> Generator<'a> {
    fn instructions(&self, start: Pc) -> impl Iterator<Item = (Pc, &'a Instr)> + use<'a> {
        // SAFETY: by the invariant of this type, `start` is of this code.
        unsafe { self.code.block(start) }
    }

    /// The instructions from `start` to the end of its block, given what that `reads`.
    fn block(&mut self, start: Pc, reads: &Reads) {
        for (position, (pc, instruction)) in self.instructions(start).enumerate() {
            self.instruction(pc, instruction, &|slot| reads.includes_after(position, slot));
        }
    }

    fn instruction(&mut self, pc: Pc, instruction: &Instr, is_live: IsLive) {
        match *instruction {
            Instr::Constant { to, constant } => {
                self.registers.fill(self.m, to, |m, register| load_constant(m, register, constant));
            }
            Instr::Alloc1 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc2 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc3 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc4 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Eager { to, thunk, ref captured, ref cheap } => {
                let [failed, done] = self.m.labels();
                self.cheap(cheap, failed);
                self.m.jump(done);
                self.m.bind(failed);
                self.alloc(thunk, captured);
                self.m.bind(done);
                self.registers.retain(is_live);
                self.fill_from(to, Object);
            }

            Instr::Call1 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Call2 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Call3 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Call4 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Jump1 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Jump2 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Jump3 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Jump4 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Invoke { unit, link, ref arguments } if arguments.len() <= MOST_PASSED => {
                self.call(unit, link, arguments);
            }
            Instr::Apply { function, shares, link, ref arguments } => {
                let (count, inexact) = (arguments.len(), self.inexact[arguments.len() - 1]);
                self.load_object(function);
                self.transfer(arguments, link, |m| apply::apply(m, count, shares, inexact));
            }

            Instr::Enter { slot } => {
                self.load_object(slot);
                control::enter(self.m);
            }
            Instr::EnterConstant { constant } => {
                load_constant(self.m, Object, constant);
                control::enter(self.m);
            }
            Instr::Return1 { header, ref fields } => self.build_and_return(header, fields),
            Instr::Return2 { header, ref fields } => self.build_and_return(header, fields),
            Instr::Return3 { header, ref fields } => self.build_and_return(header, fields),

            Instr::Match1(branching, ref arms)
            | Instr::Match2(branching, ref arms)
            | Instr::Match3(branching, ref arms) => self.branch(pc, branching, arms),
            Instr::Switch(branching, ref arms) => self.branch(pc, branching, arms),

            _ => self.interpret(pc),
        }
    }

    /// Leaves the instruction at `pc`, and the rest of its unit, to the dispatch loop.
    fn interpret(&mut self, pc: Pc) {
        self.registers.save(self.m);
        self.m.emit(Op::Move64(Object, pc.to_bits() as u64));
        control::side_exit(self.m, Reason::Execute);
    }

    fn load_object(&mut self, slot: Slot) {
        self.registers.load(self.m, Object, slot);
    }

    fn fill_from(&mut self, slot: Slot, from: Reg) {
        self.registers.fill(self.m, slot, |m, register| m.mov(register, from));
    }

    /// Fills `slot` with a field of [`Object`].
    fn unpack(&mut self, field: usize, slot: Slot) {
        self.registers.fill(self.m, slot, |m, register| m.load(register, field_of(Object, field)));
    }

    /// Writes an object at the top of the heap, and leaves it to be sealed.
    fn write_object(&mut self, header: Header, fields: &[Slot]) {
        object::begin(self.m, header, fields.len());
        for (index, &slot) in fields.iter().enumerate() {
            let field = self.registers.register(self.m, slot);
            self.m.store(field_of(Top, index), field);
        }
    }

    /// Allocates [`Object`].
    fn alloc(&mut self, header: Header, fields: &[Slot]) {
        self.write_object(header, fields);
        object::seal(self.m, Object, fields.len());
    }

    fn build(&mut self, to: Slot, header: Header, fields: &[Slot], is_live: IsLive) {
        self.write_object(header, fields);
        self.registers.retain(is_live);
        self.registers.fill(self.m, to, |m, register| object::seal(m, register, fields.len()));
    }

    fn build_and_return(&mut self, header: Header, fields: &[Slot]) {
        self.alloc(header, fields);
        control::return_object(self.m);
    }

    fn call(&mut self, unit: UnitId, link: Option<Link>, arguments: &[Slot]) {
        let start = (unit == self.unit).then_some(self.start);
        self.transfer(arguments, link, |m| match start {
            Some(start) => m.jump(start),
            None => control::run(m, unit),
        });
    }

    /// Passes `arguments` and makes a `jump`. If there is a link, what comes back fills its slot.
    fn transfer(
        &mut self,
        arguments: &[Slot],
        link: Option<Link>,
        jump: impl FnOnce(&mut MacroAssembler),
    ) {
        let Some(link) = link else {
            self.registers.pass(self.m, arguments, 0);
            return jump(self.m);
        };
        let mut kept = self.registers;
        kept.retain(|slot| self.code.live_slots(link.continuation).contains(&slot));
        kept.save(self.m);
        self.registers.pass(self.m, arguments, state::frame::words(link.frame as usize));
        self.linked(link, jump);
        self.registers = Allocation::default();
        self.fill_from(self.code.continuation(link.continuation).to, Object);
    }

    /// A `jump` that comes back here with [`Object`], and with no slot in a register.
    fn linked(&mut self, link: Link, jump: impl FnOnce(&mut MacroAssembler)) {
        push_frame(self.m, link.frame as usize, link.continuation);
        jump(self.m);
        control::continuation_prologue(self.m, self.code, link.continuation);
    }

    /// RedMatch
    fn branch(&mut self, pc: Pc, branching: Branching, arms: &[Arm]) {
        let Branching { scrutinee, link, .. } = branching;
        let arms: Vec<_> = arms.iter().copied().filter(|arm| arm.header != Header::NEVER).collect();
        let live = self.code.live_slots(link.continuation);
        self.load_object(scrutinee);
        self.registers.retain(|slot| slot != scrutinee && live.contains(&slot));
        let (retry, [unmatched, not_thunk, not_indirect]) = (self.m.here(), self.m.labels());
        self.m.load(Reg::Header, header_of(Object));
        self.arms(&arms, branching, unmatched);

        self.m.bind(unmatched);
        object::branch_on_thunk(self.m, Reg::Header, false, not_thunk);
        self.registers.save(self.m);
        self.linked(link, control::start_thunk);
        self.registers.restore(self.m);
        self.m.jump(retry);
        self.m.bind(not_thunk);
        self.m.branch(Reg::Header, NotEqual, Header::INDIRECTION, not_indirect);
        object::follow_indirection(self.m, Object, retry);
        self.m.bind(not_indirect);
        self.m.store(frame::slot(scrutinee), Object);
        self.interpret(pc);
    }

    /// Takes the arm for the header. If there is none, it falls through or jumps to `unmatched`.
    fn arms(&mut self, arms: &[Arm], branching: Branching, unmatched: Label) {
        if arms.len() > MOST_TRIED_IN_TURN {
            // They are in the order of their ids, and so of their headers.
            let ((lower, upper), skip) = (arms.split_at(arms.len() / 2), self.m.label());
            self.m.branch(Reg::Header, AtLeast, upper[0].header, skip);
            self.arms(lower, branching, unmatched);
            self.m.jump(unmatched);
            self.m.bind(skip);
            return self.arms(upper, branching, unmatched);
        }
        for arm in arms {
            let skip = self.m.label();
            self.arm(arm, branching, skip);
            self.m.bind(skip);
        }
    }

    /// Goes to `skip` unless [`Object`] is for this arm. Otherwise fills its slots, and runs its body.
    fn arm(&mut self, arm: &Arm, Branching { scrutinee, fields, .. }: Branching, skip: Label) {
        let (outside, reads) = (self.registers, Reads::of(self.code, self.instructions(arm.body)));
        self.registers.retain(|slot| reads.includes(slot));
        let [numeral, unpacked] = self.m.labels();
        let (is_successor, before) = (arm.header == Header::SUC && arm.fields == 1, self.registers);
        self.m.branch(Reg::Header, NotEqual, arm.header, if is_successor { numeral } else { skip });
        for field in (0..arm.fields).filter(|field| reads.includes(fields + field)) {
            self.unpack(field as usize, fields + field);
        }
        self.m.bind(unpacked);
        if reads.includes(scrutinee) {
            self.fill_from(scrutinee, Object);
        }
        self.block(arm.body, &reads);
        if is_successor {
            self.registers = before;
            self.m.bind(numeral);
            self.m.branch(Reg::Header, NotEqual, Header::NUMERAL, skip);
            object::predecessor(self.m);
            if reads.includes(fields) {
                self.fill_from(fields, Target);
            }
            self.m.jump(unpacked);
        }
        self.registers = outside;
    }

    /// Leaves the value of `cheap` in [`Object`], or goes to `failed`. It changes no register that is
    /// in use, so its paths can join.
    fn cheap(&mut self, cheap: &Cheap, failed: Label) {
        match *cheap {
            Cheap::Slot(slot) => self.load_object(slot),
            Cheap::Constant(constant) => load_constant(self.m, Object, constant),
            Cheap::Wrap(header, ref field) => {
                self.cheap(field, failed);
                object::alloc(self.m, header, &[Object]);
            }
            Cheap::Match { ref scrutinee, ref arms } => {
                self.cheap(scrutinee, failed);
                object::resolve(self.m, Object, Reg::Header);
                let (last, others) = arms.split_last().expect("a cheap match has an arm");
                let done = self.m.label();
                for arm in others {
                    let skip = self.m.label();
                    self.cheap_arm(arm, skip, failed);
                    self.m.jump(done);
                    self.m.bind(skip);
                }
                self.cheap_arm(last, failed, failed);
                self.m.bind(done);
            }
        }
    }

    fn cheap_arm(&mut self, arm: &CheapArm, skip: Label, failed: Label) {
        let outside = self.registers;
        self.m.branch(Reg::Header, NotEqual, arm.header, skip);
        arm.fields.clone().enumerate().for_each(|(field, slot)| self.unpack(field, slot));
        self.cheap(&arm.body, failed);
        self.registers = outside;
    }
}
