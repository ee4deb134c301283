//! Evaluation to weak-head form.
//!
//! The [dispatch loop](dispatch) runs compiled code. It comes back here to compile a unit or to
//! optimise it, to run a rule, and every so many steps to poll.

mod closed_world;
mod control;
mod dispatch;
mod sharing;
mod tiering;

use closed_world::ClosedWorld;
use tiering::Tiering;

use crate::code::{Code, ContinuationId, Rule, Tracing};
use crate::compile::Assumptions;
use crate::gauge::Gauge;
use crate::heap::{Heap, Memo, Mode, UnitId, Value};
use crate::jit::{Jit, JitStats};
use crate::limits::{Stats, Stop};
use crate::rules::{self, Context, Findings};
use crate::state::{Gc, Merger, Meter, Next, Optimise, Roots, State};
use crate::term::{Program, TermId};

/// Why the dispatch loop has come back.
#[derive(Clone, Copy, Debug)]
enum Exit {
    Halt(Value),
    /// The countdown has run out.
    Poll(Next),
    Rule(Rule),
    Compile(UnitId),
    /// This unit has run often enough to be optimised.
    TierUp(UnitId),
    /// The frame holds this many arguments, some of them neutral, and then a function.
    Share {
        arguments: u32,
    },
    /// This value has come to a watched continuation.
    Watched(Value),
    Stop(Stop),
}

/// Whoever has asked for an evaluation, with the values that it will use afterwards.
pub(crate) trait Caller: Roots {
    /// Runs at each poll, and may stop the evaluation. It must leave the values and the stack alone.
    /// The last argument says whether there are signs that work is being repeated.
    fn pause(&mut self, _: &mut Evaluator, _: &mut Program, _: bool) -> Result<(), Stop> {
        Ok(())
    }
}

impl Caller for Vec<Value> {}

impl<A: Roots + ?Sized, B: Roots + ?Sized> Caller for (&mut A, &mut B) {}

/// The code of a program, the state that it runs on, and what drives the one over the other.
///
/// Code checks no bounds. So each method must be given the same program, perhaps grown, until the
/// evaluator is [cleared](Self::clear). It must be cleared after a [`Stop`] or a panic too, since
/// those leave code half compiled and thunks half evaluated.
pub(crate) struct Evaluator {
    code: Code,
    tiering: Tiering,
    state: State,
    findings: Findings,
    world: ClosedWorld,
}

impl Evaluator {
    pub(crate) fn new(mode: Mode) -> Evaluator {
        Evaluator {
            code: Code::new(mode),
            tiering: Tiering::default(),
            state: State::default(),
            findings: Findings::default(),
            world: ClosedWorld::default(),
        }
    }

    /// Forgets all code and values, and goes on in `mode`.
    pub(crate) fn clear(&mut self, mode: Mode) {
        self.code = Code::new(mode);
        self.state.clear();
        self.tiering.clear();
        (self.findings, self.world) = Default::default();
    }

    /// A new one with the same settings, for code that is traced.
    pub(crate) fn sibling(&self) -> Evaluator {
        let mut sibling = Evaluator::new(Mode::Running);
        sibling.set_jit(self.tiering.policy());
        sibling.set_gc(self.state.gc());
        sibling.set_optimise(self.optimise_policy());
        sibling
    }

    /// Forgets all code and values, and goes on with this much `tracing`.
    pub(crate) fn trace(&mut self, tracing: Tracing) {
        self.clear(Mode::Running);
        self.code.trace(tracing);
        self.world.give_up();
    }

    /// Ends an audit that has paused, and keeps the values of the constants that it has finished.
    pub(crate) fn abandon_audit(&mut self) {
        self.state.abandon(&self.code);
        self.clear_memo();
        self.findings = Findings::default();
    }

    /// A new one that [shares all](Code::shares_all), and may take so many `steps`.
    pub(crate) fn rival(&mut self, steps: u64) -> Evaluator {
        let mut rival = Evaluator::new(self.mode());
        rival.code.share_all();
        rival.set_gc(self.state.gc());
        rival.begin(self.gauge().with_fuel(steps));
        rival
    }

