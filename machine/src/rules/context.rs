//! All that a rule can see and do.

use std::ops::Deref;

use super::canonical;
use super::ledger::{Ledger, Pause};
use crate::code::{Code, ConstantId, ContinuationId, Rule};
use crate::compile::Compiler;
use crate::gauge::Gauge;
use crate::heap::{Form, Heap, Question, UnitId, Value};
use crate::limits::Stop;
use crate::state::{Attempt, Budgets, Merger, Next, Optimise, Roots, State, suspension};
use crate::term::{Metered, Program, Signature, Terms};

/// A comparison whose verdict is remembered takes about as long as this many plain steps.
const STEPS_PER_VERDICT: u64 = 128;

/// What may not be needed is abandoned before it does more than this many steps' work at once.
const DEAREST_OPTIMISTIC: u64 = 1 << 16;

/// Why a rule cannot go on.
pub(crate) enum Need {
    /// It needs this value evaluated. It must not have changed the stack.
    Force(Value),
    /// Its operands do not have the types that they should.
    IllTyped,
    /// It has met a limit.
    Stop(Stop),
}

impl From<Stop> for Need {
    fn from(stop: Stop) -> Need {
        Need::Stop(stop)
    }
}

pub(crate) type Outcome = Result<Next, Need>;

/// What has been found besides the answers.
#[derive(Default)]
pub(crate) struct Findings {
    /// Whether a comparison has used a rule that consistency has and conversion has not.
    pub(crate) is_loose: bool,
    /// The operands of the last that found two heads inconsistent.
    pub(crate) clash: Option<[Value; 3]>,
    /// How often a verdict, a normal form or a neutral has been used again, and not computed.
    pub(crate) reuses: u64,
    pub(crate) ledger: Ledger,
}

impl Roots for Findings {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        self.clash.iter_mut().for_each(|operands| visit(operands));
    }
}

/// A rule's interface to the machine. It can view values, as the [`Heap`] that this dereferences
/// to, ask for a weak-head form, allocate, and say what comes next. It cannot run code, collect,
/// change what a value means, or see a frame other than its own, except to merge the casts that wait,
/// and to keep the calls of an audit.
pub(crate) struct Context<'a> {
    program: &'a mut Program,
    code: &'a mut Code,
    state: &'a mut State,
    findings: &'a mut Findings,
}

