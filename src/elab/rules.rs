//! The two judgements of elaboration, with one case for each form of term.

use geq_machine::{Float, Label, Level, Term, TermId};

use super::{Elab, Elaborator, Typed};
use crate::report::{Culprit, Form, Gradual, Problem};
use crate::syntax::{Expr, ExprKind, Span, with_stack};
use crate::value::Value;

impl<'a> Elaborator<'a> {
    /// Synthesis: `Γ ⊢ t ⇒ T`.
    pub(super) fn infer(&mut self, expr: &'a Expr<'a>) -> Elab<Typed> {
        self.focused(expr.span, |this| this.synthesise(expr))
    }

    /// Checking: `Γ ⊢ t ⇐ T`.
    pub(super) fn check(&mut self, expr: &'a Expr<'a>, expected: Value) -> Elab<TermId> {
        self.check_unpatched(expr, expected).or_else(|failed| self.patch(expected).ok_or(failed))
    }

    /// Checking that fails if `expr` does, where [`check`](Self::check) would go on with `?`.
    pub(super) fn check_unpatched(&mut self, expr: &'a Expr<'a>, expected: Value) -> Elab<TermId> {
        self.focused(expr.span, |this| {
            let typed = this.analyse(expr, expected)?;
            this.coerce(typed, expected, expr.span)
        })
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
            ExprKind::Name { .. } | ExprKind::Apply { .. } | ExprKind::Instantiate { .. } => {
                self.application(expr, None)
            }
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
            ExprKind::Sigma { binders, second } => self.sigma(binders, second),
            ExprKind::Tuple(components) => self.infer_tuple(components),
            ExprKind::Project { pair, component } => self.projection(pair, component),
            ExprKind::List([first, rest @ ..]) => self.infer_list(first, rest),

            // Nothing is made gradual behind the programmer's back.
            ExprKind::List([]) => Err(self.fail(span, Problem::NeedsType(Form::List))),
            ExprKind::Refl(None) => Err(self.fail(span, Problem::NeedsType(Form::Refl))),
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
            ExprKind::Name { .. } | ExprKind::Apply { .. } | ExprKind::Instantiate { .. } => {
                self.application(expr, Some(expected))
            }
            ExprKind::Fun { binders, body } => self.check_function(expr, binders, body, expected),
            ExprKind::Let(_) => self.definitions(expr, Some(expected)),
            ExprKind::Match(matching) => self.matching(matching, span, Some(expected)),
            ExprKind::If { condition, consequent, alternative } => {
                self.conditional(condition, [consequent, alternative], span, Some(expected))
            }
            ExprKind::Refl(endpoint) => self.check_reflexivity(expr, endpoint, expected),
            ExprKind::Compose { left, right } => self.composition(left, right, Some(expected)),
            ExprKind::Tuple(components) => self.check_tuple(expr, components, expected),
            ExprKind::List(elements) => self.check_list(expr, elements, expected),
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
        if self.options.holes {
            self.describe_hole(ty, span);
        }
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
        let outer = std::mem::replace(&mut self.focus, span);
        let result = self.tick().and_then(|()| with_stack(|| rule(self)));
        self.focus = outer;
        result
    }
}
