//! Names, and their application to arguments.

use geq_machine::{DataId, Level, Primitive, Term, TermId};
use smallvec::SmallVec;

use super::cast::Head;
use super::constructor::Construction;
use super::context::{Binding, Position};
use super::name::Resolved;
use super::scope::Global;
use super::world::function_of;
use super::{Elab, Elaborator, Typed};
use crate::report::{Form, Problem, Shape};
use crate::syntax::{Arithmetic, Expr, ExprKind, Span};

/// A term seen as `function {params} arguments`, where the function is no application.
pub(super) struct Spine<'a> {
    pub function: &'a Expr<'a>,
    pub params: Option<&'a [Expr<'a>]>,
    pub arguments: SmallVec<[&'a Expr<'a>; 4]>,
}

impl<'a> Spine<'a> {
    pub fn of(mut expr: &'a Expr<'a>) -> Self {
        let mut arguments = SmallVec::new();
        while let ExprKind::Apply { function, arguments: last } = expr.kind {
            arguments.extend(last.iter().rev());
            expr = function;
        }
        arguments.reverse();
        match expr.kind {
            ExprKind::Instantiate { constructor, params } => {
                Spine { function: constructor, params: Some(params), arguments }
            }
            _ => Spine { function: expr, params: None, arguments },
        }
    }
}

impl<'a> Elaborator<'a> {
    /// A name or an application. Only a constructor has any use for the expected type.
    pub(super) fn application(
        &mut self,
        expr: &'a Expr<'a>,
        expected: Option<TermId>,
    ) -> Elab<Typed> {
        let spine = Spine::of(expr);
        let Spine { function, ref arguments, .. } = spine;
        let ExprKind::Name { name, level } = function.kind else {
            let callee = self.infer(function).inspect_err(|_| self.salvage_spine(&spine))?;
            return self.apply(callee, function.span, arguments);
        };
        let resolved = self.resolve(name, level, function.span);
        let callee = match resolved.inspect_err(|_| self.salvage_spine(&spine))? {
            Resolved::Global(Global::Constructor(data, position)) => {
                let has_level = level.is_some();
                let construction =
                    Construction { data, position, has_level, spine, span: expr.span };
                return self.construct(&construction, expected);
            }
            _ if spine.params.is_some() => {
                Err(self.fail(function.span, Problem::NotAConstructor { name: name.into() }))
            }
            Resolved::Global(Global::Data(data))
                if arguments.len() == self.signature()[data].params.len() =>
            {
                return self.data(data, arguments);
            }
            Resolved::Global(Global::Primitive(op)) if arguments.len() == 2 => {
                let float = self.intern(Term::FloatType);
                let (left, right) =
                    (self.check(arguments[0], float)?, self.check(arguments[1], float)?);
                return Ok(self.primitive(op, left, right));
            }
            Resolved::Global(global) => self.global(global),
            Resolved::Local(position) => self.local(position, function.span),
        };
        let callee = callee.inspect_err(|_| self.salvage_spine(&spine))?;
        self.apply(callee, function.span, arguments)
    }

    // ElabApp
    pub(super) fn apply(
        &mut self,
        callee: Typed,
        span: Span,
        arguments: &[&'a Expr<'a>],
    ) -> Elab<Typed> {
        let Typed { mut term, mut ty } = callee;
        // `ty` is under a binder for each of these. Putting them in one at a time is quadratic.
        let mut pending = SmallVec::<[TermId; 8]>::new();
        for (taken, argument) in arguments.iter().enumerate() {
            if !matches!(self.node(ty), Term::Pi { .. }) {
                ty = self.substitute(ty, &std::mem::take(&mut pending))?;
            }
            let head = self.head(ty)?;
            let Some(function) = self.function_type(head) else {
                let failed = if taken == 0 {
                    self.wrong_shape(Shape::Function, ty, span)
                } else {
                    let function = self.show(callee.ty);
                    self.fail(argument.span, Problem::TooManyArguments { function, takes: taken })
                };
                self.salvage_all(arguments[taken..].iter().copied());
                return Err(failed);
            };
            if let Head::Unknown(_) = head {
                let so_far = arguments[..taken].last().map_or(span, |last| span.to(last.span));
                term = self.constrain(Typed { term, ty }, head, function.ty, so_far);
            }
            let domain = self.substitute(function.domain, &pending)?;
            let argument = self.check(argument, domain)?;
            term = self.intern(Term::App { function: term, argument });
            pending.push(argument);
            ty = function.codomain;
        }
        if pending.is_empty() {
            return Ok(Typed { term, ty });
        }
        let result = self.substitute(ty, &pending)?;
        self.carry_binder_names(ty, result);
        Ok(Typed { term, ty: result })
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
    ) -> Elab<Typed> {
        let function = self.global(self.world.in_prelude(function_of(operator)))?;
        self.apply(function, left.span, &[left, right])
    }

