//! What a file says of itself in `-- exit: N` and `-- => ` comments: reading that, and rewriting it.

mod bless;
mod encoding;
mod judge;

use std::ops::Range;

pub(crate) use judge::{Mismatch, Verdict, judge};

use crate::syntax;

const HEADER: &str = "-- exit:";
const ARROW: &str = "-- =>";

/// An exit status, and the lines of standard output.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Behaviour {
    /// `None` if the header has no number yet.
    pub exit: Option<u8>,
    pub values: Vec<String>,
}

impl Behaviour {
    /// What `text` expects, if it starts with the header.
    pub fn expected_by(text: &str) -> Option<Self> {
        let exit = text[exit_number(text)?].parse().ok();
        let value = |arrow: Range<usize>| text[arrow][ARROW.len()..].trim().to_owned();
        Some(Behaviour { exit, values: arrows(text).into_iter().map(value).collect() })
    }
}

/// Where the header has its number, or would have it.
fn exit_number(text: &str) -> Option<Range<usize>> {
    let number = text.strip_prefix(HEADER)?.trim_start_matches(is_blank);
    let rest = number.trim_start_matches(|c: char| c.is_ascii_digit());
    Some(text.len() - number.len()..text.len() - rest.len())
}

/// Each `-- => VALUE` that starts a comment, or follows another comment on a line of code. So the
/// arrow of a query that has been commented out does not count.
fn arrows(text: &str) -> Vec<Range<usize>> {
    let arrow = |comment: syntax::Span| {
        let Range { start, end } = comment.range();
        let offset = text[start..end].find(ARROW)?;
        (offset == 0 || !is_first_on_its_line(text, start)).then_some(start + offset..end)
    };
    syntax::line_comments(text).into_iter().filter_map(arrow).collect()
}

fn is_first_on_its_line(text: &str, offset: usize) -> bool {
    let before = text[..offset].trim_end_matches(is_blank);
    before.is_empty() || before.ends_with('\n')
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() && character != '\n'
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_live_arrows_are_expected() {
        let text = "-- exit: 1 (on purpose)\n#eval 1 -- => 1 \n-- #eval 2 -- => 2\n\
                    {- #eval 3 -- => 3\n-}\n#eval 4 -- four -- => 4\n#eval 5\n  -- => 5";
        let values = ["1", "4", "5"].map(String::from).to_vec();
        assert_eq!(Behaviour::expected_by(text), Some(Behaviour { exit: Some(1), values }));
        assert_eq!(Behaviour::expected_by("#eval 1 -- => 1"), None);
    }
}
