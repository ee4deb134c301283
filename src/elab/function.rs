//! The forms that bind variables: function types, `fun` and `let`.

use std::ops::Range;

use geq_machine::{Index, Level, Term, TermId};

use super::agenda::Purpose;
use super::cast::Head;
use super::constraint::Relation;
use super::context::{ANONYMOUS, Binding, Position};
use super::refinements::Alias;
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Form, Problem, Unsolved};
use crate::syntax::{Binders, Expr, ExprKind, Let, Name, Span};
use crate::value::Value;

/// A `fun` whose variable is bound, and whose body is still to come.
pub(super) struct OpenFunction {
    position: Position,
    domain: TermId,
    /// The type that its body must have.
    pub codomain: Value,
    /// Its own type and the one that it is checked against, if they may need a cast.
    cast: Option<(Relation, [TermId; 2])>,
}

impl<'a> Elaborator<'a> {
    // ElabFun
    pub(super) fn pi(&mut self, binders: &'a [Binders<'a>], codomain: &'a Expr<'a>) -> Elab<Typed> {
        let start = self.context.len();
        self.scoped(|this| {
            let domains_level = this.bind_telescope(binders);
            let (codomain, level) = this.infer_type(codomain)?;
            let level = Level(domains_level.ok_or(Failed)?).max(level);
            Ok(Typed { term: this.close_pi(start, codomain)?, ty: this.values().universe(level) })
        })
    }

    // ElabAbs
    pub(super) fn infer_function(
        &mut self,
        binders: &'a [Binders<'a>],
        body: &'a Expr<'a>,
    ) -> Elab<Typed> {
        if let Some(bare) = binders.iter().find(|group| group.ty.is_none()) {
            let Name { text, span } = bare.names[0];
            self.may_infer(span, |_| Form::Parameter(text.into()))?;
        }
        let start = self.context.len();
        let (term, ty) = self.scoped(|this| {
            let domains_level = this.bind_telescope(binders);
            let body = this.infer(body)?;
            domains_level.ok_or(Failed)?;
            this.hurry();
            let codomain = this.quote(body.ty)?;
            Ok((this.close_function(start, body.term)?, this.close_pi(start, codomain)?))
        })?;
        Ok(Typed { term, ty: self.value_of(ty)? })
    }

    /// Checks `fun binders => body`, one variable at a time.
    pub(super) fn check_function(
        &mut self,
        whole: &'a Expr<'a>,
        binders: &'a [Binders<'a>],
        body: &'a Expr<'a>,
        expected: Value,
    ) -> Elab<Typed> {
        match self.head(expected)? {
            Head::Open => return self.infer_function(binders, body),
            head if self.function_type(head)?.is_some() => {}
            _ => return self.misfit(whole, Form::Function, expected),
        }
        self.scoped(|this| {
            let mut open = Vec::new();
            for (position, group) in binders.iter().enumerate() {
                let start = this.context.len();
                if this.open_group(group, whole.span, expected, &mut open).is_err() {
                    this.bind_unusable(&group.names[this.context.len() - start..]);
                    this.salvage_function(&binders[position + 1..], body);
                    return Err(Failed);
                }
            }
            let body = this.check(body, innermost(&open, expected))?;
            let term =
                open.iter().rev().fold(body, |body, open| this.finish(open, body, whole.span));
            Ok(Typed { term, ty: expected })
        })
    }

    fn open_group(
        &mut self,
        group: &'a Binders<'a>,
        whole: Span,
        expected: Value,
        open: &mut Vec<OpenFunction>,
    ) -> Elab<()> {
        let annotation = group.ty.map(|ty| Ok((self.annotation(ty)?.0, ty.span))).transpose()?;
        for name in group.names {
            let expected = innermost(open, expected);
            let Some(function) = self.open(name.text, annotation, expected)? else {
                let problem =
                    Problem::FormMismatch { form: Form::Function, expected: self.show(expected) };
                return Err(self.fail(name.span.to(whole), problem));
            };
            open.push(function);
        }
        Ok(())
    }

    /// Binds the variable of a `fun` that is checked against `expected`, unless that type can hold
    /// no function.
    pub(super) fn open(
        &mut self,
        name: &'a str,
        annotation: Option<(Value, Span)>,
        expected: Value,
    ) -> Elab<Option<OpenFunction>> {
        let head = self.head(expected)?;
        let Some(wanted) = self.function_type(head)? else { return Ok(None) };
        if let Head::Open = head {
            self.attribute(
                wanted.domain,
                Unsolved::Variable { name: name.into(), is_implicit: false },
            );
        }
        let (own, span) = annotation.unwrap_or((wanted.domain, self.focus));
        let relation = self.relate([wanted.domain, own], Purpose::Domain, span)?;
        let whole = match head {
            Head::Known(_) => relation,
            Head::Unknown(..) => Relation::Consistent,
            Head::Open => {
                match (self.relate([expected, wanted.ty], Purpose::Type, span)?, relation) {
                    (Relation::Convertible, only) | (only, Relation::Convertible) => only,
                    _ => Relation::Consistent,
                }
            }
        };
        let is_exact = whole == Relation::Convertible;
        let (position, domain) = (self.context.len(), self.quote(own)?);
        let target = (!is_exact).then(|| self.quote(expected)).transpose()?;
        let bound = self.bind(name, Binding::Bound { ty: own });
        let declared = self.file.values.binder_of(wanted.codomain).filter(|_| name == ANONYMOUS);
        if let Some(name) = declared.and_then(|binder| self.scope.binder_name(binder)).cloned() {
            self.context.refinements.set_alias(bound, Alias::Field { name, is_listed: false });
        }
        let variable = self.variable(position)?;
        let argument = self.cast_if(relation, variable, wanted.domain, span)?;
        let codomain = self.instantiate(wanted.codomain, argument)?;
        let cast = target.map(|target| {
            let own = Term::Pi { domain, codomain: self.quote(codomain)? };
            Ok((whole, [self.intern(own), target]))
        });
        Ok(Some(OpenFunction { position, domain, codomain, cast: cast.transpose()? }))
    }

    /// Puts `body` in the `fun`, and gives that the type it was checked against.
    pub(super) fn finish(&mut self, open: &OpenFunction, body: TermId, span: Span) -> TermId {
        let term = self.intern(Term::Lam { domain: open.domain, body });
        self.name_binder(term, body, self.context[open.position].name);
        open.cast.map_or(term, |(relation, types)| self.cast_between(relation, types, term, span))
    }

    /// A run of `let`s, taken all at once.
    pub(super) fn definitions(
        &mut self,
        mut expr: &'a Expr<'a>,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        let start = self.context.len();
        let (typed, kept) = self.scoped(|this| {
            while let ExprKind::Let(definition) = expr.kind {
                this.bind_let(definition);
                expr = definition.body;
            }
            let Typed { term, ty } = this.elaborate(expr, expected)?;
            this.hurry();
            let ty = this.resolved(ty)?;
            let typed = Typed { term: this.close_lets(start..this.context.len(), term)?, ty };
            Ok((typed, if expected.is_none() { this.within_lets(start, ty)? } else { None }))
        })?;
        Ok(Typed { ty: kept.map_or(Ok(typed.ty), |ty| self.value_of(ty))?, ..typed })
    }

    /// Binds the variable of a `let`.
    pub(super) fn bind_let(&mut self, definition: &'a Let<'a>) {
        let value = self.annotated(definition.value, definition.ty);
        let binding = |Typed { term, ty }| Binding::Let { ty, value: term };
        self.bind(definition.name.text, value.map_or(Binding::Unusable, binding));
    }

    /// `body` in the `let`s at these `positions`, unless one of them failed.
    fn close_lets(&mut self, positions: Range<Position>, body: TermId) -> Elab<TermId> {
        positions.rev().try_fold(body, |body, position| {
            let Binding::Let { value, .. } = self.context[position].binding else {
                return Err(Failed);
            };
            let ty = self.domain(position)?;
            Ok(self.intern(Term::Let { ty, value, body }))
        })
    }

    /// The type `ty` within the `let`s from `start` on, if it mentions any. That keeps their sharing.
    fn within_lets(&mut self, start: Position, ty: Value) -> Elab<Option<TermId>> {
        let (term, len) = (self.quote(ty)?, self.context.len());
        let innermost = self.metered(|terms| terms.free_variables(term))?.first().copied();
        let Some(end) =
            innermost.map(|Index(index)| len - index as usize).filter(|&end| end > start)
        else {
            return Ok(None);
        };
        let body = self.quote_at(ty, end)?;
        self.close_lets(start..end, body).map(Some)
    }
}

/// The type that is expected under all of the `open` functions.
fn innermost(open: &[OpenFunction], outermost: Value) -> Value {
    open.last().map_or(outermost, |open| open.codomain)
}
