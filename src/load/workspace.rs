//! What one thread keeps from one file to the next.

use std::path::Path;
use std::rc::Rc;

use geq_machine::{Fault, Gc, Jit, Label, Machine, Mode, Optimise, Program};

use super::check::check;
use super::graph::Graph;
use super::library::File;
use super::revise::{Revised, revise};
use super::shelf::Shelf;
use super::{Checked, Files, Input, Options, Query, standard};
use crate::elab::{self, Glossary, Language, Revision, Scope, Sight, Target, View, World};
use crate::report::{self, Culprit, Diagnostic, FileProblem, Occasion, Place, Source};
use crate::syntax::Command;

/// Nothing is ever removed from a world, so the workspace starts afresh once it holds this many
/// bytes, and this many times what the libraries of any one file have taken.
const SPARE_BYTES: usize = 4 << 20;
const SPARE_FACTOR: usize = 4;

/// A text that takes more than this many times its length has a runaway, whose terms are of no use.
const MOST_GROWTH: usize = 64;

/// Loads files, and keeps the libraries that they import elaborated in between.
///
/// What it says of a file never depends on which files it loaded before.
pub(crate) struct Workspace {
    world: World,
    shelf: Shelf,
    /// The names of the file that was loaded last, and of what the REPL has added since.
    scope: Scope,
    /// What has come of that file, if it is being edited.
    revision: Revision,
    /// The text of the files that were loaded by name, which labels keep alive.
    text_bytes: usize,
    /// The most that the libraries of one file have taken.
    library_bytes: usize,
    tuning: Tuning,
}

/// The settings of the machine that change no result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub jit: Jit,
    pub gc: Gc,
    pub optimise: Optimise,
}

impl Workspace {
    pub fn new(files: impl Files + 'static) -> Self {
        let world = World::new();
        Workspace {
            scope: world.scope(),
            world,
            shelf: Shelf::new(Box::new(files)),
            revision: Revision::default(),
            text_bytes: 0,
            library_bytes: 0,
            tuning: Tuning::default(),
        }
    }

    /// Sets the machine up so, now and after each fresh start.
    pub fn tune(&mut self, tuning: Tuning) {
        self.tuning = tuning;
        self.world.machine.set_jit(tuning.jit);
        self.world.machine.set_gc(tuning.gc);
        self.world.machine.set_optimise(tuning.optimise);
    }

