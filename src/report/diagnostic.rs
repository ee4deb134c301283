//! A worded error, as users of the library get it.

use std::fmt;

use annotate_snippets::Level;
use geq_machine::Stop;

use super::draw::draw;
use super::excerpt::Excerpt;
use super::{Location, Place, Status};
use crate::limits::Exceeded;
use crate::syntax::Span;

/// Something that went wrong: an error in a program, the blame for an `err`, or a limit. It may
/// also be a warning.
///
/// Its fields are for programs. For people, print it: it then has an excerpt of the source with
/// the range underlined, and no character that could drive a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What sort of failure it is. Blame is [`Status::Err`], and a warning is [`Status::Ok`].
    pub status: Status,
    /// What happened, in one line.
    pub message: String,
    /// The file, as it was reached.
    pub file: String,
    /// The line on which its range starts, from 1. If the diagnostic is about the whole file, this
    /// and the next three are 0.
    pub line: u32,
    /// The column at which its range starts, in characters from 1.
    pub column: u32,
    /// The line on which its range ends.
    pub end_line: u32,
    /// The column just past the last character of its range. The range is empty where something is
    /// missing.
    pub end_column: u32,
    /// Further lines, each of which starts with `note: ` or `help: `.
    pub notes: Vec<String>,
    /// Why the machine stopped, if that is what happened.
    pub(crate) stop: Option<Stop>,
    /// The place itself, and then those that are related to it.
    excerpts: Vec<Excerpt>,
    /// A note that only says where an excerpt is, and so is not drawn.
    pointer: Option<String>,
}

impl Diagnostic {
    pub(crate) fn about_file(status: Status, file: &str, message: String) -> Self {
        Diagnostic {
            status,
            message,
            file: file.to_owned(),
            line: 0,
            column: 0,
            end_line: 0,
            end_column: 0,
            notes: Vec::new(),
            stop: None,
            excerpts: Vec::new(),
            pointer: None,
        }
    }

    pub(super) fn at(status: Status, place: &Place, message: impl Into<String>) -> Self {
        let end = place.end();
        Diagnostic {
            line: place.line(),
            column: place.column(),
            end_line: end.line(),
            end_column: end.column(),
            excerpts: Excerpt::of(place, String::new()),
            ..Self::about_file(status, &place.source.name(), message.into())
        }
    }

    /// Says that `subject`, which is at `place`, met a limit.
    pub(crate) fn exceeded(status: Status, place: &Place, subject: &str, why: &Exceeded) -> Self {
        let worded = Self::at(status, place, format!("{subject} {}", why.message));
        Diagnostic { stop: why.stop, ..worded.help_if(why.help.as_ref()) }
    }

    /// Writes `label` under the place itself.
    pub(super) fn label(mut self, label: impl Into<String>) -> Self {
        if let Some(primary) = self.excerpts.first_mut() {
            primary.label = label.into();
        }
        self
    }

    pub(super) fn related(mut self, place: &Place, label: impl Into<String>) -> Self {
        self.excerpts.extend(Excerpt::of(place, label.into()));
        self
    }

    /// Adds a related place that programs need too. They get it as a note: `what` happened there.
    pub(super) fn located(self, place: &Place, label: &str, what: &str) -> Self {
        let mut noted =
            self.related(place, label).note(format!("{what} at {}", Location::of(place)));
        noted.pointer = noted.notes.last().cloned();
        noted
    }

    pub(crate) fn note(mut self, note: impl fmt::Display) -> Self {
        self.notes.push(format!("note: {note}"));
        self
    }

    pub(super) fn note_if(self, note: Option<impl fmt::Display>) -> Self {
        note.into_iter().fold(self, Self::note)
    }

    pub(super) fn help(mut self, help: impl fmt::Display) -> Self {
        self.notes.push(format!("help: {help}"));
        self
    }

    pub(super) fn help_if(self, help: Option<impl fmt::Display>) -> Self {
        help.into_iter().fold(self, Self::help)
    }

    /// The file, the span and the label of the place itself, and then of those that are related to it.
    pub(crate) fn places(&self) -> impl Iterator<Item = (&str, Span, &str)> {
        self.excerpts.iter().map(|it| (&*it.file, it.span, &*it.label))
    }

    /// Its notes, but for one that only says where a related place is.
    pub(crate) fn further_notes(&self) -> Vec<String> {
        self.notes.iter().filter(|&note| Some(note) != self.pointer.as_ref()).cloned().collect()
    }

    /// The text for people, with or without ANSI colours. It ends with a line break.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.status {
            Status::Ok => Level::WARNING,
            Status::Err => Level::ERROR.with_name("blame"),
            _ => Level::ERROR,
        };
        draw(level, &self.message, &self.excerpts, &self.further_notes(), colour)
    }
}

/// The text of [`render`](Self::render), without colours.
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