impl Deref for Context<'_> {
    type Target = Heap;

    #[inline(always)]
    fn deref(&self) -> &Heap {
        self.state.heap()
    }
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub(crate) fn new(
        program: &'a mut Program,
        code: &'a mut Code,
        state: &'a mut State,
        findings: &'a mut Findings,
    ) -> Self {
        Context { program, code, state, findings }
    }

    /// Runs `rule` on the current frame by way of `apply`, and then any rules that it hands over to.
    #[inline(always)]
    pub(super) fn drive(
        &mut self,
        mut rule: Rule,
        apply: impl Fn(&mut Self, Rule) -> Outcome,
    ) -> Result<Next, Stop> {
        loop {
            match apply(self, rule) {
                Ok(Next::Run(unit)) => match unit.as_rule() {
                    Some(next) if self.state.meter_mut().take_step() => rule = next,
                    _ => return Ok(Next::Run(unit)),
                },
                Ok(next) => return Ok(next),
                Err(Need::Force(value)) => {
                    let (again, operands) = (ContinuationId::rule(rule), rule.operands() as usize);
                    self.state.stack_mut().suspend_frame(again, operands);
                    return Ok(Next::Enter(value));
                }
                Err(Need::IllTyped) => return Err(Stop::IllTyped),
                Err(Need::Stop(stop)) => return Err(stop),
            }
        }
    }

    /// The operands of `rule`, which is running.
    #[inline(always)]
    pub(super) fn operands_of<const N: usize>(&self, rule: Rule) -> [Value; N] {
        debug_assert_eq!(N, rule.operands() as usize);
        let frame = self.state.stack().slots(N);
        std::array::from_fn(|slot| frame[slot])
    }

    /// What has been returned to `rule`, which was waiting for it.
    #[inline(always)]
    pub(super) fn answer_for<T: From<Value>>(&self, rule: Rule) -> T {
        let operands = rule.operands() as usize;
        T::from(self.state.stack().slots(operands + 1)[operands])
    }

    /// The weak-head form of `value`. If that is still to compute, the rule runs again once it has been.
    #[inline(always)]
    pub(super) fn whnf(&self, value: Value) -> Result<Value, Need> {
        self.evaluated(value).ok_or(Need::Force(value))
    }

    #[inline(always)]
    pub(crate) fn alloc(&mut self, form: Form) -> Value {
        self.state.alloc(form)
    }

    /// A closure or a thunk of `unit`.
    #[inline]
    pub(crate) fn instantiate(&mut self, unit: UnitId, captured: &[Value]) -> Value {
        let object = self.state.alloc(suspension(self.code, unit, captured));
        if self.code.shares_all() { canonical::shared(self, object) } else { object }
    }

    /// An object like `original`, with other `fields`.
    pub(super) fn copy(&mut self, original: Value, fields: &[Value]) -> Value {
        self.state.copy(original, fields)
    }

    /// A thunk of `rule`.
    #[inline]
    pub(super) fn delay<const N: usize>(&mut self, rule: Rule, operands: [Value; N]) -> Value {
        debug_assert_eq!((rule.arity(), rule.operands() as usize), (0, N));
        self.alloc(Form::Thunk(UnitId::rule(rule), &operands))
    }

    /// Allocates a weak-head form, and returns it.
    #[inline(always)]
    pub(super) fn answer(&mut self, form: Form) -> Outcome {
        Ok(Next::Return(self.alloc(form)))
    }

    /// Hands the current frame over to `rule`.
    #[inline(always)]
    pub(super) fn jump<const N: usize>(&mut self, rule: Rule, operands: [Value; N]) -> Next {
        debug_assert_eq!(N, rule.operands() as usize);
        self.state.stack_mut().set_frame(&operands);
        Next::Run(UnitId::rule(rule))
    }

    /// Hands it over to `unit`.
    pub(super) fn call(&mut self, unit: UnitId, operands: &[Value]) -> Next {
        assert_eq!(operands.len(), self.code.entry(unit).operands());
        self.state.stack_mut().set_frame(operands);
        Next::Run(unit)
    }

    /// Gives `value` to whoever runs the machine, who may then go on with the waiting frames.
    pub(super) fn pause(&mut self, pause: Pause, value: Value) -> Next {
        self.findings.ledger.pause = Some(pause);
        self.state.stack_mut().push_frame(ContinuationId::HALT, &[]);
        Next::Return(value)
    }

    /// Has `rule` run once the current frame has returned.
    #[inline(always)]
    pub(super) fn afterwards<const N: usize>(&mut self, rule: Rule, operands: [Value; N]) {
        debug_assert_eq!(N, rule.operands() as usize);
        self.state.stack_mut().push_frame(ContinuationId::rule(rule), &operands);
    }

    /// The slots of the current frame, in which `rule` is running.
    pub(super) fn frame(&self, rule: Rule) -> &[Value] {
        self.state.stack().slots(rule.operands() as usize)
    }

    /// The waiting frames from the newest down, each with its slots.
    pub(super) fn frames(&self) -> impl Iterator<Item = (ContinuationId, &[Value])> {
        self.state.stack().contents(self.code)
    }

    /// As [`State::unwind`].
    pub(super) fn unwind(&mut self, frames: usize, updates: &[(Value, Value)]) {
        self.state.unwind(self.code, frames, updates);
    }

    #[inline]
    pub(super) fn merger(&mut self) -> &mut Merger {
        self.state.merger_mut()
    }

    pub(super) fn budgets(&mut self) -> &mut Budgets {
        self.state.budgets_mut()
    }

    pub(super) fn optimise(&self) -> Optimise {
        self.state.optimise()
    }

    pub(super) fn steps(&self) -> u64 {
        self.state.meter().steps()
    }

    /// Makes the comparison in the current frame return [undecided](crate::code::Verdict::Undecided) if it takes too long.
    pub(super) fn begin_speculation(&mut self) {
        let steps = self.budgets().for_comparison();
        self.state.speculate(Attempt::Comparison, steps);
    }

    /// The same for a search of this many `steps`.
    pub(super) fn begin_search(&mut self, steps: u64) {
        self.state.speculate(Attempt::Search, steps);
    }

    /// Makes what the current frame goes on with return [`Value::NONE`] after about so many `steps`.
    pub(crate) fn give_up_after(&mut self, steps: u64) {
        self.state.speculate(Attempt::Question, steps);
    }

    /// For the rule that such a comparison returns to.
    pub(super) fn end_speculation(&mut self) {
        self.state.end_speculation();
    }

    /// Whether any function has been sealed, without which nothing is an approximation.
    #[inline(always)]
    pub(super) fn has_approximated(&self) -> bool {
        self.state.has_approximated()
    }

    pub(super) fn note_approximation(&mut self) {
        self.state.note_approximation();
    }

    /// Whether every sum evaluates both of its operands in full.
    pub(super) fn looks_ahead(&self) -> bool {
        self.state.looks_ahead()
    }

    /// Counts a pass through a sum of sums. If that has earned a [lookahead](crate::state::Lookahead),
    /// it begins one for what the current frame goes on with, and leaves `rule` to wait for it.
    pub(super) fn try_lookahead<const N: usize>(
        &mut self,
        rule: Rule,
        operands: [Value; N],
    ) -> bool {
        let step = self.state.meter().steps();
        let Some(steps) = self.state.lookahead_mut().note_pass(step) else { return false };
        self.afterwards(rule, operands);
        self.state.speculate(Attempt::Lookahead, steps);
        true
    }

    /// For that rule, if the lookahead has not been abandoned.
    pub(super) fn end_lookahead(&mut self) {
        let step = self.state.meter().steps();
        self.state.end_speculation();
        self.state.lookahead_mut().note_success(step);
    }

    /// Notes that the probe with this `name` has been entered.
    pub(super) fn note_probe(&mut self, name: Value) {
        self.state.speculator(self.code).note_probe(name);
    }

    /// Counts work that is about to be done, and is worth this many `steps`.
    #[inline]
    pub(super) fn charge(&mut self, steps: u64) -> Result<(), Stop> {
        if steps > DEAREST_OPTIMISTIC && self.state.is_optimistic() {
            // It might as well never end.
            return Err(Stop::Loop);
        }
        self.state.meter_mut().charge(steps)
    }

    /// Whether long work may go on, which needs this many `bytes` beside the heap.
    pub(super) fn check_limits(&mut self, bytes: usize) -> Result<(), Stop> {
        let steps = self.state.meter().steps();
        self.state.meter_mut().gauge().allows(steps, bytes)
    }

    /// As [`Heap::restate`].
    pub(super) fn restate(&mut self, object: Value, fields: &[Value]) {
        self.state.restate(object, fields);
    }

    /// As [`Heap::revisit`].
    #[inline(always)]
    pub(crate) fn revisit(&mut self, object: Value) -> bool {
        self.state.revisit(object)
    }

    pub(crate) fn recall(&self, question: Question, subjects: &[Value]) -> Option<Value> {
        self.state.memo().get(question, subjects)
    }

    pub(crate) fn remember(&mut self, question: Question, subjects: &[Value], answer: Value) {
        if question == Question::Comparison {
            self.state.hasten_question(STEPS_PER_VERDICT);
        }
        self.state.memo_mut().insert(question, subjects, answer);
    }

    pub(crate) fn findings(&mut self) -> &mut Findings {
        self.findings
    }

    #[inline(always)]
    pub(crate) fn program(&self) -> &Program {
        self.program
    }

    #[inline(always)]
    pub(crate) fn signature(&self) -> &Signature {
        &self.program.signature
    }

    #[inline(always)]
    pub(crate) fn code(&self) -> &Code {
        self.code
    }

    #[inline(always)]
    pub(crate) fn constant(&self, id: ConstantId) -> Value {
        self.state.constant(id)
    }

    /// The program's terms, for work on them that takes no steps.
    #[inline]
    pub(crate) fn terms(&mut self) -> Metered<'_> {
        self.program.terms.metered(self.state.meter_mut().gauge(), self.code.bytes())
    }

    /// The same, apart.
    pub(crate) fn terms_and_gauge(&mut self) -> (&mut Terms, &mut Gauge) {
        (&mut self.program.terms, self.state.meter_mut().gauge())
    }

    /// As [`Compiler::spend`].
    #[inline]
    pub(crate) fn spend(&mut self, work: usize, scratch_bytes: usize) -> Result<(), Stop> {
        self.compiler().spend(work, scratch_bytes)
    }

    #[inline(always)]
    fn compiler(&mut self) -> Compiler<'_> {
        Compiler::new(self.program, self.code, self.state.meter_mut().gauge())
    }

    /// What `work` gives. It may add to the terms and to the code, whose new constants are built.
    #[inline]
    pub(crate) fn compile<T>(&mut self, work: impl FnOnce(&mut Compiler) -> T) -> T {
        let result = work(&mut self.compiler());
        self.state.link(self.code);
        result
    }
}
