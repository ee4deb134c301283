//! Names, and their application to arguments.

use geq_machine::{DataId, Level, Primitive, Term, TermId};
use smallvec::SmallVec;

use super::arguments::{Argument, Call, first_implicit};
use super::cast::{FunctionType, Head};
use super::constructor::Construction;
use super::context::{ANONYMOUS, Binding, Position};
use super::name::Resolved;
use super::scope::Global;
use super::world::{APPEND, function_of};
use super::{Elab, Elaborator, Typed};
use crate::print::Constant;
use crate::report::{Form, ImplicitProblem, Problem, Shape, brief};
use crate::syntax::{Arithmetic, Expr, ExprKind, Operator, Span, with_stack};
use crate::value::{self, Env, Value};

/// A term seen as `function arguments`, where the function is no application.
pub(super) struct Spine<'a> {
    pub function: &'a Expr<'a>,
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
        Spine { function: expr, arguments }
    }
}

impl<'a> Elaborator<'a> {
    /// A name or an application. The expected type gives a constructor its type, and solves implicit arguments.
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
        let resolved = resolved.inspect_err(|_| self.salvage_spine(&spine))?;
        let parameters = match resolved {
            Resolved::Global(Global::Constructor(data, position)) => {
                let construction =
                    Construction::new((data, position), level.is_some(), spine, expr.span);
                return self.construct(&construction, expected);
            }
            Resolved::Global(Global::Definition(id)) => {
                self.parameters_of(Constant::Definition(id))
            }
            Resolved::Global(Global::Data(data)) => self.parameters_of(Constant::Data(data)),
            Resolved::Local(position) => self.declaring.parameters_at(position).cloned(),
            Resolved::Global(_) => None,
        };
        let call = Call {
            callee: name,
            span: function.span,
            parameters: parameters.as_deref().unwrap_or(&[]),
        };
        let arranged =
            self.arrange(&call, arguments).inspect_err(|_| self.salvage_spine(&spine))?;
        let is_whole = |arity| {
            arranged.len() == arity && !arranged.iter().any(|it| matches!(it, Argument::Missing))
        };
        let callee = match resolved {
            Resolved::Global(Global::Data(data))
                if is_whole(self.signature()[data].params.len()) =>
            {
                return self
                    .data(data, &call, &arranged)
                    .and_then(|it| self.marked(it, name, expr.span));
            }
            Resolved::Global(Global::Primitive(op)) if is_whole(2) => {
                let float = self.float_type()?;
                let (left, right) =
                    (self.check(arguments[0], float)?, self.check(arguments[1], float)?);
                let typed = self.primitive(op, left, right);
                return self.with_closed_type(typed);
            }
            Resolved::Global(global) => self.global(global),
            Resolved::Local(position) => {
                self.local(position, function.span).and_then(|it| self.marked(it, name, expr.span))
            }
        };
        let callee = callee.inspect_err(|_| self.salvage_spine(&spine))?;
        self.apply_from(callee, &call, &arranged, (0, callee), expected)
    }

    /// `callee`, which is at `span` and has no implicit parameters, applied to `arguments`.
    fn apply(&mut self, callee: Typed, span: Span, arguments: &[&'a Expr<'a>]) -> Elab<Typed> {
        let arguments: SmallVec<[_; 4]> =
            arguments.iter().map(|&it| Argument::Written(it)).collect();
        self.apply_from(
            callee,
            &Call { callee: "", span, parameters: &[] },
            &arguments,
            (0, callee),
            None,
        )
    }

    /// `callee` applied to `arguments`. Applied to those before the `first`, it is `so_far`.
    // ElabApp
    pub(super) fn apply_from(
        &mut self,
        callee: Typed,
        call: &Call<'_>,
        arguments: &[Argument<'a>],
        (first, so_far): (usize, Typed),
        mut expected: Option<Value>,
    ) -> Elab<Typed> {
        let written =
            |it: &Argument<'a>| if let &Argument::Written(expr) = it { Some(expr) } else { None };
        let end = arguments
            .iter()
            .rposition(|it| !matches!(it, Argument::Missing))
            .map_or(0, |last| last + 1);
        let (Typed { mut term, mut ty }, mut span) = (so_far, call.span);
        // Before this argument, the type of the result is known not to be had yet.
        let mut next_look = first;
        let findings = self.file.output.findings.len();
        for (taken, &argument) in arguments.iter().enumerate().take(end).skip(first) {
            if let (Some(wanted), Argument::Written(_)) = (expected, argument)
                && taken >= next_look
                && self.is_open(ty)?
            {
                match self.result_type(ty, &arguments[taken..end])? {
                    Ok(result) => {
                        self.anticipate([wanted, result])?;
                        expected = None;
                    }
                    Err(needed) => next_look = taken + needed,
                }
            }
            let head = self.head_now(ty)?;
            let Some(function) = self.function_type(head)? else {
                let takes = arguments[..taken].iter().filter_map(written).count();
                let failed = match written(&argument) {
                    Some(extra)
                        if takes > 0 && call.parameters.iter().any(|it| !it.is_explicit()) =>
                    {
                        // The first may be meant for an implicit parameter, and then none is in its place.
                        let given = Vec::from_iter(arguments[..taken].iter().filter_map(written));
                        self.retract_mismatches(findings, &given);
                        let (callee, implicit) =
                            (brief(call.callee), first_implicit(call.parameters));
                        self.fail(
                            extra.span,
                            ImplicitProblem::TooManyExplicit { callee, takes, implicit },
                        )
                    }
                    Some(extra) if takes > 0 => {
                        let function = self.show(callee.ty);
                        self.fail(extra.span, Problem::TooManyArguments { function, takes })
                    }
                    _ => self.wrong_shape(Shape::Function, ty, call.span),
                };
                self.salvage_all(arguments[taken..].iter().filter_map(written));
                return Err(failed);
            };
            term = self.constrain(Typed { term, ty }, head, function.ty, span)?;
            if let Argument::Missing = argument {
                return self.eta(term, function, |this, applied| {
                    this.apply_from(callee, call, arguments, (taken + 1, applied), None)
                });
            }
            span = written(&argument).map_or(span, |last| call.span.to(last.span));
            let argument = self.supply(call, (taken, argument), function.domain)?;
            term = self.intern(Term::App { function: term, argument });
            ty = self.instantiate(function.codomain, argument)?;
        }
        Ok(Typed { term, ty })
    }

    /// The type that a function of the type `ty` gives for any such `arguments`, or else how many of them
    /// it takes at least to know that.
    fn result_type(
        &mut self,
        mut ty: Value,
        arguments: &[Argument<'_>],
    ) -> Elab<Result<Value, usize>> {
        for (taken, argument) in arguments.iter().enumerate() {
            let function = match (self.head(ty)?, argument) {
                (_, Argument::Missing) | (Head::Unknown(..) | Head::Open, _) => None,
                (head, _) => self.function_type(head)?,
            };
            let Some(codomain) = function.and_then(|it| self.file.values.constant(it.codomain))
            else {
                return Ok(Err(taken + 1));
            };
            ty = codomain;
        }
        Ok(Ok(ty))
    }

    /// `fun x => function x …`, for the sake of an implicit parameter that comes after `x`.
    fn eta(
        &mut self,
        function: TermId,
        ty: FunctionType,
        rest: impl FnOnce(&mut Self, Typed) -> Elab<Typed>,
    ) -> Elab<Typed> {
        let start = self.context.len();
        let (term, ty) = self.scoped(|this| {
            this.bind(ANONYMOUS, Binding::Bound { ty: ty.domain });
            let (function, argument) =
                (this.metered(|terms| terms.shift(function, 1))?, this.terms().var(0));
            let term = this.intern(Term::App { function, argument });
            let applied = Typed { term, ty: this.instantiate(ty.codomain, argument)? };
            let body = with_stack(|| rest(this, applied))?;
            let codomain = this.quote(body.ty)?;
            Ok((this.close_function(start, body.term)?, this.close_pi(start, codomain)?))
        })?;
        Ok(Typed { term, ty: self.value_of(ty)? })
    }

    pub(super) fn operation(
        &mut self,
        operator: Operator,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        self.is_novel = true;
        let (global, operands) = match operator {
            Operator::And => (self.world.in_prelude("and"), [left, right]),
            Operator::Or => (self.world.in_prelude("or"), [left, right]),
            Operator::Gt => (self.world.in_prelude(function_of(Arithmetic::Lt)), [right, left]),
            Operator::Ge => (self.world.in_prelude(function_of(Arithmetic::Le)), [right, left]),
            Operator::Append => (self.world.append(), [left, right]),
        };
        let Global::Definition(id) = global else {
            return Err(self.fail(self.focus, Problem::Internal));
        };
        let (callee, parameters) =
            (self.global(global)?, self.parameters_of(Constant::Definition(id)));
        let call = Call {
            callee: APPEND,
            span: self.focus,
            parameters: parameters.as_deref().unwrap_or(&[]),
        };
        let arranged = self.arrange(&call, &operands)?;
        self.apply_from(callee, &call, &arranged, (0, callee), expected)
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
    ) -> Elab<Typed> {
        if let (Arithmetic::Sub, ExprKind::Float(number)) = (operator, right.kind) {
            return Err(self.fail(self.focus, Problem::SubtractedFloat(number)));
        }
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
    fn data(&mut self, data: DataId, call: &Call<'_>, arguments: &[Argument<'a>]) -> Elab<Typed> {
        let params = self.check_params(data, call, arguments.iter().copied())?;
        let level = self.signature()[data].level;
        Ok(Typed { term: self.terms().data(data, &params), ty: self.values().universe(level) })
    }

    pub(super) fn check_params(
        &mut self,
        data: DataId,
        call: &Call<'_>,
        arguments: impl Iterator<Item = Argument<'a>>,
    ) -> Elab<SmallVec<[TermId; 4]>> {
        let (mut params, mut env) = (SmallVec::new(), Env::EMPTY);
        for argument in arguments {
            if let Some(&last) = params.last() {
                env = self.extend_with(env, last)?;
            }
            let ty = self.signature()[data].params[params.len()];
            let ty = self.ask(|cx| value::eval(cx, ty, env))?;
            params.push(self.supply(call, (params.len(), argument), ty)?);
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
