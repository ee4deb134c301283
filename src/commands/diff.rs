//! `geq diff`.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::console::About;
use super::{Console, Format, in_shard};
use crate::Status;
use crate::batch::{Baseline, Change, Entry, Order, Runner, Shard, find};
use crate::error::Error;
use crate::report::printable;
use crate::run::{Checker, Record};

#[derive(Default, Serialize)]
struct Tally {
    agree: u64,
    differ: u64,
    undecided: u64,
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { agree, differ, undecided } = self;
        write!(formatter, "{agree} agree, {differ} differ, {undecided} undecided")
    }
}

/// Compares each file's record with the one in `results`.
pub(crate) fn diff_baseline(
    console: &mut Console,
    paths: &[PathBuf],
    shard: Option<Shard>,
    results: &Path,
    runner: &Runner,
    format: Format,
) -> Result<(), Error> {
    let baseline = Baseline::read(results)?;
    let entries = in_shard(find(paths)?, shard);
    let mut tally = Tally::default();
    let mut count = |console: &mut Console, file: String, change: Change| {
        match change {
            Change::Agree => {
                tally.agree += 1;
                return Ok(());
            }
            Change::Undecided { .. } => tally.undecided += 1,
            Change::Differ { .. } | Change::Added { .. } | Change::Gone { .. } => {
                tally.differ += 1;
                console.raise(Status::Err);
            }
        }
        match format {
            Format::Text => console.print(format_args!("{}: {change}", printable(&file))),
            Format::Json => console.print_json(&About { file, item: change }),
        }
    };
    // Comparing in the job leaves only the changes to wait for their turn.
    let compare = |record: Record| {
        let bugs: Vec<_> =
            record.diagnostics.iter().filter(|d| d.status == Status::Crashed).cloned().collect();
        (baseline.compare(record), bugs)
    };
    let work =
        |checker: &mut Checker, entry: &Entry| compare(checker.check(entry.input()).into_record());
    console.run_all(runner, &entries, Order::Given, work, |console, entry, output| {
        let (change, bugs) =
            output.unwrap_or_else(|failure| compare(Record::of_failure(entry.name(), failure)));
        console.report(&bugs);
        count(console, entry.name(), change)
    })?;
    let (gone, others) = baseline.without(&entries);
    // Every shard would see a file that has gone, so the first alone reports it.
    if shard.is_none_or(Shard::is_first) {
        gone.into_iter().try_for_each(|(file, change)| count(console, file, change))?;
    }
    if others > 0 && shard.is_none() {
        console.note(format_args!("note: files of the baseline outside these paths: {others}"));
    }
    console.print_as(format, &tally)
}
