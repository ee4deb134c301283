//! The variables that open terms are evaluated under.

use rustc_hash::FxHashMap;

use crate::heap::{Form, Kind, Value};
use crate::limits::Stop;
use crate::rules::{Context, extend, suspend, suspend_linked};
use crate::state::Roots;
use crate::term::{Index, TermId};

/// A weak-head form keeps the names of this many of the innermost `let`s, and unfolds the others.
const NAMED_LETS: usize = 256;

#[derive(Default)]
pub(super) struct Scope {
    /// Per variable, outermost first, its term if it is a `let`.
    definitions: Vec<Option<TermId>>,
    /// Those of the first variables. The rest are made when they are needed.
    values: Vec<Value>,
    /// Per variable, the linked environment that ends with it. These too are made when needed.
    environments: Vec<Value>,
}

impl Scope {
    pub(super) fn depth(&self) -> u32 {
        self.definitions.len() as u32
    }

    pub(super) fn push(&mut self, definition: Option<TermId>) {
        self.definitions.push(definition);
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.definitions.truncate(len);
        self.values.truncate(len);
        self.environments.truncate(len);
    }

    /// The same variables, for another evaluator.
    pub(super) fn unevaluated(&self) -> Scope {
        Scope { definitions: self.definitions.clone(), ..Scope::default() }
    }

    pub(super) fn forget_values(&mut self) {
        self.values.clear();
        self.environments.clear();
    }

    /// The unevaluated value of `term`.
    pub(super) fn value_of(&mut self, cx: &mut Context, term: TermId) -> Result<Value, Stop> {
        if !cx.program().terms.is_closed(term) {
            for level in self.values.len()..self.definitions.len() {
                let value = match self.definitions[level] {
                    Some(definition) => self.suspend(cx, definition)?,
                    None => cx.alloc(Form::Variable { level: level as u32 }),
                };
                self.values.push(value);
            }
        }
        self.suspend(cx, term)
    }

    fn suspend(&mut self, cx: &mut Context, term: TermId) -> Result<Value, Stop> {
        if cx.program().terms.scope(term) as usize > self.values.len() {
            return Err(Stop::IllTyped);
        }
        if cx.terms().few_free_variables(term)?.is_some() {
            let innermost = || self.values.iter().rev();
            return suspend(cx, term, |_, Index(index)| innermost().nth(index as usize).copied());
        }
        let mut linked = self.environments.last().copied().unwrap_or(Value::NONE);
        for &value in &self.values[self.environments.len()..] {
            linked = extend(cx, linked, &[value]);
            self.environments.push(linked);
        }
        suspend_linked(cx, term, linked)
    }

    /// The values that a weak-head form calls by their variables. Unfolding a `let` there would have
    /// its work done again wherever the result is used.
    pub(super) fn names(&self, cx: &mut Context) -> FxHashMap<Value, TermId> {
        let innermost = self.definitions.iter().zip(&self.values).rev().take(NAMED_LETS).zip(0..);
        let lets = innermost.filter(|((definition, _), _)| definition.is_some());
        let name = |((_, &value), index)| {
            let value = cx.resolve(value);
            // These cost nothing to build again, and an annotation must show its head.
            let is_unfolded = value.is_immediate()
                || matches!(cx.kind(value), Kind::Variable | Kind::Data | Kind::Eq);
            (!is_unfolded).then(|| (value, cx.terms().var(index)))
        };
        lets.filter_map(name).collect()
    }
}

impl Roots for Scope {
    fn trace(&mut self, visit: &mut dyn FnMut(&mut [Value])) {
        visit(&mut self.values);
        visit(&mut self.environments);
    }
}
