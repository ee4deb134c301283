//! What the variables of a term in a message are called.

use std::borrow::Cow;

use geq_machine::{Index, TermId};

use super::Parameter;

/// The names of the variables around a term, and of those that it binds.
pub trait Names {
    /// The name of a free variable. No two have the same.
    fn variable(&self, index: Index) -> Cow<'_, str>;

    /// Whether a variable around the term has this name.
    fn has(&self, name: &str) -> bool;

    /// What the source calls the variable of a function, a function type or a `let`.
    fn binder(&self, _binder: TermId) -> Option<&str> {
        None
    }

    /// The parameters of a free variable that stands for a definition in its own body.
    fn parameters(&self, _index: Index) -> Option<&[Parameter]> {
        None
    }
}

/// This many variables, named as a result names its binders: `x0`, `x1`, ….
pub struct Numbered(pub u32);

impl Names for Numbered {
    fn variable(&self, Index(index): Index) -> Cow<'_, str> {
        match self.0.checked_sub(index + 1) {
            Some(depth) => format!("x{depth}").into(),
            None => "_".into(),
        }
    }

    fn has(&self, name: &str) -> bool {
        name.strip_prefix('x')
            .and_then(|depth| depth.parse().ok())
            .is_some_and(|depth: u32| depth < self.0)
    }
}

/// The first parameters of a declaration, by their own names.
pub(super) struct Declared<'a> {
    pub parameters: &'a [Parameter],
    /// It is asked only what binders are called.
    pub binders: &'a dyn Names,
}

impl Names for Declared<'_> {
    fn variable(&self, Index(index): Index) -> Cow<'_, str> {
        self.parameters.iter().rev().nth(index as usize).map_or("_", |it| &it.name).into()
    }

    fn has(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == name)
    }

    fn binder(&self, binder: TermId) -> Option<&str> {
        self.binders.binder(binder)
    }
}
