//! How a range is drawn, whatever is in it and around it.

use std::rc::Rc;

use super::{Diagnostic, Source, Status};
use crate::syntax::Span;

fn error_at(source: &Rc<Source>, range: std::ops::Range<usize>) -> Diagnostic {
    Diagnostic::at(Status::Rejected, &source.at(Span::new(range)), "wrong").label("here")
}

/// The error whose range is between `«` and `»` in `text`.
fn error_in(text: &str) -> Diagnostic {
    let range = text.find('«').unwrap()..text.find('»').unwrap() - '«'.len_utf8();
    error_at(&Source::new("a.geq".into(), text.replace(['«', '»'], ""), false), range)
}

/// Its lines, from the first of the source on.
fn drawn(text: &str) -> Vec<String> {
    error_in(text).to_string().lines().skip(3).map(|line| line.trim_end().to_owned()).collect()
}

#[test]
fn the_underline_is_as_wide_as_the_terminal_draws_the_range() {
    assert_eq!(drawn("\ta\t«b\tc»"), ["1 |     a    b    c", "  |          ^^^^^^ here"]);
    assert_eq!(drawn("日本 «語x» y"), ["1 | 日本 語x y", "  |      ^^^ here"]);
    assert_eq!(drawn("e\u{301} «o\u{308}»"), ["1 | e\u{301} o\u{308}", "  |   ^ here"]);
    assert_eq!(drawn("\u{7} «\u{1b}»"), [r"1 | \u{7} \u{1b}", "  |       ^^^^^^ here"]);
}

#[test]
fn an_empty_range_has_one_mark() {
    assert_eq!(drawn("«»"), ["1 |", "  | ^ here"]);
    assert_eq!(drawn("a«»b"), ["1 | ab", "  |  ^ here"]);
    assert_eq!(drawn("ab  «»\nc"), ["1 | ab", "  |     ^ here"]);
    assert_eq!(drawn("ab\n«»"), ["2 |", "  | ^ here"]);
}

#[test]
fn a_range_that_takes_in_the_end_of_a_line_shows_no_more_lines() {
    let error = error_in("a «b\n»c");
    assert_eq!((error.line, error.column, error.end_line, error.end_column), (1, 3, 2, 1));
    assert_eq!(drawn("a «b\n»c"), ["1 | a b", "  |   ^ here"]);
}

#[test]
fn a_long_range_is_folded() {
    let lines: Vec<_> = (2..=20).map(|number| format!("  line {number}")).collect();
    assert_eq!(
        drawn(&format!("a «b\n{}» c", lines.join("\n"))),
        [
            " 1 |   a b",
            "   |  ___^",
            " 2 | |   line 2",
            " 3 | |   line 3",
            " 4 | |   line 4",
            "...  |",
            "19 | |   line 19",
            "20 | |   line 20 c",
            "   | |_________^ here",
        ]
    );
}

#[test]
fn every_line_that_is_shown_is_the_one_of_its_number() {
    for length in (1..20).chain(498..503) {
        let lines: Vec<_> = (1..=length).map(|number| format!("line {number}")).collect();
        let drawn = drawn(&format!("«{}»", lines.join("\n")));
        let number_of = |line: &String| line.split('|').next()?.trim().parse::<u32>().ok();
        let shown: Vec<_> = drawn.iter().filter_map(|it| Some((number_of(it)?, it))).collect();
        assert!(shown.iter().all(|(n, it)| it.ends_with(&format!("line {n}"))), "{drawn:#?}");
        assert_eq!((shown[0].0, shown[shown.len() - 1].0), (1, length));
    }
}

#[test]
fn a_long_line_shows_both_ends_of_the_range_and_its_true_column() {
    let [before, within, after] = ["<", "=", ">"].map(|it| it.repeat(10_000));
    let text = format!("{before}«[{within}]»{after}");
    let [before, first, last, after] = [&before[..80], &within[..79], &within[..39], &after[..60]];
    let underline = format!("  | {}{} here", " ".repeat(81), "^".repeat(121));
    assert_eq!(drawn(&text), [format!("1 | …{before}[{first}…{last}]{after}…"), underline]);
    assert!(error_in(&text).to_string().contains(" --> a.geq:1:10001\n"));
}

/// If an excerpt cost as much as its line or its range, this would take hours.
#[test]
fn a_diagnostic_is_small_however_large_its_range() {
    for filling in ["é ", "é\n"] {
        let source = Source::new("a.geq".into(), filling.repeat(3 << 20), false);
        let (length, step) = (source.text().len(), filling.len() * 500);
        for start in (0..length / 2).step_by(step) {
            let error = error_at(&source, start..length - start);
            assert!(format!("{error}{error:?}").len() < 4096);
        }
    }
}

#[test]
fn any_range_of_any_text_is_drawn_without_a_control_character() {
    let (indent, word) = (" ".repeat(30), "w".repeat(70));
    let pieces =
        ["\n", "\n", "\t", " ", "\u{3000}", "日", "\u{301}", "\u{200d}", "\u{1b}", "\r", ")", "//"];
    let pieces = [&pieces[..], &[&indent, &indent, &word]].concat();
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..5000 {
        let mut part = || (0..rng.usize(..12)).map(|_| *rng.choice(&pieces).unwrap()).collect();
        let [before, within, after]: [String; 3] = [part(), part(), part()];
        let error = error_in(&format!("{before}«{within}»{after}"));
        let text = error.to_string();
        assert!(text.chars().all(|shown| shown == '\n' || !shown.is_control()), "{text:?}");
        assert!(text.contains(&format!("--> a.geq:{}:{}\n", error.line, error.column)), "{text}");
        assert!(text.ends_with("^ here\n"), "{text}");
    }
}
