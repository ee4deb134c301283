//! The files that one file reaches by its imports, found before any of them is elaborated.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use super::files::{Files, without_dots};
use super::library::{File, ImportPath};
use super::shelf::Shelf;
use crate::elab::Language;
use crate::report::{Bound, Problem};
use crate::syntax::{CommandKind, MAX_NESTING, with_stack};

/// It is less only where the stack cannot grow.
const MAX_IMPORT_DEPTH: usize = if MAX_NESTING < 1000 { MAX_NESTING as usize } else { 1000 };

/// A file, and where each of its imports leads.
pub(super) struct Node {
    pub file: Rc<File>,
    pub language: Language,
    /// Its resolved path, if it is an imported file that has one.
    pub path: Option<PathBuf>,
    /// Per import, a position in [`Graph::imported`], or why there is none.
    pub targets: Vec<Result<usize, Problem>>,
}

impl Node {
    /// The nodes that it imports outside `#fail`.
    pub fn needs(&self) -> Vec<usize> {
        let imports = self.file.imports.get().into_iter().flatten().zip(&self.targets);
        let real = imports.filter(|(import, _)| !import.is_trial);
        real.filter_map(|(_, target)| target.as_ref().ok().copied()).collect()
    }
}

pub(super) struct Graph {
    pub root: Node,
    /// Each comes after those that it imports.
    pub imported: Vec<Node>,
    /// The paths that were imported, and could not be read.
    pub unread: Vec<PathBuf>,
}

impl Graph {
    /// Follows the imports of `root`, which is at `path` if it is anywhere.
    pub fn explore(
        root: Rc<File>,
        language: Language,
        path: Option<&Path>,
        shelf: &mut Shelf,
    ) -> Self {
        let mut search = Search {
            shelf,
            imported: Vec::new(),
            unread: Vec::new(),
            reached: FxHashMap::default(),
            trail: Vec::new(),
            standard_library: None,
        };
        // Most files import nothing, and are spared the system calls.
        let resolve =
            |files: &dyn Files| path.map(|it| files.resolve(it).unwrap_or_else(|_| it.to_owned()));
        let root = search.visit(root, language, resolve);
        Graph { root, imported: search.imported, unread: search.unread }
    }

    /// A hash of the files' bytes and of the way that they import each other, but of no path.
    pub fn digest(&self) -> String {
        let mut hasher = Xxh3::new();
        for node in self.imported.iter().chain([&self.root]) {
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

struct Search<'a> {
    shelf: &'a mut Shelf,
    imported: Vec<Node>,
    unread: Vec<PathBuf>,
    reached: FxHashMap<PathBuf, Progress>,
    /// The names of the files that are being searched, from the root on.
    trail: Vec<String>,
    /// The node of `Std`, once it has been imported.
    standard_library: Option<usize>,
}

impl Search<'_> {
    fn visit(
        &mut self,
        file: Rc<File>,
        language: Language,
        resolve: impl FnOnce(&dyn Files) -> Option<PathBuf>,
    ) -> Node {
        let imports = file.imports.get_or_init(|| imports(&file, language).unwrap_or_default());
        let mut targets = Vec::new();
        if !imports.is_empty() {
            let resolved = resolve(self.shelf.files());
            self.reached
                .extend(resolved.clone().map(|path| (path, Progress::Open(self.trail.len()))));
            self.trail.push(file.source.name());
            let folder = resolved.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
            targets.extend(imports.iter().map(|import| match &import.path {
                Some(path) => with_stack(|| self.follow(folder, path)),
                None => Ok(self.standard_library()),
            }));
            self.trail.pop();
        }
        Node { file, language, path: None, targets }
    }

    fn standard_library(&mut self) -> usize {
        *self.standard_library.get_or_insert_with(|| {
            let file = self.shelf.standard_library();
            let language = Language::Standard;
            self.imported.push(Node { file, language, path: None, targets: Vec::new() });
            self.imported.len() - 1
        })
    }

    /// Follows an import of `path` by the last file of the trail, which is in `folder`.
    fn follow(&mut self, folder: &Path, path: &str) -> Result<usize, Problem> {
        let unreadable =
            |cause: io::Error| Problem::Import { path: path.to_owned(), cause: cause.into() };
        if Language::of(Path::new(path)) == Language::Untyped {
            return Err(Problem::ImportOfUntyped);
        }
        let joined = folder.join(path);
        let resolved = self.shelf.files().resolve(&joined);
        let resolved = resolved
            .inspect_err(|_| self.unread.push(without_dots(&joined)))
            .map_err(unreadable)?;
        match self.reached.get(&resolved) {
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
                let file = self.shelf.fetch(&resolved);
                let file =
                    file.inspect_err(|_| self.unread.push(resolved.clone())).map_err(unreadable)?;
                file.source.rename(name);
                let node = self.visit(file, Language::Program, |_| Some(resolved.clone()));
                self.reached.insert(resolved.clone(), Progress::Done(self.imported.len()));
                self.imported.push(Node { path: Some(resolved), ..node });
                Ok(self.imported.len() - 1)
            }
        }
    }
}

/// The imports of `file`, if it can have any. It is read only as far as the word last occurs.
fn imports(file: &File, language: Language) -> Option<Vec<ImportPath>> {
    let text = file.source.text();
    let may_import = language != Language::Untyped && file.decoding_problem().is_none();
    // To search forwards is much faster, and most files have no import.
    let last = (may_import && text.contains("import")).then(|| text.rfind("import")).flatten()?;
    let (mut commands, mut arena, mut imports) = (language.commands(text), Bump::new(), Vec::new());
    while let Some(is_trial) = commands.skip_to_import(last + 1) {
        if let CommandKind::Import { path, span } = commands.next(&arena)?.0.kind {
            imports.push(ImportPath { path: path.map(str::to_owned), span, is_trial });
        }
        arena.reset();
    }
    Some(imports)
}

/// What to call the file that the file called `importer` imports as `path`.
fn name_beside(importer: &str, path: &str) -> String {
    without_dots(&Path::new(importer).with_file_name("").join(path)).to_string_lossy().into_owned()
}
