//! Constants: values that are shared by all the code that mentions them.

use num_bigint::BigUint;

use crate::heap::{Kind, UnitId};
use crate::term::{Float, Level};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ConstantId(pub(crate) u32);

/// How the value of a constant is built when its code is linked.
pub(crate) enum Constant {
    Numeral(BigUint),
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
