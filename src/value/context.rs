//! All that the work on values can see, and the limits that it is held to.

use geq_machine::{Gauge, Index, Machine, Metered, Mode, Signature, Stop, TermId, Terms};

use super::pace::Pace;
use super::{Env, Meta, Role, Value, Values};
use crate::limits::Limits;
use crate::syntax::{stack_bytes, with_stack};

/// The stack grows on demand, and counts as memory. In WebAssembly it cannot: Chromium gives a
/// worker 500K, of which a level here takes up to 700 bytes, and a deeply nested term half.
const MOST_LEVELS: u32 = if cfg!(target_family = "wasm") { 256 } else { u32::MAX };

/// A recursion has no room for another level.
pub(super) struct TooDeep;

impl From<TooDeep> for Stop {
    fn from(_: TooDeep) -> Stop {
        Stop::Memory
    }
}

/// The elaborator's local variables.
#[derive(Clone, Copy)]
pub(crate) struct Locals {
    /// The value of each.
    pub env: Env,
    /// The length of the machine's context, which ends with them.
    pub machine_len: usize,
}

/// One question about values, under some variables.
pub(crate) struct Context<'a> {
    pub(super) values: &'a mut Values,
    pub(super) limits: &'a Limits,
    pub(super) pace: Pace,
    machine: &'a mut Machine,
    gauge: &'a mut Gauge,
    /// The memory in use besides the terms and the values.
    other_bytes: usize,
    /// Its `env` ends with the variables that the question has gone under.
    locals: Locals,
    /// Those variables, which the machine is told of only when it is asked something.
    entered: Vec<Value>,
    depth: u32,
}

impl<'a> Context<'a> {
    #[inline]
    pub fn new(
        values: &'a mut Values,
        machine: &'a mut Machine,
        locals: Locals,
        (limits, gauge, other_bytes): (&'a Limits, &'a mut Gauge, usize),
    ) -> Self {
        let (pace, entered, depth) = Default::default();
        Context { values, limits, pace, machine, gauge, other_bytes, locals, entered, depth }
    }

    pub(super) fn terms(&self) -> &Terms {
        &self.machine.program().terms
    }

    pub(super) fn terms_mut(&mut self) -> &mut Terms {
        &mut self.machine.program_mut().terms
    }

    pub(super) fn metered(&mut self) -> Metered<'_> {
        self.machine.program_mut().terms.metered(self.gauge, self.other_bytes)
    }

    pub(super) fn signature(&self) -> &Signature {
        &self.machine.program().signature
    }

    pub(super) fn mode(&self) -> Mode {
        self.machine.mode()
    }

    /// The variables in scope.
    pub(super) fn scope(&self) -> Env {
        self.locals.env
    }

    /// The last of them, which are not the elaborator's.
    pub(super) fn entered(&self) -> &[Value] {
        &self.entered
    }

    /// Runs `inside` with these `variables` in scope too.
    pub fn under<T>(&mut self, variables: &[Value], inside: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, count) = (self.locals.env, self.entered.len());
        self.locals.env = variables.iter().fold(outer, |env, &it| self.values.extend(env, it));
        self.entered.extend(variables);
        let result = inside(self);
        self.locals.env = outer;
        self.entered.truncate(count);
        result
    }

    /// Runs `inside` with the variables of `env` in the place of those in scope. It must not ask the
    /// machine.
    pub(super) fn within<T>(&mut self, env: Env, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.locals.env, env);
        let entered = std::mem::take(&mut self.entered);
        let result = inside(self);
        (self.locals.env, self.entered) = (outer, entered);
        result
    }

    /// Whether `term` has a metavariable or a provisional cast.
    #[inline]
    pub fn is_open_term(&mut self, term: TermId) -> bool {
        self.values.metas.is_open(&self.machine.program().terms, term)
    }

    /// A new metavariable of a type, whose solution may mention the variables of an environment.
    pub fn add_meta(&mut self, typed: (Env, Value), role: Role, origin: u32) -> Meta {
        let arenas = [&mut self.machine.program_mut().terms, &mut self.values.nodes];
        self.values.metas.add(arenas, typed, role, origin)
    }

    /// Asks the machine about terms that are under the variables in scope.
    pub fn on_machine<T>(&mut self, question: impl FnOnce(&mut Machine) -> T) -> T {
        self.entered.iter().for_each(|_| self.machine.assume());
        let answer = question(self.machine);
        self.machine.truncate_context(self.locals.machine_len);
        answer
    }

    /// Counts `work`, and looks at the limits now and then.
    #[inline]
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Stop> {
        let terms = &self.machine.program().terms;
        let bytes = || self.other_bytes + terms.bytes() + self.values.bytes() + stack_bytes();
        self.gauge.spend(work, bytes)
    }

    /// Runs one `level` of a recursion over values.
    #[inline]
    pub(super) fn nested<T, E: From<Stop> + From<TooDeep>>(
        &mut self,
        level: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.depth == MOST_LEVELS {
            return Err(TooDeep.into());
        }
        self.spend(1)?;
        self.depth += 1;
        let result = with_stack(|| level(self));
        self.depth -= 1;
        result
    }

    /// How many of those are under way.
    pub(super) fn depth(&self) -> u32 {
        self.depth
    }

    /// Whether `variable` is free in `term`. Among very many it is taken to be.
    pub(super) fn may_mention(&mut self, term: TermId, variable: Index) -> Result<bool, Stop> {
        Ok(variable.0 < self.terms().scope(term)
            && self.metered().few_free_variables(term)?.is_none_or(|it| it.contains(&variable)))
    }
}
