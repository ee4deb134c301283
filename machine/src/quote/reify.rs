//! A value as a term, evaluated no further than it is. The elaborator's weak-head forms are these.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use crate::code::{Source, UnitId};
use crate::heap::{Codomain, Kind, Value, Values, View};
use crate::limits::Stop;
use crate::machine::Machine;
use crate::rules::Native;
use crate::term::{Index, Label, Metered, Term, TermId};

/// The terms of the values that have been reified so far.
type Known = FxHashMap<Value, TermId>;

enum Task {
    Start(Value),
    /// Its parts are known.
    Finish(Value),
}

impl Machine {
    /// The term of `root`, in the context. Its parts stay variables where they are in `named`.
    pub(crate) fn reify(&mut self, root: Value, mut named: Known) -> Result<TermId, Stop> {
        if let Some(term) = self.reify_acyclic(root, named.clone())? {
            return Ok(term);
        }
        // A value that contains itself does so through a recursive definition, whose name will do.
        let definitions = self
            .code
            .constant_terms()
            .filter(|&(term, _)| matches!(self.program.terms[term], Term::Global(_)));
        let mut definitions: Vec<_> = definitions.collect();
        definitions.sort_by_key(|&(term, _)| term);
        named.extend(definitions.into_iter().map(|(term, value)| (self.heap.resolve(value), term)));
        self.reify_acyclic(root, named)?.ok_or(Stop::Loop)
    }

    /// The term of `root`, unless it has a cycle that passes through nothing `known`.
    fn reify_acyclic(&mut self, root: Value, mut known: Known) -> Result<Option<TermId>, Stop> {
        let mut started = FxHashSet::default();
        let mut pending = vec![Task::Finish(root)];
        pending.extend(self.parts(root).into_iter().map(Task::Start));
        while let Some(task) = pending.pop() {
            let scratch_bytes = 2 * size_of::<(Value, TermId, Value)>() * started.len();
            self.spend(1, scratch_bytes + size_of_val(&pending[..]))?;
            match task {
                Task::Start(value) => {
                    let value = self.heap.resolve(value);
                    if value.is_immediate() || known.contains_key(&value) {
                        continue;
                    }
                    if !started.insert(value) {
                        return Ok(None);
                    }
                    pending.push(Task::Finish(value));
                    pending.extend(self.parts(value).into_iter().map(Task::Start));
                }
                Task::Finish(value) => {
                    let term = self.reify_node(value, &known)?;
                    known.insert(value, term);
                }
            }
        }
        Ok(Some(known[&root]))
    }

    /// The values that the term of `value` is made from.
    fn parts(&mut self, value: Value) -> Values {
        let view = self.heap.view(value);
        match self.outline(value, view) {
            Some((_, parts)) => parts.into_iter().map(Part::value).collect(),
            None if self.is_composed_function(value) => {
                let [ty] = self.heap.first(value);
                self.members(value, Value::NONE)
                    .into_iter()
                    .map(|(function, _)| function)
                    .chain([ty])
                    .collect()
            }
            None if self.heap.kind(value) == Kind::Record => Values::new(),
            None => Values::from_slice(self.heap.fields(value)),
        }
    }

    fn reify_node(&mut self, value: Value, known: &Known) -> Result<TermId, Stop> {
        let term_of = |machine: &Self, part| {
            known.get(&machine.heap.resolve(part)).copied().unwrap_or(TermId::ERASED)
        };
        let view = self.heap.view(value);
        if let Some((node, parts)) = self.outline(value, view) {
            let children =
                parts.into_iter().map(|part| match (part, term_of(self, part.value()), node) {
                    (Part::Bound(Codomain::Constant(_)), term, _) => {
                        self.metered_terms().shift(term, 1)
                    }
                    (Part::Bound(Codomain::Dependent(_)), term, _) => {
                        body_of(&mut self.metered_terms(), term)
                    }
                    (Part::Annotation(Value::NONE), _, Term::Ctor { ctor, .. }) => {
                        Ok(self.program.terms.data(self.program.signature[ctor].data, &[]))
                    }
                    (_, term, _) => Ok(term),
                });
            let children: Vec<_> = children.collect::<Result<_, _>>()?;
            return Ok(self.program.terms.with_children(node, &children));
        }
        let parts: Vec<_> = self.parts(value).into_iter().map(|part| term_of(self, part)).collect();
        let terms = &mut self.program.terms;
        Ok(match (self.heap.kind(value), view) {
            (_, View::Variable { level }) => {
                terms.var((self.context.len() as u32).checked_sub(level + 1).ok_or(Stop::IllTyped)?)
            }
            (Kind::StuckMatch, _) => apply_lambda(&mut self.metered_terms(), parts[1], parts[0])?,
            (Kind::Partial, _) => terms.apply(parts[0], &parts[1..]),
            (Kind::Thunk | Kind::Closure, _) => self.reify_code(value, &parts)?,
            _ => TermId::ERASED,
        })
    }

