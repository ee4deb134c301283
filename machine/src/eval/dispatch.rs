//! The dispatch loop: what each instruction does.

use super::registers::Registers;
use super::translated::Handover;
use super::{Exit, Next};
use crate::code::{Arm, Branching, Instr, Link, MAX_ARGUMENTS, Pc, Shortcut, Slot, UnitId};
use crate::heap::{Header, Kind, Value, Values};
use crate::limits::Stop;
use crate::machine::Machine;

impl Machine {
    /// Runs instructions until something needs more than the registers.
    #[inline(never)]
    pub(super) fn dispatch(&mut self, next: Next) -> Exit {
        Registers::load(
            self,
            #[inline(always)]
            |registers| {
                let Err(exit) = registers.run_from(next);
                exit
            },
        )
    }
}

impl Registers<'_> {
    #[inline(always)]
    fn run_from(&mut self, next: Next) -> Result<std::convert::Infallible, Exit> {
        let mut pc = self.go_on(next)?;
        loop {
            pc = self.execute(pc)?;
        }
    }

    #[inline(always)]
    fn go_on(&mut self, next: Next) -> Result<Pc, Exit> {
        match next {
            Next::Enter(value) => self.enter(value),
            Next::Return(value) => self.return_value(value),
            Next::Run(unit) => self.run(unit),
        }
    }

    #[inline(always)]
    fn execute(&mut self, pc: Pc) -> Result<Pc, Exit> {
        match *self.fetch(pc) {
            Instr::Constant { to, constant } => self.put(to, self.constant(constant), pc),
            Instr::Alloc1 { to, header, ref fields } => self.build(to, header, fields, pc),
            Instr::Alloc2 { to, header, ref fields } => self.build(to, header, fields, pc),
            Instr::Alloc3 { to, header, ref fields } => self.build(to, header, fields, pc),
            Instr::Alloc4 { to, header, ref fields } => self.build(to, header, fields, pc),
            Instr::Alloc { to, header, ref fields } => {
                let object = self.alloc_any(header, fields);
                self.put(to, object, pc)
            }
            Instr::Attempt { to, thunk, ref captured, ref shortcut } => {
                let value = self.attempt(shortcut);
                let value = value.unwrap_or_else(|| self.alloc_any(thunk, captured));
                self.put(to, value, pc)
            }

            Instr::Call1 { unit, link, ref arguments } => {
                self.call(unit, Some(link), &self.slots(arguments))
            }
            Instr::Call2 { unit, link, ref arguments } => {
                self.call(unit, Some(link), &self.slots(arguments))
            }
            Instr::Call3 { unit, link, ref arguments } => {
                self.call(unit, Some(link), &self.slots(arguments))
            }
            Instr::Call4 { unit, link, ref arguments } => {
                self.call(unit, Some(link), &self.slots(arguments))
            }
            Instr::Jump1 { unit, ref arguments } => self.call(unit, None, &self.slots(arguments)),
            Instr::Jump2 { unit, ref arguments } => self.call(unit, None, &self.slots(arguments)),
            Instr::Jump3 { unit, ref arguments } => self.call(unit, None, &self.slots(arguments)),
            Instr::Jump4 { unit, ref arguments } => self.call(unit, None, &self.slots(arguments)),
            Instr::Invoke { unit, link, ref arguments } => {
                let arguments: Values = arguments.iter().map(|&slot| self.slot(slot)).collect();
                self.call(unit, link, &arguments)
            }
            Instr::Apply { function, shares, link, ref arguments } => {
                let (function, values) =
                    (self.slot(function), self.gather(arguments.iter().copied()));
                if let Some(link) = link {
                    self.push_frame(link.frame as usize, link.resume);
                }
                self.apply(function, &values[..arguments.len()], shares)
            }
            Instr::ApplyFrame { count, shares } => self.apply_frame(count, shares),

            Instr::Enter { slot } => self.enter(self.slot(slot)),
            Instr::EnterConstant { constant } => self.enter(self.constant(constant)),
            Instr::Return1 { header, ref fields } => self.build_and_return(header, fields),
            Instr::Return2 { header, ref fields } => self.build_and_return(header, fields),
            Instr::Return3 { header, ref fields } => self.build_and_return(header, fields),

            Instr::Match1(ref branching, ref arms) => self.match_pair::<1>(branching, arms, pc),
            Instr::Match2(ref branching, ref arms) => self.match_pair::<2>(branching, arms, pc),
            Instr::Match3(ref branching, ref arms) => self.match_pair::<3>(branching, arms, pc),
            Instr::Switch(ref branching, ref arms) => self.switch(branching, arms, pc),

            Instr::Native(native) => Err(Exit::Native(native)),
            Instr::Compile(unit) => Err(Exit::Compile(unit)),
            Instr::Count { unit, ref runs_left, body } => {
                runs_left.set(runs_left.get().checked_sub(1).ok_or(Exit::Promote(unit, body))?);
                Ok(body)
            }
            Instr::Translated(start) => match self.run_translated(start) {
                Handover::Next(next) => self.go_on(next),
                Handover::Execute(pc) => Ok(pc),
                Handover::Rule(native) => Err(Exit::Native(native)),
                Handover::Apply { count, shares } => self.apply_frame(count, shares),
            },
            Instr::Halt => Err(Exit::Halt(self.slot(0))),
            Instr::IllTyped => Err(Exit::Stop(Stop::IllTyped)),
        }
    }

    #[inline(always)]
    fn put(&mut self, to: Slot, value: Value, pc: Pc) -> Result<Pc, Exit> {
        self.set_slot(to as usize, value);
        Ok(self.after(pc))
    }

    #[inline(always)]
    fn build<const N: usize>(
        &mut self,
        to: Slot,
        header: Header,
        fields: &[Slot; N],
        pc: Pc,
    ) -> Result<Pc, Exit> {
        let object = self.alloc(header, self.slots(fields));
        self.put(to, object, pc)
    }

    #[inline(always)]
    fn alloc_any(&mut self, header: Header, fields: &[Slot]) -> Value {
        let object = self.reserve(header, fields.len());
        for (index, &slot) in fields.iter().enumerate() {
            self.set_field(object, index, self.slot(slot));
        }
        object
    }

    /// What `shortcut` finds. It works on a copy, so that the registers need never have an address.
    #[inline(always)]
    fn attempt(&mut self, shortcut: &Shortcut) -> Option<Value> {
        let mut copy = self.clone();
        let value = copy.follow(shortcut);
        self.top = copy.top;
        value
    }

    fn follow(&mut self, shortcut: &Shortcut) -> Option<Value> {
        match *shortcut {
            Shortcut::Slot(slot) => Some(self.slot(slot)),
            Shortcut::Constant(constant) => Some(self.constant(constant)),
            Shortcut::Wrap(header, ref field) => {
                self.follow(field).map(|field| self.alloc(header, [field]))
            }
            Shortcut::Test { ref scrutinee, ref turns } => {
                let scrutinee = self.follow(scrutinee).map(|value| self.resolve(value))?;
                let turn = turns.iter().find(|turn| turn.header == self.header(scrutinee))?;
                self.unpack(scrutinee, turn.fields.len(), turn.fields.start as usize);
                self.follow(&turn.body)
            }
        }
    }

    #[inline(always)]
    fn build_and_return<const N: usize>(
        &mut self,
        header: Header,
        fields: &[Slot; N],
    ) -> Result<Pc, Exit> {
        let object = self.alloc(header, self.slots(fields));
        self.return_value(object)
    }

    #[inline(always)]
    fn gather(&self, slots: impl Iterator<Item = Slot>) -> [Value; MAX_ARGUMENTS] {
        let mut values = [Value::NONE; MAX_ARGUMENTS];
        for (value, slot) in values.iter_mut().zip(slots) {
            *value = self.slot(slot);
        }
        values
    }

    #[inline(always)]
    fn apply_frame(&mut self, count: u32, shares: bool) -> Result<Pc, Exit> {
        let values = self.gather(0..count);
        self.apply(self.slot(count), &values[..count as usize], shares)
    }

    /// Redβ, for all the arguments at once.
    #[inline(always)]
    fn call(&mut self, unit: UnitId, link: Option<Link>, arguments: &[Value]) -> Result<Pc, Exit> {
        if let Some(link) = link {
            self.push_frame(link.frame as usize, link.resume);
        }
        for (slot, &argument) in arguments.iter().enumerate() {
            self.set_slot(slot, argument);
        }
        self.run(unit)
    }

    /// RedMatch
    #[inline(always)]
    fn match_pair<const FIELDS: usize>(
        &mut self,
        branching: &Branching,
        arms: &[Arm; 2],
        pc: Pc,
    ) -> Result<Pc, Exit> {
        let scrutinee = self.slot(branching.scrutinee);
        let header = self.header(scrutinee);
        if header == arms[0].header {
            self.unpack(scrutinee, FIELDS, branching.fields as usize);
            Ok(arms[0].body)
        } else if header == arms[1].header {
            if arms[1].fields > 0 {
                self.unpack(scrutinee, FIELDS, branching.fields as usize);
            }
            Ok(arms[1].body)
        } else if header == Header::NUMERAL && arms[0].header == Header::SUC {
            let predecessor =
                match Value::join([self.field(scrutinee, 0), self.field(scrutinee, 1)]) - 1 {
                    0 => self.alloc(Header::ZERO, []),
                    number => self.alloc(header, Value::split(number)),
                };
            self.set_slot(branching.fields as usize, predecessor);
            Ok(arms[0].body)
        } else {
            self.unmatched(scrutinee, header, branching, pc)
        }
    }

    /// RedMatch
    #[inline(always)]
    fn switch(&mut self, branching: &Branching, arms: &[Arm], pc: Pc) -> Result<Pc, Exit> {
        let scrutinee = self.slot(branching.scrutinee);
        let header = self.header(scrutinee);
        match arms
            .first()
            .and_then(|first| arms.get(header.id().wrapping_sub(first.header.id()) as usize))
        {
            Some(arm) if arm.header == header => {
                self.unpack(scrutinee, arm.fields as usize, branching.fields as usize);
                Ok(arm.body)
            }
            _ => self.unmatched(scrutinee, header, branching, pc),
        }
    }

    /// Brings a scrutinee that no arm took closer to a constructor, and tries the match again.
    #[inline(always)]
    fn unmatched(
        &mut self,
        scrutinee: Value,
        header: Header,
        branching: &Branching,
        pc: Pc,
    ) -> Result<Pc, Exit> {
        let closer = if header.is(Kind::Thunk) {
            self.push_frame(branching.link.frame as usize, branching.link.resume);
            return self.start_thunk(scrutinee, header);
        } else if header.is(Kind::Indirection) {
            self.field(scrutinee, 0)
        } else if header.is(Kind::Running) {
            return Err(Exit::Stop(Stop::Loop));
        } else {
            return Ok(branching.otherwise);
        };
        self.set_slot(branching.scrutinee as usize, closer);
        Ok(pc)
    }
}
