//! The translation of each instruction.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::Handback;
use super::assembler::{Assembler, MOST_HELD, word, x64};
use crate::code::{ConstantId, Instr, Link, Pc, Slot, UnitId};
use crate::heap::Header;

impl Assembler<'_> {
    /// The instructions from `start` to the end of its block.
    pub(super) fn block(&mut self, start: Pc) {
        for (pc, instruction) in self.code.block(start) {
            self.instruction(pc, instruction);
        }
    }

    fn instruction(&mut self, pc: Pc, instruction: &Instr) {
        match *instruction {
            Instr::Constant { to, constant } => {
                self.load_constant(constant);
                self.store_object(to);
            }
            Instr::Alloc1 { to, header, ref fields } => self.build(to, header, fields),
            Instr::Alloc2 { to, header, ref fields } => self.build(to, header, fields),
            Instr::Alloc3 { to, header, ref fields } => self.build(to, header, fields),
            Instr::Alloc4 { to, header, ref fields } => self.build(to, header, fields),
            Instr::Alloc { to, header, ref fields } => self.build(to, header, fields),
            Instr::Project { to, from, injection, cast } => self.project(to, from, injection, cast),

            Instr::Call1 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Call2 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Call3 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Call4 { unit, link, ref arguments } => self.call(unit, Some(link), arguments),
            Instr::Jump1 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Jump2 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Jump3 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Jump4 { unit, ref arguments } => self.call(unit, None, arguments),
            Instr::Invoke { unit, link, ref arguments } if arguments.len() <= MOST_HELD => {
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
                self.load_constant(constant);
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
        x64!(self; mov rax, QWORD pc.as_ptr().expose_provenance() as i64);
        self.hand_back(Handback::Execute);
    }

    fn load_constant(&mut self, ConstantId(id): ConstantId) {
        x64!(self; mov OBJECT, [CONSTANTS + word(id)]);
    }

    fn build(&mut self, to: Slot, header: Header, fields: &[Slot]) {
        self.alloc(header, fields);
        self.store_object(to);
    }

    fn build_and_return(&mut self, header: Header, fields: &[Slot]) {
        self.alloc(header, fields);
        self.return_object();
    }

    fn project(&mut self, to: Slot, from: Slot, injection: Header, cast: Header) {
        let (delayed, done) = (self.label(), self.label());
        self.load_object(from);
        self.resolve();
        x64!(self
            ; cmp HEADER, injection.0 as i32
            ; jne =>delayed
            ; mov OBJECT, [HEAP + rax * 4 + 4]
            ; jmp =>done
            ; =>delayed
        );
        self.wrap(cast);
        x64!(self; =>done);
        self.store_object(to);
    }

    fn call(&mut self, unit: UnitId, link: Option<Link>, arguments: &[Slot]) {
        let first = link.map_or(0, |link| link.frame + 1);
        let moves = arguments.iter().copied().zip(first..).filter(|(from, to)| from != to);
        for (index, (from, _)) in moves.clone().enumerate() {
            self.hold(index, from);
        }
        for (index, (_, to)) in moves.enumerate() {
            self.release(index..index + 1, to);
        }
        self.linked(link, |this| this.run(unit));
    }

    /// A `jump` that comes back here, if there is a link.
    pub(super) fn linked(&mut self, link: Option<Link>, jump: impl FnOnce(&mut Self)) {
        let Some(Link { frame, resume }) = link else { return jump(self) };
        self.push_frame(frame, resume);
        jump(self);
        self.resume(resume);
    }
}
