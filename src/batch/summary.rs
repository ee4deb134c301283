//! Counts by status, and the slowest files.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::time::Instant;

use crate::report::{Status, printable};

const SLOWEST_SHOWN: usize = 5;

/// What a batch has done so far.
pub(crate) struct Summary {
    start: Instant,
    counts: BTreeMap<Status, usize>,
    resumed: usize,
    /// How many records stay although their files cannot be seen, and the first of those files.
    unseen: Option<(usize, String)>,
    /// Microseconds and names, slowest first.
    slowest: Vec<(Reverse<u64>, String)>,
}

impl Summary {
    /// Starts the clock.
    pub fn new() -> Self {
        Summary {
            start: Instant::now(),
            counts: BTreeMap::new(),
            resumed: 0,
            unseen: None,
            slowest: Vec::new(),
        }
    }

    /// Counts a file that this run has done.
    pub fn add(&mut self, file: String, status: Status, micros: u64) {
        *self.counts.entry(status).or_default() += 1;
        self.slowest.push((Reverse(micros), file));
        self.slowest.sort();
        self.slowest.truncate(SLOWEST_SHOWN);
    }

    /// Counts a file whose earlier record stands.
    pub fn add_resumed(&mut self, status: Status) {
        *self.counts.entry(status).or_default() += 1;
        self.resumed += 1;
    }

    /// Counts a file that keeps its earlier record, although it cannot be seen.
    pub fn add_unseen(&mut self, file: &str) {
        let (count, first) = self.unseen.get_or_insert_with(|| (0, file.to_owned()));
        *count += 1;
        if file < first.as_str() {
            file.clone_into(first);
        }
    }

    /// What there is to say about such files.
    pub fn warning(&self) -> Option<String> {
        let files = match self.unseen.as_ref()? {
            (1, file) => format!("the record of {file}"),
            (count, first) => format!("the records of {first} and {} more", count - 1),
        };
        Some(format!("kept {files}, which cannot be found or read from this folder"))
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: usize = self.counts.values().sum();
        let plural = if files == 1 { "" } else { "s" };
        write!(formatter, "{files} file{plural} in {:.2} s", self.start.elapsed().as_secs_f64())?;
        if self.resumed > 0 {
            write!(formatter, " ({} done before)", self.resumed)?;
        }
        for (n, (status, count)) in self.counts.iter().enumerate() {
            write!(formatter, "{} {count} {status}", if n == 0 { ":" } else { "," })?;
        }
        if !self.slowest.is_empty() {
            write!(formatter, "\nslowest:")?;
        }
        self.slowest.iter().try_for_each(|(Reverse(micros), file)| {
            write!(formatter, "\n{:>12.3} ms  {}", *micros as f64 / 1e3, printable(file))
        })
    }
}
