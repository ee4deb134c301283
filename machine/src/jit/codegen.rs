//! The code of a unit: one pass over its tree of instructions.

use super::abi::{Reason, Symbol};
use super::frame::{self, load_constant, push_frame};
use super::liveness::Reads;
use super::masm::Condition::{Equal, NotEqual};
use super::masm::Reg::{self, Countdown, Object, Target, Top};
use super::masm::{Binary, Destination, Label, MacroAssembler, Op, Transfer};
use super::object::{self, field_of, tagged_field};
use super::regalloc::{Allocation, MOST_PASSED};
use super::stubs::Stubs;
use super::{Tier, apply, branch, cheap, control};
use crate::code::{
    Allowance, Arm, Branching, Cheap, Code, Instr, Link, Operands, Pc, Slot, Speculation, Test,
};
use crate::heap::{Header, UnitId, Value};
use crate::state;

/// The entries of `unit`, and then its `body`, which is of this `tier`.
///
/// # Safety
/// `code` gave out `body`.
pub(super) unsafe fn unit(
    m: &mut MacroAssembler,
    code: &Code,
    stubs: &Stubs,
    (unit, tier): (UnitId, Tier),
    body: Pc,
) {
    control::unit_prologue(m, code, unit);
    let registers = Allocation::passed(code.entry(unit).operands());
    // Plain code must go through its counter.
    let own = (tier == Tier::Optimised).then_some(unit);
    Generator { code, stubs, own, registers }.block(m, body, |_, _, _| {});
}

/// Every [`Pc`] that it meets is that of the unit's body, or comes from an instruction of that.
///
/// Each path through the code has a copy.
#[derive(Clone, Copy)]
struct Generator<'a> {
    code: &'a Code,
    stubs: &'a Stubs,
    /// The unit that can be started without the table.
    own: Option<UnitId>,
    registers: Allocation,
}

/// An instruction's place in its block.
#[derive(Clone, Copy)]
struct Place<'r> {
    pc: Pc,
    position: usize,
    reads: &'r Reads,
}

