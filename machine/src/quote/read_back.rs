//! Normal forms: evaluation under constructors and binders, into an arena.
//!
//! It follows sharing: a value is read at most twice per binder depth.

use super::{Part, Parts};
use crate::eval::Next;
use crate::heap::{Codomain, Memo, Question, Value, View};
use crate::limits::Stop;
use crate::machine::Machine;
use crate::normal_form::NormalForm;
use crate::term::{CtorId, Label, Term, TermId, TermList, Terms};

/// Work that is still to do. The values that it is about are in `Roots::pending`, in step.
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
    /// Puts this many `suc`s on the last result.
    Successors(u32),
}

struct Reader<'m> {
    machine: &'m mut Machine,
    terms: Terms,
    tasks: Vec<Task>,
    outlines: Vec<Term>,
    results: Vec<TermId>,
    /// The variable that was read last, its depth and its term. The same one often comes next.
    last_variable: Option<(u32, u32, TermId)>,
}

impl Machine {
    /// The normal form of `value`, under `depth` binders. It notes the faults that it meets.
    pub(crate) fn read_back(&mut self, value: Value, depth: u32) -> Result<NormalForm, Stop> {
        // Earlier answers name the terms of another arena.
        self.memo = Memo::default();
        let mut reader = Reader {
            machine: self,
            terms: Terms::new(),
            tasks: Vec::new(),
            outlines: Vec::new(),
            results: Vec::new(),
            last_variable: None,
        };
        reader.schedule(value, depth);
        let outcome = reader.finish();
        let Reader { terms, .. } = reader;
        self.note_peak();
        self.read_back_bytes = 0;
        outcome.map(|root| NormalForm { terms, root })
    }

    /// The variable that every binder at `depth` is opened with, so that their bodies can share.
    fn binder(&mut self, depth: u32) -> Value {
        while self.roots.binders.len() <= depth as usize {
            let variable = self.fresh_variable(self.roots.binders.len() as u32);
            self.roots.binders.push(variable);
        }
        self.roots.binders[depth as usize]
    }
}