    /// Forgets all that checking has evaluated, so that the steps of `queries` depend on nothing else.
    pub fn start_running<'q>(&mut self, queries: impl IntoIterator<Item = &'q Query>) {
        self.world.machine.restart(Mode::Running);
        self.world.machine.plan(&Vec::from_iter(queries.into_iter().map(Query::subject)));
    }

    /// Reads and checks a file. Its names become the live scope.
    pub fn load(&mut self, input: Input<'_>, options: &Options) -> Checked {
        self.make_room();
        (self.scope, self.revision) = (self.world.scope(), Revision::default());
        match self.open(input) {
            Ok(file) => self.check(file, Language::of(input.name()), input.path(), options),
            Err(problem) => unreadable(input, &problem),
        }
    }

    /// The same for the next text of a file that is being edited. It keeps what has come of the commands
    /// before the first change, unless one met a limit with less `effort`.
    pub fn revise(&mut self, path: &Path, text: &str, options: &Options, effort: usize) -> Revised {
        self.make_room();
        let input = Input::Text { name: &path.to_string_lossy(), text };
        let file = match self.open(input) {
            Ok(file) => file,
            Err(problem) => {
                (self.scope, self.revision) = (self.world.scope(), Revision::default());
                return Revised { file: unreadable(input, &problem), ..Revised::default() };
            }
        };
        // An editor is sent to a copy of `Std`, which needs the name that the loader adds.
        let language = if text == standard::TEXT { Language::Standard } else { Language::of(path) };
        let graph = Graph::explore(file, language, Some(path), &mut self.shelf);
        let Workspace { world, scope, revision, .. } = self;
        let before = world.bytes();
        let (revised, library_bytes) = revise(graph, (world, scope), revision, (options, effort));
        // What is kept of it is as much worth keeping as a library.
        let own_bytes =
            world.bytes().saturating_sub(before).min(MOST_GROWTH * text.len()) + text.len();
        self.library_bytes = self.library_bytes.max(library_bytes).max(own_bytes);
        self.text_bytes += text.len();
        revised
    }

    /// What has come of the text that was revised last.
    pub fn revision(&self) -> &Revision {
        &self.revision
    }

    /// The global names of that text, after the commands that end by `offset`.
    pub fn glossary(&self, offset: u32) -> Glossary<'_> {
        Glossary::new(&self.world, &self.scope, self.revision.epoch_at(offset))
    }

    /// Tries `command` in the place of the one that starts where it does, and looks for `target`.
    pub fn probe<'a>(
        &mut self,
        source: &Rc<Source>,
        command: &'a Command<'a>,
        target: Target<'a>,
        options: &Options,
    ) -> Sight {
        let scope = self.revision.scope_at(command.span.start, &self.world, &self.scope);
        elab::probe((&mut self.world, scope), source, command, target, options)
    }

    /// Checks commands, or a bare term, in the live scope. A name may be defined again, and a
    /// command that fails changes nothing.
    pub fn extend(&mut self, text: &str, options: &Options) -> Checked {
        let input = Input::Text { name: "<repl>", text };
        match self.open(input) {
            Ok(file) => self.check(file, Language::Interactive, None, options),
            Err(problem) => unreadable(input, &problem),
        }
    }

    /// The digest that [`load`](Self::load) would give, without elaborating anything.
    #[cfg(feature = "cli")]
    pub fn digest(&mut self, input: Input<'_>) -> Option<String> {
        self.make_room();
        let (file, language) = (self.open(input).ok()?, Language::of(input.name()));
        Some(Graph::explore(file, language, input.path(), &mut self.shelf).digest())
    }

    fn open(&self, input: Input<'_>) -> Result<Rc<File>, FileProblem> {
        let bytes = input.read(self.shelf.files())?;
        Ok(File::new(input.name().to_string_lossy().into_owned(), bytes))
    }

    fn check(
        &mut self,
        file: Rc<File>,
        language: Language,
        path: Option<&Path>,
        options: &Options,
    ) -> Checked {
        self.text_bytes += file.source.text().len();
        let graph = Graph::explore(file, language, path, &mut self.shelf);
        let (checked, library_bytes) = check(graph, &mut self.world, &mut self.scope, options);
        self.library_bytes = self.library_bytes.max(library_bytes);
        checked
    }

    /// Whether it will start afresh with the next file.
    pub fn is_full(&self) -> bool {
        self.bytes() > SPARE_BYTES + SPARE_FACTOR * self.library_bytes
    }

    fn make_room(&mut self) {
        if self.is_full() {
            self.world = World::new();
            (self.scope, self.revision) = (self.world.scope(), Revision::default());
            self.shelf.clear();
            (self.text_bytes, self.library_bytes) = (0, 0);
            self.tune(self.tuning);
        }
    }

    fn bytes(&self) -> usize {
        self.world.bytes() + self.shelf.bytes() + self.text_bytes
    }

    /// The names in the live scope, sorted.
    #[cfg(feature = "cli")]
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self.scope.names().map(str::to_owned).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The machine. Restart it before running queries; checking restarts it by itself.
    pub fn machine(&mut self) -> &mut Machine {
        &mut self.world.machine
    }

    pub fn program(&self) -> &Program {
        self.world.machine.program()
    }

    /// The live scope as it was at `query`, or else as it is now.
    pub fn view(&self, query: Option<&Query>) -> View<'_> {
        View::new(&self.world, &self.scope, query.map_or(self.scope.epoch(), |query| query.epoch))
    }

    /// What `label` stands for.
    pub fn origin(&self, label: Label) -> Option<&(Place, Culprit)> {
        self.world.origin(label)
    }

    /// Says where a `fault` in the result of `query` came from, and why.
    pub fn blame(&self, fault: &Fault, query: &Query) -> Diagnostic {
        self.blame_in(fault, &Occasion::Result(&query.place), Some(query))
    }

    /// The same on any `occasion`, among the names that there were at `query`.
    pub fn blame_in(
        &self,
        fault: &Fault,
        occasion: &Occasion,
        query: Option<&Query>,
    ) -> Diagnostic {
        // An untyped term has no `?` to point at.
        let entry = fault.entry.filter(|_| query.is_none_or(|query| query.free.is_none()));
        let entry = entry.and_then(|entry| self.origin(entry)).map(|(place, _)| place);
        report::blame(fault, self.origin(fault.label), entry, occasion, self.view(query).printer())
    }
}

fn unreadable(input: Input<'_>, problem: &FileProblem) -> Checked {
    let diagnostics = vec![problem.diagnostic(&input.name().to_string_lossy())];
    Checked { diagnostics, ..Checked::default() }
}
