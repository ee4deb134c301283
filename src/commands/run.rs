//! `geq run`, `geq elab` and `geq trace`, which take one file at a time.

use std::path::{Path, PathBuf};
use std::{mem, slice};

use serde_json::json;

use super::{Console, Format, find_some};
use crate::batch::Entry;
use crate::failure::{Error, Panic};
use crate::limits::Size;
use crate::load::{Input, is_stdin};
use crate::report::printable;
use crate::run::{Checked, Checker, Cost, Options, Record, Stage};

/// Checks each file, and prints each result as soon as there is one.
pub(crate) fn run(
    console: &mut Console,
    paths: &[PathBuf],
    options: &Options,
    format: Format,
    stats: bool,
) -> Result<(), Error> {
    let mut checker = Checker::new(options.clone());
    for path in paths {
        let entries = match path.is_dir() {
            true => find_some(slice::from_ref(path))?,
            false => vec![Entry::named(path)],
        };
        for entry in &entries {
            let ran = entry.input().and_then(|input| {
                let ran = Panic::catch(|| run_file(console, checker.check(input), format, stats));
                ran.map_err(|panic| {
                    checker = Checker::new(options.clone());
                    panic.in_file(&entry.name()).into()
                })
            });
            match (ran, format) {
                (Ok(printed), _) => printed?,
                (Err(failure), Format::Text) => console.report(&[*failure]),
                (Err(failure), Format::Json) => {
                    console.print_record(&Record::of_failure(entry.name(), *failure))?
                }
            }
        }
    }
    // The process is about to end, which frees a large heap faster than dropping it does.
    mem::forget(checker);
    Ok(())
}

fn run_file(
    console: &mut Console,
    mut checked: Checked<'_>,
    format: Format,
    stats: bool,
) -> Result<(), Error> {
    if format == Format::Json {
        return console.print_record(&checked.into_record());
    }
    console.report_checking(&checked);
    let name = printable(checked.name()).into_owned();
    console.audit_definitions(&mut checked);
    checked.run().try_for_each(|outcome| {
        console.conclude(&outcome)?;
        if stats {
            let Cost { steps, peak_bytes, time, jit } = outcome.cost;
            let (place, peak) = (format!("{name}:{}", outcome.line), Size(peak_bytes));
            console.note(format_args!(
                "{place}: {steps} steps, {time:.2?}, peak heap {peak}, native units {}",
                jit.units
            ));
            console.note_fallback(&place, jit.fallback);
        }
        Ok::<_, Error>(())
    })?;
    if let Some(audit) = checked.audit().filter(|_| !checked.is_refused()) {
        console.note(format_args!("{name}: {audit}"));
    }
    Ok(())
}

/// Prints the cast-calculus program, and with `verify` checks it again as such.
pub(crate) fn elab(
    console: &mut Console,
    path: &Path,
    options: Options,
    verify: bool,
    format: Format,
) -> Result<(), Error> {
    let mut checker = Checker::new(options);
    let mut checked = checker.check(input_at(path));
    console.report_checking(&checked);
    if !checked.diagnostics().is_empty() {
        return Ok(());
    }
    for command in checked.listing() {
        match (command, format) {
            (Ok(text), Format::Text) => console.print(text)?,
            (Ok(text), Format::Json) => console.print_json(&json!({"command": text}))?,
            (Err(refusal), _) => console.report(&[*refusal]),
        }
    }
    if verify && let Err(verdict) = checked.verify() {
        console.report(&[*verdict]);
    }
    Ok(())
}

/// Prints each step that the reference takes on each `#eval`.
pub(crate) fn trace(
    console: &mut Console,
    path: &Path,
    options: Options,
    format: Format,
) -> Result<(), Error> {
    let mut checker = Checker::new(options);
    let checked = checker.check(input_at(path));
    console.report_checking(&checked);
    for trace in checked.traces() {
        let outcome = trace.run(|Stage { line, number, rule, term }| match (format, rule) {
            (Format::Text, None) => console.print(format_args!("#eval {term}  -- line {line}")),
            (Format::Text, Some(rule)) => {
                console.print(format_args!("{number:>4}  {rule:<16} {term}"))
            }
            (Format::Json, _) => console
                .print_json(&json!({"line": line, "step": number, "rule": rule, "term": term})),
        })?;
        console.raise(outcome.status);
        match (format, &outcome.value) {
            (_, None) => {}
            (Format::Text, Some(value)) => console.print(format_args!("=> {value}"))?,
            (Format::Json, value) => {
                console.print_json(&json!({"line": outcome.line, "value": value}))?
            }
        }
        console.show(&outcome.diagnostics);
    }
    Ok(())
}

pub(super) fn input_at(path: &Path) -> Input<'_> {
    if is_stdin(path) { Input::Stdin } else { Input::Path(path) }
}