    fn local(&mut self, position: Position, span: Span) -> Elab<Typed> {
        let local = self.context[position];
        if let Binding::Premature = local.binding {
            return Err(self.fail(span, Problem::NeedsType(Form::Recursor(local.name.into()))));
        }
        self.variable(position)
    }

    /// A global as a term. A data type or primitive is eta-expanded.
    fn global(&mut self, global: Global) -> Elab<Typed> {
        match global {
            Global::Definition(id) => {
                Ok(Typed { term: self.intern(Term::Global(id)), ty: self.signature()[id].ty })
            }
            Global::FloatType => {
                let ty = self.universe(Level(0));
                Ok(Typed { term: self.intern(Term::FloatType), ty })
            }
            Global::Data(data) => {
                let params = self.signature()[data].params.clone();
                let variables = self.variables(params.len());
                let applied = self.data_of(data, &variables);
                Ok(self.abstract_over(&params, applied))
            }
            Global::Primitive(op) => {
                let (float, operands) = (self.intern(Term::FloatType), self.variables(2));
                let applied = self.primitive(op, operands[0], operands[1]);
                Ok(self.abstract_over(&[float, float], applied))
            }
            Global::Constructor(..) | Global::Template { .. } | Global::Broken => {
                Err(self.fail(self.focus, Problem::Internal))
            }
        }
    }

    // ElabInd
    fn data(&mut self, data: DataId, arguments: &[&'a Expr<'a>]) -> Elab<Typed> {
        let params = self.check_params(data, arguments.iter().copied())?;
        Ok(self.data_of(data, &params))
    }

    pub(super) fn check_params(
        &mut self,
        data: DataId,
        arguments: impl Iterator<Item = &'a Expr<'a>>,
    ) -> Elab<Vec<TermId>> {
        let mut params = Vec::new();
        for argument in arguments {
            let ty = self.signature()[data].params[params.len()];
            let ty = self.substitute(ty, &params)?;
            params.push(self.check(argument, ty)?);
        }
        Ok(params)
    }

    fn data_of(&mut self, data: DataId, params: &[TermId]) -> Typed {
        Typed {
            term: self.terms().data(data, params),
            ty: self.universe(self.signature()[data].level),
        }
    }

    fn primitive(&mut self, op: Primitive, left: TermId, right: TermId) -> Typed {
        let ty = if op.is_comparison() {
            self.terms().data(DataId::BOOL, &[])
        } else {
            self.intern(Term::FloatType)
        };
        Typed { term: self.intern(Term::Prim { op, left, right }), ty }
    }

    /// The innermost `count` variables, outermost first.
    pub(super) fn variables(&mut self, count: usize) -> Vec<TermId> {
        (0..count as u32).rev().map(|index| self.terms().var(index)).collect()
    }

    /// The function from the telescope `domains` to `body`, which is under that telescope.
    pub(super) fn abstract_over(&mut self, domains: &[TermId], body: Typed) -> Typed {
        domains.iter().rev().fold(body, |body, &domain| Typed {
            term: self.intern(Term::Lam { domain, body: body.term }),
            ty: self.intern(Term::Pi { domain, codomain: body.ty }),
        })
    }
}