    /// Takes the code and the values of a `rival` for its own, and adds its steps.
    pub(crate) fn adopt(&mut self, mut rival: Evaluator) {
        let mut meter = self.swap_meter(Meter::default());
        meter.rewind(meter.steps() + rival.stats().steps);
        rival.swap_meter(meter);
        rival.set_optimise(self.optimise_policy());
        *rival.plan_mut() = self.plan_mut().take();
        self.tiering.clear();
        (self.code, self.state, self.findings) = (rival.code, rival.state, rival.findings);
        self.world = rival.world;
    }

    pub(crate) fn shares_all(&self) -> bool {
        self.code.shares_all()
    }

    /// Whether any variable has been made.
    pub(crate) fn is_open(&self) -> bool {
        self.state.is_open()
    }

    /// Whether any function has been sealed.
    pub(crate) fn has_approximated(&self) -> bool {
        self.state.has_approximated()
    }

    pub(crate) fn jit_policy(&self) -> Jit {
        self.tiering.policy()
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

    pub(crate) fn set_optimise(&mut self, optimise: Optimise) {
        self.state.set_optimise(optimise);
    }

    /// All the terms that will be evaluated later, if those are known, with the next one last.
    pub(crate) fn plan_mut(&mut self) -> &mut Option<Vec<TermId>> {
        self.state.plan_mut()
    }

    /// Starts to count afresh, under `gauge`.
    pub(crate) fn begin(&mut self, gauge: Gauge) {
        self.swap_meter(Meter::new(gauge));
        self.tiering.zero_stats();
    }

    pub(crate) fn optimise_policy(&self) -> Optimise {
        self.state.optimise()
    }

    pub(crate) fn meter_mut(&mut self) -> &mut Meter {
        self.state.meter_mut()
    }

    pub(crate) fn merger(&self) -> &Merger {
        self.state.merger()
    }

    pub(crate) fn merger_mut(&mut self) -> &mut Merger {
        self.state.merger_mut()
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

    /// Says what is about to be evaluated: a closed `term`, or else anything at all.
    #[inline]
    pub(crate) fn admit(&mut self, term: Option<TermId>) {
        match term {
            Some(term) => self.world.admit(term),
            None => self.world.give_up(),
        }
    }

    /// Counts a step of work that is done outside, between two evaluations.
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        program: &mut Program,
        caller: &mut dyn Caller,
    ) -> Result<(), Stop> {
        while !self.state.meter_mut().take_step() {
            self.state.stack_mut().clear();
            self.poll(program, caller, &mut Next::Return(Value::NONE))?;
        }
        Ok(())
    }

    /// The weak-head form of `value`.
    #[inline(always)]
    pub(crate) fn force(
        &mut self,
        program: &mut Program,
        caller: &mut dyn Caller,
        value: Value,
    ) -> Result<Value, Stop> {
        match self.heap().evaluated(value) {
            Some(evaluated) => Ok(evaluated),
            None => self.evaluate(program, caller, |_| Next::Enter(value)),
        }
    }

    /// Runs from the state that `start` sets up on an empty stack, until a value is returned.
    #[inline]
    pub(crate) fn evaluate(
        &mut self,
        program: &mut Program,
        caller: &mut dyn Caller,
        start: impl FnOnce(&mut Context) -> Next,
    ) -> Result<Value, Stop> {
        if self.tiering.has_strict_code() && !self.is_closed_world(program) {
            self.tiering.drop_strict_code(&mut self.code);
        }
        self.state.stack_mut().clear();
        self.state.stack_mut().push_frame(ContinuationId::HALT, &[]);
        let next = start(&mut self.context(program));
        self.run(program, caller, next)
    }

    /// Goes on with the frames that are waiting, from `next`.
    pub(crate) fn run(
        &mut self,
        program: &mut Program,
        caller: &mut dyn Caller,
        mut next: Next,
    ) -> Result<Value, Stop> {
        loop {
            next = match self.dispatch(program, next) {
                Exit::Halt(value) => {
                    self.state.end_speculation();
                    return Ok(value);
                }
                Exit::Poll(mut next) => self.poll(program, caller, &mut next).map(|()| next)?,
                Exit::Rule(rule) => match rules::run(&mut self.context(program), rule) {
                    Ok(next) => next,
                    Err(stop) => self.recover(program, stop)?,
                },
                Exit::Compile(unit) if self.code.shares_all() => {
                    let body = self.context(program).compile(|compiler| compiler.body(unit))?;
                    self.code.set_entry(unit, body);
                    self.run_again(unit)
                }
                Exit::Compile(unit) if self.state.optimise() == Optimise::Auto => {
                    let body = self.context(program).compile(|compiler| compiler.body(unit))?;
                    self.tiering.install(&mut self.code, &program.signature, unit, body);
                    self.run_again(unit)
                }
                Exit::Compile(unit) | Exit::TierUp(unit) => {
                    self.optimise(program, unit)?;
                    self.run_again(unit)
                }
                Exit::Share { arguments } => {
                    let Evaluator { state, code, tiering, .. } = self;
                    sharing::apply(state, code, tiering.native_mut(), arguments as usize)
                }
                Exit::Watched(value) => {
                    Next::Return(self.state.speculator(&self.code).note_return(value))
                }
                Exit::Stop(stop) => self.recover(program, stop)?,
            }
        }
    }

    fn optimise(&mut self, program: &mut Program, unit: UnitId) -> Result<(), Stop> {
        let (hot_runs, is_closed_world) =
            (tiering::hot_callee_runs(self.state.optimise()), self.is_closed_world(program));
        let assumptions = Assumptions { hot_runs, is_closed_world, is_open: self.state.is_open() };
        self.context(program).compile(|compiler| compiler.optimise(unit, assumptions))?;
        self.tiering.install_optimised(&mut self.code, &program.signature, unit);
        if is_closed_world {
            self.tiering.note_strict(unit);
        }
        Ok(())
    }

    fn is_closed_world(&mut self, program: &Program) -> bool {
        !self.state.is_open() && self.world.holds(program)
    }

    /// Runs instructions until something needs more than a [`Mutator`](crate::state::Mutator).
    #[inline(never)]
    fn dispatch(&mut self, program: &Program, next: Next) -> Exit {
        let native = self.tiering.native_mut().completed(&self.code, &program.signature);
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

    /// As [`Speculator::recover`](crate::state::Speculator::recover).
    fn recover(&mut self, program: &Program, stop: Stop) -> Result<Next, Stop> {
        let next = self.state.speculator(&self.code).recover(stop)?;
        self.switch_sites(program);
        Ok(next)
    }

    /// As [`State::poll`].
    fn poll(
        &mut self,
        program: &mut Program,
        caller: &mut dyn Caller,
        next: &mut Next,
    ) -> Result<(), Stop> {
        self.state.poll(program, &self.code, &mut (&mut *caller, &mut self.findings), next)?;
        self.switch_sites(program);
        if let Some(unit) = rules::cast_in_loop(&self.context(program)) {
            let body = self.context(program).compile(|compiler| compiler.body(unit))?;
            self.tiering.deoptimise(&mut self.code, unit, body);
        }
        caller.pause(self, program, false)
    }

    /// Gives the sites the allowance that the state has decided on.
    fn switch_sites(&mut self, program: &Program) {
        let mut owners = std::collections::BTreeSet::new();
        while let Some((site, allowance)) = self.state.next_site_change() {
            self.code.switch_site(site, allowance);
            owners.insert(self.code.site(site).owner.0);
        }
        for owner in owners {
            self.tiering.refresh(&mut self.code, &program.signature, UnitId(owner));
        }
    }
}
