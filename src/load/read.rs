//! Reading a file, without waiting for ever or filling the memory.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::report::FileProblem;

const MAX_FILE_BYTES: usize = 256 << 20;

/// File systems round the time of a change, some by as much as this.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// Paths that stand for a stream that the shell has already opened.
const STREAMS: [&str; 4] = ["/dev/stdin", "/dev/fd", "/dev/null", "/proc/self/fd"];

/// What shows that a file has not changed, without reading it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    len: u64,
    modified: SystemTime,
}

impl Stamp {
    /// It is `None` for a file so new that a further change might leave the stamp as it is.
    pub fn of(metadata: &Metadata) -> Option<Stamp> {
        let modified = metadata.modified().ok()?;
        (modified.elapsed().ok()? > CLOCK_GRAIN).then_some(Stamp { len: metadata.len(), modified })
    }
}

/// The bytes of a file that the user named.
pub(super) fn named_file(path: &Path) -> Result<Vec<u8>, FileProblem> {
    match regular_file(path) {
        Ok(metadata) => contents(path, &metadata),
        Err(FileProblem::Special) if STREAMS.iter().any(|stream| path.starts_with(stream)) => {
            to_end(fs::File::open(path)?, 0)
        }
        Err(problem) => Err(problem),
    }
}

pub(super) fn regular_file(path: &Path) -> Result<Metadata, FileProblem> {
    match fs::metadata(path)? {
        metadata if metadata.is_file() => Ok(metadata),
        metadata if metadata.is_dir() => Err(FileProblem::Folder),
        _ => Err(FileProblem::Special),
    }
}

pub(super) fn contents(path: &Path, metadata: &Metadata) -> Result<Vec<u8>, FileProblem> {
    let len = within_limit(usize::try_from(metadata.len()).unwrap_or(usize::MAX))?;
    to_end(fs::File::open(path)?, len)
}

pub(super) fn to_end(reader: impl Read, expected_len: usize) -> Result<Vec<u8>, FileProblem> {
    let mut bytes = Vec::with_capacity(expected_len + 1);
    within_limit(reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?)?;
    Ok(bytes)
}

pub(super) fn within_limit(len: usize) -> Result<usize, FileProblem> {
    if len > MAX_FILE_BYTES {
        Err(FileProblem::TooLarge { limit: MAX_FILE_BYTES })
    } else {
        Ok(len)
    }
}

impl From<io::Error> for FileProblem {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => FileProblem::Missing,
            _ => FileProblem::System(error.to_string()),
        }
    }
}
