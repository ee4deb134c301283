//! A `$` in a text marks the cursor.

mod actions;
mod editing;
mod questions;
mod reports;

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Analyser, Columns, Position, Range, Report};
use crate::{Files, Limits, Options};

/// Files that a test can change.
#[derive(Clone, Default)]
struct Folder(Rc<RefCell<HashMap<PathBuf, String>>>);

impl Folder {
    fn write(&self, path: &str, text: &str) {
        self.0.borrow_mut().insert(path.into(), text.into());
    }
}

impl Files for Folder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0
            .borrow()
            .get(path)
            .map(|text| text.clone().into())
            .ok_or(io::ErrorKind::NotFound.into())
    }
}

/// Time stands still, so that only fuel stops anything.
fn options() -> Options {
    let clock = crate::Clock::new(|| std::time::Duration::ZERO);
    Options {
        audit: true,
        limits: Limits { fuel: Some(3_000_000), clock, ..Limits::default() },
        ..Options::default()
    }
}

fn analyser(folder: &Folder) -> Analyser {
    Analyser::new("/p/main.geq", Columns::Utf16, options(), folder.clone())
}

/// The text without its cursor, and where that is.
fn unmarked(marked: &str) -> (String, Position) {
    let before = &marked[..marked.find('$').unwrap()];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count() as u32;
    (marked.replacen('$', "", 1), Position { line: before.matches('\n').count() as u32, column })
}

fn opened(marked: &str) -> (Analyser, String, Position) {
    let ((text, at), mut analyser) = (unmarked(marked), analyser(&Folder::default()));
    analyser.update(&text);
    (analyser, text, at)
}

/// The report once nothing is left to do.
fn finished(analyser: &mut Analyser, text: &str) -> Report {
    let first = analyser.update(text);
    std::iter::from_fn(|| analyser.advance()).last().unwrap_or(first)
}

fn bytes(text: &str, range: Range) -> std::ops::Range<usize> {
    let offset = |Position { line, column }| {
        let start: usize = text.split_inclusive('\n').take(line as usize).map(str::len).sum();
        let units = Vec::from_iter(text[start..].encode_utf16().take(column as usize));
        start + String::from_utf16(&units).unwrap().len()
    };
    offset(range.start)..offset(range.end)
}

fn slice(text: &str, range: Range) -> &str {
    &text[bytes(text, range)]
}
