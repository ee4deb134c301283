//! The files that one file reaches by its imports, elaborated.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::graph::Node;
use super::library::{File, Library};
use super::{Options, standard};
use crate::elab::{self, Elaborated, Import, Module, Scope, World};
use crate::report::{Finding, NameHint, Problem, Status};

/// Each search for an unknown name looks through all that the imports import, so a file gets only
/// this many.
const MAX_SEARCHES: usize = 100;

/// An imported file, as this load found it.
pub(super) struct Loaded {
    pub file: Rc<File>,
    /// `Std` has none.
    pub path: Option<PathBuf>,
    pub library: Rc<Library>,
    /// The highest among it and its imports.
    status: Status,
    /// The nodes that it imports outside `#fail`.
    needs: Vec<usize>,
}

/// The imported nodes of a graph.
#[derive(Default)]
pub(super) struct Imports {
    /// One for each.
    pub loaded: Vec<Loaded>,
    pub parsing: Duration,
}

impl Imports {
    /// Elaborates these `nodes`, each of which comes after those that it imports.
    pub fn load(nodes: Vec<Node>, world: &mut World, options: &Options) -> Self {
        let (mut imports, options) =
            (Imports::default(), Options { holes: false, ..options.clone() });
        nodes.into_iter().for_each(|node| imports.library(node, world, &options));
        imports
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.loaded.iter().map(|loaded| loaded.library.bytes).sum()
    }

    /// Elaborates an imported file, unless it and its imports are as they were last time.
    fn library(&mut self, mut node: Node, world: &mut World, options: &Options) {
        let (file, path, needs) = (Rc::clone(&node.file), node.path.take(), node.needs());
        let module_of = |&target: &usize| Rc::clone(&self.loaded[target].library.module);
        let imported: Vec<_> =
            node.targets.iter().map(|target| target.as_ref().ok().map(module_of)).collect();
        let fuel = options.limits.fuel;
        let kept = file.library.take().filter(|kept| {
            same_modules(&kept.imported, &imported)
                && (kept.findings.is_empty() || kept.fuel == fuel)
        });
        let library = kept.unwrap_or_else(|| {
            let (before, mut scope) = (world.bytes(), world.scope());
            let Elaborated { findings, warnings, gradual, .. } =
                self.elaborate(node, world, &mut scope, options);
            let bytes = world.bytes().saturating_sub(before) + file.source.text().len();
            let module = Rc::new(scope.into_module());
            Rc::new(Library { module, imported, findings, fuel, warnings, gradual, bytes })
        });
        // This is what `#fail import` sees, which `--total` does not change.
        let problems = library.findings.iter().map(|finding| &finding.problem);
        let own = problems.filter(|it| !matches!(it, Problem::Totality(_))).map(Problem::status);
        let inherited = needs.iter().map(|&need| self.loaded[need].status);
        let status = own.chain(inherited).max().unwrap_or_default();
        let is_repeatable = library.findings.iter().all(|finding| finding.problem.is_repeatable());
        file.library.set(is_repeatable.then(|| Rc::clone(&library)));
        self.loaded.push(Loaded { file, path, library, status, needs });
    }

    /// Elaborates a `node` that imports only these into `scope`.
    pub fn elaborate(
        &mut self,
        node: Node,
        world: &mut World,
        scope: &mut Scope,
        options: &Options,
    ) -> Elaborated {
        let (needs, Node { file, language, targets, .. }) = (node.needs(), node);
        if let Some(finding) = file.decoding_problem() {
            scope.mark_partial();
            return Elaborated { findings: vec![finding], ..Elaborated::default() };
        }
        let imports = self.modules(targets);
        let mut output = elab::elaborate(world, scope, &file.source, language, imports, options);
        self.parsing += output.parsing;
        self.seek_unknown_names(&mut output.findings, (&file, scope), &needs);
        output
    }

    /// What the imports stand for that lead to these `targets`.
    pub fn modules(&self, targets: Vec<Result<usize, Problem>>) -> Vec<Import> {
        let found = |target: usize| {
            let Loaded { library, status, .. } = &self.loaded[target];
            (Rc::clone(&library.module), *status)
        };
        targets.into_iter().map(|target| target.map(found)).collect()
    }

    /// Says where else the names are declared that `file` does not know.
    pub fn seek_unknown_names(
        &self,
        findings: &mut [Finding],
        (file, scope): (&File, &Scope),
        needs: &[usize],
    ) {
        let mut searches = 0..MAX_SEARCHES;
        for finding in findings {
            if let Problem::UnknownName { name, elsewhere, .. } = &mut finding.problem {
                let later =
                    scope.own().span_of(name).map(|span| NameHint::Later(file.source.at(span)));
                let imported = || searches.next().and_then(|_| self.not_imported(name, needs));
                let in_std = || standard::has(name).then_some(NameHint::InStd);
                *elsewhere = later.or_else(imported).or_else(in_std);
            }
        }
    }

    /// Where `name` is declared, if one of the files that `needs` import does so.
    fn not_imported(&self, name: &str, needs: &[usize]) -> Option<NameHint> {
        needs.iter().flat_map(|&need| &self.loaded[need].needs).find_map(|&indirect| {
            let Loaded { file, library, .. } = &self.loaded[indirect];
            Some(NameHint::NotImported(file.source.at(library.module.span_of(name)?)))
        })
    }

    /// Those that are `pending`, and those that they need in turn, in order. It leaves out any that it
    /// has given before, which are those that are `seen`.
    pub fn needed(&self, mut pending: Vec<usize>, seen: &mut FxHashSet<usize>) -> Vec<&Loaded> {
        let mut needed = Vec::new();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                needed.push(node);
                pending.extend(&self.loaded[node].needs);
            }
        }
        needed.sort_unstable();
        needed.into_iter().map(|node| &self.loaded[node]).collect()
    }
}

fn same_modules(then: &[Option<Rc<Module>>], now: &[Option<Rc<Module>>]) -> bool {
    let address = |module: &Option<Rc<Module>>| module.as_ref().map(Rc::as_ptr);
    then.iter().map(address).eq(now.iter().map(address))
}
