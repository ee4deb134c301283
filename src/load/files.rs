//! Where sources come from.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use crate::report::FileProblem;

/// The size of the largest source.
pub(super) const MAX_FILE_BYTES: usize = 256 << 20;

/// The files that a [`Checker`](crate::Checker) reads: those that it is asked to check, and those
/// that they import.
///
/// [`Disk`](crate::Disk) has the system's. Others may be in memory, or be an editor's unsaved
/// buffers in front of the disk. They may change between two checks, and the checker will notice.
///
/// ```
/// use std::io;
/// use std::path::Path;
/// use geq::{Checker, Files, Options};
///
/// struct Embedded;
///
/// impl Files for Embedded {
///     fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
///         match path == Path::new("lib/two.geq") {
///             true => Ok("def two := 2".into()),
///             false => Err(io::ErrorKind::NotFound.into()),
///         }
///     }
/// }
///
/// let mut checker = Checker::with_files(Options::default(), Embedded);
/// let file = checker.check_source("app/main.geq", r#"import "../lib/two.geq" #eval two * 21"#);
/// assert_eq!(file.into_record().results[0].value, "42");
/// ```
pub trait Files {
    /// The bytes of the file at `path`, in any encoding that geq reads.
    ///
    /// # Errors
    /// If there are none. The error becomes a [`Diagnostic`](crate::Diagnostic).
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The one path that stands for all those which lead to the same file as `path`. An import is
    /// read from there, and its own imports start from that folder.
    ///
    /// The default takes out `.` and `..`, which is right where there are no links.
    ///
    /// # Errors
    /// If it is already known that `path` cannot be imported.
    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(without_dots(path))
    }

    /// A number that changes whenever the file at this resolved `path` does. While it stays the
    /// same, an import is not read again.
    ///
    /// The default is `None`. The file is then read at each check, though it is elaborated again
    /// only if its bytes differ.
    fn version(&self, path: &Path) -> Option<u64> {
        let _ = path;
        None
    }
}

/// `path` with no `.`, and with `..` only at its start.
pub(super) fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => {
                plain.pop();
            }
            _ => plain.push(component),
        }
    }
    plain
}

/// The bytes at `path`, unless there are too many for a source.
pub(super) fn read(files: &dyn Files, path: &Path) -> io::Result<Vec<u8>> {
    let bytes = files.read(path)?;
    within_limit(bytes.len()).map(|_| bytes)
}

pub(super) fn within_limit(len: usize) -> io::Result<usize> {
    if len > MAX_FILE_BYTES { Err(ErrorKind::FileTooLarge.into()) } else { Ok(len) }
}

impl From<io::Error> for FileProblem {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => FileProblem::Missing,
            ErrorKind::IsADirectory => FileProblem::Folder,
            ErrorKind::FileTooLarge => FileProblem::TooLarge { limit: MAX_FILE_BYTES },
            _ => FileProblem::Other(error.to_string()),
        }
    }
}
