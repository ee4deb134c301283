//! The global names that a file can see: its own, then those it imports, then the prelude's.

use std::rc::Rc;

use geq_machine::{DataId, DefId, Primitive, TermId};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::template::TemplateId;
use crate::syntax::Span;

/// What a global name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Global {
    Definition(DefId),
    Data(DataId),
    /// The constructor at this position in its data type.
    Constructor(DataId, usize),
    /// A template, or the constructor at some position in a template of a data type.
    Template {
        template: TemplateId,
        constructor: Option<usize>,
    },
    FloatType,
    Primitive(Primitive),
    /// A name whose declaration failed. That has been reported, so its uses are not.
    Broken,
}

impl Global {
    /// The constructor at `position` of this data type.
    pub fn constructor(self, position: usize) -> Global {
        match self {
            Global::Data(data) => Global::Constructor(data, position),
            Global::Template { template, .. } => {
                Global::Template { template, constructor: Some(position) }
            }
            _ => Global::Broken,
        }
    }

    /// Which of its data type's constructors it is, if it is one.
    pub fn position(self) -> Option<usize> {
        match self {
            Global::Constructor(_, position) => Some(position),
            Global::Template { constructor, .. } => constructor,
            _ => None,
        }
    }
}

/// A global name's meaning, and its history.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub global: Global,
    /// Where its file declares it.
    pub span: Span,
    /// It has a type, but it or something that it uses has `?` in the place of a part that failed.
    pub is_patched: bool,
}

/// The names that one file declares.
#[derive(Debug, Default)]
pub(crate) struct Module {
    pub(super) names: FxHashMap<SmolStr, Entry>,
    /// What the file calls the variable of a binder, since core terms have no names.
    pub(super) binder_names: FxHashMap<TermId, SmolStr>,
    /// Some of the file was never read, so it may declare more.
    pub(super) is_partial: bool,
}

impl Module {
    /// Where the file declares `name`.
    pub fn span_of(&self, name: &str) -> Option<Span> {
        self.names.get(name).map(|entry| entry.span)
    }
}

/// The global names at some point of a file.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    pub(super) own: Module,
    /// The prelude and then the imports. A later one shadows an earlier one.
    outer: Vec<Rc<Module>>,
    /// An import failed, so there is no telling whether an unknown name is a mistake.
    pub(super) is_incomplete: bool,
}

impl Scope {
    /// A scope that has the names of `module` and no others.
    pub(super) fn within(module: Rc<Module>) -> Self {
        Scope { outer: vec![module], ..Scope::default() }
    }

    /// What the file has declared so far.
    pub fn own(&self) -> &Module {
        &self.own
    }

    /// What importing the file brings in.
    pub fn into_module(self) -> Module {
        self.own
    }

    /// Records that the file may declare names that are not here.
    pub fn mark_partial(&mut self) {
        self.own.is_partial = true;
    }

    /// Every name that can be used, in no particular order and perhaps more than once.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.modules().flat_map(|module| module.names.keys()).map(AsRef::as_ref)
    }

    pub(super) fn import(&mut self, module: &Rc<Module>) {
        self.is_incomplete |= module.is_partial;
        self.outer.retain(|earlier| !Rc::ptr_eq(earlier, module));
        self.outer.push(Rc::clone(module));
    }

    pub(super) fn get(&self, name: &str) -> Option<Entry> {
        self.modules().find_map(|module| module.names.get(name)).copied()
    }

    pub(super) fn binder_name(&self, binder: TermId) -> Option<&SmolStr> {
        self.modules().find_map(|module| module.binder_names.get(&binder))
    }

    fn modules(&self) -> impl Iterator<Item = &Module> {
        std::iter::once(&self.own).chain(self.outer.iter().rev().map(AsRef::as_ref))
    }
}
