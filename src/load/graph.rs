//! The files that one file reaches by its imports, found before any of them is elaborated.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use bumpalo::Bump;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use super::library::{File, ImportPath, Shelf};
use crate::report::{Bound, FileProblem, Problem};
use crate::syntax::{Command, CommandKind, Parsed, parse_interactive, parse_program, with_stack};

const MAX_IMPORT_DEPTH: usize = 1000;

/// What a text is to be read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    Program,
    Untyped,
    /// Commands or a bare term, in the REPL.
    Interactive,
}

impl Language {
    pub fn of(path: &Path) -> Self {
        let is_untyped = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("lam"));
        if is_untyped { Language::Untyped } else { Language::Program }
    }
}

/// A file, and where each of its imports leads.
pub(super) struct Node<'a> {
    pub file: Rc<File>,
    pub language: Language,
    /// Its syntax, if finding its imports took a parse.
    pub parsed: Option<Parsed<Command<'a>>>,
    /// Per import, the position of an earlier node, or why there is none.
    pub targets: Vec<Result<usize, Problem>>,
}

/// Each file comes after those that it imports, so the root is the last.
pub(super) struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    pub parser: Parser<'a>,
}

/// Parses texts into one arena, and keeps the time that it takes.
pub(super) struct Parser<'a> {
    pub arena: &'a Bump,
    pub elapsed: Duration,
}

impl<'a> Parser<'a> {
    pub fn parse<T>(
        &mut self,
        file: &File,
        grammar: fn(&'a str, &'a Bump) -> Parsed<T>,
    ) -> Parsed<T> {
        let start = Instant::now();
        let parsed = grammar(self.arena.alloc_str(file.source.text()), self.arena);
        self.elapsed += start.elapsed();
        parsed
    }

    pub fn commands(&mut self, file: &File, language: Language) -> Parsed<Command<'a>> {
        self.parse(
            file,
            if language == Language::Interactive { parse_interactive } else { parse_program },
        )
    }
}

impl<'a> Graph<'a> {
    /// Follows the imports of `root`, which is at `path` if it is anywhere.
    pub fn explore(
        root: Rc<File>,
        language: Language,
        path: Option<&Path>,
        shelf: &mut Shelf,
        arena: &'a Bump,
    ) -> Self {
        let graph = Graph { nodes: Vec::new(), parser: Parser { arena, elapsed: Duration::ZERO } };
        let mut search = Search { graph, shelf, reached: FxHashMap::default(), trail: Vec::new() };
        // Most files import nothing, and are spared the system calls.
        let canonical = || path.map(|path| path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        search.visit(root, language, canonical);
        search.graph
    }

    /// A hash of the files' bytes and of the way that they import each other, but of no path.
    pub fn digest(&self) -> String {
        let mut hasher = Xxh3::new();
        for node in &self.nodes {
            hasher.update(&node.file.hash.to_le_bytes());
            for target in &node.targets {
                hasher.update(
                    &target.as_ref().map_or(u64::MAX, |&position| position as u64).to_le_bytes(),
                );
            }
        }
        format!("{:032x}", hasher.digest128())
    }
}

#[derive(Clone, Copy)]
enum Progress {
    /// The file is at this position of the trail.
    Open(usize),
    /// The file is this node.
    Done(usize),
}

struct Search<'a, 's> {
    graph: Graph<'a>,
    shelf: &'s mut Shelf,
    reached: FxHashMap<PathBuf, Progress>,
    /// The names of the files that are being searched, from the root on.
    trail: Vec<String>,
}

impl Search<'_, '_> {
    fn visit(
        &mut self,
        file: Rc<File>,
        language: Language,
        canonical: impl FnOnce() -> Option<PathBuf>,
    ) -> usize {
        let mut parsed = None;
        let imports = file.imports.get_or_init(|| {
            let may_import = language != Language::Untyped && file.source.text().contains("import");
            parsed = (may_import && file.decoding_problem().is_none())
                .then(|| self.graph.parser.commands(&file, language));
            parsed.iter().flat_map(|parsed| &parsed.items).filter_map(import_path).collect()
        });
        let mut targets = Vec::new();
        if !imports.is_empty() {
            let canonical = canonical();
            self.reached
                .extend(canonical.clone().map(|path| (path, Progress::Open(self.trail.len()))));
            self.trail.push(file.source.name());
            let folder = canonical.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
            targets.extend(
                imports.iter().map(|import| with_stack(|| self.follow(folder, &import.path))),
            );
            self.trail.pop();
        }
        self.graph.nodes.push(Node { file, language, parsed, targets });
        self.graph.nodes.len() - 1
    }

    /// Follows an import of `path` by the last file of the trail, which is in `folder`.
    fn follow(&mut self, folder: &Path, path: &str) -> Result<usize, Problem> {
        let unreadable = |cause: FileProblem| Problem::Import { path: path.to_owned(), cause };
        if Language::of(Path::new(path)) == Language::Untyped {
            return Err(Problem::ImportOfUntyped);
        }
        let canonical =
            folder.join(path).canonicalize().map_err(|error| unreadable(error.into()))?;
        match self.reached.get(&canonical) {
            Some(&Progress::Done(node)) => Ok(node),
            Some(&Progress::Open(start)) => {
                let files =
                    self.trail[start..].iter().chain(&self.trail[start..=start]).cloned().collect();
                Err(Problem::ImportCycle { files })
            }
            None if self.trail.len() > MAX_IMPORT_DEPTH => {
                Err(Problem::Beyond(Bound::ImportDepth(MAX_IMPORT_DEPTH)))
            }
            None => {
                let name = name_beside(self.trail.last().map_or("", String::as_str), path);
                let file = self.shelf.fetch(&canonical, name).map_err(unreadable)?;
                let node = self.visit(file, Language::Program, || Some(canonical.clone()));
                self.reached.insert(canonical, Progress::Done(node));
                Ok(node)
            }
        }
    }
}

fn import_path(mut command: &Command<'_>) -> Option<ImportPath> {
    let is_trial = matches!(command.kind, CommandKind::Fail(_));
    while let CommandKind::Fail(inner) = command.kind {
        command = inner;
    }
    let CommandKind::Import { path, .. } = command.kind else { return None };
    Some(ImportPath { path: path.to_owned(), is_trial })
}

/// What to call the file that the file called `importer` imports as `path`.
fn name_beside(importer: &str, path: &str) -> String {
    let mut name = PathBuf::new();
    for component in Path::new(importer).with_file_name("").join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if name.file_name().is_some() => {
                name.pop();
            }
            _ => name.push(component),
        }
    }
    name.to_string_lossy().into_owned()
}
