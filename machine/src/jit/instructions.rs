//! The translation of each instruction.

use dynasmrt::DynasmApi;
use dynasmrt::x64::Rq;

use super::Handback;
use super::assembler::{Assembler, x64};
use super::holders::MOST_PASSED;
use super::reads::Reads;
use crate::code::{Instr, Link, Pc, Slot, UnitId};
use crate::heap::Header;

/// Whether a slot is read after the instruction at hand.
type IsLive<'a> = &'a dyn Fn(Slot) -> bool;

impl Assembler<'_> {
    /// The instructions from `start` to the end of its block.
    pub(super) fn block(&mut self, start: Pc) {
        self.block_with(start, &Reads::of_block(self.code, start));
    }

    /// The same, given what the block `reads`.
    pub(super) fn block_with(&mut self, start: Pc, reads: &Reads) {
        for (position, (pc, instruction)) in self.code.block(start).enumerate() {
            self.instruction(pc, instruction, &|slot| reads.includes_after(position, slot));
        }
    }

    fn instruction(&mut self, pc: Pc, instruction: &Instr, is_live: IsLive) {
        match *instruction {
            Instr::Constant { to, constant } => {
                self.fill(to, |this, register| this.load_constant(register, constant));
            }
            Instr::Alloc1 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc2 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc3 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc4 { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Alloc { to, header, ref fields } => self.build(to, header, fields, is_live),
            Instr::Attempt { to, thunk, ref captured, ref shortcut } => {
                self.attempt(shortcut, |this| this.alloc(thunk, captured));
                self.holders.retain(is_live);
                self.fill_with_object(to);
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
                self.apply(function, arguments, shares, link);
            }

            Instr::Enter { slot } => {
                self.load_object(slot);
                self.enter();
            }
            Instr::EnterConstant { constant } => {
                self.load_constant(Rq::RAX, constant);
                self.enter();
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
    pub(super) fn interpret(&mut self, Pc(pc): Pc) {
        self.store(self.holders);
        x64!(self; mov rax, QWORD pc.as_ptr().expose_provenance() as i64);
        self.hand_back(Handback::Execute);
    }

    fn build(&mut self, to: Slot, header: Header, fields: &[Slot], is_live: IsLive) {
        self.write_object(header, fields);
        self.holders.retain(is_live);
        self.fill(to, |this, register| x64!(this; mov Rd(register), TOP32));
        x64!(self; add TOP, 1 + fields.len() as i32);
    }

    fn build_and_return(&mut self, header: Header, fields: &[Slot]) {
        self.alloc(header, fields);
        self.return_object();
    }

    fn call(&mut self, unit: UnitId, link: Option<Link>, arguments: &[Slot]) {
        self.transfer(arguments, link, |this| this.run(unit));
    }

    /// Passes `arguments` and makes a `jump`. If there is a link, what comes back fills its slot.
    pub(super) fn transfer(
        &mut self,
        arguments: &[Slot],
        link: Option<Link>,
        jump: impl FnOnce(&mut Self),
    ) {
        let Some(Link { frame, resume }) = link else {
            self.pass(arguments, 0);
            return jump(self);
        };
        self.save(&self.code.live_slots[resume.0 as usize]);
        self.pass(arguments, frame + 1);
        self.linked(Link { frame, resume }, jump);
        self.fill_with_object(self.code.resumes[resume.0 as usize].to);
    }

    /// A `jump` that comes back here with `OBJECT`.
    pub(super) fn linked(&mut self, Link { frame, resume }: Link, jump: impl FnOnce(&mut Self)) {
        self.push_frame(frame, resume);
        jump(self);
        self.resume(resume);
    }
}
