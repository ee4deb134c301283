//! The global names at one point of a file, as an editor asks about them.

use std::borrow::Cow;
use std::rc::Rc;

use geq_machine::{CtorId, Index, Level, Signature, Term, TermId};
use rustc_hash::FxHashSet;

use super::scope::{Entry, Epoch, Global, Module};
use super::{Scope, View, World};
use crate::print::{Constant, Names, Schemes};
use crate::report::Source;
use crate::syntax::Span;

/// What each name meant at some epoch of a scope, and where that is declared.
#[derive(Clone, Copy)]
pub(crate) struct Glossary<'w> {
    world: &'w World,
    scope: &'w Scope,
    epoch: Epoch,
}

/// A declaration of a global name.
#[derive(Clone, Copy)]
pub(crate) struct Meaning<'w> {
    global: Global,
    /// That of its name. It is empty for what the machine or the loader provides.
    pub span: Span,
    /// The text that it is in, unless that is the file's own.
    pub source: Option<&'w Rc<Source>>,
}

/// What sort of thing a global is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    /// A data type, or a definition whose type ends in a universe.
    Type,
    Constructor,
    Value,
}

impl<'w> Glossary<'w> {
    pub fn new(world: &'w World, scope: &'w Scope, epoch: Epoch) -> Self {
        Glossary { world, scope, epoch }
    }

    /// What `name` stands for in a term.
    pub fn meaning(&self, name: &str) -> Option<Meaning<'w>> {
        self.scope.get_at(name, self.epoch).map(|(entry, module)| self.declared(entry, module))
    }

    /// What it stands for in a pattern, where a constructor need not be in scope.
    pub fn constructor(&self, name: &str) -> Option<Meaning<'w>> {
        self.find(name, |global| global.position().is_some()).or_else(|| self.meaning(name))
    }

    /// Where `ctor` is declared.
    pub fn declaration_of(&self, ctor: CtorId) -> Option<Meaning<'w>> {
        let constant = Constant::Constructor(ctor);
        let own = self.view().global(constant);
        self.find(constant.bare_name(self.signature()), |global| global == own)
    }

    /// Each name that a term can use, with its meaning. The file's own come first, and the latest first.
    pub fn entries(&self) -> Vec<(&'w str, Meaning<'w>)> {
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        for module in self.scope.modules() {
            let start = names.len();
            names.extend(module.names.keys().filter(|&name| seen.insert(name)));
            names[start..].reverse();
        }
        names.into_iter().filter_map(|name| Some((name, self.meaning(name)?))).collect()
    }

    /// It is `None` if the declaration has failed.
    pub fn sort(&self, meaning: Meaning<'_>) -> Option<Sort> {
        Some(match self.constant(meaning.global, Level(0))? {
            Constant::Data(_) | Constant::Float => Sort::Type,
            Constant::Constructor(_) => Sort::Constructor,
            Constant::Definition(id) if self.ends_in_universe(self.signature()[id].ty) => {
                Sort::Type
            }
            Constant::Definition(_) | Constant::Primitive(_) => Sort::Value,
        })
    }

    /// Its type, at this `level` if it is a template that has been used there.
    pub fn type_of(&self, meaning: Meaning<'_>, level: u32) -> Option<String> {
        let at = |level| self.constant(meaning.global, Level(level));
        let constant = at(level).or_else(|| at(0))?;
        Some(self.with_schemes(|schemes| schemes.of(constant)))
    }

    /// The name and the type of each field of `ctor` that a projection can take.
    pub fn fields(&self, ctor: CtorId) -> Vec<(String, String)> {
        if self.world.notation().pairs.contains(&self.signature()[ctor].data) {
            let numbered = ["1", "2"].into_iter().zip(self.with_schemes(|it| it.fields(ctor)));
            return numbered
                .flat_map(|(number, field)| [(number.into(), field.1.clone()), field])
                .collect();
        }
        self.with_schemes(|schemes| schemes.fields(ctor))
    }

    fn with_schemes<T>(&self, write: impl FnOnce(Schemes<'_>) -> T) -> T {
        let (view, terms) = (self.view(), &self.world.machine.program().terms);
        write(Schemes { printer: view.printer(), terms, binders: self })
    }

    /// The nearest thing of this `name` that `is_wanted`, even if it is hidden or only an import imports it.
    fn find(&self, name: &str, is_wanted: impl Fn(Global) -> bool) -> Option<Meaning<'w>> {
        let imported = self.scope.reached(self.epoch);
        let imported = imported.filter_map(|module| Some((module.names.get(name)?, module)));
        let mut all = self.scope.get_at(name, self.epoch).into_iter().chain(imported);
        all.find(|(entry, _)| is_wanted(entry.global))
            .map(|(entry, module)| self.declared(entry, module))
    }

    fn declared(&self, Entry { global, span, .. }: Entry, module: &'w Module) -> Meaning<'w> {
        let is_own = std::ptr::eq(module, self.scope.own());
        Meaning { global, span, source: module.source.as_ref().filter(|_| !is_own) }
    }

    fn constant(&self, global: Global, level: Level) -> Option<Constant> {
        Some(match global {
            Global::Definition(id) => Constant::Definition(id),
            Global::Data(id) => Constant::Data(id),
            Global::Constructor(data, at) => {
                Constant::Constructor(self.signature()[data].ctors[at])
            }
            Global::Template { template, constructor } => {
                let instance = self.world.templates.at_level(template, level)?;
                self.constant(constructor.map_or(instance, |at| instance.constructor(at)), level)?
            }
            Global::FloatType => Constant::Float,
            Global::Primitive(op) => Constant::Primitive(op),
            Global::Broken => return None,
        })
    }

    fn ends_in_universe(&self, mut ty: TermId) -> bool {
        let terms = &self.world.machine.program().terms;
        while let Term::Pi { codomain, .. } = terms[ty] {
            ty = codomain;
        }
        matches!(terms[ty], Term::Universe(_))
    }

    fn view(&self) -> View<'w> {
        View::new(self.world, self.scope, self.epoch)
    }

    fn signature(&self) -> &'w Signature {
        &self.world.machine.program().signature
    }
}

/// A declared type is closed, so it has only binders to name.
impl Names for Glossary<'_> {
    fn variable(&self, _: Index) -> Cow<'_, str> {
        "_".into()
    }

    fn has(&self, _: &str) -> bool {
        false
    }

    fn binder(&self, binder: TermId) -> Option<&str> {
        self.scope.binder_name(binder).map(AsRef::as_ref)
    }
}
