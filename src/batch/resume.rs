//! Which records of an earlier run still stand.
//!
//! A record leaves only on evidence: its file was read and has changed, or a search shows that it has
//! been deleted. A file that merely cannot be seen from here keeps its record.

use std::fs;
use std::ops::Range;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::corpus::{Entry, is_not_found, key_of};
use super::{Order, Results, Runner, Summary};
use crate::failure::Error;
use crate::load::{is_stdin, name_of, path_of};
use crate::report::Status;

/// The last record that the results have for a file.
struct Earlier {
    line: Range<u64>,
    file: Box<str>,
    status: Status,
    digest: Option<Box<str>>,
    is_audited: bool,
    /// Whether it was made with `--explicit`, and with `--approximate`.
    flags: [bool; 2],
}

/// What is known of a file that has a record with a digest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Finding {
    Unchanged,
    Changed,
    Unreadable,
}

/// The folders in or below which a search has found a source file, by their keys.
pub(crate) struct Searched(FxHashSet<String>);

/// Takes out of `entries` each file whose record still stands, and counts it in `summary`.
///
/// Torn lines leave `results`, as do the records of files that have changed, crashed or been deleted.
pub(crate) fn resume(
    results: &mut Results,
    searched: &Searched,
    entries: &mut Vec<Entry>,
    runner: &Runner,
    summary: &mut Summary,
) -> Result<(), Error> {
    let mut earlier = FxHashMap::<Box<str>, _>::default();
    results.read(|line, record| {
        let (key, digest) = (key_of(&record.file).into(), record.digest.map(Into::into));
        let (file, is_audited) = (record.file.into(), record.audit.is_some());
        let (status, flags) = (record.status, [record.explicit, record.approximate]);
        earlier.insert(key, Earlier { line, file, status, digest, is_audited, flags });
    })?;
    let mut findings = examine(entries, &earlier, runner)?.into_iter();

    let (mut lines, mut is_same_place) = (Vec::new(), false);
    entries.retain(|entry| {
        let (finding, record) = (findings.next().flatten(), earlier.remove(&*entry.key()));
        is_same_place |= finding.is_some_and(|finding| finding != Finding::Unreadable);
        let (Some(finding @ (Finding::Unchanged | Finding::Unreadable)), Some(record)) =
            (finding, record)
        else {
            return true;
        };
        summary.add_resumed(record.status);
        if finding == Finding::Unreadable {
            summary.add_unseen(&record.file);
        }
        lines.push(record.line);
        false
    });
    for record in earlier.into_values() {
        let path = path_of(&record.file);
        match fs::symlink_metadata(&path) {
            _ if is_stdin(&path) => {}
            // It says that a folder could not be read, and now that has been.
            Ok(_) if searched.has(&path) => continue,
            Ok(_) => {}
            Err(_) if is_not_found(&path) && searched.would_have(&path, is_same_place) => {
                continue;
            }
            Err(_) => summary.add_unseen(&record.file),
        }
        lines.push(record.line);
    }
    lines.sort_unstable_by_key(|line| line.start);
    results.keep(&lines)
}

/// For each entry, how its file relates to its record, if it has one that might stand.
fn examine(
    entries: &[Entry],
    earlier: &FxHashMap<Box<str>, Earlier>,
    runner: &Runner,
) -> Result<Vec<Option<Finding>>, Error> {
    let earlier_digest = |entry: &Entry| {
        let record = earlier.get(&*entry.key())?;
        let lacks_audit = runner.options.audit && !record.is_audited;
        let is_of_use =
            !lacks_audit && record.flags == [runner.options.explicit, runner.options.approximate];
        record.digest.as_deref().filter(|_| record.status != Status::Crashed && is_of_use)
    };
    let mut findings = Vec::with_capacity(entries.len());
    runner.run(
        entries,
        Order::Given,
        |checker, entry, input| earlier_digest(entry).and_then(|_| checker.workspace.digest(input)),
        |entry, digest| {
            findings.push(earlier_digest(entry).map(|earlier| match digest {
                Ok(Some(digest)) if digest == earlier => Finding::Unchanged,
                Ok(Some(_)) => Finding::Changed,
                Ok(None) | Err(_) => Finding::Unreadable,
            }));
            Ok(())
        },
    )?;
    Ok(findings)
}

impl Searched {
    /// The folders that these entries were found in. They must be those of every shard.
    pub fn of(entries: &[Entry]) -> Self {
        let folders: FxHashSet<_> =
            entries.iter().flat_map(Entry::folders).map(Path::as_os_str).collect();
        Searched(folders.into_iter().map(|folder| key_of(&name_of(folder.as_ref()))).collect())
    }

    fn has(&self, folder: &Path) -> bool {
        self.0.contains(&key_of(&name_of(folder)))
    }

    /// Whether the search would have found the missing file at `path`. The nearest folder that is
    /// still there must have files, since an empty one may be a mount point.
    ///
    /// A relative path starts in some folder wherever geq is run. So if none of the folders that it
    /// names is there, other records have to show that this `is_same_place` as before.
    fn would_have(&self, path: &Path, is_same_place: bool) -> bool {
        let is_there = |folder: &&Path| folder.file_name().is_none() || !is_not_found(folder);
        let nearest = path.ancestors().skip(1).find(is_there);
        nearest.is_some_and(|it| self.has(it) && (is_same_place || it.file_name().is_some()))
    }
}
