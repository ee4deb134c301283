//! Evaluation to weak-head form.
//!
//! The [dispatch loop](dispatch) runs compiled code. It comes back here to compile a unit or to hand
//! it to the JIT, to run a rule, and every so many steps to poll.

mod control;
mod dispatch;
mod sharing;
mod speculate;

use speculate::Speculator;

use crate::code::{Code, ContinuationId, Pc, Rule};
use crate::gauge::Gauge;
use crate::heap::{Heap, Memo, Mode, UnitId, Value};
use crate::jit::{CodeCache, Jit, JitStats, Tiering};
use crate::limits::{Stats, Stop};
use crate::rules::{self, Context, Findings};
use crate::state::{Gc, Meter, Next, Roots, State};
use crate::term::Program;

/// Why the dispatch loop has come back.
#[derive(Clone, Copy, Debug)]
enum Exit {
    Halt(Value),
    /// The countdown has run out.
    Poll(Next),
    Rule(Rule),
    Compile(UnitId),
    /// This unit, with this body, has run often enough for the JIT.
    TierUp(UnitId, Pc),
    /// The frame holds this many arguments, some of them neutral, and then a function.
    Share {
        arguments: u32,
    },
    /// A speculative evaluation has ended.
    Speculated,
    Stop(Stop),
}

/// The code of a program, the state that it runs on, and what drives the one over the other.
///
/// Code checks no bounds. So each method must be given the same program, perhaps grown, until the
/// evaluator is [cleared](Self::clear). It must be cleared after a [`Stop`] or a panic too, since
/// those leave code half compiled and thunks half evaluated.
pub(crate) struct Evaluator {
    code: Code,
    native: CodeCache,
    tiering: Tiering,
    state: State,
    findings: Findings,
    speculator: Speculator,
}

impl Evaluator {
    pub(crate) fn new(mode: Mode) -> Evaluator {
        Evaluator {
            code: Code::new(mode),
            native: CodeCache::default(),
            tiering: Tiering::default(),
            state: State::default(),
            findings: Findings::default(),
            speculator: Speculator::default(),
        }
    }

    /// Forgets all code and values, and goes on in `mode`.
    pub(crate) fn clear(&mut self, mode: Mode) {
        self.code = Code::new(mode);
        self.state.clear();
        (self.native, self.findings, self.speculator) = Default::default();
    }

    pub(crate) fn mode(&self) -> Mode {
        self.code.mode()
    }

    pub(crate) fn set_jit(&mut self, jit: Jit) {
        self.tiering.set_policy(jit);
    }

    pub(crate) fn set_gc(&mut self, gc: Gc) {
        self.state.set_gc(gc);
    }

    /// Starts to count afresh, under `gauge`.
    pub(crate) fn begin(&mut self, gauge: Gauge) {
        self.swap_meter(Meter::new(gauge));
        self.tiering.zero_stats();
    }

    pub(crate) fn stats(&self) -> Stats {
        self.state.meter().stats()
    }

    pub(crate) fn jit_stats(&self) -> JitStats {
        self.tiering.stats()
    }

    pub(crate) fn gauge(&mut self) -> &mut Gauge {
        self.state.meter_mut().gauge()
    }

    /// Counts on `meter` from now on, and gives the one that did so far.
    pub(crate) fn swap_meter(&mut self, meter: Meter) -> Meter {
        std::mem::replace(self.state.meter_mut(), meter)
    }

    pub(crate) fn note_peak(&mut self, roots: &dyn Roots) {
        self.state.note_peak(&self.code, roots);
    }

    #[inline(always)]
    pub(crate) fn heap(&self) -> &Heap {
        self.state.heap()
    }

    /// The rules' interface, through which values are made.
    #[inline(always)]
    pub(crate) fn context<'a>(&'a mut self, program: &'a mut Program) -> Context<'a> {
        Context::new(program, &mut self.code, &mut self.state, &mut self.findings)
    }

    pub(crate) fn findings(&self) -> &Findings {
        &self.findings
    }

    pub(crate) fn clear_memo(&mut self) {
        *self.state.memo_mut() = Memo::default();
    }

