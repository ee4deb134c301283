//! Constructors, and the types of their fields and of a data type's parameters.

use super::suspend::close;
use super::{Context, Need};
use crate::code::{Binding, Owner, Shape, Telescope};
use crate::compile;
use crate::heap::{Form, Value, Values};
use crate::limits::Stop;
use crate::term::{CtorId, Index};

/// The fields of the constructor `object`, without its type.
#[inline]
pub(super) fn constructor_fields<'c>(cx: &'c Context, object: Value, ctor: CtorId) -> &'c [Value] {
    &cx.fields(object)[..cx.signature()[ctor].fields.len()]
}

/// A constructor of the data type `ty`.
pub(super) fn construct(cx: &mut Context, ctor: CtorId, ty: Value, fields: &[Value]) -> Value {
    if cx.code().mode().constructor_size(cx.signature(), ctor) == fields.len() {
        return cx.alloc(Form::Constructor(ctor, fields));
    }
    let annotated: Values = fields.iter().copied().chain([ty]).collect();
    cx.alloc(Form::Constructor(ctor, &annotated))
}

pub(super) fn telescope(cx: &mut Context, owner: Owner) -> Result<Telescope, Stop> {
    match cx.code().find_telescope(owner) {
        Some(telescope) => Ok(telescope),
        None => cx.compile(|compiler| compile::telescope(compiler, owner)),
    }
}

/// The type of `binding` in the data type `ty`, given the values of all that it is under.
pub(super) fn binding_type(
    cx: &mut Context,
    binding: Binding,
    ty: Value,
    scope: &[Value],
) -> Result<Value, Need> {
    let lookup = |Index(index)| scope.iter().rev().nth(index as usize).copied();
    match binding.shape {
        Shape::Recursive => Ok(ty),
        Shape::Closed(constant) => Ok(cx.constant(constant)),
        Shape::Variable(index) => lookup(index).ok_or(Need::IllTyped),
        Shape::Computed(unit) => Ok(close(cx, unit, |_, index| lookup(index))?),
    }
}
