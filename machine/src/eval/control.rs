//! The transitions between units: entering a value, returning one, and applying one.

use super::registers::{Registers, one_at_a_time};
use super::{Exit, Next};
use crate::code::{Pc, ResumeId, UnitId};
use crate::heap::{Header, Kind, Value};
use crate::limits::Stop;
use crate::rules::Native;

impl Registers<'_> {
    /// Starts `unit`, whose frame is filled. This is a step.
    #[inline(always)]
    pub(super) fn run(&mut self, unit: UnitId) -> Result<Pc, Exit> {
        self.countdown = self.countdown.checked_sub(1).ok_or(Exit::Pause(Next::Run(unit)))?;
        Ok(self.entry(unit).pc)
    }

    /// Gives a weak-head form to the continuation. This is a step.
    #[inline(always)]
    pub(super) fn return_value(&mut self, value: Value) -> Result<Pc, Exit> {
        let mut continuation = ResumeId(self.below(1).0);
        while continuation == ResumeId::UPDATE {
            self.redirect(self.below(2), value);
            self.pop_frame(1);
            continuation = ResumeId(self.below(1).0);
        }
        self.countdown = self.countdown.checked_sub(1).ok_or(Exit::Pause(Next::Return(value)))?;
        let resume = self.resume(continuation);
        self.pop_frame(resume.frame as usize);
        self.set_slot(resume.to as usize, value);
        Ok(resume.pc)
    }

    /// Evaluates `value` for the continuation.
    #[inline(always)]
    pub(super) fn enter(&mut self, value: Value) -> Result<Pc, Exit> {
        let value = self.resolve(value);
        let header = self.header(value);
        if header.is_evaluated() {
            self.return_value(value)
        } else if header.is(Kind::Running) {
            Err(Exit::Stop(Stop::Loop))
        } else if self.surroundings.may_merge_updates
            && ResumeId(self.below(1).0) == ResumeId::UPDATE
        {
            // Both thunks have the same value, so one update serves them: a loop of tail calls
            // through thunks does not grow the stack.
            let unit = self.unpack_thunk(value, header);
            self.redirect(value, self.below(2));
            self.run(unit)
        } else {
            self.start_thunk(value, header)
        }
    }

    #[inline(always)]
    pub(super) fn start_thunk(&mut self, thunk: Value, header: Header) -> Result<Pc, Exit> {
        self.set_slot(0, thunk);
        self.push_frame(1, ResumeId::UPDATE);
        let unit = self.unpack_thunk(thunk, header);
        self.set_header(thunk, header.with_kind(Kind::Running));
        self.run(unit)
    }

    #[inline(always)]
    fn unpack_thunk(&mut self, thunk: Value, header: Header) -> UnitId {
        let unit = UnitId(header.id());
        self.unpack_at_least::<2>(thunk, self.entry(unit).captured as usize, 0);
        unit
    }

    /// Applies `function` to `arguments`, of which there are at least one and at most
    /// [`MAX_ARGUMENTS`](crate::code::MAX_ARGUMENTS). The current frame is free.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        function: Value,
        arguments: &[Value],
        shares: bool,
    ) -> Result<Pc, Exit> {
        let function = self.resolve(function);
        let header = self.header(function);
        let (closure, held) = if header.is(Kind::Closure) {
            (function, 0)
        } else if header.is(Kind::Partial) {
            (self.field(function, 0), self.size(function, header) - 1)
        } else {
            return self.apply_other(function, header, arguments, shares);
        };
        let unit = UnitId(self.header(closure).id());
        let entry = self.entry(unit);
        let missing = entry.arity as usize - held;
        if arguments.len() < missing {
            let partial = self.extend_partial(closure, function, held, arguments);
            return self.return_value(partial);
        }
        if shares
            && self.surroundings.is_open
            && arguments.iter().any(|&argument| self.header(self.resolve(argument)).is_neutral())
        {
            self.set_slots(0, arguments);
            self.set_slot(arguments.len(), function);
            return Err(Exit::Share { arguments: arguments.len() as u32 });
        }
        let (arguments, surplus) = arguments.split_at(missing);
        self.defer_arguments(surplus, false);
        for index in 0..held {
            self.set_slot(index, self.field(function, 1 + index));
        }
        self.set_slots(held, arguments);
        self.unpack(closure, entry.captured as usize, entry.arity as usize);
        self.run(unit)
    }

    #[inline(always)]
    fn extend_partial(
        &mut self,
        closure: Value,
        function: Value,
        held: usize,
        arguments: &[Value],
    ) -> Value {
        let size = 1 + held + arguments.len();
        let partial = self.reserve(Header::new(Kind::Partial, size, 0), size);
        self.set_field(partial, 0, closure);
        for index in 1..=held {
            self.set_field(partial, index, self.field(function, index));
        }
        for (index, argument) in arguments.iter().enumerate() {
            self.set_field(partial, 1 + held + index, one_at_a_time(argument));
        }
        partial
    }

    #[inline(always)]
    fn apply_other(
        &mut self,
        function: Value,
        header: Header,
        arguments: &[Value],
        shares: bool,
    ) -> Result<Pc, Exit> {
        if header.is(Kind::Thunk) {
            self.defer_arguments(arguments, shares);
            self.start_thunk(function, header)
        } else if header.is_neutral() {
            let mut stuck = function;
            for &argument in arguments {
                stuck = self.alloc(Header::new(Kind::StuckApp, 2, 0), [stuck, argument]);
            }
            self.return_value(stuck)
        } else if header.is(Kind::Running) {
            Err(Exit::Stop(Stop::Loop))
        } else {
            self.defer_arguments(&arguments[1..], false);
            self.set_slots(0, &[function, arguments[0]]);
            self.run(UnitId::native(Native::Propagate))
        }
    }

    /// Leaves `arguments` on the stack for whatever the current frame returns.
    #[inline(always)]
    fn defer_arguments(&mut self, arguments: &[Value], shares: bool) {
        if !arguments.is_empty() {
            self.set_slots(0, arguments);
            self.push_frame(arguments.len(), ResumeId::application(arguments.len(), shares));
        }
    }

    #[inline(always)]
    pub(super) fn resolve(&self, mut value: Value) -> Value {
        while self.header(value) == Header::INDIRECTION {
            value = self.field(value, 0);
        }
        value
    }

    #[inline(always)]
    fn redirect(&mut self, thunk: Value, value: Value) {
        self.set_header(thunk, Header::INDIRECTION);
        self.set_field(thunk, 0, value);
    }

    #[inline(always)]
    pub(super) fn set_slots(&mut self, first: usize, values: &[Value]) {
        for (index, value) in values.iter().enumerate() {
            self.set_slot(first + index, one_at_a_time(value));
        }
    }

    /// Copies the first `count` fields of `object` into the slots from `first`.
    #[inline(always)]
    pub(super) fn unpack(&mut self, object: Value, count: usize, first: usize) {
        self.unpack_at_least::<0>(object, count, first);
    }

    /// Copying `ALWAYS` words whatever the count saves a loop for most objects.
    #[inline(always)]
    fn unpack_at_least<const ALWAYS: usize>(&mut self, object: Value, count: usize, first: usize) {
        for index in 0..ALWAYS {
            self.set_slot(first + index, self.field(object, index));
        }
        for index in ALWAYS..count {
            self.set_slot(first + index, self.field(object, index));
        }
    }
}
