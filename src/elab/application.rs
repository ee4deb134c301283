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
use crate::value::{self, Env, Value};

/// A term seen as `function {params} arguments`, where the function is no application.
pub(super) struct Spine<'a> {
    pub function: &'a Expr<'a>,
    pub params: Option<&'a [Expr<'a>]>,
    pub arguments: SmallVec<[&'a Expr<'a>; 4]>,
}

impl<'a> Spine<'a> {
    #[inline]
    pub fn of(mut expr: &'a Expr<'a>) -> Self {
        let mut arguments = SmallVec::new();
        while let ExprKind::Apply { function, arguments: last } = expr.kind {
            last.iter().rev().for_each(|argument| arguments.push(argument));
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
        expected: Option<Value>,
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
                let float = self.float_type()?;
                let (left, right) =
                    (self.check(arguments[0], float)?, self.check(arguments[1], float)?);
                let typed = self.primitive(op, left, right);
                return self.with_closed_type(typed);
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
        for (taken, argument) in arguments.iter().enumerate() {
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
            if let Head::Unknown(..) = head {
                let so_far = arguments[..taken].last().map_or(span, |last| span.to(last.span));
                term = self.constrain(Typed { term, ty }, head, function.ty, so_far)?;
            }
            let argument = self.check(argument, function.domain)?;
            term = self.intern(Term::App { function: term, argument });
            ty = self.instantiate(function.codomain, argument)?;
        }
        Ok(Typed { term, ty })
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
        let typed = match global {
            Global::Definition(id) => [self.intern(Term::Global(id)), self.signature()[id].ty],
            Global::FloatType => {
                [Term::FloatType, Term::Universe(Level(0))].map(|it| self.intern(it))
            }
            Global::Data(data) => {
                let params = self.signature()[data].params.clone();
                let variables = self.variables(params.len());
                let applied = self.data_of(data, &variables);
                self.abstract_over(&params, applied)
            }
            Global::Primitive(op) => {
                let (float, operands) = (self.intern(Term::FloatType), self.variables(2));
                let applied = self.primitive(op, operands[0], operands[1]);
                self.abstract_over(&[float, float], applied)
            }
            Global::Constructor(..) | Global::Template { .. } | Global::Broken => {
                return Err(self.fail(self.focus, Problem::Internal));
            }
        };
        self.with_closed_type(typed)
    }

    fn with_closed_type(&mut self, [term, ty]: [TermId; 2]) -> Elab<Typed> {
        Ok(Typed { term, ty: self.value_of(ty)? })
    }

    // ElabInd
    fn data(&mut self, data: DataId, arguments: &[&'a Expr<'a>]) -> Elab<Typed> {
        let params = self.check_params(data, arguments.iter().copied())?;
        let level = self.signature()[data].level;
        Ok(Typed { term: self.terms().data(data, &params), ty: self.values().universe(level) })
    }

    pub(super) fn check_params(
        &mut self,
        data: DataId,
        arguments: impl Iterator<Item = &'a Expr<'a>>,
    ) -> Elab<SmallVec<[TermId; 4]>> {
        let (mut params, mut env) = (SmallVec::new(), Env::EMPTY);
        for argument in arguments {
            if let Some(&last) = params.last() {
                env = self.extend_with(env, last)?;
            }
            let ty = self.signature()[data].params[params.len()];
            let ty = self.ask(|cx| value::eval(cx, ty, env))?;
            params.push(self.check(argument, ty)?);
        }
        Ok(params)
    }

    /// The term of `data` at these `params`, and that of its type.
    fn data_of(&mut self, data: DataId, params: &[TermId]) -> [TermId; 2] {
        [self.terms().data(data, params), self.intern(Term::Universe(self.signature()[data].level))]
    }

    fn primitive(&mut self, op: Primitive, left: TermId, right: TermId) -> [TermId; 2] {
        let ty = if op.is_comparison() {
            self.terms().data(DataId::BOOL, &[])
        } else {
            self.intern(Term::FloatType)
        };
        [self.intern(Term::Prim { op, left, right }), ty]
    }

    pub(super) fn float_type(&mut self) -> Elab<Value> {
        let ty = self.intern(Term::FloatType);
        self.value_of(ty)
    }

    /// The innermost `count` variables, outermost first.
    pub(super) fn variables(&mut self, count: usize) -> Vec<TermId> {
        (0..count as u32).rev().map(|index| self.terms().var(index)).collect()
    }

    /// The function from the telescope `domains` to a term that is under it, and its type.
    pub(super) fn abstract_over(&mut self, domains: &[TermId], typed: [TermId; 2]) -> [TermId; 2] {
        domains.iter().rfold(typed, |[body, codomain], &domain| {
            [Term::Lam { domain, body }, Term::Pi { domain, codomain }].map(|it| self.intern(it))
        })
    }
}
