//! Constants: values that are shared by all the code that mentions them.

use crate::heap::{Kind, UnitId, Value};
use crate::term::{Float, Level};

#[derive(Clone, Copy, Debug)]
pub(crate) struct ConstantId(pub(crate) u32);

/// How the value of a constant is built when its code is linked.
pub(crate) enum Constant {
    Immediate(Value),
    Numeral(u64),
    Float(Float),
    FloatType,
    Universe(Level),
    /// A closure or a thunk of a unit that captures nothing.
    Suspended(UnitId),
    /// An object whose fields are earlier constants.
    Object {
        kind: Kind,
        id: u32,
        fields: Box<[ConstantId]>,
    },
}
