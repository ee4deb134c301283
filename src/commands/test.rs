//! `geq test`.

use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;

use super::console::About;
use super::{Console, Format, find_some};
use crate::Status;
use crate::batch::{Entry, Order, Runner, replace_file};
use crate::error::Error;
use crate::expect::{self, Behaviour};
use crate::load::Input;
use crate::report::{Diagnostic, printable};
use crate::run::Checker;
use crate::syntax;

/// What a file did, against what it says.
#[derive(Serialize)]
struct Mismatch {
    expected: Behaviour,
    actual: Behaviour,
    diagnostics: Vec<Diagnostic>,
    /// The line of each actual value.
    #[serde(skip)]
    lines: Vec<u32>,
}

enum Verdict {
    /// It has no header.
    Skipped,
    Passed,
    Failed(Mismatch),
    /// It will pass once it has these bytes.
    Blessed(Vec<u8>),
    /// It could not be read, or run, or blessed.
    Broken(Diagnostic),
}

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
        judge(checker, entry, input, bless)
    };
    // A library may be blessed while another job reads it. Only its comments change, and in one step.
    console.run_all(runner, &entries, Order::Given, work, |console, entry, verdict| {
        let file = entry.name();
        match verdict.unwrap_or_else(Verdict::Broken) {
            Verdict::Skipped => {}
            Verdict::Passed => passed += 1,
            Verdict::Blessed(bytes) => {
                let failed = |cause| Error::write(&entry.path, cause);
                replace_file(&entry.path, |mut draft| draft.write_all(&bytes).map_err(failed))?;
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
        console
            .note("warning: no file starts with `-- exit: N`; `geq test --bless FILE` adds that");
    }
    match format {
        Format::Text => console.print(format_args!("{passed} passed, {failed} failed")),
        Format::Json => {
            console.print_json(&json!({"passed": passed, "failed": failed, "blessed": blessed}))
        }
    }
}

fn judge(checker: &mut Checker, entry: &Entry, input: Input<'_>, bless: bool) -> Verdict {
    let bytes = match input.read() {
        Ok(bytes) => bytes,
        Err(problem) => return Verdict::Broken(problem.diagnostic(&entry.name())),
    };
    let text = syntax::decode(bytes.clone()).unwrap_or_else(|error| error.text);
    let expected = Behaviour::expected_by(&text);
    // A file in a folder may be a library, so only one that is named itself is given the header.
    if expected.is_none() && !(bless && entry.is_named()) {
        return Verdict::Skipped;
    }
    let mut checked = checker.check(input);
    let (mut status, mut diagnostics) = (checked.status(), checked.diagnostics().to_vec());
    let outcomes: Vec<_> = checked.run().collect();
    let (mut values, mut lines) = (Vec::new(), Vec::new());
    for outcome in &outcomes {
        status = status.max(outcome.status);
        diagnostics.extend_from_slice(&outcome.diagnostics);
        values.extend(outcome.value.clone());
        lines.extend(outcome.value.as_ref().map(|_| outcome.line));
    }
    let actual = Behaviour { exit: Some(status.code()), values };
    if let Some(bug) = diagnostics.iter().find(|d| d.status == Status::Crashed) {
        Verdict::Broken(bug.clone())
    } else if expected.as_ref() == Some(&actual) {
        Verdict::Passed
    } else if bless {
        let endings: Vec<_> = outcomes.iter().map(|o| (o.last_line, o.value.as_deref())).collect();
        match expect::bless(&bytes, &text, status.code(), &endings) {
            Some(bytes) => Verdict::Blessed(bytes),
            None => Verdict::Broken(Diagnostic::about_file(
                Status::Unreadable,
                &entry.name(),
                "cannot write its results into it without loss; save it as UTF-8".to_owned(),
            )),
        }
    } else {
        Verdict::Failed(Mismatch {
            expected: expected.unwrap_or_default(),
            actual,
            diagnostics,
            lines,
        })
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
