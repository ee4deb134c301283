//! How a declaration names its parameters or fields, and which of them a program leaves out.

use std::rc::Rc;

use smol_str::SmolStr;

/// Whether an argument is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plicity {
    Explicit,
    /// It was declared in braces.
    Implicit,
    /// The field that says what an index equals. Those of a constructor come last, and are called
    /// `#1`, `#2`, ….
    Hidden,
}

/// A parameter of a definition or a data type, or a field of a constructor.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// It is `_` if the declaration gives it none.
    pub name: SmolStr,
    pub plicity: Plicity,
}

/// Those of one declaration, in order. Any argument beyond them is explicit.
pub type Parameters = Rc<[Parameter]>;
