//! Cutting piped input into entries, without making a query wait for a line that it does not need.

use std::io::{self, BufRead};
use std::mem;

use super::is_incomplete;
use crate::syntax;

pub(super) struct Entries<R> {
    reader: R,
    /// The lines of the entry so far.
    pending: String,
}

impl<R: BufRead> Entries<R> {
    pub fn new(reader: R) -> Self {
        Entries { reader, pending: String::new() }
    }

    /// The next entry, or `None` at the end of the input.
    pub fn read(&mut self) -> io::Result<Option<String>> {
        // A definition prints nothing, so it can wait to see whether the next line is indented.
        while self.pending.is_empty()
            || self.pending.starts_with("def ")
            || is_incomplete(&self.pending)
        {
            let mut bytes = Vec::new();
            if self.reader.read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            let line = syntax::decode(bytes).unwrap_or_else(|error| error.text);
            if self.is_ended_by(&line) {
                return Ok(Some(mem::replace(&mut self.pending, line)));
            } else if !(self.pending.is_empty() && line.trim().is_empty()) {
                self.pending += &line;
            }
        }
        Ok(Some(mem::take(&mut self.pending)).filter(|entry| !entry.is_empty()))
    }

    /// Whether `line` starts something new, so that an unfinished entry does not take it down too.
    fn is_ended_by(&self, line: &str) -> bool {
        let pending = self.pending.trim();
        let is_in_comment = pending.matches("{-").count() > pending.matches("-}").count();
        if pending.is_empty() || is_in_comment || pending.ends_with("#fail") {
            return false;
        }
        let first_word = line.split(char::is_whitespace).next().unwrap_or_default();
        let is_directive =
            first_word.strip_prefix(':').is_some_and(|w| w.starts_with(char::is_alphabetic));
        let starts_command =
            matches!(first_word, "def" | "data" | "import") || line.starts_with('#');
        let is_continuation = first_word.is_empty() || line.starts_with(['|', '-', '{']);
        let could_end = || !syntax::is_incomplete(&format!("{pending}\n"));
        is_directive || starts_command || !is_continuation && could_end()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_ends_where_it_is_complete_or_where_another_begins() {
        let expected = [
            "def two :=\n\n  1 +\n1\n  + 0\n",
            "two\n",
            "data T : Type where\n| a\n  | b\n",
            "(a, b)\n",
            "#eval (1 +\n",
            ":type two\n",
            "{- not\n#eval this -} #fail\n#eval x\n",
            "fun x",
        ];
        let input = expected.concat();
        let mut entries = Entries::new(input.as_bytes());
        let entries: Vec<_> = std::iter::from_fn(|| entries.read().unwrap()).collect();
        assert_eq!(entries, expected);
    }
}
