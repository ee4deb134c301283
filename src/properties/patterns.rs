//! A nested `match` against an oracle that tries its branches in turn, on every case.

use super::lab::{Lab, NAME};
use super::safety::is_sound;
use super::{Case, Unconfirmed, assume, claim, for_all};
use crate::generate::surface::puzzle::{Existence, Puzzle};

const MISSING: &str = "rejected: this match has no branch for ";

fn puzzle(seed: u64) -> Case<Puzzle> {
    Puzzle::new(seed).ok_or(Unconfirmed::Vacuous)
}

/// The cases that the error shows, if the `match` is rejected for missing them.
fn missing_cases(lab: &mut Lab, puzzle: &Puzzle) -> Case<Vec<String>> {
    match lab.load(&puzzle.declarations) {
        Err(Unconfirmed::Refuted(why)) if why.starts_with(MISSING) => {
            let message = why.lines().next().unwrap_or_default();
            Ok(message.split('`').skip(1).step_by(2).map(str::to_owned).collect())
        }
        case => case.map(|_| Vec::new()),
    }
}

/// The result of each call of the `puzzle`, after these `declarations`.
fn results(lab: &mut Lab, declarations: &str, puzzle: &Puzzle) -> Case<Vec<String>> {
    let text = puzzle.calls.iter().fold(declarations.to_owned(), |text, (call, _)| text + call);
    lab.load(&text)?.queries.iter().map(|query| lab.result(query.term)).collect()
}

#[test]
fn the_first_branch_that_fits_is_taken() {
    for_all(80, 50, |lab, seed| {
        let puzzle = puzzle(seed)?;
        assume(puzzle.missed == Existence::No && !puzzle.calls.is_empty())?;
        is_sound(lab, &puzzle.declarations)?;
        let results = results(lab, &puzzle.declarations, &puzzle)?;
        puzzle.calls.iter().zip(results).try_for_each(|((call, expected), found)| {
            claim(expected.as_ref() == Some(&found), || format!("{call}{found}, not {expected:?}"))
        })
    });
}

#[test]
fn a_match_is_rejected_just_if_it_misses_a_value() {
    for_all(200, 90, |lab, seed| {
        let puzzle = puzzle(seed)?;
        let missing = missing_cases(lab, &puzzle)?;
        assume(puzzle.missed != Existence::Perhaps)?;
        claim(missing.is_empty() == (puzzle.missed == Existence::No), || {
            format!("the error shows {missing:?}, and the oracle says {:?}", puzzle.missed)
        })
    });
}

/// The case is put before all the branches, to see which values it stands for.
#[test]
fn no_branch_takes_a_case_that_is_shown_as_missing() {
    for_all(200, 10, |lab, seed| {
        let puzzle = puzzle(seed)?;
        let (start, branches) = puzzle.declarations.rsplit_once(" with\n").expect("it matches");
        let branches = branches.trim_end().trim_end_matches("end");
        let rest = vec!["_"; puzzle.scrutinees].join(", ");
        let mut has_a_value = false;
        for case in missing_cases(lab, &puzzle)? {
            let probe = format!("{start} with | {case} => []\n{branches} | {rest} => [0] end\n");
            for ((call, expected), found) in puzzle.calls.iter().zip(results(lab, &probe, &puzzle)?)
            {
                // With a `?` or an `err` in the value, the order of the tests matters.
                let is_taken = expected.as_ref().is_some_and(|it| it.starts_with('['));
                claim(found != "[]" || !is_taken, || format!("a branch takes {call}"))?;
                has_a_value |= found == "[]";
            }
        }
        assume(has_a_value)
    });
}

#[test]
fn a_branch_has_a_warning_just_if_it_takes_no_value() {
    for_all(200, 50, |lab, seed| {
        let puzzle = puzzle(seed)?;
        assume(puzzle.missed == Existence::No)?;
        let warnings = lab.load(&puzzle.declarations)?.warnings;
        for warning in &warnings {
            let is_expected = puzzle.taken.iter().any(|&(line, _)| line == warning.line);
            claim(is_expected && warning.message.ends_with("never taken"), || warning.to_string())?;
        }
        puzzle.taken.chunk_by(|a, b| a.0 == b.0).try_for_each(|branch| {
            let line = branch[0].0;
            let found = warnings.iter().filter(|it| it.line == line).count();
            let at_most = |bound| branch.iter().filter(|it| it.1 <= bound).count();
            let expected = at_most(Existence::No)..=at_most(Existence::Perhaps);
            claim(expected.contains(&found), || {
                format!("{NAME}:{line} has {found} warnings, and not {expected:?}")
            })
        })
    });
}
