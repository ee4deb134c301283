//! The names in a pattern: which constructor it is for, and which of its variables are suspect.

use geq_machine::{DataId, Signature};
use rustc_hash::FxHashMap;

use super::Elaborator;
use crate::report::Problem;
use crate::syntax::{Name, is_same_name};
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

impl Elaborator<'_> {
    /// A pattern names a constructor of the scrutinee's type, whether or not that is in scope.
    pub(super) fn position_of(&mut self, name: &str, data: DataId) -> Option<usize> {
        self.file.positions.find(&self.world.machine.program().signature, data, name)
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
