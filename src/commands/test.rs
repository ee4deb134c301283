//! `geq test`.

use std::path::PathBuf;

use serde_json::json;

use super::console::About;
use super::{Console, Format, find_some};
use crate::batch::{Entry, Order, Runner, replace_file};
use crate::expect::{Mismatch, Verdict, judge};
use crate::failure::Error;
use crate::load::Input;
use crate::report::{Status, printable};
use crate::run::Checker;

/// Compares each file that has the header with what it says, or with `bless` makes it say what it does.
pub(crate) fn test(
    console: &mut Console,
    paths: &[PathBuf],
    runner: &Runner,
    bless: bool,
    format: Format,
) -> Result<(), Error> {
    let entries = find_some(paths)?;
    if bless && entries.iter().any(Entry::is_stream) {
        return Err(Error::Refused("`--bless` cannot rewrite standard input or a pipe".into()));
    }
    let (mut passed, mut failed, mut blessed) = (0, 0, 0);
    let work = |checker: &mut Checker, entry: &Entry, input: Input<'_>| {
        let mut warnings = Vec::new();
        (judge(checker, entry, input, bless, &mut warnings), warnings)
    };
    // A library may be blessed while another job reads it. Only its comments change, and in one step.
    console.run_all(runner, &entries, Order::Given, work, |console, entry, output| {
        let file = entry.name();
        let (verdict, warnings) =
            output.unwrap_or_else(|failure| (Verdict::Broken(failure), Vec::new()));
        console.show(&warnings);
        match verdict {
            Verdict::Skipped => {}
            Verdict::Passed => passed += 1,
            Verdict::Blessed(bytes) => {
                replace_file(&entry.path, &bytes)?;
                console.note(format_args!("blessed {}", printable(&file)));
                (passed, blessed) = (passed + 1, blessed + 1);
            }
            Verdict::Broken(failure) => {
                failed += 1;
                console.report(&[failure]);
            }
            Verdict::Failed(mismatch) => {
                failed += 1;
                console.raise(Status::Err);
                match format {
                    Format::Text => show(console, &file, &mismatch)?,
                    Format::Json => console.print_json(&About { file, item: mismatch })?,
                }
            }
        }
        Ok(())
    })?;
    if passed + failed == 0 {
        console.warn("no file starts with `-- exit: N`; `geq test --bless FILE` adds that");
    }
    match format {
        Format::Text => console.print(format_args!("{passed} passed, {failed} failed")),
        Format::Json => {
            console.print_json(&json!({"passed": passed, "failed": failed, "blessed": blessed}))
        }
    }
}

fn show(console: &Console, file: &str, mismatch: &Mismatch) -> Result<(), Error> {
    let Mismatch { expected, actual, diagnostics, lines } = mismatch;
    console.print(format_args!("FAILED {}", printable(file)))?;
    let pair = |what: String, expected: Option<&String>, actual: Option<&String>| {
        let [was, now] = [expected, actual].map(|side| printable(side.map_or("nothing", |s| s)));
        match expected == actual {
            true => Ok(()),
            false => {
                console.print(format_args!("  {what}:\n    expected {was}\n    got      {now}"))
            }
        }
    };
    let [was, now] = [expected.exit, actual.exit].map(|exit| exit.map(|code| code.to_string()));
    pair("exit status".to_owned(), was.as_ref(), now.as_ref())?;
    for n in 0..expected.values.len().max(actual.values.len()) {
        let place = lines.get(n).map_or(format!("result {}", n + 1), |line| format!("line {line}"));
        pair(place, expected.values.get(n), actual.values.get(n))?;
    }
    if expected.exit != actual.exit {
        console.show(diagnostics);
    }
    Ok(())
}
