//! The results file of a batch: never overwritten by accident, and whole after any interruption.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::compact::keep_lines;
use super::stored::{Stored, read_lines};
use crate::failure::Error;
use crate::load::name_of;

/// What to do about records that are in the file already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Existing {
    Refuse,
    Overwrite,
    Resume,
}

/// A results file, locked against other runs.
///
/// All is done through one descriptor, because the locks of SMB and Windows shut out any other. It is
/// not open for appending, because Windows can neither lock such a file nor cut it.
pub(crate) struct Results {
    path: PathBuf,
    file: File,
    /// Devices and pipes have no past, and cannot be synchronised.
    is_regular: bool,
}

impl Results {
    /// Opens the file at `path`, which is made if need be.
    ///
    /// Some shared file systems have no locks. That is no reason to refuse them, but one to `warn`.
    pub fn open(path: &Path, existing: Existing, warn: impl Fn(String)) -> Result<Self, Error> {
        Results::open_with(path, existing, File::try_lock, warn)
    }

    fn open_with(
        path: &Path,
        existing: Existing,
        lock: impl Fn(&File) -> Result<(), TryLockError>,
        warn: impl Fn(String),
    ) -> Result<Self, Error> {
        let failed = |cause| Error::write(path, cause);
        // A pipe that is open for reading too never finds out that its reader has gone.
        let has_past = fs::metadata(path).map_or(true, |metadata| metadata.is_file());
        let mut options = File::options();
        options.read(has_past && existing == Existing::Resume).write(true).create(true);
        let file = options.open(path).map_err(failed)?;
        let is_regular = file.metadata().map_err(failed)?.is_file();
        match is_regular.then(|| lock(&file)) {
            None | Some(Ok(())) => {}
            Some(Err(TryLockError::WouldBlock)) => {
                return Err(Error::write(path, "another run of geq is writing it"));
            }
            Some(Err(TryLockError::Error(cause))) => warn(format!(
                "cannot lock {}: {cause}; see that no other run writes it meanwhile",
                name_of(path)
            )),
        }
        if is_regular && file.metadata().map_err(failed)?.len() > 0 {
            match existing {
                Existing::Refuse => {
                    let why = "it exists already; continue it with `--resume`, or replace it with \
                               `--force`";
                    return Err(Error::write(path, why));
                }
                Existing::Overwrite => file.set_len(0).map_err(failed)?,
                Existing::Resume => {}
            }
        }
        Ok(Results { path: path.to_owned(), file, is_regular })
    }

    /// Visits each whole record, with where its line is in the file.
    pub(super) fn read(&mut self, visit: impl FnMut(Range<u64>, Stored)) -> Result<(), Error> {
        if !self.is_regular {
            return Ok(());
        }
        self.file.rewind().map_err(|cause| Error::read(&self.path, cause))?;
        read_lines(&self.path, BufReader::new(&self.file), visit)
    }

    /// Removes all but these `lines`, which [`read`](Self::read) gave in this order.
    pub(super) fn keep(&mut self, lines: &[Range<u64>]) -> Result<(), Error> {
        self.if_regular(|file| keep_lines(file, lines))
    }

    /// Adds `line`, which ends with a newline. No buffer holds it back.
    pub fn append(&mut self, line: &str) -> Result<(), Error> {
        self.if_regular(|file| file.seek(SeekFrom::End(0)).map(drop))?;
        self.file.write_all(line.as_bytes()).map_err(|cause| Error::write(&self.path, cause))
    }

    /// Waits for the records to reach the disk, where a network file system reports its errors.
    pub fn close(mut self) -> Result<(), Error> {
        self.if_regular(|file| file.sync_data())
    }

    fn if_regular(&mut self, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
        match self.is_regular {
            true => write(&mut self.file).map_err(|cause| Error::write(&self.path, cause)),
            false => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    const RECORD: &str = "{\"format\":1,\"file\":\"a.geq\",\"status\":\"ok\"}\n";

    #[test]
    fn a_lock_that_fails_gives_a_warning_and_the_run_goes_on() {
        let folder = tempfile::tempdir().unwrap();
        let (path, warnings) = (folder.path().join("out"), RefCell::new(Vec::new()));
        let lock = |_: &File| Err(TryLockError::Error(io::Error::other("no locks available")));
        let warn = |warning| warnings.borrow_mut().push(warning);
        Results::open_with(&path, Existing::Refuse, lock, warn).unwrap().append(RECORD).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), RECORD);
        let [warning] = &warnings.into_inner()[..] else { panic!("expected one warning") };
        assert!(warning.contains("cannot lock") && warning.contains("no locks available"));
    }

    #[test]
    #[cfg(unix)]
    fn a_locked_file_is_not_opened_again() {
        let folder = tempfile::tempdir().unwrap();
        let [path, moved] = ["out", "moved"].map(|name| folder.path().join(name));
        fs::write(&path, RECORD.repeat(3)).unwrap();
        let mut results = Results::open(&path, Existing::Resume, |why| panic!("{why}")).unwrap();
        fs::rename(&path, &moved).unwrap();
        let mut lines = Vec::new();
        results.read(|line, _| lines.push(line)).unwrap();
        results.keep(&lines[1..]).unwrap();
        assert_eq!(fs::read_to_string(&moved).unwrap(), RECORD.repeat(2));
        assert!(matches!(File::open(&moved).unwrap().try_lock(), Err(TryLockError::WouldBlock)));
    }
}
