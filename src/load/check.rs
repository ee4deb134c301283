//! Elaborating the files of a graph, each after those that it imports.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::graph::{Graph, Node};
use super::library::{File, Library};
use super::{Checked, Options};
use crate::Status;
use crate::elab::{self, Elaborated, Module, Scope, World};
use crate::report::{Finding, Gradual, Problem};
use crate::syntax::Span;

/// An imported file, as this load found it.
struct Loaded {
    file: Rc<File>,
    library: Rc<Library>,
    findings: Vec<Finding>,
    /// The highest among it and its imports.
    status: Status,
    /// The nodes that it imports outside `#fail`.
    needs: Vec<usize>,
}

/// Checks the root of `graph` into `scope`. Also gives the memory that its libraries take.
pub(super) fn check(
    graph: Graph,
    world: &mut World,
    scope: &mut Scope,
    options: &Options,
) -> (Checked, usize) {
    let (start, digest) = (Instant::now(), graph.digest());
    let mut checker = Checker { world, loaded: Vec::new(), parsing: Duration::ZERO };
    let library_options = Options { holes: false, ..options.clone() };
    for node in graph.imported {
        checker.library(node, &library_options);
    }
    let (file, needs) = (Rc::clone(&graph.root.file), graph.root.needs());
    let mut output = checker.elaborate(graph.root, scope, options);
    let library_bytes = checker.loaded.iter().map(|loaded| loaded.library.bytes).sum();

    let mut findings = Vec::new();
    for loaded in needed(checker.loaded, needs) {
        findings.extend(in_order(&loaded.file, loaded.findings, &loaded.library.gradual, options));
    }
    findings.extend(in_order(&file, output.findings, &output.gradual, options));
    if findings.iter().any(|finding| finding.problem.stops_the_file()) {
        output.queries.clear();
        output.declarations.clear();
    }
    output.holes.sort_by_key(|hole| (hole.line, hole.column));
    let checked = Checked {
        source: Some(Rc::clone(&file.source)),
        digest: Some(digest),
        queries: output.queries,
        declarations: output.declarations,
        holes: output.holes,
        diagnostics: findings.iter().map(Finding::diagnostic).collect(),
        parsing: checker.parsing,
        checking: start.elapsed().saturating_sub(checker.parsing),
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
        let kept = file.library.take().filter(|kept| same_modules(&kept.imported, &imported));
        let mut findings = Vec::new();
        let library = kept.unwrap_or_else(|| {
            let (before, mut scope) = (self.world.bytes(), self.world.scope());
            let output = self.elaborate(node, &mut scope, options);
            let bytes = self.world.bytes().saturating_sub(before) + file.source.text().len();
            findings = output.findings;
            let module = Rc::new(scope.into_module());
            Rc::new(Library { module, imported, gradual: output.gradual, bytes })
        });
        let own = findings.iter().map(|finding| finding.problem.status());
        let inherited = needs.iter().map(|&need| self.loaded[need].status);
        let status = own.chain(inherited).max().unwrap_or_default();
        file.library.set((status == Status::Ok).then(|| Rc::clone(&library)));
        self.loaded.push(Loaded { file, library, findings, status, needs });
    }

    fn elaborate(&mut self, node: Node, scope: &mut Scope, options: &Options) -> Elaborated {
        let Node { file, language, targets } = node;
        if let Some(finding) = file.decoding_problem() {
            scope.mark_partial();
            return Elaborated { findings: vec![finding], ..Elaborated::default() };
        }
        let found = |target: usize| {
            let Loaded { library, status, .. } = &self.loaded[target];
            (Rc::clone(&library.module), *status)
        };
        let imports = targets.into_iter().map(|target| target.map(found)).collect();
        let output = elab::elaborate(self.world, scope, &file.source, language, imports, options);
        self.parsing += output.parsing;
        output
    }
}

/// The `findings` of `file`, with its `gradual` parts if those are refused, in the order of its text.
fn in_order(
    file: &File,
    mut findings: Vec<Finding>,
    gradual: &[(Span, Gradual)],
    options: &Options,
) -> Vec<Finding> {
    if options.only_static {
        for &(span, what) in gradual {
            findings
                .push(Finding { place: file.source.at(span), problem: Problem::NotStatic(what) });
        }
    }
    findings.sort_by_key(|finding| finding.place.span.start);
    findings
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
