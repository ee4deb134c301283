//! `geq batch`.

use std::path::{Path, PathBuf};

use super::console::json;
use super::{Console, in_shard};
use crate::batch::{
    Entry, Existing, Order, Results, Runner, Searched, Shard, Summary, find, resume,
};
use crate::failure::Error;
use crate::load::Input;
use crate::report::Status;
use crate::run::{Checker, Record};

/// Writes one record per file, to `out` or else to standard output.
pub(crate) fn batch(
    console: &mut Console,
    paths: &[PathBuf],
    shard: Option<Shard>,
    out: Option<(&Path, Existing)>,
    runner: &Runner,
) -> Result<(), Error> {
    let mut summary = Summary::new();
    let found = find(paths)?;
    let searched = matches!(out, Some((_, Existing::Resume))).then(|| Searched::of(&found));
    let mut entries = in_shard(found, shard);
    let open = |(path, existing)| Results::open(path, existing, |why| console.warn(&why));
    let mut results = out.map(open).transpose()?;
    if let (Some(results), Some(searched)) = (&mut results, searched) {
        resume(results, &searched, &mut entries, runner, &mut summary)?;
        summary.warning().inspect(|warning| console.warn(warning));
    }

    // Each job serialises its own records, so that the jobs wait for one another only to write.
    let with_line = |record: Record| (json(&record) + "\n", record.status, record.micros);
    let work = |checker: &mut Checker, _: &Entry, input: Input<'_>| {
        with_line(checker.check(input).into_record())
    };
    let ran = console.run_all(runner, &entries, Order::Finished, work, |console, entry, output| {
        let (line, status, micros) =
            output.unwrap_or_else(|failure| with_line(Record::of_failure(entry.name(), failure)));
        if status == Status::Crashed {
            console.raise(status);
        }
        match &mut results {
            Some(results) => results.append(&line)?,
            None => console.print(line.trim_end())?,
        }
        summary.add(entry.name(), status, micros);
        Ok(())
    });
    if let Ok(()) | Err(Error::Interrupted) = ran {
        results.map(Results::close).transpose()?;
        console.note(summary);
    }
    if let (Err(Error::Interrupted), Some(_)) = (&ran, out) {
        console.note("interrupted: run it again with `--resume` to do the rest");
    }
    ran
}
