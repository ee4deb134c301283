//! The global names that a file can see: its own, then those it imports, then the prelude's.

use std::collections::VecDeque;
use std::rc::Rc;

use geq_machine::{DataId, DefId, Primitive, TermId};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::names::Names;
use super::template::TemplateId;
use crate::report::Source;
use crate::syntax::{Name, Span, with_stack};

/// What a global name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// When its file declared it.
    pub epoch: Epoch,
}

/// The names that one file declares.
#[derive(Debug, Default)]
pub(crate) struct Module {
    /// The text that the spans of its names are in.
    pub(super) source: Option<Rc<Source>>,
    pub(super) names: Names,
    /// What the file calls the variable of a binder, since core terms have no names.
    binder_names: FxHashMap<TermId, SmolStr>,
    /// Some of the file was never read, so it may declare more.
    pub(super) is_partial: bool,
    /// What the file imports, in order, and when. Its terms may mention what those declare.
    imports: Imports,
}

#[derive(Debug, Default)]
struct Imports(Vec<(Epoch, Rc<Module>)>);

impl Imports {
    /// Those up to `epoch`, the latest first.
    fn until(&self, epoch: Epoch) -> impl Iterator<Item = &Module> {
        let count = self.0.partition_point(|&(then, _)| then <= epoch);
        self.0[..count].iter().rev().map(|(_, module)| &**module)
    }
}

/// A chain of imports may be longer than the stack is deep.
impl Drop for Imports {
    fn drop(&mut self) {
        with_stack(|| self.0.clear());
    }
}

/// A point in the history of a scope: how many names and imports it had been given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Epoch(u32);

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
    /// What each name meant before the REPL defined it again, oldest first.
    replaced: FxHashMap<SmolStr, Vec<Entry>>,
    epoch: Epoch,
    /// All that has been done to it, if it is to be [replayed](Self::replay).
    journal: Option<Vec<Change>>,
}

/// One thing that a command does to a scope.
#[derive(Clone, Debug)]
enum Change {
    Declare { name: SmolStr, span: Span, global: Global, is_patched: bool },
    Import(Rc<Module>),
    NameBinder(TermId, SmolStr),
    MarkIncomplete,
}

impl Scope {
    /// A scope that has the names of `module` and no others.
    pub(super) fn within(module: Rc<Module>) -> Self {
        let own = Module {
            imports: Imports(vec![(Epoch::default(), Rc::clone(&module))]),
            ..Module::default()
        };
        Scope { own, outer: vec![module], ..Scope::default() }
    }

    /// The same, and from now on it keeps a journal of its changes.
    pub(super) fn with_journal(self) -> Self {
        Scope { journal: Some(Vec::new()), ..self }
    }

    /// How many changes its journal has.
    pub(super) fn changes(&self) -> usize {
        self.journal.as_ref().map_or(0, Vec::len)
    }

    /// Makes the first so many `changes` of `original` again.
    pub(super) fn replay(&mut self, original: &Scope, changes: usize) {
        for change in original.journal.iter().flatten().take(changes) {
            match *change {
                Change::Declare { ref name, span, global, is_patched } => {
                    self.declare(Name { text: name, span }, global, is_patched, false);
                }
                Change::Import(ref module) => self.import(module),
                Change::NameBinder(binder, ref name) => self.name_binder(binder, name.clone()),
                Change::MarkIncomplete => self.mark_incomplete(),
            }
        }
    }

    #[inline]
    fn note(&mut self, change: impl FnOnce() -> Change) {
        if let Some(journal) = &mut self.journal {
            journal.push(change());
        }
    }

    /// Records that an import has failed.
    pub(super) fn mark_incomplete(&mut self) {
        self.note(|| Change::MarkIncomplete);
        self.is_incomplete = true;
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
        self.modules().flat_map(|module| module.names.keys())
    }

    pub(super) fn import(&mut self, module: &Rc<Module>) {
        self.note(|| Change::Import(Rc::clone(module)));
        self.is_incomplete |= module.is_partial;
        self.outer.retain(|earlier| !Rc::ptr_eq(earlier, module));
        self.outer.push(Rc::clone(module));
        self.epoch.0 += 1;
        self.own.imports.0.push((self.epoch, Rc::clone(module)));
    }

    /// The present point in its history.
    pub fn epoch(&self) -> Epoch {
        self.epoch
    }

    /// Gives `name` a meaning, in the place of any that the file has given it. Unless it
    /// `may_replace` that, there is no telling which of the two a later use means.
    pub(super) fn declare(
        &mut self,
        name: Name<'_>,
        global: Global,
        is_patched: bool,
        may_replace: bool,
    ) {
        self.note(|| Change::Declare {
            name: name.text.into(),
            span: name.span,
            global,
            is_patched,
        });
        self.epoch.0 += 1;
        let entry = Entry { global, span: name.span, is_patched, epoch: self.epoch };
        match self.own.names.insert(name.text, entry) {
            None => {}
            Some(earlier) if may_replace => {
                self.replaced.entry(name.text.into()).or_default().push(earlier);
            }
            Some(earlier) => {
                self.own.names.insert(name.text, Entry { global: Global::Broken, ..earlier });
            }
        }
    }

    /// All that had this `name` at `epoch`, each before those that it hides: the file's own, then
    /// what it imports, and last what only its imports do.
    pub(super) fn meanings(&self, name: &str, epoch: Epoch) -> impl Iterator<Item = Global> {
        let earlier = self.replaced.get(name).into_iter().flatten().rev().copied();
        let own = self.own.names.get(name).into_iter().chain(earlier);
        let imported = self.reached(epoch).filter_map(move |module| module.names.get(name));
        own.filter(move |entry| entry.epoch <= epoch).chain(imported).map(|entry| entry.global)
    }

    /// What the file had imported at `epoch`, and then what those import in turn.
    pub(super) fn reached(&self, epoch: Epoch) -> impl Iterator<Item = &Module> {
        let mut pending: VecDeque<_> = self.own.imports.until(epoch).collect();
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let module = std::iter::from_fn(|| pending.pop_front())
                .find(|&module| seen.insert(std::ptr::from_ref(module)))?;
            pending.extend(module.imports.until(Epoch(u32::MAX)));
            Some(module)
        })
    }

    /// What `name` meant at `epoch`, and the module that declares that.
    pub(super) fn get_at(&self, name: &str, epoch: Epoch) -> Option<(Entry, &Module)> {
        let own = self.own.names.get(name).filter(|entry| entry.epoch <= epoch);
        let mut imports = self.own.imports.until(epoch);
        own.map(|entry| (entry, &self.own))
            .or_else(|| imports.find_map(|module| Some((module.names.get(name)?, module))))
    }

    pub(super) fn get(&self, name: &str) -> Option<Entry> {
        Names::first_among(self.modules().map(|module| &module.names), name)
    }

    #[inline]
    pub(super) fn name_binder(&mut self, binder: TermId, name: SmolStr) {
        self.note(|| Change::NameBinder(binder, name.clone()));
        self.own.binder_names.insert(binder, name);
    }

    pub(super) fn binder_name(&self, binder: TermId) -> Option<&SmolStr> {
        self.modules().find_map(|module| module.binder_names.get(&binder))
    }

    /// Its own names, and then those that it has from elsewhere, each before those that it hides.
    pub(super) fn modules(&self) -> impl Iterator<Item = &Module> {
        std::iter::once(&self.own).chain(self.outer.iter().rev().map(AsRef::as_ref))
    }
}
