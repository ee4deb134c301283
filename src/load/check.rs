//! Checking the root of a graph, and gathering what is wrong with it and with its imports.

use std::rc::Rc;

use super::graph::Graph;
use super::imports::{Imports, Loaded};
use super::library::File;
use super::{Checked, Options};
use crate::elab::{self, Scope, World};
use crate::report::{Diagnostic, Finding, Gradual, Problem, Status};
use crate::syntax::Span;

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
    let mut imports = Imports::load(graph.imported, world, options);
    let (file, needs) = (Rc::clone(&graph.root.file), graph.root.needs());
    let mut output = imports.elaborate(graph.root, world, scope, options);

    let (mut diagnostics, mut warnings) = (Vec::new(), Vec::new());
    for Loaded { file, library, .. } in imports.needed(needs, &mut <_>::default()) {
        diagnostics.extend(in_order(file, &library.findings, &library.gradual, options));
        warnings.extend(in_order(file, &library.warnings, &[], options));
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
        parsing: imports.parsing,
        checking: clock.now().wall_time_since(start).saturating_sub(imports.parsing),
    };
    (checked, imports.bytes())
}

/// The `findings` of `file`, with its `gradual` parts if those are refused, in the order of its text.
pub(super) fn in_order(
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
