//! Metavariables in elaboration: where they come from, what waits for them, and what becomes of those
//! that a scope or the command leaves unsolved.

use geq_machine::{Label, TermId};
use rustc_hash::FxHashSet;

use super::agenda::{Postponed, Task, TaskId};
use super::cast::Head;
use super::context::{Binding, Position};
use super::world::SIGMA;
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{ImplicitProblem, Unsolved};
use crate::syntax::{Binders, Expr, ExprKind, Match, Span};
use crate::value::unify::{self, Manner};
use crate::value::{self, Meta, Moment, PATCH, Role, Value};

impl<'a> Elaborator<'a> {
    /// A new metavariable of the type `ty`, or if that is [`Value::NONE`] a type of any universe.
    pub(super) fn fresh(&mut self, ty: Value, span: Span, what: Unsolved) -> Elab<(TermId, Value)> {
        let meta = self.add_meta(ty, Role::Inferred, (span, what))?;
        let entry = &self.file.values.metas[meta];
        Ok((entry.term, entry.value))
    }

    pub(super) fn add_meta(
        &mut self,
        ty: Value,
        role: Role,
        (span, what): (Span, Unsolved),
    ) -> Elab<Meta> {
        self.is_novel = true;
        let (env, origin) = (self.context.env(), self.agenda.add_origin(span, what));
        self.ask(|cx| Ok(cx.add_meta((env, ty), role, origin)))
    }

    /// Says `what` the new metavariable `value` stands for.
    pub(super) fn attribute(&mut self, value: Value, what: Unsolved) {
        if let Some(meta) = self.file.values.meta(value) {
            self.agenda.set_origin(self.file.values.metas[meta].origin, what);
        }
    }

    /// What holds the place of `expr`, if that is better checked once more is known of `expected`.
    pub(super) fn postpone(&mut self, expr: &'a Expr<'a>, expected: Value) -> Elab<Option<TermId>> {
        let awaited = self.awaited(expr, expected)?;
        if awaited.is_empty() {
            return Ok(None);
        }
        let meta = self.add_meta(expected, Role::Reserved, (expr.span, Unsolved::Wildcard))?;
        self.agenda.add(Task::Term(Postponed { expr, expected, meta }), &awaited);
        Ok(Some(self.file.values.metas[meta].term))
    }

    /// The metavariables of `expected` on which it depends how `expr` is checked.
    fn awaited(&mut self, mut expr: &Expr<'_>, expected: Value) -> Elab<Vec<Meta>> {
        while let ExprKind::Let(definition) = expr.kind {
            expr = definition.body;
        }
        let decisive = match expr.kind {
            ExprKind::Match(Match { motive: None, .. }) | ExprKind::If { .. } => vec![expected],
            ExprKind::Fun { .. } => {
                let groups =
                    std::iter::successors(function_in(expr), |&(_, body)| function_in(body));
                let groups = groups.flat_map(|(groups, _)| groups);
                let bare = groups.flat_map(|group| group.names.iter().map(|_| group.ty.is_none()));
                return self.ask(|cx| unify::unsolved_domains(cx, expected, bare));
            }
            ExprKind::Refl(_) | ExprKind::Tuple(_)
                if matches!(self.head(expected)?, Head::Open) =>
            {
                vec![expected]
            }
            ExprKind::Tuple(_) => {
                let sigma = self.head(expected).and_then(|head| self.prelude_type(SIGMA, head))?;
                return sigma.map_or(Ok(Vec::new()), |it| self.unsolved_family(&it));
            }
            _ => return Ok(Vec::new()),
        };
        self.ask(|cx| value::unsolved_in(cx, &decisive))
    }

    /// Takes up the tasks for which something has been solved.
    #[inline]
    pub(super) fn wake(&mut self) {
        while !self.agenda.is_idle()
            && let Some((id, task)) = self.agenda.next_woken(&mut self.file.values.metas)
        {
            match task {
                Task::Constraint(constraint) => drop(self.retry(id, constraint, Manner::Exact)),
                Task::Term(term) => match self.awaited(term.expr, term.expected) {
                    Ok(awaited) if !awaited.is_empty() => self.agenda.watch(id, &awaited),
                    _ => self.resume(id, term),
                },
            }
        }
    }

    /// Checks the terms that wait in the innermost scope, with what is known of their types.
    #[inline]
    pub(super) fn hurry(&mut self) {
        while !self.agenda.is_idle() {
            self.wake();
            let Some((id, term)) = self.agenda.next_term() else { return };
            self.resume(id, term);
        }
    }