impl Reader<'_> {
    fn finish(&mut self) -> Result<TermId, Stop> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit { depth } => self.visit(depth)?,
                Task::Remember { depth } => {
                    let (value, result) = (self.take_value(), self.results[self.results.len() - 1]);
                    self.machine.memo.insert(
                        Question::ReadBack,
                        &[value, Value::immediate(depth)],
                        Value::immediate(result.0),
                    );
                }
                Task::Erased => self.results.push(TermId::ERASED),
                Task::Build { parts } => {
                    let node = self.outlines.pop().expect("each task that builds has an outline");
                    self.combine(parts as usize, |terms, parts| terms.with_children(node, parts));
                }
                Task::Apply => self.combine(2, |terms, parts| terms.apply(parts[0], &parts[1..])),
                Task::Construct(ctor) => {
                    let fields = self.machine.program.signature[ctor].fields.len();
                    self.combine(fields, |terms, fields| terms.ctor(ctor, TermId::ERASED, fields));
                }
                Task::Successors(count) => {
                    let (last, count) = (self.results.len() - 1, u64::from(count));
                    self.results[last] = self.successors(self.results[last], count)?;
                }
            }
        }
        self.measure();
        Ok(self.results[0])
    }

    /// Replaces the last `count` results by a term that is made of them.
    #[inline(always)]
    fn combine(&mut self, count: usize, make: impl FnOnce(&mut Terms, &[TermId]) -> TermId) {
        let first = self.results.len() - count;
        let result = make(&mut self.terms, &self.results[first..]);
        self.results.truncate(first);
        self.results.push(result);
    }

    fn build(&mut self, node: Term, parts: usize) {
        self.outlines.push(node);
        self.tasks.push(Task::Build { parts: parts as u32 });
    }

    /// Each waiting task is also counted as the node that it will become.
    #[inline]
    fn measure(&mut self) {
        self.machine.read_back_bytes = self.terms.bytes()
            + self.tasks.len() * (size_of::<Task>() + size_of::<Term>())
            + size_of_val(&self.outlines[..])
            + size_of_val(&self.results[..]);
    }

    /// `count` `suc`s on `term`, as a numeral as far as that goes. The rest took no memory to count,
    /// but each becomes a node.
    fn successors(&mut self, mut term: TermId, mut count: u64) -> Result<TermId, Stop> {
        if let Term::Numeral(number) = self.terms[term] {
            let sum = number.saturating_add(count);
            count -= sum - number;
            term = self.terms.intern(Term::Numeral(sum));
        }
        for _ in 0..count {
            self.machine.spend(1, self.terms.bytes())?;
            term = self.terms.ctor(CtorId::SUC, TermId::ERASED, &[term]);
        }
        Ok(term)
    }

    fn schedule(&mut self, value: Value, depth: u32) {
        self.machine.roots.pending.push(value);
        self.tasks.push(Task::Visit { depth });
    }

    fn take_value(&mut self) -> Value {
        self.machine.roots.pending.pop().expect("each task that needs a value has pushed one")
    }

    fn visit(&mut self, depth: u32) -> Result<(), Stop> {
        self.measure();
        while !self.machine.meter.take_step() {
            self.machine.frame = 0;
            self.machine.poll(Next::Return(Value::NONE))?;
        }
        let value = self.take_value();
        let value = self.machine.force(value)?;
        let view = self.machine.heap.view(value);
        if let View::Variable { level } = view {
            return self.variable(level, depth);
        }
        if self.is_shared(value, view) {
            if let Some(known) =
                self.machine.memo.get(Question::ReadBack, &[value, Value::immediate(depth)])
            {
                self.results.push(TermId(known.number()));
                return Ok(());
            }
            self.machine.roots.pending.push(value);
            self.tasks.push(Task::Remember { depth });
        }
        self.expand(value, view, depth)
    }

    fn variable(&mut self, level: u32, depth: u32) -> Result<(), Stop> {
        let term = match self.last_variable {
            Some((last, at, term)) if (last, at) == (level, depth) => term,
            _ => self.terms.var(depth.checked_sub(level + 1).ok_or(Stop::IllTyped)?),
        };
        self.last_variable = Some((level, depth, term));
        self.results.push(term);
        Ok(())
    }

    fn is_shared(&mut self, value: Value, view: View) -> bool {
        match view {
            // Going under a binder makes new values, so doing it twice would double all that follows.
            View::Function | View::StuckMatch { .. } | View::StuckJ { .. } => true,
            View::Pi { codomain: Codomain::Dependent(_), .. }
            | View::Unknown { .. }
            | View::Err { .. } => true,
            _ => self.machine.heap.revisit(value),
        }
    }

    #[inline]
    fn expand(&mut self, value: Value, view: View, depth: u32) -> Result<(), Stop> {
        match view {
            View::StuckApp { function, argument } => {
                self.tasks.push(Task::Apply);
                self.schedule(argument, depth);
                self.schedule(function, depth);
            }
            View::Constructor(CtorId::SUC) => {
                match self.tasks.last_mut() {
                    Some(Task::Successors(count)) if *count < u32::MAX => *count += 1,
                    _ => self.tasks.push(Task::Successors(1)),
                }
                self.schedule(self.machine.heap.field(value, 0), depth);
            }
            View::Constructor(ctor) if ctor != CtorId::ZERO => {
                self.tasks.push(Task::Construct(ctor));
                for position in (0..self.machine.program.signature[ctor].fields.len()).rev() {
                    self.schedule(self.machine.heap.field(value, position), depth);
                }
            }
            _ => return self.expand_other(value, view, depth),
        }
        Ok(())
    }

    #[inline(never)]
    fn expand_other(&mut self, value: Value, view: View, depth: u32) -> Result<(), Stop> {
        match (view, self.machine.type_of_blank(value)) {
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
                let proof = self.machine.expand_proof(value);
                self.schedule(proof, depth);
            }
            (View::StuckMatch { scrutinee, eliminator }, _) => {
                self.stuck_match(scrutinee, eliminator, depth)?
            }
            _ => {
                if let View::Err { fault, .. } = view {
                    self.machine.note_fault(fault, depth);
                }
                let (node, parts): (Term, Parts) =
                    self.machine.outline(value, view).ok_or(Stop::IllTyped)?;
                self.node(without_label(node), &parts, depth);
            }
        }
        Ok(())
    }

    fn node(&mut self, node: Term, parts: &[Part], depth: u32) {
        self.build(node, parts.len());
        for &part in parts.iter().rev() {
            match part {
                Part::Shown(value) => self.schedule(value, depth),
                Part::Annotation(_) => self.tasks.push(Task::Erased),
                Part::Bound(family) => {
                    let variable = self.machine.binder(depth);
                    let body = self.machine.codomain_at(family, variable);
                    self.schedule(body, depth + 1);
                }
            }
        }
    }

    fn stuck_match(&mut self, scrutinee: Value, eliminator: Value, depth: u32) -> Result<(), Stop> {
        let (hole, parts) = (TermId::ERASED, self.machine.eliminator_parts(eliminator));
        let node =
            Term::Match { ty: hole, scrutinee: hole, motive: hole, branches: TermList::EMPTY };
        self.build(node, 2 + parts.len());
        for part in parts.into_iter().rev() {
            if let Some(ctor) = part.ctor {
                self.build(Term::Branch { ctor, fields: part.binders - 1, body: hole }, 1);
            }
            let bound: Vec<_> =
                (depth..depth + part.binders).map(|level| self.machine.binder(level)).collect();
            let body = self.machine.suspend_within(eliminator, part.body, &bound)?;
            self.schedule(body, depth + part.binders);
        }
        self.schedule(scrutinee, depth);
        self.tasks.push(Task::Erased);
        Ok(())
    }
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
