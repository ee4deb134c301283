//! Constructors: where their parameters come from, and their eta-expansion.

use geq_machine::{CtorId, DataId, Term, TermId};
use smallvec::SmallVec;

use super::application::Spine;
use super::cast::DataType;
use super::context::ANONYMOUS;
use super::{Elab, Elaborator, Typed};
use crate::report::{Form, Problem, brief};
use crate::syntax::{Span, with_stack};
use crate::value::{self, Env, Parts, Value};

/// A constructor as it is written, with its braces and arguments.
pub(super) struct Construction<'a> {
    pub data: DataId,
    /// Which of the data type's constructors it is.
    pub position: usize,
    /// Whether its level is written. If not, it takes that from the expected type too.
    pub has_level: bool,
    pub spine: Spine<'a>,
    pub span: Span,
}

impl<'a> Elaborator<'a> {
    // ElabCtor
    pub(super) fn construct(
        &mut self,
        call: &Construction<'a>,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        self.construct_with(call, 0, expected)
    }

    /// `call`, applied further to the innermost `added` variables.
    fn construct_with(
        &mut self,
        call: &Construction<'a>,
        added: usize,
        expected: Option<Value>,
    ) -> Elab<Typed> {
        let arguments = &call.spine.arguments;
        let (given, arity) = (arguments.len() + added, self.arity(call.data, call.position));
        if let Some(expected) = expected
            && given < arity
            && let Some(expanded) = self.eta_expand(call, added, expected)?
        {
            return Ok(expanded);
        }
        if given > arity || given < arity && expected.is_some() {
            let constructor = self.constructor_name(call.data, call.position);
            let includes_params = given == arity + self.signature()[call.data].params.len();
            let failed = self.fail(
                call.span,
                Problem::FieldCount { constructor, has: arity, given, includes_params },
            );
            self.salvage_spine(&call.spine);
            return Err(failed);
        }
        let ty = self.constructed_type(call, expected);
        let ty = ty.inspect_err(|_| self.salvage_all(arguments.iter().copied()))?;
        let ctor = self.signature()[ty.data].ctors[call.position];
        if given < arity {
            let function = self.as_function(ctor, &ty)?;
            return self.apply(function, call.span, arguments);
        }
        let (mut fields, mut env) =
            (SmallVec::<[TermId; 4]>::new(), self.values().env_of(&ty.params));
        for field in 0..arity {
            if let Some(&last) = fields.last() {
                env = self.extend_with(env, last)?;
            }
            let field_type = self.field_type(ctor, field, env)?;
            fields.push(match arguments.get(field) {
                Some(argument) => self.check(argument, field_type)?,
                None => {
                    let variable = self.variable(self.context.len() - (arity - field))?;
                    self.coerce(variable, field_type, call.span)?
                }
            });
        }
        let annotation = self.quote_head(ty.ty)?;
        Ok(Typed { term: self.terms().ctor(ctor, annotation, &fields), ty: ty.ty })
    }

    /// `call` checked as `fun x => call x`, if `expected` can hold a function.
    fn eta_expand(
        &mut self,
        call: &Construction<'a>,
        added: usize,
        expected: Value,
    ) -> Elab<Option<Typed>> {
        self.scoped(|this| {
            let Some(open) = this.open(ANONYMOUS, None, expected)? else { return Ok(None) };
            let codomain = open.codomain;
            let body = with_stack(|| this.construct_with(call, added + 1, Some(codomain)))?;
            let body = this.coerce(body, codomain, call.span)?;
            Ok(Some(Typed { term: this.finish(&open, body, call.span), ty: expected }))
        })
    }

    /// The data type that `call` builds: from its braces, or else from the expected type.
    fn constructed_type(
        &mut self,
        call: &Construction<'a>,
        expected: Option<Value>,
    ) -> Elab<DataType> {
        let &Construction { mut data, position, has_level, span, .. } = call;
        let takes = self.signature()[data].params.len();
        let is_generic = takes > 0 || self.world.templates.of_data(data).is_some();
        let mut wanted = None;
        if is_generic && let Some(expected) = expected {
            let head = self.head(expected)?;
            wanted = self.data_type(head, Some(data))?.filter(|wanted| {
                wanted.data == data
                    || !has_level && self.world.templates.are_akin(wanted.data, data)
            });
            data = wanted.as_ref().map_or(data, |wanted| wanted.data);
        }
        let problem = match (call.spine.params, wanted) {
            (Some(params), _) if params.len() == takes => {
                let params = self.check_params(data, params.iter())?;
                let params = params.into_iter().map(|it| self.value_of(it)).collect::<Elab<_>>()?;
                return Ok(self.data_at(data, params));
            }
            (Some(params), _) => {
                Problem::ParameterCount { data: self.data_name(data), takes, given: params.len() }
            }
            (None, Some(wanted)) => return Ok(wanted),
            (None, None) if takes == 0 => return Ok(self.data_at(data, Parts::new())),
            (None, None) => {
                let name = self.constructor_name(data, position);
                let form = Form::Constructor { name, data: self.data_name(data) };
                match expected {
                    Some(expected) => Problem::FormMismatch { form, expected: self.show(expected) },
                    None => Problem::NeedsType(form),
                }
            }
        };
        Err(self.fail(span, problem))
    }

    /// `ctor` as a function of its fields.
    fn as_function(&mut self, ctor: CtorId, ty: &DataType) -> Elab<Typed> {
        let fields = self.signature()[ctor].fields.clone();
        let variables = self.variables(ty.params.len() + fields.len());
        let (params, values) = variables.split_at(ty.params.len());
        let built = self.terms().data(ty.data, params);
        let applied = [self.terms().ctor(ctor, built, values), built];
        let ([term, ty], env) =
            (self.abstract_over(&fields, applied), self.values().env_of(&ty.params));
        let [function, ty] = [term, ty].map(|it| self.ask(|cx| value::eval(cx, it, env)));
        Ok(Typed { term: self.quote(function?)?, ty: ty? })
    }

    /// The type of a field, where `env` has the parameters and then the fields before it.
    pub(super) fn field_type(&mut self, ctor: CtorId, field: usize, env: Env) -> Elab<Value> {
        let declared = self.signature()[ctor].fields[field];
        match self.node(declared) {
            _ if self.terms().is_closed(declared) => self.value_of(declared),
            // A family makes a redex, as the `B first` of a pair does.
            Term::App { function, argument } => self.ask(|cx| {
                let [function, argument] = [function, argument].map(|it| value::eval(cx, it, env));
                value::apply(cx, function?, argument?)
            }),
            _ => self.ask(|cx| value::eval(cx, declared, env)),
        }
    }

    pub(super) fn arity(&self, data: DataId, position: usize) -> usize {
        self.signature()[self.signature()[data].ctors[position]].fields.len()
    }

    pub(super) fn constructor_name(&self, data: DataId, position: usize) -> String {
        brief(&self.signature()[self.signature()[data].ctors[position]].name)
    }
}
