//! Making a file expect what it does.

use std::ops::Range;

use super::encoding::{Edit, Original};
use super::{ARROW, Behaviour, HEADER, arrows, exit_number, is_blank, is_first_on_its_line};
use crate::syntax;

/// The line on which a query ends, from 1, and its result if it has one.
pub(super) type Ending<'a> = (u32, Option<&'a str>);

/// `bytes`, which decode to `text`, with the header and the arrows changed and nothing else.
///
/// It is `None` if the file would not then expect just that, as when its encoding lacks a character.
pub(super) fn bless(bytes: &[u8], text: &str, exit: u8, queries: &[Ending]) -> Option<Vec<u8>> {
    let original = Original::new(bytes, text)?;
    let values = queries.iter().filter_map(|(_, value)| value.map(str::to_owned)).collect();
    let wanted = Some(Behaviour { exit: Some(exit), values });
    // A query's line may end inside a block comment. The end of the file never does.
    let at_the_end: Vec<_> = queries.iter().map(|&(_, value)| (u32::MAX, value)).collect();
    [queries, &at_the_end].into_iter().find_map(|queries| {
        let mut edits = vec![header_edit(text, exit)];
        edits.extend(arrow_edits(text, queries));
        let blessed = original.edited(&edits);
        let text = syntax::decode_lossily(blessed.clone());
        (Behaviour::expected_by(&text) == wanted).then_some(blessed)
    })
}

fn header_edit(text: &str, exit: u8) -> Edit {
    match exit_number(text) {
        None => (0..0, format!("{HEADER} {exit}\n")),
        Some(number) if number.start == HEADER.len() => (number, format!(" {exit}")),
        Some(number) => (number, exit.to_string()),
    }
}

/// The queries that end on one line own the arrows from there to the line where the next one ends.
fn arrow_edits(text: &str, queries: &[Ending]) -> Vec<Edit> {
    let lines = line_ranges(text);
    let line = |number: u32| &lines[(number as usize).min(lines.len()) - 1];
    let mut arrows = arrows(text).into_iter().peekable();
    let mut arrows_before = |limit: usize| {
        std::iter::from_fn(|| arrows.next_if(|a| a.start < limit)).collect::<Vec<_>>()
    };
    let groups: Vec<_> = queries.chunk_by(|a, b| a.0 == b.0).collect();
    let start_of = |n: usize| groups.get(n).map_or(usize::MAX, |group| line(group[0].0).start);

    let mut edits: Vec<_> = arrows_before(start_of(0)).iter().map(|a| removal(text, a)).collect();
    for (n, group) in groups.iter().enumerate() {
        let mut comments =
            group.iter().filter_map(|(_, value)| Some(format!("{ARROW} {}", (*value)?)));
        let last_line = line(group[0].0).clone();
        let (mut end, mut has_comment) = (last_line.end, text[last_line].contains("--"));
        for arrow in arrows_before(start_of(n + 1)) {
            (end, has_comment) = (arrow.end, true);
            edits.push(match comments.next() {
                Some(comment) => (arrow, comment),
                None => removal(text, &arrow),
            });
        }
        for comment in comments {
            edits.push((end..end, format!("{}{comment}", if has_comment { "\n" } else { "  " })));
            has_comment = true;
        }
    }
    edits
}

/// Removes `arrow` with the blanks before it, and its line if that leaves the line empty.
fn removal(text: &str, arrow: &Range<usize>) -> Edit {
    let start = text[..arrow.start].trim_end_matches(is_blank).len();
    let line_break = usize::from(is_first_on_its_line(text, arrow.start));
    (start.saturating_sub(line_break)..arrow.end, String::new())
}

fn line_ranges(text: &str) -> Vec<Range<usize>> {
    let mut start = 0;
    let range = |line: &str| {
        let range = start..start + line.len();
        start = range.end + 1;
        range
    };
    text.strip_suffix('\n').unwrap_or(text).split('\n').map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blessed(bytes: &[u8], exit: u8, queries: &[Ending]) -> Option<Vec<u8>> {
        bless(bytes, &syntax::decode(bytes.to_vec()).ok()?, exit, queries)
    }

    #[track_caller]
    fn check(before: &str, queries: &[Ending], after: &str) {
        let bytes = blessed(before.as_bytes(), 0, queries).unwrap();
        assert_eq!(String::from_utf8(bytes).unwrap(), after);
    }

    #[test]
    fn arrows_are_changed_in_place_added_and_removed() {
        check(
            "-- exit: 3 why\n-- => stale\n#eval a     -- => 0\n#eval b -- note\n#eval c -- => 9\n#eval d",
            &[(3, Some("1")), (4, Some("2")), (5, None), (6, Some("4"))],
            "-- exit: 0 why\n#eval a     -- => 1\n#eval b -- note\n-- => 2\n#eval c\n#eval d  -- => 4",
        );
    }

    #[test]
    fn queries_on_one_line_get_an_arrow_each() {
        let queries = [(1, Some("1")), (1, Some("2"))];
        check("#eval a #eval b\n", &queries, "-- exit: 0\n#eval a #eval b  -- => 1\n-- => 2\n");
    }

    #[test]
    fn a_block_comment_is_left_alone() {
        let queries = [(2, Some("1"))];
        check("-- exit:\n#eval a {- x\n-}\n", &queries, "-- exit: 0\n#eval a {- x\n-}  -- => 1\n");
    }

    #[test]
    fn marks_line_ends_and_encodings_are_kept() {
        let (before, after) = (
            "-- é\r\n#eval a -- b\r#eval c\n",
            "-- exit: 0\r\n-- é\r\n#eval a -- b\r\n-- => é\r#eval c  -- => 2\n",
        );
        let marked = |text: &str| format!("\u{feff}{text}");
        type Encoder<'a> = &'a dyn Fn(&str) -> Vec<u8>;
        let encoders: [Encoder; 5] = [
            &|text| marked(text).into_bytes(),
            &|text| text.chars().map(|c| c as u8).collect(),
            &|text| marked(text).encode_utf16().flat_map(u16::to_le_bytes).collect(),
            &|text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            &|text| marked(text).chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        for encode in encoders {
            let queries = [(2, Some("é")), (3, Some("2"))];
            assert_eq!(blessed(&encode(before), 0, &queries), Some(encode(after)));
        }
    }

    #[test]
    fn a_result_that_the_encoding_cannot_spell_is_refused() {
        assert_eq!(blessed(b"-- caf\xe9\n#eval a\n", 0, &[(2, Some("α"))]), None);
    }
}
