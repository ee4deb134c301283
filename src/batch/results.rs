//! The results file of a batch: never overwritten by accident, and whole after any interruption.

use std::fs::{File, TryLockError};
use std::io::{BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::corpus::{Entry, is_gone, key_of};
use super::stored::{Line, read_lines};
use super::{Order, Runner, Summary, replace_file};
use crate::Status;
use crate::error::Error;

/// What to do about records that are in the file already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Existing {
    Refuse,
    Overwrite,
    Resume,
}

/// A results file, open for appending and locked against other runs.
pub(crate) struct Results {
    path: PathBuf,
    file: File,
    /// Devices and pipes have no past, and cannot be synchronised.
    is_regular: bool,
}

/// The last record that the file has for a source.
struct Earlier {
    line: usize,
    status: Status,
    digest: Option<Box<str>>,
}

impl Results {
    /// Opens the file at `path`, which is made if need be.
    pub fn open(path: &Path, existing: Existing) -> Result<Self, Error> {
        let failed = |cause| Error::write(path, cause);
        let file = File::options().create(true).append(true).open(path).map_err(failed)?;
        let is_regular = file.metadata().map_err(failed)?.is_file();
        // Some shared file systems have no locks. That is no reason to refuse them.
        if is_regular && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Error::write(path, "another run of geq is writing it"));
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

    /// Takes out of `entries` each file whose record still stands, and counts it in `summary`.
    ///
    /// Torn lines leave the results file, as do the records of files that have changed, crashed or gone.
    /// Those of files that are merely not among `entries` stay.
    pub fn resume(
        &mut self,
        entries: &mut Vec<Entry>,
        runner: &Runner,
        summary: &mut Summary,
    ) -> Result<(), Error> {
        if !self.is_regular {
            return Ok(());
        }
        let (mut earlier, mut dropped) =
            (FxHashMap::<Box<str>, _>::default(), FxHashSet::default());
        let mut is_terminated = true;
        self.read(|line, bytes, content| {
            is_terminated = bytes.ends_with(b"\n");
            dropped.extend(match content {
                Line::Record(record) => {
                    let digest = record.digest.map(Into::into);
                    let latest = Earlier { line, status: record.status, digest };
                    earlier.insert(key_of(&record.file).into(), latest).map(|older| older.line)
                }
                Line::Blank | Line::Torn => Some(line),
            });
            Ok(())
        })?;

        let mut is_done = Vec::with_capacity(entries.len());
        let earlier_digest = |entry: &Entry| {
            let record = earlier.get(&*entry.key())?;
            record.digest.as_deref().filter(|_| record.status != Status::Crashed)
        };
        runner.run(
            entries,
            Order::Given,
            |checker, entry, input| {
                earlier_digest(entry).is_some_and(|digest| {
                    checker.workspace.digest(input).as_deref() == Some(digest)
                })
            },
            |_, is_unchanged| {
                is_done.push(is_unchanged.unwrap_or(false));
                Ok(())
            },
        )?;
        let mut is_done = is_done.into_iter();
        entries.retain(|entry| {
            let is_done = is_done.next() == Some(true);
            match earlier.remove(&*entry.key()) {
                Some(record) if is_done => summary.add_resumed(record.status),
                record => dropped.extend(record.map(|record| record.line)),
            }
            !is_done
        });
        dropped
            .extend(earlier.iter().filter(|(key, _)| is_gone(key)).map(|(_, record)| record.line));
        if dropped.is_empty() && is_terminated { Ok(()) } else { self.rewrite_without(&dropped) }
    }

    fn read(
        &self,
        visit: impl FnMut(usize, &[u8], Line) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let file = File::open(&self.path).map_err(|cause| Error::read(&self.path, cause))?;
        read_lines(&self.path, BufReader::new(file), visit)
    }

    fn rewrite_without(&mut self, dropped: &FxHashSet<usize>) -> Result<(), Error> {
        let failed = |cause| Error::write(&self.path, cause);
        self.file = replace_file(&self.path, |file| {
            // The lock must be on the new file before it takes the old one's name.
            file.try_lock().ok();
            let mut writer = BufWriter::new(file);
            self.read(|line, bytes, _| match dropped.contains(&line) {
                true => Ok(()),
                false => {
                    let end =
                        bytes.iter().rposition(|&byte| byte == b'}').map_or(0, |last| last + 1);
                    writer.write_all(&bytes[..end]).and(writer.write_all(b"\n")).map_err(failed)
                }
            })?;
            writer.flush().map_err(failed)
        })?;
        Ok(())
    }

    /// Adds `line`, which ends with a newline. No buffer holds it back.
    pub fn append(&mut self, line: &str) -> Result<(), Error> {
        self.file.write_all(line.as_bytes()).map_err(|cause| Error::write(&self.path, cause))
    }

    /// Waits for the records to reach the disk, where a network file system reports its errors.
    pub fn close(self) -> Result<(), Error> {
        match self.is_regular {
            true => self.file.sync_data().map_err(|cause| Error::write(&self.path, cause)),
            false => Ok(()),
        }
    }
}