    /// Counts a step of work that is done outside, between two evaluations.
    #[inline(always)]
    pub(crate) fn step(&mut self, program: &Program, roots: &mut dyn Roots) -> Result<(), Stop> {
        while !self.state.meter_mut().take_step() {
            self.state.stack_mut().clear();
            self.poll(program, roots, &mut Next::Return(Value::NONE))?;
        }
        Ok(())
    }

    /// The weak-head form of `value`.
    #[inline(always)]
    pub(crate) fn force(
        &mut self,
        program: &mut Program,
        roots: &mut dyn Roots,
        value: Value,
    ) -> Result<Value, Stop> {
        match self.heap().evaluated(value) {
            Some(evaluated) => Ok(evaluated),
            None => self.evaluate(program, roots, |_| Next::Enter(value)),
        }
    }

    /// Runs from the state that `start` sets up on an empty stack, until a value is returned.
    #[inline]
    pub(crate) fn evaluate(
        &mut self,
        program: &mut Program,
        roots: &mut dyn Roots,
        start: impl FnOnce(&mut Context) -> Next,
    ) -> Result<Value, Stop> {
        self.state.stack_mut().clear();
        self.state.stack_mut().push_frame(ContinuationId::HALT, &[]);
        let next = start(&mut self.context(program));
        self.run(program, roots, next)
    }

    fn run(
        &mut self,
        program: &mut Program,
        roots: &mut dyn Roots,
        mut next: Next,
    ) -> Result<Value, Stop> {
        loop {
            next = match self.dispatch(program, next) {
                Exit::Halt(value) => {
                    self.state.end_speculation();
                    return Ok(value);
                }
                Exit::Poll(mut next) => match self.poll(program, roots, &mut next)? {
                    true => self.speculator.interrupt(&mut self.state, &self.code, next),
                    false => next,
                },
                Exit::Rule(rule) => rules::run(&mut self.context(program), rule)?,
                Exit::Compile(unit) => {
                    let body = self.context(program).compile(|compiler| compiler.body(unit))?;
                    self.tiering.install(&mut self.code, unit, body);
                    self.run_again(unit)
                }
                Exit::TierUp(unit, body) => {
                    let Evaluator { tiering, native, code, .. } = self;
                    // SAFETY: an instruction of this code held `body`, and the two are cleared together.
                    unsafe { tiering.tier_up(native, code, &program.signature, unit, body) };
                    self.run_again(unit)
                }
                Exit::Share { arguments } => {
                    let Evaluator { state, code, native, .. } = self;
                    sharing::apply(state, code, native, arguments as usize)
                }
                Exit::Speculated => self.speculator.go_on(&mut self.state),
                Exit::Stop(Stop::Loop) => {
                    self.state.abandon_speculation(&self.code).ok_or(Stop::Loop)?
                }
                Exit::Stop(stop) => return Err(stop),
            }
        }
    }

    /// Runs instructions until something needs more than a [`Mutator`](crate::state::Mutator).
    #[inline(never)]
    fn dispatch(&mut self, program: &Program, next: Next) -> Exit {
        let native = self.native.completed(&self.code, &program.signature);
        let outcome = self.state.mutate(
            &self.code,
            #[inline(always)]
            // SAFETY: `mutate` makes the room, and the code, the cache and the state are only ever
            // used together. `next` holds what the last step, a rule or a poll has left.
            |mutator| unsafe { dispatch::run(mutator, native, next) },
        );
        outcome.unwrap_or_else(Exit::Stop)
    }

    /// Starts `unit` without counting the step a second time.
    fn run_again(&mut self, unit: UnitId) -> Next {
        self.state.meter_mut().refund_step();
        Next::Run(unit)
    }

    /// As [`State::poll`].
    fn poll(
        &mut self,
        program: &Program,
        roots: &mut dyn Roots,
        next: &mut Next,
    ) -> Result<bool, Stop> {
        let must_collect = self.speculator.awaits_collection();
        let roots = &mut (roots, &mut (&mut self.speculator, &mut self.findings));
        let has_collected = self.state.poll(program, &self.code, roots, next, must_collect)?;
        if has_collected {
            self.speculator.note_collection(self.state.heap().survivors());
        }
        Ok(has_collected)
    }
}
