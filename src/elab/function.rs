//! The forms that bind variables: function types, `fun` and `let`.

use geq_machine::{Consistency, Index, Level, Term, TermId};

use super::cast::{FunctionType, Head};
use super::context::{Binding, Position};
use super::{Elab, Elaborator, Failed, Typed};
use crate::report::{Form, Problem};
use crate::syntax::{Binders, Expr, ExprKind, Let, Name, Span};

/// A `fun` whose variable is bound, and whose body is still to come.
pub(super) struct OpenFunction {
    position: Position,
    /// Its own type.
    pub function: FunctionType,
    /// The type that it is checked against, if that needs a cast.
    target: Option<TermId>,
}

impl<'a> Elaborator<'a> {
    // ElabFun
    pub(super) fn pi(&mut self, binders: &'a [Binders<'a>], codomain: &'a Expr<'a>) -> Elab<Typed> {
        let start = self.context.len();
        self.scoped(|this| {
            let domains_level = this.bind_telescope(binders);
            let (codomain, level) = this.infer_type(codomain)?;
            let level = Level(domains_level.ok_or(Failed)?).max(level);
            Ok(Typed { term: this.close_pi(start, codomain), ty: this.universe(level) })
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
            return Err(self.fail(span, Problem::NeedsType(Form::Parameter(text.into()))));
        }
        let start = self.context.len();
        self.scoped(|this| {
            let domains_level = this.bind_telescope(binders);
            let body = this.infer(body)?;
            domains_level.ok_or(Failed)?;
            Ok(Typed {
                term: this.close_function(start, body.term),
                ty: this.close_pi(start, body.ty),
            })
        })
    }

    /// Checks `fun binders => body`, one variable at a time.
    pub(super) fn check_function(
        &mut self,
        whole: &'a Expr<'a>,
        binders: &'a [Binders<'a>],
        body: &'a Expr<'a>,
        expected: TermId,
    ) -> Elab<Typed> {
        let head = self.head(expected)?;
        if self.function_type(head).is_none() {
            return self.misfit(whole, Form::Function, expected);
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
        expected: TermId,
        open: &mut Vec<OpenFunction>,
    ) -> Elab<()> {
        let annotation = group.ty.map(|ty| Ok((self.infer_type(ty)?.0, ty.span))).transpose()?;
        for (earlier, name) in (0..).zip(group.names) {
            let expected = innermost(open, expected);
            let annotation =
                annotation.map(|(ty, span)| Ok((self.shift(ty, earlier)?, span))).transpose()?;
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
        annotation: Option<(TermId, Span)>,
        expected: TermId,
    ) -> Elab<Option<OpenFunction>> {
        let head = self.head(expected)?;
        let Some(wanted) = self.function_type(head) else { return Ok(None) };
        let function = match annotation {
            Some((domain, span)) => self.with_domain(wanted, domain, span)?,
            None => wanted,
        };
        let is_exact = matches!(head, Head::Known(ty) if ty == function.ty);
        let position = self.context.len();
        self.bind(name, Binding::Bound { ty: function.domain });
        Ok(Some(OpenFunction { position, function, target: (!is_exact).then_some(expected) }))
    }

    /// The type of a `fun` that is to be a `wanted`, but whose variable is annotated with `domain`.
    fn with_domain(
        &mut self,
        wanted: FunctionType,
        domain: TermId,
        span: Span,
    ) -> Elab<FunctionType> {
        match self.consistency(domain, wanted.domain)? {
            Consistency::Convertible => Ok(FunctionType { domain, ..wanted }),
            Consistency::Inconsistent => {
                let [expected, found] = self.show_apart([wanted.domain, domain]);
                Err(self.fail(span, Problem::DomainMismatch { expected, found }))
            }
            Consistency::Consistent => {
                let (from, to) = (self.shift(domain, 1)?, self.shift(wanted.domain, 1)?);
                let variable = Typed { term: self.terms().var(0), ty: from };
                let argument = self.cast(variable, to, span).term;
                let codomain = self.metered(|terms| {
                    terms.substitute(wanted.codomain, |terms, Index(index)| {
                        Ok(if index == 0 { argument } else { terms.var(index) })
                    })
                })?;
                Ok(FunctionType {
                    ty: self.intern(Term::Pi { domain, codomain }),
                    domain,
                    codomain,
                })
            }
        }
    }

    /// Puts `body` in the `fun`, and gives that the type it was checked against.
    pub(super) fn finish(&mut self, open: &OpenFunction, body: TermId, span: Span) -> TermId {
        let term = self.intern(Term::Lam { domain: open.function.domain, body });
        self.name_binder(term, body, self.context[open.position].name);
        match open.target {
            Some(target) => self.cast(Typed { term, ty: open.function.ty }, target, span).term,
            None => term,
        }
    }

    /// A run of `let`s, taken all at once so that the expected type is shifted only once.
    pub(super) fn definitions(
        &mut self,
        mut expr: &'a Expr<'a>,
        expected: Option<TermId>,
    ) -> Elab<Typed> {
        self.scoped(|this| {
            let mut values = Vec::new();
            while let ExprKind::Let(definition) = expr.kind {
                values.push(this.bind_let(definition));
                expr = definition.body;
            }
            let inner = expected.map(|ty| this.shift(ty, values.len() as u32)).transpose()?;
            let Typed { mut term, mut ty } = this.elaborate(expr, inner)?;
            for value in values.into_iter().rev() {
                let value = value?;
                term = this.intern(Term::Let { ty: value.ty, value: value.term, body: term });
                if expected.is_none() {
                    ty = this.outside_let(ty, value)?;
                }
            }
            Ok(Typed { term, ty: expected.unwrap_or(ty) })
        })
    }

    /// Binds the variable of a `let`, and gives its value.
    pub(super) fn bind_let(&mut self, definition: &'a Let<'a>) -> Elab<Typed> {
        let value = self.annotated(definition.value, definition.ty);
        let binding = |Typed { term, ty }| Binding::Let { ty, value: term };
        self.bind(definition.name.text, value.map_or(Binding::Unusable, binding));
        value
    }

    /// The type `ty`, which is under a `let` of `value`, as seen from outside that `let`.
    fn outside_let(&mut self, ty: TermId, value: Typed) -> Elab<TermId> {
        // Keeping the `let` keeps its sharing. Once one is kept the rest are, in constant time each.
        if matches!(self.node(ty), Term::Let { .. })
            || self.metered(|terms| terms.mentions(ty, Index(0)))?
        {
            Ok(self.intern(Term::Let { ty: value.ty, value: value.term, body: ty }))
        } else {
            self.substitute(ty, &[value.term])
        }
    }
}

/// The type that is expected under all of the `open` functions.
fn innermost(open: &[OpenFunction], outermost: TermId) -> TermId {
    open.last().map_or(outermost, |open| open.function.codomain)
}