    fn resume(&mut self, id: TaskId, Postponed { expr, expected, meta }: Postponed<'a>) {
        self.agenda.finish(id);
        // What it leaves for later is its own, and it does not wait for its siblings.
        let checked = self.scoped(|this| this.check_now(expr, expected));
        let term = checked.ok().or_else(|| self.patch(expected));
        self.is_patched |= term.is_none();
        let term = term.and_then(|term| self.zonk(term, 0).ok());
        let _ = self.ask(|cx| match term {
            Some(term) => unify::fill(cx, meta, term),
            None => unify::give_up(cx, meta, PATCH),
        });
    }

    /// The head of the type `ty`, for a use that cannot wait.
    pub(super) fn head_now(&mut self, ty: Value) -> Elab<Head> {
        let Head::Open = self.head(ty)? else { return self.head(ty) };
        self.hurry();
        if let Head::Open = self.head(ty)? {
            let wanted = self.ask(|cx| value::unsolved_in(cx, &[ty]))?;
            self.guess(self.agenda.scope_start(), |_, meta| wanted.contains(&meta));
            // A type that computes from a metavariable cannot be given a head, as the metavariable can.
            let ty = self.resolved(ty)?;
            if matches!(self.head(ty)?, Head::Open) && !self.file.values.is_flexible(ty) {
                self.give_up_soft(&wanted)?;
            }
        }
        self.head(ty)
    }

    /// Chooses a solution for each constraint from `start` on that has several, if it waits only for
    /// metavariables that are `free` to choose.
    fn guess(&mut self, mut start: TaskId, is_free: impl Fn(&Self, Meta) -> bool) {
        while let Some((id, constraint)) = self.agenda.constraint_from(start) {
            start = id + 1;
            let awaited = self.retry(id, constraint, Manner::Exact);
            if !awaited.is_empty() && awaited.iter().all(|&meta| is_free(self, meta)) {
                for meta in self.retry(id, constraint, Manner::ByArguments) {
                    let _ = self.ask(|cx| unify::make_constant(cx, meta));
                }
            }
            self.wake();
        }
    }

    /// Readies the metavariables that have been made `since` for the end of the variables from `start` on.
    pub(super) fn leave_variables(&mut self, start: Position, since: Moment) {
        self.hurry();
        let first_task = self.agenda.scope_start();
        let has_constraints =
            start < self.context.len() && self.agenda.constraint_from(first_task).is_some();
        for position in (start..self.context.len()).filter(|_| has_constraints) {
            if let Some(name) = self.name_at(position).map(|name| name.as_ref().into()) {
                self.agenda.remember_name(self.context[position].value, name);
            }
        }
        if !self.file.values.metas.has_made_any(since) {
            return;
        }
        self.is_stale = true;
        if has_constraints {
            self.guess(first_task, |this, meta| {
                let entry = &this.file.values.metas[meta];
                !entry.is_soft && this.file.values.len(entry.env) > start
            });
        }
        let is_live = |&position: &Position| {
            matches!(self.context[position].binding, Binding::Bound { .. })
                && self.context.refinements.image(self.context[position].value).is_none()
        };
        let variables: Vec<_> = match self.file.values.metas.unsolved_since(since).is_empty() {
            true => Vec::new(),
            false => (start..self.context.len())
                .filter(is_live)
                .map(|it| self.context[it].value)
                .collect(),
        };
        let env = self.context.env_of_first(start);
        let trapped = self.ask(|cx| unify::leave_scope(cx, since, env, &variables));
        self.report_unsolved(&trapped.unwrap_or_default());
        self.wake();
    }

    /// Solves all that is left of the command's metavariables, or reports it.
    #[inline]
    pub(super) fn settle(&mut self) -> Elab<()> {
        if self.file.values.metas.is_empty() { Ok(()) } else { self.settle_all() }
    }

    fn settle_all(&mut self) -> Elab<()> {
        self.hurry();
        // To make one constant may let an earlier constraint be guessed.
        (0..2).for_each(|_| self.guess(0, |_, _| true));
        let mut start = 0;
        while let Some((id, constraint)) = self.agenda.constraint_from(start) {
            start = id + 1;
            let variables = self.file.values.beyond(constraint.env, self.context.env());
            self.ask(|cx| cx.under(&variables, |cx| unify::soften_if_vague(cx, constraint.pair)))?;
        }
        self.give_up_soft(&self.file.values.metas.unsolved_since(Moment::default()))?;
        self.report_unsolved(&self.file.values.metas.unsolved_since(Moment::default()));
        while let Some((id, constraint)) = self.agenda.constraint_from(0) {
            self.retry(id, constraint, Manner::Exact);
            // All that can still be open in it is a cast that waits for it in turn.
            if self.agenda.constraint_from(0).is_some_and(|(first, _)| first == id) {
                self.agenda.finish(id);
                self.file.values.metas.decide(constraint.label, true);
            }
        }
        self.describe_late_holes();
        if self.is_halted { Err(Failed) } else { Ok(()) }
    }

