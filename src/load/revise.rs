//! Checking the root of a graph as the next text of a file that is being edited.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::check::in_order;
use super::graph::{Graph, Node};
use super::imports::{Imports, Loaded};
use super::{Checked, Options, standard};
use crate::elab::{PRELUDE, Revision, Scope, World};
use crate::report::{Diagnostic, Source};
use crate::syntax::Span;

/// Where a text comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A file. If it is imported, this is the path that [`Files::resolve`](crate::Files::resolve) gave.
    File(PathBuf),
    /// The prelude or `Std`, which are inside the crate.
    #[non_exhaustive]
    BuiltIn {
        /// A name for a file that would hold it.
        name: &'static str,
        /// All of it.
        text: &'static str,
    },
}

/// A text that has been checked. Unlike a file that is loaded, it can run whatever has no error.
#[derive(Default)]
pub(crate) struct Revised {
    /// It has only the diagnostics and warnings of the text itself.
    pub file: Checked,
    /// The span of each `import` that brings in errors, and those that no earlier one has brought.
    pub faulty_imports: Vec<(Span, Vec<Diagnostic>)>,
    /// The other texts that its names and diagnostics may be in.
    pub sources: Vec<(Rc<Source>, Origin)>,
    /// The span of each `import` that could be read, and which of those it is.
    pub imported: Vec<(Span, usize)>,
    /// The paths that were imported, and could not be read.
    pub unread: Vec<PathBuf>,
    /// Whether it or an import has a `?`, an `err` or a `&`. If not, nothing can fail as it runs.
    pub is_gradual: bool,
}

/// Checks the root of `graph` into `scope`, with what the `revision` has kept. Also gives the memory
/// that its libraries take.
pub(super) fn revise(
    Graph { root, imported, unread }: Graph,
    (world, scope): (&mut World, &mut Scope),
    revision: &mut Revision,
    (options, effort): (&Options, usize),
) -> (Revised, usize) {
    let imports = Imports::load(imported, world, options);
    let (faulty_imports, needs) = (faulty_imports(&root, &imports, options), root.needs());
    let Node { file, language, targets, .. } = root;
    let spans = file.imports.get().into_iter().flatten().map(|import| import.span);
    let imported =
        spans.zip(&targets).filter_map(|(span, it)| Some((span, *it.as_ref().ok()?))).collect();
    let modules = imports.modules(targets);
    revision.elaborate((world, scope), (&file.source, language), modules, (options, effort));
    imports.seek_unknown_names(&mut revision.output_mut().findings, (&file, scope), &needs);

    let output = revision.output();
    let mut holes = output.holes.clone();
    holes.sort_by_key(|hole| (hole.line, hole.column));
    let mut checked =
        Checked { source: Some(Rc::clone(&file.source)), holes, ..Checked::default() };
    if let Some(finding) = file.decoding_problem() {
        checked.diagnostics = vec![finding.diagnostic()];
    } else {
        checked.diagnostics = in_order(&file, &output.findings, &output.gradual, options);
        checked.warnings = in_order(&file, &output.warnings, &[], options);
        (checked.queries, checked.definitions) =
            (output.queries.clone(), output.definitions.clone());
    }
    let prelude = Origin::BuiltIn { name: "prelude.geq", text: PRELUDE };
    let prelude = world.prelude_source().map(|source| (Rc::clone(source), prelude));
    let libraries = imports.loaded.iter().map(|Loaded { file, path, .. }| {
        let standard = Origin::BuiltIn { name: "Std.geq", text: standard::TEXT };
        (Rc::clone(&file.source), path.clone().map_or(standard, Origin::File))
    });
    let revised = Revised {
        file: checked,
        faulty_imports,
        sources: libraries.chain(prelude).collect(),
        imported,
        unread,
        is_gradual: !output.gradual.is_empty()
            || imports.loaded.iter().any(|it| !it.library.gradual.is_empty()),
    };
    (revised, imports.bytes())
}

fn faulty_imports(
    root: &Node,
    imports: &Imports,
    options: &Options,
) -> Vec<(Span, Vec<Diagnostic>)> {
    let (mut faulty, mut seen) = (Vec::new(), FxHashSet::default());
    for (import, target) in root.file.imports.get().into_iter().flatten().zip(&root.targets) {
        let own = target.as_ref().ok().copied().filter(|_| !import.is_trial);
        let needed = imports.needed(Vec::from_iter(own), &mut seen).into_iter();
        let errors = Vec::from_iter(needed.flat_map(|Loaded { file, library, .. }| {
            in_order(file, &library.findings, &library.gradual, options)
        }));
        faulty.extend((!errors.is_empty()).then_some((import.span, errors)));
    }
    faulty
}
