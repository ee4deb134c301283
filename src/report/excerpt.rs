//! One line of a source, with a part of it underlined.

use unicode_width::UnicodeWidthStr;

use super::terminal::Style;
use super::{Place, printable};

/// How many characters of a long line are shown before, in and after the underlined part.
const WINDOW: [usize; 3] = [80, 100, 60];

/// A line as it is shown: windowed, escaped, and no longer tied to its source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Excerpt {
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// What comes before the underline, above it and after it.
    parts: [String; 3],
    pub label: String,
}

impl Excerpt {
    pub fn new(place: &Place, label: String) -> Self {
        let [before, marked, after] = place.split_line();
        let before = match before.char_indices().rev().nth(WINDOW[0]) {
            Some((cut, character)) => format!("…{}", &before[cut + character.len_utf8()..]),
            None => before.to_owned(),
        };
        let (marked, after) = match shorten(marked, WINDOW[1]) {
            Some(shortened) => (shortened, String::new()),
            None => (marked.to_owned(), shorten(after, WINDOW[2]).unwrap_or_else(|| after.into())),
        };
        let parts =
            [before, marked, after].map(|part| printable(&part.replace('\t', "    ")).into());
        Excerpt {
            file: place.source.name(),
            line: place.line(),
            column: place.column(),
            parts,
            label,
        }
    }

    /// Its lines, behind a margin that is `margin` digits wide. The primary place has a style.
    pub fn render(&self, margin: usize, primary: Option<Style>, colour: bool) -> String {
        let Excerpt { file, line, column, parts: [before, marked, after], label } = self;
        let (arrow, mark, style) =
            primary.map_or((":::", "-", Style::Margin), |style| ("-->", "^", style));
        let arrow = Style::Margin.paint(&format!("{:margin$}{arrow}", ""), colour);
        let bar = Style::Margin.paint(&format!("{:margin$} |", ""), colour);
        let number = Style::Margin.paint(&format!("{line:margin$} |"), colour);
        let text = format!(" {before}{marked}{after}");
        let underline = format!("{} {}", mark.repeat(marked.width().max(1)), printable(label));
        format!(
            "{arrow} {}:{line}:{column}\n{bar}\n{number}{}\n{bar} {}{}\n",
            printable(file),
            text.trim_end(),
            " ".repeat(before.width()),
            style.paint(underline.trim_end(), colour),
        )
    }
}

/// The start of `text`, if it has more than this many characters.
pub(super) fn shorten(text: &str, characters: usize) -> Option<String> {
    text.char_indices().nth(characters).map(|(cut, _)| format!("{}…", &text[..cut]))
}

/// As much of a name or a piece of source as a message shows. Many problems may mention one name.
pub(crate) fn brief(text: &str) -> String {
    shorten(text, WINDOW[1]).unwrap_or_else(|| text.to_owned())
}

/// That, in backticks.
pub(super) fn quote(text: &str) -> String {
    format!("`{}`", brief(text))
}
