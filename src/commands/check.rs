//! `geq check`.

use std::path::PathBuf;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Console, Format, find_some};
use crate::batch::{Entry, Order, Runner, key_of};
use crate::failure::Error;
use crate::load::Input;
use crate::report::Hole;
use crate::run::{Checker, Record};

#[derive(Serialize)]
struct RecordWithHoles {
    #[serde(flatten)]
    record: Record,
    #[serde(skip_serializing_if = "Option::is_none")]
    holes: Option<Vec<Hole>>,
}

/// Reports every static error under `paths`, and lists the holes if the options collect them.
pub(crate) fn check(
    console: &mut Console,
    paths: &[PathBuf],
    runner: &Runner,
    format: Format,
) -> Result<(), Error> {
    let entries = find_some(paths)?;
    let work = |checker: &mut Checker, _: &Entry, input: Input<'_>| {
        let checked = checker.check(input);
        (checked.static_record(), checked.holes().to_vec())
    };
    let mut shown = FxHashSet::default();
    console.run_all(runner, &entries, Order::Given, work, |console, entry, output| {
        let (record, holes) = output
            .unwrap_or_else(|failure| (Record::of_failure(entry.name(), failure), Vec::new()));
        console.raise(record.status);
        if format == Format::Json {
            let holes = runner.options.holes.then_some(holes);
            return console.print_json(&RecordWithHoles { record, holes });
        }
        // An error in a library is met again through each file that imports it.
        for mut found in [record.warnings, record.diagnostics] {
            found.retain(|d| shown.insert((key_of(&d.file), d.line, d.column, d.message.clone())));
            console.show(&found);
        }
        holes.iter().try_for_each(|hole| console.print_hole(hole))
    })
}