impl Generator<'_> {
    /// The instructions from `start` to the end of its block, after a `preamble` that fills slots.
    fn block(
        mut self,
        m: &mut MacroAssembler,
        start: Pc,
        preamble: impl FnOnce(&mut MacroAssembler, &mut Allocation, &Reads),
    ) {
        // SAFETY: by the invariant of this type, `start` is of this code.
        let instructions = |code| unsafe { Code::block(code, start) };
        let reads = &Reads::of(self.code, instructions(self.code));
        self.registers.retain(|slot| reads.includes(slot));
        preamble(m, &mut self.registers, reads);
        for (position, (pc, instruction)) in instructions(self.code).enumerate() {
            if !self.instruction(m, Place { pc, position, reads }, instruction) {
                self.interpret(m, pc);
            }
        }
    }

    /// It is false if there is no native code for the `instruction`.
    fn instruction(&mut self, m: &mut MacroAssembler, at: Place, instruction: &Instr) -> bool {
        use Instr::*;

        let Operands { slots: [slots, _], link, header, callee } = instruction.operands();
        match (instruction, header, callee) {
            (&Constant { to, constant }, ..) => {
                self.fill(m, at, to, |m, register| load_constant(m, register, constant));
            }
            (&Immediate { to, value }, ..) => self.fill(m, at, to, |m, it| m.mov(it, value)),
            (&Successor { to, of }, ..) => {
                let of = self.registers.register(m, of);
                self.fill(m, at, to, |m, register| object::successor(m, register, of));
            }
            (&(Alloc1 { to, .. } | Alloc2 { to, .. } | Alloc3 { to, .. }), Some(header), _)
            | (&(Alloc4 { to, .. } | Alloc { to, .. }), Some(header), _) => {
                self.write_object(m, header, slots);
                self.fill(m, at, to, |m, register| object::seal(m, register, header, slots.len()));
            }
            (Delay { to, thunk, captured, cheap, speculation }, ..) => {
                self.delay(m, at, (*thunk, captured), cheap.as_deref(), speculation.as_deref());
                self.fill(m, at, *to, |m, register| m.mov(register, Object));
            }

            (&Float { to, bits }, ..) => {
                m.emit(Op::Move64(Target, bits));
                self.registers.fill_float(m, to, |m, it| m.emit(Op::MoveFloat(it, Target)));
            }
            (&Compute { to, op, operands }, ..) => {
                let operands = self.registers.floats(m, operands);
                self.free_dead(at);
                self.registers.fill_float(m, to, |m, it| m.emit(Op::Compute(op, it, operands)));
            }
            (&Box { to, from }, ..) => {
                let [float] = self.registers.floats(m, [from.0]);
                self.fill(m, at, to, |m, register| object::alloc_float(m, register, float));
            }
            (&Branch { test, then, otherwise, .. }, ..) => self.test(m, test, then, otherwise),

            (_, _, Some(unit)) => {
                let is_passed = slots.len() <= MOST_PASSED;
                match is_passed {
                    true => self.call(m, unit, link, slots),
                    false => self.interpret_call(m, at.pc, link),
                }
                self.take_result(m, at, link);
            }
            (&Apply { function, shares, .. }, ..) => {
                let fallbacks = self.stubs.applications[slots.len() - 1][usize::from(shares)];
                self.registers.load(m, Object, function);
                self.transfer(m, slots, link, |m, it| {
                    apply::apply(m, it, slots.len(), shares, fallbacks)
                });
                self.take_result(m, at, link);
            }

            (&Enter { slot }, ..) => {
                self.registers.load(m, Object, slot);
                control::enter(m);
            }
            (&EnterConstant { constant }, ..) => {
                load_constant(m, Object, constant);
                control::enter(m);
            }
            (&ReturnImmediate { value }, ..) => {
                m.mov(Object, value);
                control::return_object(m);
            }
            (Return1 { .. } | Return2 { .. } | Return3 { .. }, Some(header), _) => {
                self.alloc(m, header, slots);
                control::return_object(m);
            }

            (Match1(it, arms) | Match2(it, arms) | Match3(it, arms), ..) => {
                self.branch(m, at.pc, it, arms)
            }
            (Switch(branching, arms), ..) => self.branch(m, at.pc, branching, arms),
            _ => return false,
        }
        true
    }

    /// Leaves the instruction at `pc`, and the rest of its block, to the dispatch loop.
    fn interpret(self, m: &mut MacroAssembler, pc: Pc) {
        self.registers.save(m);
        m.emit(Op::Move64(Object, pc.to_bits() as u64));
        control::side_exit(m, Reason::Execute);
    }

    /// The same for a call, after which native code goes on.
    fn interpret_call(&mut self, m: &mut MacroAssembler, pc: Pc, link: Option<Link>) {
        self.interpret(m, pc);
        link.into_iter()
            .for_each(|it| control::continuation_prologue(m, self.code, it.continuation));
        self.registers = Allocation::default();
    }

    fn free_dead(&mut self, at: Place) {
        self.registers.retain(|slot| at.reads.includes_after(at.position, slot));
    }

    /// Fills the `slot` of an instruction, perhaps in the register of one of its operands.
    fn fill(
        &mut self,
        m: &mut MacroAssembler,
        at: Place,
        slot: Slot,
        compute: impl FnOnce(&mut MacroAssembler, Reg),
    ) {
        self.free_dead(at);
        self.registers.fill(m, slot, at.reads.passed_as(slot), compute);
    }

    /// Writes an object at the top of the heap, and leaves it to be sealed.
    fn write_object(self, m: &mut MacroAssembler, header: Header, fields: &[Slot]) {
        object::begin(m, header, fields.len());
        for (index, &slot) in fields.iter().enumerate() {
            let field = self.registers.register(m, slot);
            m.store(field_of(Top, index), field);
        }
    }

    /// Allocates [`Object`].
    fn alloc(self, m: &mut MacroAssembler, header: Header, fields: &[Slot]) {
        self.write_object(m, header, fields);
        object::seal(m, Object, header, fields.len());
    }

    /// Leaves in [`Object`] what [`Instr::Delay`] puts in its slot.
    fn delay(
        &mut self,
        m: &mut MacroAssembler,
        at: Place,
        (thunk, captured): (Header, &[Slot]),
        cheap: Option<&Cheap>,
        speculation: Option<&Speculation>,
    ) {
        let done = m.label();
        if let Some(cheap) = cheap {
            let mut failed = *self;
            let label = m.label();
            cheap::value(m, self.registers, cheap, label);
            self.free_dead(at);
            m.cold_at(label, |m| {
                failed.delay(m, at, (thunk, captured), None, speculation);
                if failed.calls(speculation) {
                    self.registers.restore(m);
                }
                m.jump(done);
            });
        } else if let Some(call) = speculation.filter(|_| self.calls(speculation)) {
            if let Some(site) = call.site {
                let too_deep = m.cold(|m| {
                    self.alloc(m, thunk, captured);
                    self.kept(call.link).save(m);
                    m.jump(done);
                });
                m.emit(Op::BranchLowByte(
                    Countdown,
                    self.code.site(site).allowance as u8,
                    too_deep,
                ));
                m.binary(Binary::Add, Countdown, 1);
            }
            self.call(m, call.callee, Some(call.link), &call.arguments);
        } else {
            self.alloc(m, thunk, captured);
        }
        m.bind(done);
    }

    /// Whether there is a `speculation`, and it is not turned off.
    fn calls(self, speculation: Option<&Speculation>) -> bool {
        speculation.is_some_and(|it| {
            it.site.is_none_or(|site| self.code.site(site).allowance != Allowance::Off)
        })
    }

    fn test(mut self, m: &mut MacroAssembler, test: Test, then: Pc, otherwise: Pc) {
        let (failed, before) = (m.label(), self);
        match test {
            Test::Unbox { from, to } => {
                self.registers.load(m, Object, from);
                self.registers.fill_float(m, to, |m, float| object::unbox(m, float, [failed; 2]));
                m.cold_at(failed, |m| before.block(m, otherwise, |_, _, _| {}));
                self.block(m, then, |_, _, _| {});
            }
            Test::Compare(op, operands) => {
                let operands = self.registers.floats(m, operands);
                m.emit(Op::BranchUnless(op, operands, failed));
                self.block(m, then, |_, _, _| {});
                m.bind(failed);
                self.block(m, otherwise, |_, _, _| {});
            }
        }
    }

    fn call(
        &mut self,
        m: &mut MacroAssembler,
        unit: UnitId,
        link: Option<Link>,
        arguments: &[Slot],
    ) {
        let own = (Some(unit) == self.own).then(|| m.symbol(Symbol::Run(unit)));
        self.transfer(m, arguments, link, |m, transfer| match own {
            Some(start) => m.go(transfer, Destination::Here(start)),
            None => control::run(m, transfer, unit),
        });
    }

    /// The registers whose slots are read after `link`.
    fn kept(mut self, link: Link) -> Allocation {
        let live = self.code.resumption(link.continuation).live_slots();
        self.registers.retain(|slot| live.binary_search(&slot).is_ok());
        self.registers
    }

    /// Passes `arguments` and `go`es. With a link it comes back with [`Object`], and with no slot in
    /// a register.
    fn transfer(
        &mut self,
        m: &mut MacroAssembler,
        arguments: &[Slot],
        link: Option<Link>,
        go: impl FnOnce(&mut MacroAssembler, Transfer),
    ) {
        let Some(link) = link else {
            self.registers.pass(m, arguments, 0);
            return go(m, Transfer::Jump);
        };
        self.kept(link).save(m);
        self.registers.pass(m, arguments, state::frame::words(link.frame as usize));
        push_frame(m, link.frame as usize, link.continuation);
        go(m, Transfer::Call);
        control::continuation_prologue(m, self.code, link.continuation);
        self.registers = Allocation::default();
    }

    fn take_result(&mut self, m: &mut MacroAssembler, at: Place, link: Option<Link>) {
        if let Some(link) = link {
            let to = self.code.continuation(link.continuation).to;
            self.fill(m, at, to, |m, register| m.mov(register, Object));
        }
    }

    /// RedMatch
    fn branch(mut self, m: &mut MacroAssembler, pc: Pc, branching: &Branching, arms: &[Arm]) {
        let &Branching { scrutinee, fields, link, .. } = branching;
        let arms = Vec::from_iter(arms.iter().filter(|arm| arm.header != Header::NEVER));
        let headers = Vec::from_iter(arms.iter().map(|arm| arm.header));
        let vacated = self.registers.position(scrutinee);
        self.registers.load(m, Object, scrutinee);
        self.registers = self.kept(link);
        let (retry, successor) = (m.here(), headers.contains(&Header::SUC).then(|| m.label()));
        let unmatched = m.cold(|m| self.unmatched(m, pc, branching, retry, successor));
        branch::choose(m, &headers, unmatched, successor, &mut |m, position| {
            let Arm { header, fields: count, body } = *arms[position];
            self.block(m, body, |m, registers, reads| {
                let mut fill = |slot, compute: &dyn Fn(&mut MacroAssembler, Reg)| {
                    if reads.includes(slot) {
                        registers.fill(m, slot, reads.passed_as(slot).or(vacated), compute);
                    }
                };
                for index in (0..count).rev() {
                    fill(fields + index, &|m, register| match header {
                        Header::SUC => m.mov(register, Target),
                        _ => m.load(register, tagged_field(Object, header.tag(), index as usize)),
                    });
                }
                fill(scrutinee, &|m, register| m.mov(register, Object));
            });
        });
    }

    /// Brings a scrutinee that no arm took closer to a constructor, and tries the match again.
    fn unmatched(
        self,
        m: &mut MacroAssembler,
        pc: Pc,
        &Branching { scrutinee, link, .. }: &Branching,
        retry: Label,
        successor: Option<Label>,
    ) {
        let [not_thunk, not_indirect, other] = m.labels();
        object::load_header(m, Reg::Header, Object, other);
        object::branch_on_thunk(m, Reg::Header, false, not_thunk);
        self.registers.save(m);
        push_frame(m, link.frame as usize, link.continuation);
        control::force(m);
        control::continuation_prologue(m, self.code, link.continuation);
        self.registers.restore(m);
        m.jump(retry);
        m.bind(not_thunk);
        m.branch(Reg::Header, NotEqual, Header::INDIRECTION, not_indirect);
        object::follow_indirection(m, Object, retry);
        m.bind(not_indirect);
        if let Some(successor) = successor {
            let count = Reg::Header;
            m.branch(Reg::Header, NotEqual, Header::SUCCESSORS, other);
            m.load(count, field_of(Object, 0));
            object::small_predecessor(m, count, count, other);
            m.load(Target, field_of(Object, 1));
            m.branch(count, Equal, Value::ZERO, successor);
            object::alloc(m, Target, Header::SUCCESSORS, &[count, Target]);
            m.jump(successor);
        }
        m.bind(other);
        m.store(frame::slot(scrutinee), Object);
        self.interpret(m, pc);
    }
}
