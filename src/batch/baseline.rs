//! Comparing today's records with those of an earlier batch.

use std::fs::File;
use std::path::Path;
use std::{fmt, io};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::corpus::{Entry, is_not_found, key_of};
use super::exported::read_exported;
use super::stored::{Stored, StoredAnswer};
use crate::failure::Error;
use crate::load::{is_stdin, path_of};
use crate::report::{Status, printable};
use crate::run::Record;

/// The records of an earlier batch, by file.
pub(crate) struct Baseline {
    records: FxHashMap<String, Stored>,
}

/// How a file's record relates to the baseline.
#[derive(Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub(crate) enum Change {
    /// The same status and the same values.
    Agree,
    /// One of the two runs met a limit, and no value is known to have changed.
    Undecided { was: Status, now: Status },
    /// Another status, or other values.
    Differ { was: Status, now: Status, values: Vec<ChangedValue> },
    /// The baseline has no record of it.
    Added { now: Status },
    /// Only the baseline has it.
    Gone { was: Status },
}

/// A query's two values. One is missing if the query is new, or is no longer there.
#[derive(Debug, Serialize)]
pub(crate) struct ChangedValue {
    line: u32,
    was: Option<String>,
    now: Option<String>,
}

impl Baseline {
    /// Reads a results file, or several joined together. Of two records for a file the later counts.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut records = FxHashMap::default();
        let add = |record: Stored| drop(records.insert(key_of(&record.file), record));
        if is_stdin(path) {
            read_exported(path, io::stdin().lock(), add)?;
        } else {
            read_exported(path, File::open(path).map_err(|cause| Error::read(path, cause))?, add)?;
        }
        Ok(Baseline { records })
    }

    /// Compares `record` with the earlier one for its file.
    pub fn compare(&self, record: Record) -> Change {
        let now = record.status;
        let Some(&Stored { status: was, ref results, .. }) =
            self.records.get(&key_of(&record.file))
        else {
            return Change::Added { now };
        };
        let answers = record.results.into_iter();
        let answers = answers.map(|answer| StoredAnswer { line: answer.line, value: answer.value });
        let answers: Vec<_> = answers.collect();
        // A limit hides some results. The others can be paired if it hid the same ones both times.
        let is_limited = was.max(now) == Status::Limit;
        let can_pair = !is_limited
            || results.iter().map(|was| was.line).eq(answers.iter().map(|now| now.line));
        let values = if can_pair { changed_values(results.clone(), answers) } else { Vec::new() };
        match values.is_empty() {
            true if is_limited => Change::Undecided { was, now },
            true if was == now => Change::Agree,
            _ => Change::Differ { was, now, values },
        }
    }

    /// Of its files beyond `entries`: those that no longer exist, in order, and how many may.
    pub fn without(mut self, entries: &[Entry]) -> (Vec<(String, Change)>, usize) {
        for entry in entries {
            self.records.remove(&entry.key());
        }
        let is_gone = |record: &Stored| is_not_found(&path_of(&record.file));
        let (mut gone, others): (Vec<_>, Vec<_>) = self.records.into_values().partition(is_gone);
        gone.sort_unstable_by(|a, b| a.file.cmp(&b.file));
        let change = |record: Stored| (record.file, Change::Gone { was: record.status });
        (gone.into_iter().map(change).collect(), others.len())
    }
}

/// Pairs the values off in order. Those at the end that agree are set aside first, so that a new query
/// does not make all that follow it look changed.
fn changed_values(mut was: Vec<StoredAnswer>, mut now: Vec<StoredAnswer>) -> Vec<ChangedValue> {
    while was.last().zip(now.last()).is_some_and(|(was, now)| was.value == now.value) {
        was.pop();
        now.pop();
    }
    let (mut was, mut now) = (was.into_iter(), now.into_iter());
    let pairs = std::iter::from_fn(|| {
        let (was, now) = (was.next(), now.next());
        let line = now.as_ref().or(was.as_ref())?.line;
        Some(ChangedValue { line, was: was.map(|was| was.value), now: now.map(|now| now.value) })
    });
    pairs.filter(|pair| pair.was != pair.now).collect()
}

/// What follows the file's name in a report.
impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Change::Agree => write!(formatter, "unchanged"),
            Change::Undecided { was, now } => write!(formatter, "undecided (was {was}, now {now})"),
            Change::Added { now } => write!(formatter, "added ({now})"),
            Change::Gone { was } => write!(formatter, "gone (was {was})"),
            Change::Differ { was, now, values } => {
                write!(formatter, "changed")?;
                if was != now {
                    write!(formatter, "\n  status: was {was}, now {now}")?;
                }
                values.iter().try_for_each(|ChangedValue { line, was, now }| {
                    let [was, now] = [was, now]
                        .map(|value| printable(value.as_deref().unwrap_or("(no result)")));
                    write!(formatter, "\n  line {line}:\n    was {was}\n    now {now}")
                })
            }
        }
    }
}
