//! Cutting lines into entries.

use std::collections::VecDeque;
use std::mem;

use super::directive;
use crate::syntax::Draft;

/// The entries that some lines have made, and the start of the next.
#[derive(Default)]
pub(super) struct Entries {
    ready: VecDeque<String>,
    pending: Draft,
}

impl Entries {
    /// The first entry that is finished.
    pub fn next(&mut self) -> Option<String> {
        self.ready.pop_front()
    }

    /// Whether an entry is begun and not finished.
    pub fn is_pending(&self) -> bool {
        !self.pending.text().is_empty()
    }

    /// Takes the unfinished entry as it is.
    pub fn finish(&mut self) {
        if self.is_pending() {
            self.ready.push_back(mem::take(&mut self.pending).text().to_owned());
        }
    }

    /// Drops the unfinished entry.
    pub fn abandon(&mut self) {
        self.pending = Draft::default();
    }

    /// Takes a line from a pipe. A query must not wait for a line that it does not need. A definition
    /// prints nothing, so it can wait to see whether the next line is indented.
    pub fn piped(&mut self, line: &str) {
        self.follow_layout(line);
        if !self.pending.text().starts_with("def ") {
            self.finish_if_complete();
        }
    }

    /// Takes what a terminal gives at Enter: a line without its end, or several if they were pasted.
    pub fn typed(&mut self, text: &str) {
        if text.contains('\n') {
            let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
            let margin = &first[..first.len() - first.trim_start().len()];
            let margin = if self.is_pending() { "" } else { margin };
            for line in text.lines() {
                self.follow_layout(&format!("{}\n", line.strip_prefix(margin).unwrap_or(line)));
            }
        } else if text.trim().is_empty() {
            self.finish();
        } else {
            self.push(&format!("{text}\n"));
        }
        self.finish_if_complete();
    }

    fn finish_if_complete(&mut self) {
        if !self.pending.is_incomplete() {
            self.finish();
        }
    }

    fn follow_layout(&mut self, line: &str) {
        if self.is_ended_by(line) {
            self.finish();
        }
        self.push(line);
    }

    fn push(&mut self, line: &str) {
        match self.is_pending() {
            false if line.trim().is_empty() => {}
            false if directive(line).is_some() => self.ready.push_back(line.to_owned()),
            _ => self.pending.push(line),
        }
    }

    /// Whether `line` starts something new, so that an unfinished entry does not take it down too.
    fn is_ended_by(&self, line: &str) -> bool {
        if self.pending.takes_a_command() {
            return false;
        }
        let first_word = line.split(char::is_whitespace).next().unwrap_or_default();
        let is_directive =
            first_word.strip_prefix(':').is_some_and(|w| w.starts_with(char::is_alphabetic));
        let starts_command =
            matches!(first_word, "def" | "data" | "import") || line.starts_with('#');
        let is_continuation =
            matches!(first_word, "" | "with") || line.starts_with(['|', '-', '{']);
        is_directive || starts_command || !is_continuation && !self.pending.is_cut_short()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ready(entries: &mut Entries) -> Vec<String> {
        std::iter::from_fn(|| entries.next()).collect()
    }

    fn piped(input: &str) -> Vec<String> {
        let mut entries = Entries::default();
        input.split_inclusive('\n').for_each(|line| entries.piped(line));
        entries.finish();
        ready(&mut entries)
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
            "1 -- {-\n",
            "fun x",
        ];
        assert_eq!(piped(&expected.concat()), expected);
    }

    #[test]
    fn a_group_is_one_entry() {
        let expected = [
            "def f : Nat := g\nwith def g : Nat := 1\n",
            "def f : Nat := g with\ndef g : Nat := 1\n",
            "data A : Type where\n| a (b : B)\nwith\ndata B : Type where\n| b\n",
            "def cut := match 1 with\n",
            "def next := 1\n",
        ];
        assert_eq!(piped(&expected.concat()), expected);
    }

    /// At one parse for each line, any of these would outlast the other tests by hours.
    #[test]
    fn a_long_entry_ends_in_the_same_place() {
        let expected = [
            ("[0\n", ", 1\n", "]\n"),
            ("", "1 +\n", "1\n"),
            ("#eval\n", "let x := 1 in\n", "x\n"),
            ("#eval fun\n", "x\n", "=> 1\n"),
            ("def f\n", "(x : Nat)\n", ":= 1\n"),
            ("def n := 0\n", "  + 1\n", ""),
            ("data T : Type where\n", "| c\n", ""),
            ("match t with\n", "| c => 1\n", "end\n"),
            ("{-\n", "def\n", "-} 1\n"),
            ("1 +\n", "-- and\n\n", "1\n"),
        ];
        let expected =
            expected.map(|(first, middle, last)| [first, &middle.repeat(20_000), last].concat());
        assert!(piped(&expected.concat()) == expected);
    }

    #[test]
    fn a_data_type_that_is_typed_goes_on_until_an_empty_line() {
        let mut entries = Entries::default();
        entries.typed("data T : Type where | a");
        assert_eq!(entries.next(), None);
        entries.typed("");
        assert_eq!(ready(&mut entries), ["data T : Type where | a\n"]);
    }

    #[test]
    fn a_paste_is_cut_by_its_layout_and_its_last_entry_may_go_on() {
        let mut entries = Entries::default();
        entries.typed("  def n := 1\n  suc\n    n\n  :type n\n\n  n\n  (n +\n");
        assert_eq!(ready(&mut entries), ["def n := 1\n", "suc\n  n\n", ":type n\n", "n\n"]);
        entries.typed("2)");
        assert_eq!(ready(&mut entries), ["(n +\n2)\n"]);
    }
}
