//! Read-back of normal forms: evaluation under constructors and binders, into an arena.
//!
//! It follows sharing: a value is read at most twice per binder depth.

use num_bigint::BigUint;

use super::faults::Faults;
use super::numbers::{Spelling, numeral};
use super::outline::{Part, outline};
use super::restore::restored;
use crate::code::Verdict;
use crate::eval::{Caller, Evaluator};
use crate::heap::{Codomain, Form, Question, Value, View};
use crate::limits::Stop;
use crate::normal_form::{Detail, NormalForm};
use crate::rules::{self, Context};
use crate::state::Roots;
use crate::term::{Arithmetic, CtorId, Label, Level, Program, Term, TermId, TermList, Terms};

/// A normal form spells out a run of `suc`s, unless that would be too long to print.
const SPELLING: Spelling = Spelling { longest: 1 << 24, ty: TermId::ERASED };

/// Work that is still to do. The values that it is about are in [`Work::pending`], in step.
enum Task {
    /// Reads a value.
    Visit {
        depth: u32,
    },
    /// Notes that a value has the last result as its normal form.
    Remember {
        depth: u32,
    },
    Erased,
    /// Makes the last outline a node of the last results.
    Build {
        parts: u32,
    },
    /// The commonest nodes need no outline, so a deep normal form takes little memory to read.
    Apply,
    Construct(CtorId),
    /// Puts the last count of `suc`s on the last result.
    Successors,
}

/// What has been read, and what is still to read.
struct Work<'a> {
    caller: &'a mut dyn Caller,
    /// Per depth below the caller's, the variable that a binder is opened with.
    binders: Vec<Value>,
    pending: Vec<Value>,
    faults: Faults,
    tasks: Vec<Task>,
    outlines: Vec<Term>,
    counts: Vec<BigUint>,
    results: Vec<TermId>,
    terms: Terms,
    visits: usize,
}

impl Roots for Work<'_> {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        self.caller.trace(visit);
        visit(&mut self.binders);
        visit(&mut self.pending);
        self.faults.trace(visit);
    }

    /// Each waiting task is also counted as the node that it will become.
    fn bytes(&self) -> usize {
        self.terms.bytes()
            + self.tasks.len() * (size_of::<Task>() + size_of::<Term>())
            + size_of_val(&self.pending[..])
            + size_of_val(&self.outlines[..])
            + size_of_val(&self.counts[..])
            + size_of_val(&self.results[..])
    }
}

impl Caller for Work<'_> {
    fn pause(
        &mut self,
        evaluator: &mut Evaluator,
        program: &mut Program,
        _: bool,
    ) -> Result<(), Stop> {
        // Far more values than nodes: most of them have been equal to an earlier one.
        self.caller.pause(evaluator, program, self.visits > self.terms.bytes())
    }
}

struct Reader<'a> {
    evaluator: &'a mut Evaluator,
    program: &'a mut Program,
    work: Work<'a>,
    /// The depth that it started at.
    base: u32,
    detail: Detail,
    /// The variable that was read last, its depth and its term. The same one often comes next.
    last_variable: Option<(u32, u32, TermId)>,
}

/// The normal form of `value` under `depth` binders, and the faults in it.
pub(crate) fn read_back(
    evaluator: &mut Evaluator,
    program: &mut Program,
    caller: &mut dyn Caller,
    value: Value,
    depth: u32,
    detail: Detail,
) -> Result<(NormalForm, Faults), Stop> {
    // Earlier answers name the terms of another arena.
    evaluator.clear_memo();
    let work = Work {
        caller,
        visits: 0,
        binders: Vec::new(),
        pending: vec![value],
        faults: Faults::default(),
        tasks: vec![Task::Visit { depth }],
        outlines: Vec::new(),
        counts: Vec::new(),
        results: Vec::new(),
        terms: Terms::new(),
    };
    let mut reader = Reader { evaluator, program, work, base: depth, detail, last_variable: None };
    let outcome = reader.finish();
    reader.evaluator.note_peak(&reader.work);
    let Work { terms, faults, .. } = reader.work;
    outcome.map(|root| (NormalForm { terms, root }, faults))
}