    /// The term of a thunk or a closure, given those of what it captures.
    fn reify_code(&mut self, value: Value, captured: &[TermId]) -> Result<TermId, Stop> {
        let unit = self.code.unit(UnitId(self.heap.header(value).id()));
        let (source, variables) = (unit.source, unit.variables.clone());
        let close = |terms: &mut Metered, term| {
            terms.substitute(term, |_, index| {
                Ok(captured[variables.partition_point(|&earlier| earlier < index)])
            })
        };
        let terms = &mut self.metered_terms();
        Ok(match source {
            Source::Term(term) => close(terms, term)?,
            Source::Eliminator(term) => {
                let closed = close(terms, term)?;
                let Term::Match { ty: domain, .. } = terms[closed] else {
                    return Err(Stop::IllTyped);
                };
                let shifted = terms.shift(closed, 1)?;
                let body = terms.with_scrutinee(shifted, Index(0));
                terms.intern(Term::Lam { domain, body })
            }
            Source::Definition(def) => terms.intern(Term::Global(def)),
            Source::Call(def) => {
                let function = terms.intern(Term::Global(def));
                terms.apply(function, captured)
            }
            Source::Application => {
                terms.apply(captured[captured.len() - 1], &captured[..captured.len() - 1])
            }
            Source::Native(native) => return self.reify_native(native, value, captured),
            Source::Identity | Source::Variant(..) => unreachable!("it is only ever called"),
        })
    }

    fn reify_native(
        &mut self,
        native: Native,
        value: Value,
        captured: &[TermId],
    ) -> Result<TermId, Stop> {
        let label_of = |machine: &Self, blame| Label(machine.label_of(blame).number());
        let label = |field: usize| label_of(self, self.heap.fields(value)[field]);
        let node = match (native, captured) {
            (Native::Cast, &[from, to, term, _]) => Term::Cast { from, to, term, label: label(3) },
            (Native::Compose, &[ty, left, right, _]) => {
                Term::Compose { ty, left, right, label: label(3) }
            }
            (Native::Err, &[ty, _]) => Term::Err { ty, label: label(1) },
            (Native::ComposedFunction, &[first, ref others @ .., ty]) => {
                let labels: Vec<_> = self
                    .members(value, Value::NONE)
                    .iter()
                    .skip(1)
                    .map(|&(_, label)| label_of(self, label))
                    .collect();
                let compose = |left, (&right, label)| {
                    self.program.terms.intern(Term::Compose { ty, left, right, label })
                };
                return Ok(others.iter().zip(labels).fold(first, compose));
            }
            _ => return Err(Stop::IllTyped),
        };
        Ok(self.program.terms.intern(node))
    }
}

impl Part {
    fn value(self) -> Value {
        match self {
            Part::Shown(value)
            | Part::Annotation(value)
            | Part::Bound(Codomain::Constant(value) | Codomain::Dependent(value)) => value,
        }
    }
}

/// `function` applied to the variable of a new binder.
fn body_of(terms: &mut Metered, function: TermId) -> Result<TermId, Stop> {
    if let Term::Lam { body, .. } = terms[function] {
        return Ok(body);
    }
    let (function, variable) = (terms.shift(function, 1)?, terms.intern(Term::Var(Index(0))));
    Ok(terms.apply(function, &[variable]))
}

fn apply_lambda(terms: &mut Metered, function: TermId, argument: TermId) -> Result<TermId, Stop> {
    let body = body_of(terms, function)?;
    terms.instantiate(body, &[argument])
}
