//! The two judgements of elaboration, with one case for each form of term.

use geq_machine::{DataId, Float, Label, Level, Term, TermId};

use super::{Elab, Elaborator, Typed};
use crate::report::{Culprit, Form, Gradual, ImplicitProblem, Problem};
use crate::syntax::{Expr, ExprKind, Span, with_stack};
use crate::value::{self, Value, unify};

impl<'a> Elaborator<'a> {
    /// Synthesis: `Γ ⊢ t ⇒ T`.
    pub(super) fn infer(&mut self, expr: &'a Expr<'a>) -> Elab<Typed> {
        let outer = std::mem::replace(&mut self.is_stale, false);
        let typed = self.focused(expr.span, |this| {
            let Typed { term, ty } = this.synthesise(expr)?;
            Ok(Typed { term: if this.is_stale { this.zonk(term, 0)? } else { term }, ty })
        });
        self.is_stale = outer;
        self.sight_term(expr.span, typed.ok().map(|it| it.ty));
        typed
    }

    /// Checking: `Γ ⊢ t ⇐ T`.
    pub(super) fn check(&mut self, expr: &'a Expr<'a>, expected: Value) -> Elab<TermId> {
        self.check_unpatched(expr, expected).or_else(|failed| self.patch(expected).ok_or(failed))
    }

    /// Checking that fails if `expr` does, where [`check`](Self::check) would go on with `?`.
    pub(super) fn check_unpatched(&mut self, expr: &'a Expr<'a>, expected: Value) -> Elab<TermId> {
        if !self.file.values.metas.is_empty()
            && let Some(placeholder) = self.postpone(expr, expected)?
        {
            return Ok(placeholder);
        }
        self.check_now(expr, expected)
    }

    /// The same, however little is known of `expected`.
    pub(super) fn check_now(&mut self, expr: &'a Expr<'a>, expected: Value) -> Elab<TermId> {
        let outer = (self.is_stale, self.wants_own_type);
        (self.is_stale, self.wants_own_type) = (false, false);
        let term = self.focused(expr.span, |this| {
            let analysed = this.analyse(expr, expected);
            this.sight_term(expr.span, Some(analysed.map_or(expected, |it| it.ty)));
            let Typed { term, ty } = analysed?;
            let term = if this.is_stale { this.zonk(term, 0)? } else { term };
            this.coerce(Typed { term, ty }, expected, expr.span)
        });
        (self.is_stale, self.wants_own_type) = outer;
        term
    }

    /// Checking if a type is expected, and synthesis if none is.
    pub(super) fn elaborate(&mut self, expr: &'a Expr<'a>, expected: Option<Value>) -> Elab<Typed> {
        match expected {
            Some(ty) => Ok(Typed { term: self.check(expr, ty)?, ty }),
            None => self.infer(expr),
        }
    }

    fn synthesise(&mut self, expr: &'a Expr<'a>) -> Elab<Typed> {
        let span = expr.span;
        match expr.kind {
            // ElabVar, ElabApp, ElabInd, ElabCtor
            ExprKind::Name { .. } | ExprKind::Apply { .. } => self.application(expr, None),
            ExprKind::Wildcard => self.wildcard(span, None),
            ExprKind::Braced { .. } => Err(self.fail(span, ImplicitProblem::StrayBraces)),
            // ElabType
            ExprKind::Universe(level) => {
                let level = self.level(level)?;
                let ty = self.values().universe(Level(level.0 + 1));
                Ok(Typed { term: self.intern(Term::Universe(level)), ty })
            }
            // ElabUnk
            ExprKind::Unknown(level) => {
                let level = self.level(level)?;
                let ty = self.unknown_type(level, Label::NONE);
                self.unknown(ty, span)
            }
            ExprKind::Numeral(digits) => self.numeral(digits),
            ExprKind::Float(number) => {
                self.is_novel |= number.is_sign_negative();
                let ty = self.float_type()?;
                Ok(Typed { term: self.intern(Term::Float(Float::new(number))), ty })
            }
            ExprKind::Ascription { term, ty } => self.annotated(term, Some(ty)),
            ExprKind::Fun { binders, body } => self.infer_function(binders, body),
            ExprKind::Pi { binders, codomain } => self.pi(binders, codomain),
            ExprKind::Let(_) => self.definitions(expr, None),
            ExprKind::Match(matching) => self.matching(matching, span, None),
            ExprKind::If { condition, consequent, alternative } => {
                self.conditional(condition, [consequent, alternative], span, None)
            }
            ExprKind::Equality { ty, left, right } => self.equality(ty, left, right),
            ExprKind::Refl(Some(endpoint)) => {
                let endpoint = self.infer(endpoint)?;
                self.written_reflexivity(endpoint)
            }
            ExprKind::J(transport) => self.transport(transport),
            ExprKind::Compose { left, right } => self.composition(left, right, None),
            ExprKind::Arithmetic { operator, left, right } => {
                self.arithmetic(operator, left, right)
            }
            ExprKind::Operator { operator, left, right } => {
                self.operation(operator, left, right, None)
            }
            ExprKind::Sigma { binders, second } => self.sigma(binders, second),
            ExprKind::Tuple(components) => self.infer_tuple(components),
            ExprKind::Project { record, component } => self.projection(record, component),
            ExprKind::List([first, rest @ ..]) => self.infer_list(first, rest),

            ExprKind::List([]) => self.infer_empty_list(span),
            ExprKind::Refl(None) => self.infer_reflexivity(span),
            ExprKind::Err => Err(self.fail(span, Problem::NeedsType(Form::Err))),
        }
    }