impl Reader<'_> {
    fn finish(&mut self) -> Result<TermId, Stop> {
        while let Some(task) = self.work.tasks.pop() {
            match task {
                Task::Visit { depth } => self.visit(depth)?,
                Task::Remember { depth } => {
                    let (value, result) =
                        (self.take_value(), self.work.results[self.work.results.len() - 1]);
                    let (subjects, cx) = (subjects(value, depth)?, &mut self.context());
                    let result = cx.alloc(Form::Numeral(result.0.into()));
                    cx.remember(Question::ReadBack, &subjects, result);
                }
                Task::Erased => self.work.results.push(TermId::ERASED),
                Task::Build { parts } => {
                    let node =
                        self.work.outlines.pop().expect("each task that builds has an outline");
                    self.combine(parts as usize, |terms, parts| terms.with_children(node, parts));
                }
                Task::Apply => self.combine(2, |terms, parts| terms.apply(parts[0], &parts[1..])),
                Task::Construct(ctor) => self.construct(ctor)?,
                Task::Successors => self.successors()?,
            }
        }
        Ok(self.work.results[0])
    }

    #[inline(always)]
    fn context(&mut self) -> Context<'_> {
        self.evaluator.context(self.program)
    }

    /// The variable that every binder at `depth` is opened with, so that their bodies can share.
    fn binder(&mut self, depth: u32) -> Value {
        for level in self.base + self.work.binders.len() as u32..=depth {
            let variable = self.context().alloc(Form::Variable { level });
            self.work.binders.push(variable);
        }
        self.work.binders[(depth - self.base) as usize]
    }

    /// Replaces the last `count` results by a term that is made of them.
    #[inline(always)]
    fn combine(&mut self, count: usize, make: impl FnOnce(&mut Terms, &[TermId]) -> TermId) {
        let first = self.work.results.len() - count;
        let result = make(&mut self.work.terms, &self.work.results[first..]);
        self.work.results.truncate(first);
        self.work.results.push(result);
    }

    #[inline(always)]
    fn construct(&mut self, ctor: CtorId) -> Result<(), Stop> {
        let (declared, Work { results, terms, .. }) =
            (&self.program.signature[ctor], &mut self.work);
        let first = results.len() - declared.fields.len();
        let result = match &declared.origin {
            None => terms.ctor(ctor, TermId::ERASED, &results[first..]),
            Some(origin) => {
                restored(self.program, terms, origin, &results[first..]).ok_or(Stop::IllTyped)?
            }
        };
        results.truncate(first);
        results.push(result);
        Ok(())
    }

    fn build(&mut self, node: Term, parts: usize) {
        self.work.outlines.push(node);
        self.work.tasks.push(Task::Build { parts: parts as u32 });
    }

    fn successors(&mut self) -> Result<(), Stop> {
        let Work { counts, results, terms, .. } = &mut self.work;
        let (count, last) = (counts.pop().expect("each such task has a count"), results.len() - 1);
        let add = self.program.signature.arithmetic(Arithmetic::Add);
        let cx = &mut self.evaluator.context(self.program);
        let spend = |terms: &Terms| cx.spend(1, terms.bytes());
        results[last] = SPELLING.successors(terms, add, count, results[last], spend)?;
        Ok(())
    }

    /// The count of the `suc`s that are waiting for the next result.
    fn count(&mut self) -> &mut BigUint {
        if !matches!(self.work.tasks.last(), Some(Task::Successors)) {
            self.work.tasks.push(Task::Successors);
            self.work.counts.push(BigUint::ZERO);
        }
        self.work.counts.last_mut().expect("each such task has a count")
    }

    fn schedule(&mut self, value: Value, depth: u32) {
        self.work.pending.push(value);
        self.work.tasks.push(Task::Visit { depth });
    }

    fn take_value(&mut self) -> Value {
        self.work.pending.pop().expect("each task that needs a value has pushed one")
    }

    fn visit(&mut self, depth: u32) -> Result<(), Stop> {
        self.evaluator.step(self.program, &mut self.work)?;
        self.work.visits += 1;
        let value = self.take_value();
        let value = self.evaluator.force(self.program, &mut self.work, value)?;
        let view = self.evaluator.heap().view(value);
        if let View::Variable { level } = view {
            return self.variable(level, depth);
        }
        if self.is_shared(value, view) {
            if let Some(known) = self.context().recall(Question::ReadBack, &subjects(value, depth)?)
            {
                self.context().findings().reuses += 1;
                self.work.results.push(TermId(self.evaluator.heap().short_number(known)));
                return Ok(());
            }
            self.work.pending.push(value);
            self.work.tasks.push(Task::Remember { depth });
        }
        self.expand(value, view, depth)
    }

    fn variable(&mut self, level: u32, depth: u32) -> Result<(), Stop> {
        let term = match self.last_variable {
            Some((last, at, term)) if (last, at) == (level, depth) => term,
            _ => self.work.terms.var(depth.checked_sub(level + 1).ok_or(Stop::IllTyped)?),
        };
        self.last_variable = Some((level, depth, term));
        self.work.results.push(term);
        Ok(())
    }

    fn is_shared(&mut self, value: Value, view: View) -> bool {
        match view {
            // Going under a binder makes new values, so doing it twice would double all that follows.
            View::Function | View::StuckMatch { .. } | View::StuckJ { .. } => true,
            View::Pi { codomain: Codomain::Dependent(_), .. }
            | View::Unknown { .. }
            | View::Err { .. } => true,
            _ => self.context().revisit(value),
        }
    }

    #[inline]
    fn expand(&mut self, value: Value, view: View, depth: u32) -> Result<(), Stop> {
        match view {
            View::StuckApp { function, argument } => {
                self.work.tasks.push(Task::Apply);
                self.schedule(argument, depth);
                self.schedule(function, depth);
            }
            View::Constructor(CtorId::SUC) => {
                *self.count() += 1_u8;
                self.schedule(self.evaluator.heap().field(value, 0), depth);
            }
            View::Constructor(ctor) if ctor != CtorId::ZERO => {
                self.work.tasks.push(Task::Construct(ctor));
                for position in (0..self.program.signature[ctor].fields.len()).rev() {
                    self.schedule(self.evaluator.heap().field(value, position), depth);
                }
            }
            _ => return self.expand_other(value, view, depth),
        }
        Ok(())
    }

    #[inline(never)]
    fn expand_other(&mut self, value: Value, view: View, depth: u32) -> Result<(), Stop> {
        match (view, self.evaluator.heap().type_of_blank(value)) {
            (View::Numeral, _) => {
                let number = self.evaluator.heap().number(value);
                self.work.results.push(numeral(&mut self.work.terms, &number));
            }
            (View::Successors { count, tail }, _) => {
                let count = self.evaluator.heap().number(count);
                *self.count() += count;
                self.schedule(tail, depth);
            }
            // RedPropFunUnk, RedPropFunErr
            (View::Function, _) | (_, Some(View::Pi { .. })) => {
                let lambda = Term::Lam { domain: TermId::ERASED, body: TermId::ERASED };
                self.node(
                    lambda,
                    &[Part::Annotation(Value::NONE), Part::Bound(Codomain::Dependent(value))],
                    depth,
                );
            }
            (_, Some(View::Eq { .. })) => {
                let proof = rules::expand_proof(&mut self.context(), value);
                self.schedule(proof, depth);
            }
            (View::StuckMatch { .. }, _) => self.stuck_match(value, depth)?,
            _ => {
                if let View::Err { fault, .. } = view {
                    self.work.faults.note(self.evaluator.heap(), fault, depth);
                }
                let (value, view, shows_type) = match self.detail {
                    Detail::Plain => (value, view, false),
                    Detail::Explicit => self.with_need_for_type(value)?,
                };
                let (node, mut parts) =
                    outline(&mut self.context(), value, view).ok_or(Stop::IllTyped)?;
                if shows_type {
                    parts[0] = Part::Shown(parts[0].value());
                }
                self.node(without_label(node), &parts, depth);
            }
        }
        Ok(())
    }

    /// `value`, which may have moved, with its view and whether [`Detail::Explicit`] keeps its annotation.
    #[cold]
    fn with_need_for_type(&mut self, value: Value) -> Result<(Value, View, bool), Stop> {
        self.work.pending.push(value);
        let heap = self.evaluator.heap();
        let is_needed = match heap.view(value) {
            View::Eq { .. } => true,
            View::Injection { payload: operand, .. } | View::StuckCast { value: operand, .. } => {
                let operand = self.evaluator.force(self.program, &mut self.work, operand)?;
                let ty = self.evaluator.heap().type_of_blank(operand);
                // At those two types it is expanded.
                ty.is_some_and(|ty| !matches!(ty, View::Pi { .. } | View::Eq { .. }))
            }
            _ => matches!(heap.type_of_blank(value), Some(View::Universe(Level(1..)))),
        };
        let value = self.take_value();
        Ok((value, self.evaluator.heap().view(value), is_needed))
    }

    fn node(&mut self, node: Term, parts: &[Part], depth: u32) {
        self.build(node, parts.len());
        for &part in parts.iter().rev() {
            match part {
                Part::Shown(value) => self.schedule(value, depth),
                Part::Annotation(_) => self.work.tasks.push(Task::Erased),
                Part::Bound(family) => {
                    let variable = self.binder(depth);
                    let body = rules::codomain_at(&mut self.context(), family, variable);
                    self.schedule(body, depth + 1);
                }
            }
        }
    }

    /// The call that has unfolded to the match `stuck` if that recurs, and otherwise the match.
    fn fold(&mut self, stuck: Value) -> Result<Value, Stop> {
        if self.evaluator.heap().stuck_call(stuck).is_none() {
            return Ok(stuck);
        }
        self.work.pending.push(stuck);
        let start = |cx: &mut Context| rules::start_search(cx, stuck);
        let recurs = Verdict::from(self.evaluator.evaluate(self.program, &mut self.work, start)?);
        let stuck = self.take_value();
        Ok(self.evaluator.heap().stuck_call(stuck).filter(|_| recurs.holds()).unwrap_or(stuck))
    }

    fn stuck_match(&mut self, stuck: Value, depth: u32) -> Result<(), Stop> {
        let value = self.fold(stuck)?;
        let View::StuckMatch { scrutinee, eliminator } = self.evaluator.heap().view(value) else {
            self.schedule(value, depth);
            return Ok(());
        };
        let (hole, parts) = (TermId::ERASED, rules::eliminator_parts(&self.context(), eliminator));
        let node =
            Term::Match { ty: hole, scrutinee: hole, motive: hole, branches: TermList::EMPTY };
        self.build(node, 2 + parts.len());
        for part in parts.into_iter().rev() {
            if let Some(ctor) = part.ctor {
                self.build(Term::Branch { ctor, fields: part.binders - 1, body: hole }, 1);
            }
            let bound: Vec<_> =
                (depth..depth + part.binders).map(|level| self.binder(level)).collect();
            let body = rules::suspend_within(&mut self.context(), eliminator, part.body, &bound)?;
            self.schedule(body, depth + part.binders);
        }
        self.schedule(scrutinee, depth);
        self.work.tasks.push(Task::Erased);
        Ok(())
    }
}

/// What the memo knows a normal form by. No machine has the memory for so many binders that it fails.
fn subjects(value: Value, depth: u32) -> Result<[Value; 2], Stop> {
    Ok([value, Value::try_small(depth.into()).ok_or(Stop::Memory)?])
}

fn without_label(mut node: Term) -> Term {
    if let Term::Unknown { label, .. }
    | Term::Err { label, .. }
    | Term::Cast { label, .. }
    | Term::Compose { label, .. } = &mut node
    {
        *label = Label::NONE;
    }
    node
}
