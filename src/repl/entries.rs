//! Cutting piped input into entries, without making a query wait for a line that it does not need.

use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::mem;

use super::is_incomplete;
use crate::lines::read_line;
use crate::syntax;

pub(super) struct Entries<R> {
    reader: R,
    /// The lines that have been read and not yet looked at.
    ahead: VecDeque<String>,
    /// The lines of the entry so far.
    pending: String,
}

impl<R: BufRead> Entries<R> {
    pub fn new(reader: R) -> Self {
        Entries { reader, ahead: VecDeque::new(), pending: String::new() }
    }

    /// The next entry, or `None` at the end of the input.
    pub fn read(&mut self) -> io::Result<Option<String>> {
        // A definition prints nothing, so it can wait to see whether the next line is indented.
        while self.pending.is_empty()
            || self.pending.starts_with("def ")
            || is_incomplete(&self.pending)
        {
            let Some(line) = self.next_line()? else { break };
            if self.is_ended_by(&line) {
                return Ok(Some(mem::replace(&mut self.pending, line)));
            } else if !(self.pending.is_empty() && line.trim().is_empty()) {
                self.pending += &line;
            }
        }
        Ok(Some(mem::take(&mut self.pending)).filter(|entry| !entry.is_empty()))
    }

    fn next_line(&mut self) -> io::Result<Option<String>> {
        let mut bytes = Vec::new();
        if self.ahead.is_empty() && read_line(&mut self.reader, &mut bytes)? {
            // UTF-16 cannot be cut at a byte.
            if bytes.contains(&0) || bytes.starts_with(b"\xff\xfe") {
                while read_line(&mut self.reader, &mut bytes)? {}
            }
            let text = syntax::decode(bytes).unwrap_or_else(|error| error.text);
            self.ahead.extend(text.split_inclusive('\n').map(String::from));
        }
        Ok(self.ahead.pop_front())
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

    fn entries(input: &[u8]) -> Vec<String> {
        let mut entries = Entries::new(input);
        std::iter::from_fn(|| entries.read().unwrap()).collect()
    }

    #[test]
    fn line_ends_and_encodings_make_no_difference() {
        let utf16 = "\u{feff}é\r\n2\r\n".encode_utf16();
        let little: Vec<_> = utf16.clone().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = utf16.flat_map(u16::to_be_bytes).collect();
        for input in [b"\xe9\r2\r", "\u{feff}é\r\n2\r\n".as_bytes(), &little, &big] {
            assert_eq!(entries(input), ["é\n", "2\n"], "{input:?}");
        }
    }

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
        assert_eq!(entries(expected.concat().as_bytes()), expected);
    }
}
