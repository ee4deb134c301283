//! Elaborating the files of a graph, each after those that it imports.

use std::rc::Rc;
use std::time::Instant;

use super::graph::{Graph, Language, Node, Parser};
use super::library::{File, Library};
use super::{Checked, Options};
use crate::Status;
use crate::elab::{self, Elaborated, Import, Module, Redefinition, Scope, World};
use crate::report::{Finding, Gradual, Problem};
use crate::syntax::{Span, SyntaxError, parse_untyped};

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
    graph: Graph<'_>,
    world: &mut World,
    scope: &mut Scope,
    options: &Options,
) -> (Checked, usize) {
    let (start, parsed_before, digest) = (Instant::now(), graph.parser.elapsed, graph.digest());
    let Graph { mut nodes, parser } = graph;
    let Some(root) = nodes.pop() else { return Default::default() };
    let mut checker = Checker { world, parser, loaded: Vec::new() };
    let library_options = Options { holes: false, ..options.clone() };
    for node in nodes {
        checker.library(node, &library_options);
    }
    let (file, needs) = (Rc::clone(&root.file), needs(&root));
    let mut output = checker.elaborate(root, scope, options);
    let library_bytes = checker.loaded.iter().map(|loaded| loaded.library.bytes).sum();

    let mut findings = Vec::new();
    let mut report = |file: &File, mut own: Vec<Finding>, gradual: &[(Span, Gradual)]| {
        if options.only_static {
            own.extend(gradual.iter().map(|&(span, what)| Finding {
                place: file.source.at(span),
                problem: Problem::NotStatic(what),
            }));
        }
        own.sort_by_key(|finding| finding.place.span.start);
        findings.append(&mut own);
    };
    for loaded in needed(checker.loaded, &needs) {
        report(&loaded.file, loaded.findings, &loaded.library.gradual);
    }
    report(&file, output.findings, &output.gradual);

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
        parsing: checker.parser.elapsed,
        checking: start.elapsed().saturating_sub(checker.parser.elapsed - parsed_before),
        steps: output.steps,
    };
    (checked, library_bytes)
}

struct Checker<'a, 'w> {
    world: &'w mut World,
    parser: Parser<'a>,
    /// One for each node so far.
    loaded: Vec<Loaded>,
}

impl<'a> Checker<'a, '_> {
    /// Elaborates an imported file, unless it and its imports are as they were last time.
    fn library(&mut self, node: Node<'a>, options: &Options) {
        let (file, needs) = (Rc::clone(&node.file), needs(&node));
        let module_of = |&target: &usize| Rc::clone(&self.loaded[target].library.module);
        let imported: Vec<_> =
            node.targets.iter().map(|target| target.as_ref().ok().map(module_of)).collect();
        let kept =
            file.library.borrow().clone().filter(|kept| same_modules(&kept.imported, &imported));
        let (library, findings) = match kept {
            Some(kept) => (kept, Vec::new()),
            None => {
                let (before, mut scope) = (self.world.bytes(), self.world.scope());
                let Elaborated { findings, gradual, .. } =
                    self.elaborate(node, &mut scope, options);
                let bytes = self.world.bytes().saturating_sub(before) + file.source.text().len();
                (
                    Rc::new(Library {
                        module: Rc::new(scope.into_module()),
                        imported,
                        gradual,
                        bytes,
                    }),
                    findings,
                )
            }
        };
        let own = findings.iter().map(|finding| finding.problem.status());
        let status =
            own.chain(needs.iter().map(|&need| self.loaded[need].status)).max().unwrap_or_default();
        file.library.replace((status == Status::Ok).then(|| Rc::clone(&library)));
        self.loaded.push(Loaded { file, library, findings, status, needs });
    }

    fn elaborate(&mut self, node: Node<'a>, scope: &mut Scope, options: &Options) -> Elaborated {
        let Node { file, language, parsed, targets } = node;
        if let Some(finding) = file.decoding_problem() {
            scope.mark_partial();
            return Elaborated { findings: vec![finding], ..Elaborated::default() };
        }
        let (mut output, errors) = if language == Language::Untyped {
            let parsed = self.parser.parse(&file, parse_untyped);
            (elab::untyped_terms(self.world, &file.source, &parsed.items), parsed.errors)
        } else {
            let parsed = parsed.unwrap_or_else(|| self.parser.commands(&file, language));
            let found = |target: usize| {
                (Rc::clone(&self.loaded[target].library.module), self.loaded[target].status)
            };
            let imports: Vec<Import> =
                targets.into_iter().map(|target| target.map(found)).collect();
            let redefinition = if language == Language::Interactive {
                Redefinition::Allowed
            } else {
                Redefinition::Refused
            };
            let output = elab::commands(
                self.world,
                scope,
                &file.source,
                &parsed.items,
                imports,
                options,
                redefinition,
            );
            (output, parsed.errors)
        };
        let finding = |SyntaxError { span, kind }| Finding {
            place: file.source.at(span),
            problem: Problem::Syntax(kind),
        };
        output.findings.extend(errors.into_iter().map(finding));
        output
    }
}

/// The nodes that `node` imports outside `#fail`.
fn needs(node: &Node<'_>) -> Vec<usize> {
    let imports = node.file.imports.get().into_iter().flatten().zip(&node.targets);
    imports
        .filter(|(import, _)| !import.is_trial)
        .filter_map(|(_, target)| target.as_ref().ok().copied())
        .collect()
}

/// Those of `loaded` that the root `needs`, and those that they need in turn.
fn needed(loaded: Vec<Loaded>, needs: &[usize]) -> impl Iterator<Item = Loaded> + use<> {
    let mut is_needed = vec![false; loaded.len()];
    let mut pending = needs.to_vec();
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
