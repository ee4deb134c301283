//! The system's files, read without waiting for ever or filling the memory.

use std::fs::{self, FileType};
use std::hash::BuildHasher;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use xxhash_rust::xxh3::Xxh3DefaultBuilder;

use super::files::{Files, MAX_FILE_BYTES, within_limit};

/// File systems round the time of a change, some by as much as this.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// Paths that stand for a stream that the shell has already opened.
const STREAMS: [&str; 4] = ["/dev/stdin", "/dev/fd", "/dev/null", "/proc/self/fd"];

/// The system's files, which a [`Checker`](crate::Checker) reads unless it is given other [`Files`].
///
/// It follows links, and refuses a device or a named pipe, where reading might never end. A stream
/// that is already open, such as `/dev/stdin`, can be checked but not imported.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() || !STREAMS.iter().any(|stream| path.starts_with(stream)) {
            require_regular(metadata.file_type())?;
        }
        let len = within_limit(usize::try_from(metadata.len()).unwrap_or(usize::MAX))?;
        to_end(fs::File::open(path)?, len)
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        let resolved = path.canonicalize()?;
        require_regular(fs::metadata(&resolved)?.file_type()).map(|()| resolved)
    }

    /// It is `None` for a file so new that a further change might keep its time and its length.
    fn version(&self, path: &Path) -> Option<u64> {
        let metadata = fs::metadata(path).ok()?;
        let modified = metadata.modified().ok()?;
        (modified.elapsed().ok()? > CLOCK_GRAIN)
            .then(|| Xxh3DefaultBuilder.hash_one((metadata.len(), modified)))
    }
}

/// Refuses anything but a regular file. Reading a pipe or a device might never end.
pub(crate) fn require_regular(kind: FileType) -> io::Result<()> {
    if kind.is_file() {
        Ok(())
    } else if kind.is_dir() {
        Err(ErrorKind::IsADirectory.into())
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

pub(super) fn to_end(reader: impl Read, expected_len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_len + 1);
    within_limit(reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?)?;
    Ok(bytes)
}
