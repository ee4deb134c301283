//! The names in a pattern: which constructor it is for, and which of its variables are suspect.

use geq_machine::{CtorId, DataId, Signature};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arguments::{Call, first_implicit};
use super::context::ANONYMOUS;
use super::refinements::Alias;
use super::{Elab, Elaborator};
use crate::print::{Constant, Parameter, Plicity};
use crate::report::{MatchProblem, Problem, closest};
use crate::syntax::{Name, Pattern, PatternKind, is_same_name};
use crate::value::{Form, Value};

/// The constructors of a data type with no more than this many are searched, and not hashed.
const SEARCHED: usize = 16;

/// The positions of the constructors of wide data types, by name.
#[derive(Default)]
pub(super) struct Positions(FxHashMap<DataId, FxHashMap<Box<str>, usize>>);

impl Positions {
    fn find(&mut self, signature: &Signature, data: DataId, name: &str) -> Option<usize> {
        let mut names = signature[data].ctors.iter().map(|&ctor| &signature[ctor].name);
        if names.len() <= SEARCHED {
            return names.position(|other| is_same_name(other, name));
        }
        self.0.entry(data).or_insert_with(|| names.cloned().zip(0..).collect()).get(name).copied()
    }
}

impl<'a> Elaborator<'a> {
    /// A pattern names a constructor of the scrutinee's type, whether or not that is in scope.
    pub(super) fn position_of(&mut self, name: &str, data: DataId) -> Option<usize> {
        self.file.positions.find(&self.world.machine.program().signature, data, name)
    }

    /// One pattern for each field of `ctor`, which is written at `name` with these `fields`. Those that
    /// are implicit or hidden may have none.
    pub(super) fn fields_of_pattern(
        &mut self,
        ctor: CtorId,
        name: Name<'a>,
        fields: &'a [Pattern<'a>],
    ) -> Elab<SmallVec<[Option<&'a Pattern<'a>>; 4]>> {
        self.sight_constructor(name.span, ctor);
        let parameters = self.parameters_of(Constant::Constructor(ctor));
        let call = Call {
            callee: name.text,
            span: name.span,
            parameters: parameters.as_deref().unwrap_or(&[]),
        };
        let braced = |field: &'a Pattern<'a>| match field.kind {
            PatternKind::Braced { name, pattern } => Some((name, pattern)),
            _ => None,
        };
        let named = self.by_position(&call, fields.iter().filter_map(braced))?;
        let has = call.parameters.iter().filter(|it| it.plicity == Plicity::Explicit).count();
        let given = fields.len() - named.len();
        if has != given {
            let problem = Problem::FieldCount {
                constructor: name.text.into(),
                has,
                given,
                includes_params: false,
                implicit: first_implicit(call.parameters).filter(|_| given > has),
            };
            return Err(self.fail(name.span, problem));
        }
        let mut plain = fields.iter().filter(|&field| braced(field).is_none());
        let pattern = |(position, parameter): (usize, &Parameter)| match parameter.plicity {
            Plicity::Explicit => plain.next(),
            _ => named.get(&position).copied(),
        };
        Ok(call.parameters.iter().enumerate().map(pattern).collect())
    }

    pub(super) fn foreign_constructor(&mut self, name: &str, data: DataId) -> MatchProblem {
        let suggestion = self.similar_constructor(name, data);
        MatchProblem::ForeignConstructor {
            name: name.into(),
            data: self.data_name(data),
            suggestion,
        }
    }

    pub(super) fn similar_constructor(&mut self, name: &str, data: DataId) -> Option<String> {
        let suggests = self.may_suggest();
        let candidates =
            self.signature()[data].ctors.iter().map(|&ctor| &*self.signature()[ctor].name);
        suggests.then(|| closest(name, candidates)).flatten()
    }

    /// Gives the variable of a field that no pattern names something to be called in messages.
    pub(super) fn name_field(&mut self, variable: Value, field: &Parameter) {
        let name = match field.plicity {
            Plicity::Hidden => "proof".into(),
            _ if field.name == ANONYMOUS => "x".into(),
            _ => field.name.clone(),
        };
        let is_listed = field.plicity != Plicity::Hidden;
        self.context.refinements.set_alias(variable, Alias::Field { name, is_listed });
    }

    /// Warns if the last of `fields`, a variable of type `ty` that is about to be bound, reads as a
    /// test of its field. The others have been bound.
    pub(super) fn inspect_field(&mut self, fields: &[Name<'_>], ty: Value) {
        let named = fields.split_last().filter(|(last, _)| !last.is_wildcard());
        let Some((&Name { text, span }, earlier)) = named else { return };
        let first_field = self.context.len() - earlier.len();
        let problem = match self.context.find(text).and_then(|it| it.checked_sub(first_field)) {
            Some(twin) => Problem::RepeatedField {
                name: text.into(),
                first: self.absolute(earlier[twin].span),
            },
            None if self.names_constructor(text, ty) => {
                Problem::FieldLikeConstructor { name: text.into() }
            }
            None => return,
        };
        self.warn(span, problem);
    }

    /// Whether `name` is that of a constructor in scope, or of one that a pattern for `ty` could name.
    fn names_constructor(&mut self, name: &str, ty: Value) -> bool {
        self.position_in_scope(name).is_some()
            || matches!(self.values().form(ty), Form::Data { data, .. } if self.position_of(name, data).is_some())
    }
}
