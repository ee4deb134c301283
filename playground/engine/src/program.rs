//! The text in the editor, and the files that it may import.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use geq::{Diagnostic, Files};
use serde::Deserialize;

use crate::protocol::{Position, Range};

#[derive(Deserialize)]
pub struct Program {
    /// Says where its imports start from, and whether it is `.lam`.
    pub path: String,
    pub text: String,
    pub libraries: Libraries,
}

#[derive(Clone, Deserialize)]
pub struct Libraries(BTreeMap<PathBuf, String>);

impl Files for Libraries {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let text = self.0.get(path).ok_or(io::ErrorKind::NotFound)?;
        Ok(text.clone().into_bytes())
    }
}

impl Program {
    /// Where `diagnostic` is, unless that is in another file or is the whole of this one.
    pub fn range_of(&self, diagnostic: &Diagnostic) -> Option<Range> {
        if diagnostic.file != self.path {
            return None;
        }
        let start = self.position(diagnostic.line, diagnostic.column)?;
        let end = self.position(diagnostic.end_line, diagnostic.end_column)?;
        Some(Range { start, end })
    }

    /// A diagnostic counts characters from 1, and a browser counts UTF-16 from 0.
    fn position(&self, line: u32, column: u32) -> Option<Position> {
        let line = line.checked_sub(1)?;
        let text = self.text.split('\n').nth(line as usize)?;
        // geq drops the byte-order marks that a text starts with.
        let marks = text.chars().take_while(|&it| line == 0 && it == '\u{feff}').count();
        let before = text.chars().take(marks + column.checked_sub(1)? as usize);
        Some(Position { line, column: before.map(|it| it.len_utf16() as u32).sum() })
    }
}
