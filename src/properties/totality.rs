//! What passes `--total` ends, and gives neither `?` nor `err`.

use fastrand::Rng;

use super::lab::NAME;
use super::{Case, assume, claim, for_all, generated};
use crate::generate::recursion;
use crate::generate::surface::{Program, Style};
use crate::limits::Limits;
use crate::report::Status;
use crate::run::{Checker, Options, Outcome};

/// A query of the main generator that nests fast-growing functions can need more, though it ends.
const AMPLE_FUEL: u64 = 5_000_000;

fn checker(only_total: bool) -> Checker {
    let limits = Limits { fuel: Some(AMPLE_FUEL), memory: Some(1 << 30), ..Limits::NONE };
    Checker::new(Options { only_total, only_static: true, limits, ..Options::default() })
}

/// The outcomes of a program, if it is accepted, up to the first that is no plain result.
fn outcomes(checker: &mut Checker, text: &str) -> Case<Vec<Outcome>> {
    let (mut checked, mut outcomes) = (checker.check_source(NAME, text), Vec::new());
    let status = checked.status();
    claim(status <= Status::Rejected, || format!("{}\n{text}", checked.diagnostics()[0]))?;
    assume(status == Status::Ok)?;
    for outcome in checked.run() {
        let is_last = outcome.status != Status::Ok;
        outcomes.push(outcome);
        if is_last {
            break;
        }
    }
    Ok(outcomes)
}

/// If `text` is total, each of its queries ends, as it does without `--total`.
fn ends_if_total([plain, total]: &mut [Checker; 2], text: &str) -> Case {
    let (proved, expected) = (outcomes(total, text)?, outcomes(plain, text).unwrap_or_default());
    claim(proved.len() == expected.len(), || format!("it needs `--total`:\n{text}"))?;
    proved.iter().zip(&expected).try_for_each(|(proved, expected)| {
        let is_good = proved.status == Status::Ok && proved.value == expected.value;
        claim(is_good && proved.value.as_ref().is_some_and(|it| !it.contains('?')), || {
            format!("{proved:?}\n{text}")
        })
    })
}

#[test]
fn arbitrary_recursion_ends_if_it_is_total() {
    let mut checkers = [false, true].map(checker);
    for_all(300, 25, |_, seed| ends_if_total(&mut checkers, &recursion::program(seed)));
}

/// Otherwise the test above could not fail.
#[test]
fn arbitrary_recursion_is_well_typed_and_often_does_not_end() {
    let mut plain = checker(false);
    for_all(40, 15, |_, seed| {
        let text = recursion::program(seed);
        let outcomes = outcomes(&mut plain, &text);
        claim(outcomes.is_ok(), || format!("it is rejected:\n{text}"))?;
        assume(outcomes?.iter().any(|it| it.status == Status::Limit))
    });
}

#[test]
fn structural_recursion_over_families_is_total_and_ends() {
    let mut checkers = [false, true].map(checker);
    for_all(100, 90, |_, seed| {
        ends_if_total(
            &mut checkers,
            &Program::new(Rng::with_seed(seed), false, 16).text(Style::default()),
        )
    });
}

#[test]
fn any_program_ends_if_it_is_total() {
    let mut checkers = [false, true].map(checker);
    for_all(300, 3, |_, seed| ends_if_total(&mut checkers, &generated(seed)));
}
