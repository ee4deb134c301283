//! Finding the files that some paths stand for.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs, io};

use rustc_hash::FxHashSet;

use super::Shard;
use crate::failure::Error;
use crate::load::{Disk, Input, is_stdin, name_of, require_regular};
use crate::report::{Diagnostic, FileProblem};

/// One file of a corpus.
#[derive(Debug)]
pub(crate) struct Entry {
    /// The path as reached from the argument.
    pub path: PathBuf,
    /// How many components of the path spell the folder that was searched: 0 if it was named itself.
    folder_depth: usize,
    contents: Contents,
}

#[derive(Debug)]
enum Contents {
    /// They are read when they are needed.
    OnDisk,
    /// Those of a stream, which cannot be read a second time.
    Kept(Box<[u8]>),
    /// Why it must not be opened.
    Unreadable(Box<FileProblem>),
}

impl Entry {
    /// The entry for a path that is itself an argument. A stream is read now, to its end.
    pub fn named(path: &Path) -> Self {
        let keep = |stream: Input<'_>| match stream.read(&Disk) {
            Ok(bytes) => Contents::Kept(bytes.into()),
            Err(problem) => Contents::Unreadable(problem.into()),
        };
        let contents = match fs::metadata(path) {
            _ if is_stdin(path) => keep(Input::Stdin),
            Ok(metadata) if !metadata.is_file() => keep(Input::Path(path)),
            _ => Contents::OnDisk,
        };
        Entry { path: path.to_owned(), folder_depth: 0, contents }
    }

    /// Whether it is itself an argument, rather than found in a folder.
    pub fn is_named(&self) -> bool {
        self.folder_depth == 0
    }

    /// Whether it was a stream, such as standard input, rather than a file.
    pub fn is_stream(&self) -> bool {
        matches!(self.contents, Contents::Kept(_))
    }

    /// What to check, as often as need be.
    ///
    /// # Errors
    /// If it is already known that there is nothing.
    pub fn input(&self) -> Result<Input<'_>, Box<Diagnostic>> {
        match &self.contents {
            Contents::OnDisk => Ok(Input::Path(&self.path)),
            Contents::Kept(bytes) => {
                Ok(Input::Bytes { path: Some(&*self.path).filter(|path| !is_stdin(path)), bytes })
            }
            Contents::Unreadable(problem) => Err(problem.diagnostic(&self.name()).into()),
        }
    }

    /// What its records in different runs have in common.
    pub(super) fn key(&self) -> String {
        key_of(&self.name())
    }

    /// What a record calls it.
    pub fn name(&self) -> String {
        name_of(&self.path)
    }

    /// The folders that a search went through to find it, if it is a file.
    pub(super) fn folders(&self) -> impl Iterator<Item = &Path> {
        let is_found = !self.is_named() && matches!(self.contents, Contents::OnDisk);
        let levels = if is_found { self.path.components().count() - self.folder_depth } else { 0 };
        self.path.ancestors().skip(1).take(levels)
    }

    /// Whether `shard` has it. That does not depend on where the searched folder is mounted.
    pub fn is_in(&self, shard: Shard) -> bool {
        let below_folder: PathBuf = self.path.components().skip(self.folder_depth).collect();
        shard.contains(&plain(name_of(&below_folder).as_ref()))
    }
}

/// What names of one file have in common, such as `./a//b.geq`, `a/b.geq` and its absolute path.
pub(crate) fn key_of(name: &str) -> String {
    static HERE: LazyLock<String> =
        LazyLock::new(|| name_of(&env::current_dir().unwrap_or_default()));
    plain(Path::new(name).strip_prefix(&*HERE).unwrap_or(Path::new(name)))
}

