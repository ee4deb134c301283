//! Elaborating the files of a graph, each after those that it imports.

use std::rc::Rc;
use std::time::Duration;

use super::graph::{Graph, Node};
use super::library::{File, Library};
use super::{Checked, Options, standard};
use crate::elab::{self, Elaborated, Module, Scope, World};
use crate::report::{Diagnostic, Finding, Gradual, NameHint, Problem, Status};
use crate::syntax::Span;

/// Each search for an unknown name looks through all that the imports import, so a file gets only
/// this many.
const MAX_SEARCHES: usize = 100;

/// An imported file, as this load found it.
struct Loaded {
    file: Rc<File>,
    library: Rc<Library>,
    /// The highest among it and its imports.
    status: Status,
    /// The nodes that it imports outside `#fail`.
    needs: Vec<usize>,
}

/// Whether nothing runs of a file with these `diagnostics`. A limit costs only the commands that it
/// touches.
pub(crate) fn is_refusal(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.status != Status::Limit)
}

/// Checks the root of `graph` into `scope`. Also gives the memory that its libraries take.
pub(super) fn check(
    graph: Graph,
    world: &mut World,
    scope: &mut Scope,
    options: &Options,
) -> (Checked, usize) {
    let clock = &options.limits.clock;
    let (start, digest) = (clock.now(), graph.digest());
    let mut checker = Checker { world, loaded: Vec::new(), parsing: Duration::ZERO };
    let library_options = Options { holes: false, ..options.clone() };
    for node in graph.imported {
        checker.library(node, &library_options);
    }
    let (file, needs) = (Rc::clone(&graph.root.file), graph.root.needs());
    let mut output = checker.elaborate(graph.root, scope, options);
    let library_bytes = checker.loaded.iter().map(|loaded| loaded.library.bytes).sum();

    let (mut diagnostics, mut warnings) = (Vec::new(), Vec::new());
    for Loaded { file, library, .. } in needed(checker.loaded, needs) {
        diagnostics.extend(in_order(&file, &library.findings, &library.gradual, options));
        warnings.extend(in_order(&file, &library.warnings, &[], options));
    }
    diagnostics.extend(in_order(&file, &output.findings, &output.gradual, options));
    warnings.extend(in_order(&file, &output.warnings, &[], options));
    if is_refusal(&diagnostics) {
        output.drop_commands();
    }
    output.holes.sort_by_key(|hole| (hole.line, hole.column));
    let checked = Checked {
        source: Some(Rc::clone(&file.source)),
        digest: Some(digest),
        queries: output.queries,
        declarations: output.declarations,
        definitions: output.definitions,
        universes: output.universes,
        holes: output.holes,
        diagnostics,
        warnings,
        parsing: checker.parsing,
        checking: clock.now().wall_time_since(start).saturating_sub(checker.parsing),
    };
    (checked, library_bytes)
}

struct Checker<'w> {
    world: &'w mut World,
    /// One for each node so far.
    loaded: Vec<Loaded>,
    parsing: Duration,
}

impl Checker<'_> {
    /// Elaborates an imported file, unless it and its imports are as they were last time.
    fn library(&mut self, node: Node, options: &Options) {
        let (file, needs) = (Rc::clone(&node.file), node.needs());
        let module_of = |&target: &usize| Rc::clone(&self.loaded[target].library.module);
        let imported: Vec<_> =
            node.targets.iter().map(|target| target.as_ref().ok().map(module_of)).collect();
        let fuel = options.limits.fuel;
        let kept = file.library.take().filter(|kept| {
            same_modules(&kept.imported, &imported)
                && (kept.findings.is_empty() || kept.fuel == fuel)
        });
        let library = kept.unwrap_or_else(|| {
            let (before, mut scope) = (self.world.bytes(), self.world.scope());
            let Elaborated { findings, warnings, gradual, .. } =
                self.elaborate(node, &mut scope, options);
            let bytes = self.world.bytes().saturating_sub(before) + file.source.text().len();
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
        self.loaded.push(Loaded { file, library, status, needs });
    }

    fn elaborate(&mut self, node: Node, scope: &mut Scope, options: &Options) -> Elaborated {
        let (needs, Node { file, language, targets }) = (node.needs(), node);
        if let Some(finding) = file.decoding_problem() {
            scope.mark_partial();
            return Elaborated { findings: vec![finding], ..Elaborated::default() };
        }
        let found = |target: usize| {
            let Loaded { library, status, .. } = &self.loaded[target];
            (Rc::clone(&library.module), *status)
        };
        let imports = targets.into_iter().map(|target| target.map(found)).collect();
        let mut output =
            elab::elaborate(self.world, scope, &file.source, language, imports, options);
        self.parsing += output.parsing;
        let mut searches = 0..MAX_SEARCHES;
        for finding in &mut output.findings {
            if let Problem::UnknownName { name, hint } = &mut finding.problem {
                let later =
                    scope.own().span_of(name).map(|span| NameHint::Later(file.source.at(span)));
                let elsewhere = || searches.next().and_then(|_| self.not_imported(name, &needs));
                let in_std = || standard::has(name).then_some(NameHint::InStd);
                *hint = later.or_else(elsewhere).or_else(in_std).or(hint.take());
            }
        }
        output
    }

    /// Where `name` is declared, if one of the files that `needs` import does so.
    fn not_imported(&self, name: &str, needs: &[usize]) -> Option<NameHint> {
        needs.iter().flat_map(|&need| &self.loaded[need].needs).find_map(|&indirect| {
            let Loaded { file, library, .. } = &self.loaded[indirect];
            Some(NameHint::NotImported(file.source.at(library.module.span_of(name)?)))
        })
    }
}

/// The `findings` of `file`, with its `gradual` parts if those are refused, in the order of its text.
fn in_order(
    file: &File,
    findings: &[Finding],
    gradual: &[(Span, Gradual)],
    options: &Options,
) -> Vec<Diagnostic> {
    let refuse = |&(span, what)| {
        Finding { place: file.source.at(span), problem: Problem::NotStatic(what) }.diagnostic()
    };
    let refused = gradual.iter().filter(|_| options.only_static).take(elab::MAX_ERRORS).map(refuse);
    let mut diagnostics: Vec<_> = findings.iter().map(Finding::diagnostic).chain(refused).collect();
    diagnostics.sort_by_key(|diagnostic| (diagnostic.line, diagnostic.column));
    diagnostics
}

/// Those of `loaded` that are `pending`, and those that they need in turn.
fn needed(loaded: Vec<Loaded>, mut pending: Vec<usize>) -> impl Iterator<Item = Loaded> {
    let mut is_needed = vec![false; loaded.len()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_needed[node], true) {
            pending.extend(&loaded[node].needs);
        }
    }
    loaded.into_iter().zip(is_needed).filter_map(|(loaded, is_needed)| is_needed.then_some(loaded))
}

fn same_modules(then: &[Option<Rc<Module>>], now: &[Option<Rc<Module>>]) -> bool {
    let address = |module: &Option<Rc<Module>>| module.as_ref().map(Rc::as_ptr);
    then.iter().map(address).eq(now.iter().map(address))
}