    /// Elaborates `expr` with the help of the expected type. Its own type may still differ.
    fn analyse(&mut self, expr: &'a Expr<'a>, expected: Value) -> Elab<Typed> {
        let span = expr.span;
        match expr.kind {
            ExprKind::Unknown(None) => self.unknown(expected, span),
            ExprKind::Err => {
                self.file.output.gradual.push((span, Gradual::Err));
                let label = self.label(span, Culprit::Err);
                let error = Term::Err { ty: self.quote(expected)?, label };
                Ok(Typed { term: self.intern(error), ty: expected })
            }
            ExprKind::Name { .. } | ExprKind::Apply { .. } => {
                self.application(expr, Some(expected))
            }
            ExprKind::Wildcard => self.wildcard(span, Some(expected)),
            ExprKind::Fun { binders, body } => self.check_function(expr, binders, body, expected),
            ExprKind::Let(_) => self.definitions(expr, Some(expected)),
            ExprKind::Match(matching) => self.matching(matching, span, Some(expected)),
            ExprKind::If { condition, consequent, alternative } => {
                self.conditional(condition, [consequent, alternative], span, Some(expected))
            }
            ExprKind::Refl(endpoint) => self.check_reflexivity(expr, endpoint, expected),
            ExprKind::Compose { left, right } => self.composition(left, right, Some(expected)),
            ExprKind::Operator { operator, left, right } => {
                self.operation(operator, left, right, Some(expected))
            }
            ExprKind::Tuple(components) => self.check_tuple(expr, components, expected),
            ExprKind::List(elements) => self.check_list(expr, elements, expected),
            ExprKind::Equality { .. }
                if matches!(
                    self.file.values.form(expected),
                    value::Form::Data { data: DataId::BOOL, .. }
                ) =>
            {
                self.salvage(expr);
                Err(self.fail(span, Problem::EqualityAsTest))
            }
            // ElabCst
            _ => self.synthesise(expr),
        }
    }

    /// `term`, checked against its annotation if it has one.
    pub(super) fn annotated(
        &mut self,
        term: &'a Expr<'a>,
        ty: Option<&'a Expr<'a>>,
    ) -> Elab<Typed> {
        let ty =
            ty.map(|ty| self.annotation(ty)).transpose().inspect_err(|_| self.salvage(term))?;
        self.elaborate(term, ty.map(|(ty, _)| ty))
    }

    /// The `?` that is written at `span`, at the type `ty`.
    pub(super) fn unknown(&mut self, ty: Value, span: Span) -> Elab<Typed> {
        self.file.output.gradual.push((span, Gradual::Unknown));
        if !self.file.values.metas.is_empty() {
            self.ask(|cx| unify::soften(cx, &[ty]))?;
        }
        if self.options.holes {
            self.note_hole(ty, span);
        }
        let ty = self.resolved(ty)?;
        // An unknown type never fails, and without a label every mention of it has the same id.
        let annotation = self.quote(ty)?;
        let is_type = matches!(self.node(annotation), Term::Universe(_));
        let label = if is_type { Label::NONE } else { self.label(span, Culprit::Unknown) };
        Ok(Typed { term: self.intern(Term::Unknown { ty: annotation, label }), ty })
    }

    pub(super) fn label(&mut self, span: Span, culprit: Culprit) -> Label {
        self.world.label(self.place(span), culprit)
    }

    /// Runs `rule` for the term at `span`, with stack to spare and within the limits.
    pub(super) fn focused<T>(
        &mut self,
        span: Span,
        rule: impl FnOnce(&mut Self) -> Elab<T>,
    ) -> Elab<T> {
        self.at(span, |this| this.tick().and_then(|()| with_stack(|| rule(this))))
    }

    /// Does `work` for the term at `span`, which is where a limit is then reported.
    #[inline]
    pub(super) fn at<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.focus, span);
        let result = work(self);
        self.focus = outer;
        result
    }

    /// Fails for a term of this `form`, which has no type of its own, if it is only that which is wanted.
    pub(super) fn may_infer(&mut self, span: Span, form: impl FnOnce(&Self) -> Form) -> Elab<()> {
        if self.wants_own_type {
            Err(self.fail(span, Problem::NeedsType(form(self))))
        } else {
            Ok(())
        }
    }
}
