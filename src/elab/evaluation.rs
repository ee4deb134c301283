//! Between the terms that the elaborator builds and the values that it holds types as.

use geq_machine::{Level, Stop, TermId};

use super::{Elab, Elaborator, Failed};
use crate::value::{self, Context, Env, Family, Locals, Value, Values};

impl Elaborator<'_> {
    pub(super) fn values(&mut self) -> &mut Values {
        &mut self.file.values
    }

    /// Does `work` on values, under the local variables and within the limits.
    #[inline]
    pub(super) fn ask<T>(&mut self, work: impl FnOnce(&mut Context) -> Result<T, Stop>) -> Elab<T> {
        self.ask_under(self.context.env(), work)
    }

    /// The same under the variables of `env`. The machine must not be asked unless that has them all.
    #[inline]
    fn ask_under<T>(
        &mut self,
        env: Env,
        work: impl FnOnce(&mut Context) -> Result<T, Stop>,
    ) -> Elab<T> {
        if self.is_halted {
            return Err(Failed);
        }
        let locals = Locals { env, machine_len: self.outer_variables + self.context.len() };
        let other_bytes = self.world.bytes_beside_terms() + self.file.output.bytes();
        let limits = (&self.options.limits, self.meter.gauge(), other_bytes);
        let cx = &mut Context::new(&mut self.file.values, &mut self.world.machine, locals, limits);
        let outcome = work(cx);
        for [original, copy] in self.file.values.take_copied_binders() {
            if let Some(name) = self.scope.binder_name(original).cloned() {
                self.scope.name_binder(copy, name);
            }
        }
        outcome.map_err(|stop| self.stopped(stop))
    }

    /// The value of `term`, which is scoped in the context.
    #[inline]
    pub(super) fn value_of(&mut self, term: TermId) -> Elab<Value> {
        let term = if self.is_stale { self.zonk(term, 0)? } else { term };
        match self.file.values.of_closed(term) {
            Some(value) => Ok(value),
            None => self.ask(|cx| value::eval_written(cx, term)),
        }
    }

    /// The term of `value`, scoped in the context.
    #[inline]
    pub(super) fn quote(&mut self, value: Value) -> Elab<TermId> {
        self.quote_at(value, self.context.len())
    }

    /// The same, scoped in the first `len` variables.
    #[inline]
    pub(super) fn quote_at(&mut self, value: Value, len: usize) -> Elab<TermId> {
        match self.file.values.closed_term(value) {
            Some(term) => Ok(term),
            None => self.ask_under(self.context.env_of_first(len), |cx| value::quote(cx, value, 0)),
        }
    }

    /// The same under one more binder.
    pub(super) fn quote_under_binder(&mut self, value: Value) -> Elab<TermId> {
        match self.file.values.closed_term(value) {
            Some(term) => Ok(term),
            None => self.ask(|cx| value::quote(cx, value, 1)),
        }
    }

    /// The term of `value`, with the same outermost node.
    pub(super) fn quote_head(&mut self, value: Value) -> Elab<TermId> {
        self.ask(|cx| value::quote_head(cx, value))
    }

    /// `env` and the value of `term`, which is evaluated only if it is looked up.
    pub(super) fn extend_with(&mut self, env: Env, term: TermId) -> Elab<Env> {
        let value = self.ask(|cx| value::suspend(cx, term))?;
        Ok(self.values().extend(env, value))
    }

    /// The family whose `body` is under the context and one binder.
    pub(super) fn family(&mut self, body: TermId) -> Elab<Family> {
        let body = self.zonk(body, 1)?;
        if self.terms().is_closed(body) {
            return self.value_of(body).map(Family::constant);
        }
        Ok(self.file.values.family(body, self.context.env()))
    }

    /// `family` at the term `argument`, which is evaluated only if that can matter.
    #[inline]
    pub(super) fn instantiate(&mut self, family: Family, argument: TermId) -> Elab<Value> {
        match self.file.values.constant(family) {
            Some(value) => Ok(value),
            None => {
                let argument = self.value_of(argument)?;
                self.ask(|cx| value::instantiate(cx, family, &[argument]))
            }
        }
    }

    /// The type of `value`, which mentions only variables of the context.
    pub(super) fn type_of(&mut self, value: Value) -> Elab<Value> {
        self.ask(|cx| {
            let value = value::resolve(cx, value)?;
            let ty = value::type_of(cx, value)?.ok_or(Stop::IllTyped)?;
            value::resolve(cx, ty)
        })
    }

    /// The variables from `start` on that `values` mention, directly or in the types of those.
    pub(super) fn variables_of(&mut self, values: &[Value], start: usize) -> Elab<Vec<Value>> {
        self.ask(|cx| {
            let resolved =
                values.iter().map(|&it| value::resolve(cx, it)).collect::<Result<Vec<_>, _>>()?;
            value::variables_of(cx, &resolved, start)
        })
    }

    /// Whether the weak-head `form` is taken for `?`, under [`Options::approximate`](super::Options).
    pub(super) fn is_approximation(&mut self, form: Value) -> Elab<bool> {
        Ok(self.options.approximate && self.ask(|cx| value::is_approximation(cx, form))?)
    }

    /// Whether the weak-head `form` is `?` or `err` under any casts, or is taken for `?`.
    pub(super) fn is_blank(&mut self, form: Value) -> Elab<bool> {
        let values = &self.file.values;
        Ok(values.is_blank(values.uncast(form)) || self.is_approximation(form)?)
    }

    /// The level of the universe that the type `ty` lives in.
    pub(super) fn level_of(&mut self, ty: Value) -> Elab<Level> {
        if self.rests_on_patch(ty)? {
            return Err(Failed);
        }
        self.ask(|cx| value::level_of(cx, ty))
    }
}
