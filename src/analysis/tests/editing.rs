//! Random edits to the programs of the corpus.

use std::path::{Path, PathBuf};

use super::{finished, options};
use crate::analysis::{Analyser, Columns, Position, Range, Report, Severity, Symbol};
use crate::{Checker, Disk, Options};

const PIECES: &[&str] = &[
    "",
    " ",
    "\n",
    "(",
    ")",
    "[",
    "{",
    "|",
    "?",
    "x",
    ".",
    ":=",
    "=>",
    "𝔸",
    "--",
    "{-",
    "\"",
    "@",
    "match x with ",
    " end",
    "fun ",
    "let ",
    "\ndef ",
    "\ndata ",
    " with def ",
    "\n#fail ",
    "\nimport Std\n",
    "\ndef add := 1\n",
];

fn programs(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(folder.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    paths.sort();
    let is_program = |path: &PathBuf| path.extension().is_some_and(|it| it == "geq" || it == "lam");
    let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
    files.into_iter().filter(is_program).chain(folders.iter().flat_map(|it| programs(it))).collect()
}

/// Replaces a little of `text`, or all its end, and says where.
fn edit(text: &mut String, dice: &mut fastrand::Rng) -> Position {
    let boundary =
        |at: usize| (0..=at.min(text.len())).rfind(|&it| text.is_char_boundary(it)).unwrap();
    let start = boundary(dice.usize(..=text.len()));
    let end = boundary(start + [0, 0, 1, 5, 40, 1 << 20][dice.usize(..6)]);
    text.replace_range(start..end, PIECES[dice.usize(..PIECES.len())]);
    let column = text[..start].rsplit('\n').next().unwrap().chars().count() as u32;
    Position { line: text[..start].matches('\n').count() as u32, column }
}

/// Gives `test` each of some edits to each program, with the analyser that has seen the earlier ones.
fn for_each_edit(mut test: impl FnMut(&mut Analyser, (&Path, &Options), &str, Position)) {
    let edits = std::env::var("GEQ_CASES").map_or(2, |cases| cases.parse().unwrap());
    let seed = std::env::var("GEQ_SEED").map_or(0, |seed| seed.parse().unwrap());
    let (mut dice, mut options) = (fastrand::Rng::with_seed(seed), options());
    options.limits.fuel = Some(20_000);
    for path in programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus")) {
        let original = std::fs::read_to_string(&path).unwrap();
        let (mut analyser, mut text) =
            (Analyser::new(&path, Columns::Utf32, options.clone(), Disk), original.clone());
        analyser.update(&text);
        for _ in 0..edits {
            if dice.bool() {
                text.clone_from(&original);
            }
            let at = edit(&mut text, &mut dice);
            test(&mut analyser, (&path, &options), &text, at);
        }
    }
}

fn forget_queries(report: &mut Report) {
    report.answers.clear();
    report
        .remarks
        .retain(|it| it.severity != Severity::Blame && !it.message.starts_with("this query"));
}

#[test]
fn what_was_edited_before_changes_no_report_and_the_errors_are_the_checkers() {
    for_each_edit(|analyser, (path, options), text, at| {
        let mut report = finished(analyser, text);
        analyser.hover(at);
        let mut fresh = Analyser::new(path, Columns::Utf32, options.clone(), Disk);
        let mut expected = finished(&mut fresh, text);
        // What earlier queries have evaluated saves steps, so only one of the two may meet a limit.
        if [&report, &expected].iter().any(|it| it.answers.iter().any(|it| it.value.is_none())) {
            [&mut report, &mut expected].into_iter().for_each(forget_queries);
        }
        assert_eq!(report, expected, "{text}");

        let (name, mut checker) = (path.to_str().unwrap(), Checker::new(options.clone()));
        let file = checker.check_source(name, text);
        let own = file.diagnostics().iter().chain(file.warnings()).filter(|it| it.file == name);
        let mut own =
            Vec::from_iter(own.map(|it| (it.line - 1, it.column - 1, it.message.clone())));
        own.sort_by_key(|it| (it.0, it.1));
        forget_queries(&mut expected);
        expected.remarks.retain(|it| it.elsewhere.is_none());
        let found = expected
            .remarks
            .into_iter()
            .map(|it| (it.range.start.line, it.range.start.column, it.message));
        assert_eq!(Vec::from_iter(found), own, "{text}");
    });
}

fn is_well_nested(symbol: &Symbol, outer: Range) -> bool {
    let is_within = |inner: Range, outer: Range| {
        outer.start <= inner.start && inner.start <= inner.end && inner.end <= outer.end
    };
    !symbol.name.is_empty()
        && is_within(symbol.range, outer)
        && is_within(symbol.name_range, symbol.range)
        && symbol.children.iter().all(|child| is_well_nested(child, symbol.range))
}

#[test]
fn every_question_has_a_sane_answer_near_an_edit() {
    for_each_edit(|analyser, _, text, edited| {
        analyser.update(text);
        for column in edited.column.saturating_sub(2)..edited.column + 3 {
            let at = Position { column, ..edited };
            assert!(analyser.hover(at).is_none_or(|it| it.range.start <= at), "{text}");
            assert!(
                analyser.definition(at).is_none_or(|it| it.range.start <= it.range.end),
                "{text}"
            );
            let word = analyser.completions(at).range;
            assert!(word.start <= at && word.start.line == word.end.line, "{text}");
            assert!(
                analyser
                    .actions(Range { start: at, end: at })
                    .iter()
                    .all(|it| !it.title.is_empty())
            );
        }
        let tokens = analyser.tokens();
        assert!(tokens.iter().all(|it| it.range.start.line == it.range.end.line && it.range.start < it.range.end));
        assert!(tokens.is_sorted_by(|a, b| a.range.end <= b.range.start), "{text}");
        let whole = Range { end: Position { line: u32::MAX, column: 0 }, ..Range::default() };
        assert!(analyser.outline().iter().all(|symbol| is_well_nested(symbol, whole)), "{text}");
    });
}

#[test]
fn deep_nesting_overflows_no_question() {
    let mut analyser = super::analyser(&super::Folder::default());
    for (open, close) in [("(suc ", ")"), ("fun x => ", ""), ("(", "")] {
        let text = format!("def f : ? := {}0{}", open.repeat(5000), close.repeat(5000));
        analyser.update(&text);
        let at = Position { line: 0, column: text.find('0').unwrap() as u32 };
        assert_eq!(analyser.hover(at).map(|it| it.subject).as_deref(), Some("0"), "{open}");
        assert_eq!((analyser.outline().len(), analyser.completions(at).range.start), (1, at));
        assert!(
            analyser.tokens().len() >= 6
                && analyser.actions(Range { start: at, end: at }).len() <= 1
        );
    }
}