/// `name` without `.` parts or doubled separators.
fn plain(name: &Path) -> String {
    let path: PathBuf = name.components().filter(|c| *c != Component::CurDir).collect();
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// Whether a look-up shows that there is nothing at `path`, rather than fails to show anything.
pub(super) fn is_not_found(path: &Path) -> bool {
    use io::ErrorKind::{NotADirectory, NotFound};
    fs::symlink_metadata(path).is_err_and(|cause| matches!(cause.kind(), NotFound | NotADirectory))
}

/// The files that `paths` name, and the `.geq` and `.lam` files under the folders that they name.
///
/// Each file is there once, however many arguments and symbolic links lead to it. The order is that of
/// the arguments, and sorted within each.
///
/// # Errors
/// If a path is not there, unless it looks like a source file, which is then merely unreadable.
pub(crate) fn find(paths: &[PathBuf]) -> Result<Vec<Entry>, Error> {
    let mut search = Search::default();
    for path in paths {
        match fs::metadata(path) {
            _ if is_stdin(path) => search.add(path.clone(), || Entry::named(path)),
            Ok(metadata) if metadata.is_dir() => search.folder_argument(path),
            Err(cause) if !is_source(path) => {
                return Err(Error::read(path, FileProblem::from(cause)));
            }
            _ => search.add(real_path(path), || Entry::named(path)),
        }
    }
    Ok(search.entries)
}

#[derive(Default)]
struct Search {
    entries: Vec<Entry>,
    /// The real paths of the files and folders met so far. As strings, they hash much faster.
    seen: FxHashSet<OsString>,
    folder_depth: usize,
    folders: Vec<(PathBuf, PathBuf)>,
    /// Followed last, so that a file keeps its own name when a link also leads to it.
    links: VecDeque<PathBuf>,
}

impl Search {
    fn add(&mut self, real: PathBuf, entry: impl FnOnce() -> Entry) {
        if self.seen.insert(real.into()) {
            self.entries.push(entry());
        }
    }

    fn folder_argument(&mut self, folder: &Path) {
        let first = self.entries.len();
        self.folder_depth = folder.components().count();
        self.folders.push((folder.to_owned(), real_path(folder)));
        loop {
            if let Some((path, real)) = self.folders.pop() {
                self.read_folder(path, &real);
            } else if let Some(link) = self.links.pop_front() {
                let (real, kind) = (real_path(&link), fs::metadata(&link).map(|m| m.file_type()));
                self.visit(link, real, kind);
            } else {
                break;
            }
        }
        self.entries[first..].sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    }

    fn read_folder(&mut self, path: PathBuf, real: &Path) {
        if !self.seen.insert(real.into()) {
            return;
        }
        let list = |folder: fs::ReadDir| -> io::Result<Vec<_>> {
            folder.map(|child| child.map(|child| (child.file_name(), child.file_type()))).collect()
        };
        match fs::read_dir(&path).and_then(list) {
            Ok(mut children) => {
                // Which of two links names a file must not depend on the file system's order.
                children.sort_unstable_by(|a, b| a.0.cmp(&b.0));
                for (name, kind) in children {
                    self.visit(path.join(&name), real.join(&name), kind);
                }
            }
            Err(cause) => {
                let contents = Contents::Unreadable(Box::new(cause.into()));
                self.entries.push(Entry { path, folder_depth: self.folder_depth, contents });
            }
        }
    }

    fn visit(&mut self, path: PathBuf, real: PathBuf, kind: io::Result<fs::FileType>) {
        let contents = match kind {
            Ok(kind) if kind.is_symlink() => return self.links.push_back(path),
            Ok(kind) if kind.is_dir() => return self.folders.push((path, real)),
            _ => match kind.and_then(require_regular) {
                Ok(()) => Contents::OnDisk,
                Err(cause) => Contents::Unreadable(Box::new(cause.into())),
            },
        };
        if is_source(&path) {
            let folder_depth = self.folder_depth;
            self.add(real, || Entry { path, folder_depth, contents });
        }
    }
}

fn is_source(path: &Path) -> bool {
    let is_known = |found: &OsStr| ["geq", "lam"].iter().any(|e| found.eq_ignore_ascii_case(e));
    path.extension().is_some_and(is_known)
}

/// `path` without symbolic links, as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        match (absolute.parent().map(fs::canonicalize), absolute.file_name()) {
            (Some(Ok(folder)), Some(name)) => folder.join(name),
            _ => absolute,
        }
    })
}
