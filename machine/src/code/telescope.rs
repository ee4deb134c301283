//! The types of a data type's parameters and of a constructor's fields, for the rules to compute.

use std::rc::Rc;

use super::ConstantId;
use crate::heap::UnitId;
use crate::term::{CtorId, DataId, Index};

/// Whose types these are: the paper's `pars(C)` or `args(C, D)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Params(DataId),
    Fields(CtorId),
}

pub(crate) type Telescope = Rc<[Binding]>;

/// One type of a telescope, analysed once so that most need neither a thunk nor a lookup.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub(crate) shape: Shape,
    /// Whether it mentions an earlier binding of its own telescope.
    pub(crate) is_dependent: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// The constructor's own data type, at its own parameters.
    Recursive,
    Closed(ConstantId),
    Variable(Index),
    Computed(UnitId),
}
