//! A worded error, as users of the library get it.

use std::fmt;

use geq_machine::Stop;

use super::excerpt::Excerpt;
use super::terminal::Style;
use super::{Place, Status, printable};
use crate::limits::Exceeded;

/// Something that went wrong: an error in a program, the blame for an `err`, or a limit. It may
/// also be a warning.
///
/// Its fields are for programs. For people, print it: it then has an excerpt of the source, and no
/// character that could drive a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What sort of failure it is. Blame is [`Status::Err`], and a warning is [`Status::Ok`].
    pub status: Status,
    /// What happened, in one line.
    pub message: String,
    /// The file, as it was reached.
    pub file: String,
    /// The line, from 1. It is 0 if the diagnostic is about the whole file.
    pub line: u32,
    /// The column, in characters from 1. It is 0 if the diagnostic is about the whole file.
    pub column: u32,
    /// Further lines, each of which starts with `note: ` or `help: `.
    pub notes: Vec<String>,
    /// Why the machine stopped, if that is what happened.
    pub(crate) stop: Option<Stop>,
    /// The place itself, and then those that are related to it.
    excerpts: Vec<Excerpt>,
}

impl Diagnostic {
    pub(crate) fn about_file(status: Status, file: &str, message: String) -> Self {
        let (file, notes, excerpts) = (file.to_owned(), Vec::new(), Vec::new());
        Diagnostic { status, message, file, line: 0, column: 0, notes, stop: None, excerpts }
    }

    pub(super) fn at(status: Status, place: &Place, message: impl Into<String>) -> Self {
        let excerpt = Excerpt::new(place, String::new());
        let whole = Self::about_file(status, &excerpt.file, message.into());
        Diagnostic { line: excerpt.line, column: excerpt.column, excerpts: vec![excerpt], ..whole }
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
        self.excerpts.push(Excerpt::new(place, label.into()));
        self
    }

    pub(super) fn note(mut self, note: impl fmt::Display) -> Self {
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

    /// The text for people, with or without ANSI colours. It ends with a line break.
    pub fn render(&self, colour: bool) -> String {
        let (title, style) = match self.status {
            Status::Ok => ("warning", Style::Warning),
            Status::Err => ("blame", Style::Error),
            _ => ("error", Style::Error),
        };
        let message = format!(": {}", printable(&self.message));
        let mut text = style.paint(title, colour) + &Style::Message.paint(&message, colour);
        text.push('\n');
        let digits = self.excerpts.iter().map(|excerpt| excerpt.line.ilog10() as usize + 1);
        let margin = digits.max().unwrap_or(1);
        for (position, excerpt) in self.excerpts.iter().enumerate() {
            text += &excerpt.render(margin, (position == 0).then_some(style), colour);
        }
        let bullet = Style::Margin.paint(&format!("{:margin$} =", ""), colour);
        for note in &self.notes {
            text += &format!("{bullet} {}\n", printable(note));
        }
        text
    }
}

/// The text of [`render`](Self::render), without colours.
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
