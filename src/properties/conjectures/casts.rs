//! Casts between a type and a less precise one are an embedding and its projection.

use super::trial::Trial;
use super::{evaluating, excuses, for_programs};
use crate::generate::bounds::{Ladder, ladder};
use crate::properties::Case;
use crate::reference::observation::Leeway;

/// A program that evaluates the value at one `end` of a ladder, and the types of these `rungs`.
fn climbing(seed: u64, end: usize, rungs: &[usize]) -> String {
    let Ladder { declarations, types, values } = ladder(seed);
    evaluating(&declarations, [&values[end]].into_iter().chain(rungs.iter().map(|&it| &types[it])))
}

/// Of the queries `a :: A` and `B`.
pub(super) fn retraction(trial: &mut Trial) -> Case {
    trial.excuse = excuses::higher_germ;
    let (value, [low, high]) = trial.route()?;
    trial.assume_ascending(&[low, high])?;
    let back = trial.cast(value, &[high, low]);
    trial.claim_equivalent("up and down again", [value, back])?;
    trial.assume_not_below(high, low)?;
    trial.assume_informative(value)
}

/// Of the queries `b :: B` and `A`.
fn projection(trial: &mut Trial) -> Case {
    let (value, [high, low]) = trial.route()?;
    trial.assume_ascending(&[low, high])?;
    let back = trial.cast(value, &[low, high]);
    trial.claim_below("down and up again", [back, value], Leeway::Errors)?;
    trial.assume_not_below(high, low)?;
    trial.assume_informative(back)
}

/// Of the queries `a :: A`, `M` and `B`, where `M` is between the other two.
pub(super) fn factorisation(trial: &mut Trial) -> Case {
    trial.excuse = excuses::higher_germ;
    let (value, [source, middle, target]) = trial.route()?;
    let [low, high] = match trial.assume_ascending(&[source, middle, target]) {
        Ok(()) => [source, target],
        Err(_) => trial.assume_ascending(&[target, middle, source]).map(|()| [target, source])?,
    };
    let [direct, stepwise] = [&[target][..], &[middle, target]].map(|it| trial.cast(value, it));
    trial.claim_equivalent("in one cast and in two", [direct, stepwise])?;
    trial.assume_not_below(middle, low)?;
    trial.assume_not_below(high, middle)?;
    trial.assume_informative(direct)
}

#[test]
fn a_cast_up_and_down_again_changes_nothing() {
    for_programs(200, 70, |seed| climbing(seed, 0, &[2]), retraction);
}

#[test]
fn a_cast_down_and_up_again_only_adds_errors() {
    for_programs(200, 50, |seed| climbing(seed, 1, &[0]), projection);
}

#[test]
fn a_cast_up_factors_through_a_type_between() {
    for_programs(200, 55, |seed| climbing(seed, 0, &[1, 2]), factorisation);
}

#[test]
fn a_cast_down_factors_through_a_type_between() {
    for_programs(200, 35, |seed| climbing(seed, 1, &[1, 0]), factorisation);
}