    /// Solves as `?` those of `metas` that may be.
    pub(super) fn give_up_soft(&mut self, metas: &[Meta]) -> Elab<()> {
        let label = if self.is_patched { PATCH } else { Label::NONE };
        for &meta in metas {
            let entry = self.file.values.metas[meta];
            if entry.is_soft && entry.solution.is_none() && entry.role != Role::Reserved {
                self.ask(|cx| unify::give_up(cx, meta, label))?;
            }
        }
        self.wake();
        Ok(())
    }

    /// Patches these `metas`. After another error they are most likely its doing, so they are not reported.
    fn report_unsolved(&mut self, metas: &[Meta]) {
        let is_quiet = self.follows_an_error();
        let mut reported = FxHashSet::default();
        for &meta in metas {
            let entry = self.file.values.metas[meta];
            let (span, what) = self.agenda.origin(entry.origin).clone();
            if entry.solution.is_some() {
                continue;
            }
            // What is no argument is mostly a part of some other, which says more.
            let is_derived = matches!(what, Unsolved::Part) && !reported.is_empty();
            if !is_quiet && !is_derived && reported.insert(span) {
                let constraint = self.constraint_on(meta);
                self.fail(span, ImplicitProblem::Unsolved { what, constraint });
            }
            self.is_patched = true;
            let _ = self.ask(|cx| unify::give_up(cx, meta, PATCH));
        }
    }

    /// The sides of a constraint that waits for `meta`, as text.
    fn constraint_on(&mut self, meta: Meta) -> Option<[String; 2]> {
        let constraint = self.agenda.constraint_awaiting(meta)?;
        let variables = self.file.values.beyond(constraint.env, self.context.env());
        let names = Vec::from_iter(variables.iter().map(|&it| self.agenda.name_of(it)));
        Some(self.show_under(constraint.pair, &variables, &names))
    }

    /// `term`, which is under the context and so many `binders`, with its solutions put in.
    #[inline]
    pub(super) fn zonk(&mut self, term: TermId, binders: usize) -> Elab<TermId> {
        self.zonk_at(term, self.context.len() + binders)
    }

    /// The same for one that is under so many variables in all.
    #[inline]
    pub(super) fn zonk_at(&mut self, term: TermId, depth: usize) -> Elab<TermId> {
        match self.file.values.metas.is_empty() {
            true => Ok(term),
            false => self.ask(|cx| value::zonk(cx, term, depth as u32)),
        }
    }

    /// Whether `value` has a metavariable, solved or not.
    #[inline]
    pub(super) fn is_open(&mut self, value: Value) -> Elab<bool> {
        Ok(!self.file.values.metas.is_empty() && self.ask(|cx| value::is_open(cx, value))?)
    }

    #[inline]
    pub(super) fn resolved(&mut self, value: Value) -> Elab<Value> {
        match self.file.values.metas.is_empty() {
            true => Ok(value),
            false => self.ask(|cx| value::resolve(cx, value)),
        }
    }

    /// `_`, at the type that is `expected` of it if any is.
    pub(super) fn wildcard(&mut self, span: Span, expected: Option<Value>) -> Elab<Typed> {
        let ty = match expected {
            Some(ty) => ty,
            None => self.fresh(Value::NONE, span, Unsolved::Wildcard)?.1,
        };
        Ok(Typed { term: self.fresh(ty, span, Unsolved::Wildcard)?.0, ty })
    }
}

/// The variables and the body of the `fun` that `expr` is, under any `let`s.
fn function_in<'e>(mut expr: &'e Expr<'e>) -> Option<(&'e [Binders<'e>], &'e Expr<'e>)> {
    loop {
        expr = match expr.kind {
            ExprKind::Fun { binders, body } => return Some((binders, body)),
            ExprKind::Let(definition) => definition.body,
            ExprKind::Match(&Match { is_binding: true, branches: [only], .. }) => only.body,
            _ => return None,
        }
    }
}
