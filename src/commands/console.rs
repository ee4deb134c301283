//! Standard output, standard error and the status so far.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anstream::stream::{AsLockedWrite, RawStream};
use anstream::{AutoStream, ColorChoice};
use geq_machine::Fallback;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::batch::{Entry, Order, Runner};
use crate::failure::Error;
use crate::load::Input;
use crate::report::{Diagnostic, Hole, Status, printable};
use crate::run::{Checked, Checker, Outcome, Record};

/// What standard output is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For people
    #[default]
    Text,
    /// One JSON object per line
    Json,
}

/// Where a command puts all that it has to say.
#[derive(Default)]
pub(crate) struct Console {
    status: Status,
    progress: Option<ProgressBar>,
}

impl Console {
    /// The greatest status that has been raised.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Makes the exit status at least `status`.
    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Writes a line to standard output, at once.
    pub fn print(&self, line: impl Display) -> Result<(), Error> {
        let write = || writeln!(io::stdout().lock(), "{line}").map_err(Error::stdout);
        match &self.progress {
            Some(bar) if io::stdout().is_terminal() => bar.suspend(write),
            _ => write(),
        }
    }

    /// Writes `hole` to standard output: drawn on a terminal, and listed for a program.
    pub fn print_hole(&self, hole: &Hole) -> Result<(), Error> {
        match io::stdout().is_terminal() {
            true => self.draw(io::stdout(), |colour| hole.render(colour)).map_err(Error::stdout),
            false => self.print(hole.to_string().trim_end()),
        }
    }

    /// Writes a line of JSON to standard output.
    pub fn print_json(&self, value: &impl Serialize) -> Result<(), Error> {
        self.print(json(value))
    }

    /// Writes `record` to standard output, and raises its status.
    pub fn print_record(&mut self, record: &Record) -> Result<(), Error> {
        self.raise(record.status);
        self.print_json(record)
    }

    /// Writes a line to standard output, in `format`.
    pub fn print_as(
        &self,
        format: Format,
        value: &(impl Display + Serialize),
    ) -> Result<(), Error> {
        match format {
            Format::Text => self.print(value),
            Format::Json => self.print_json(value),
        }
    }

    /// Writes a line to standard error. If that fails there is nowhere to say so.
    pub fn note(&self, line: impl Display) {
        self.clear_of_progress(|| io::stderr().write_all(format!("{line}\n").as_bytes())).ok();
    }

    /// Says why code at `place` was interpreted, if the JIT should have compiled it.
    pub fn note_fallback(&self, place: &str, fallback: Option<Fallback>) {
        if let Some(fallback) = fallback {
            self.note(format_args!("{place}: note: code was interpreted, because {fallback}"));
        }
    }

    /// Writes what `render` draws, in colour if `stream` shows it and its user wants it.
    fn draw(
        &self,
        stream: impl RawStream + AsLockedWrite,
        render: impl FnOnce(bool) -> String,
    ) -> io::Result<()> {
        let text = render(AutoStream::choice(&stream) != ColorChoice::Never);
        // There is nothing to strip, but an old Windows console needs its colours translated.
        self.clear_of_progress(|| AutoStream::always(stream).write_all(text.as_bytes()))
    }

    fn clear_of_progress<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.progress {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Says why a command could not do its job.
    pub fn complain(&self, message: &str) {
        self.note(format_args!("error: {}", printable(message)));
    }

    /// Says what the user should know, although the command can do its job.
    pub fn warn(&self, message: &str) {
        self.note(format_args!("warning: {}", printable(message)));
    }

    /// Shows `diagnostics`, and leaves the status alone.
    pub fn show(&self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.draw(io::stderr(), |colour| diagnostic.render(colour)).ok();
        }
    }

    /// Shows `diagnostics`, and raises their status.
    pub fn report(&mut self, diagnostics: &[Diagnostic]) {
        self.raise(
            diagnostics.iter().map(|diagnostic| diagnostic.status).max().unwrap_or_default(),
        );
        self.show(diagnostics);
    }

    /// Shows the warnings of a file, and then reports its errors.
    pub fn report_checking(&mut self, checked: &Checked<'_>) {
        self.show(checked.warnings());
        self.report(checked.diagnostics());
    }

    /// Prints a query's result, and then what there is to say about it.
    pub fn conclude(&mut self, outcome: &Outcome) -> Result<(), Error> {
        self.raise(outcome.status);
        outcome.value.iter().try_for_each(|value| self.print(value))?;
        self.show(&outcome.diagnostics);
        Ok(())
    }

    /// Reports what the audit of a file's definitions finds, as it does.
    pub fn audit_definitions(&mut self, checked: &mut Checked<'_>) {
        checked.audit_definitions().for_each(|finding| self.report(&[finding]));
    }

    /// As [`Runner::run`], under a progress bar if standard error is a terminal.
    pub fn run_all<Output: Send>(
        &mut self,
        runner: &Runner,
        entries: &[Entry],
        order: Order,
        work: impl Fn(&mut Checker, &Entry, Input<'_>) -> Output + Sync,
        mut deliver: impl FnMut(&mut Self, &Entry, Result<Output, Diagnostic>) -> Result<(), Error>
        + Send,
    ) -> Result<(), Error> {
        if entries.len() > 1 && io::stderr().is_terminal() {
            let style =
                ProgressStyle::with_template("{elapsed} {wide_bar} {pos}/{len} files, {eta} left");
            let style = style.expect("the template is well formed");
            let bar = ProgressBar::new(entries.len() as u64).with_style(style);
            // It must appear, and its clock must run, while every job is on a slow file.
            bar.enable_steady_tick(Duration::from_millis(200));
            self.progress = Some(bar);
        }
        let ran = runner.run(entries, order, work, |entry, output| {
            self.progress.iter().for_each(|bar| bar.inc(1));
            deliver(self, entry, output)
        });
        if let Some(bar) = self.progress.take() {
            bar.finish_and_clear();
        }
        ran
    }
}

/// `value` as one line of JSON, with no raw control character in it.
pub(super) fn json(value: &impl Serialize) -> String {
    let text = serde_json::to_string(value).expect("the keys are strings");
    // JSON allows these in a string, but terminals obey them and some readers end a line at them.
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    if !text.contains(is_unsafe) {
        return text;
    }
    let escape = |c: char| if is_unsafe(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    text.chars().map(escape).collect()
}

/// An item of JSON output that is about one file.
#[derive(Serialize)]
pub(super) struct About<T> {
    pub file: String,
    #[serde(flatten)]
    pub item: T,
}
