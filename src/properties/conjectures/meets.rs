//! Composition is the greatest lower bound, so the terms of each type are a semilattice.

use super::trial::{Trial, Typed};
use super::{evaluating, excuses, for_programs};
use crate::generate::bounds::{Fan, fan};
use crate::generate::specimens;
use crate::properties::{Case, unless};
use crate::reference::observation::Leeway;

/// A program that evaluates three terms of one type, which need not have a bound but `err`.
fn operands(seed: u64) -> String {
    if seed.is_multiple_of(4) {
        return specimens::pair(seed);
    }
    let Fan { declarations, uppers, .. } = fan(seed);
    evaluating(&declarations, &uppers)
}

/// Goes on only if neither operand would do for their composition.
fn assume_incomparable(trial: &Trial, a: Typed, b: Typed) -> Case {
    trial.assume_not_below(a.term, b.term)?;
    trial.assume_not_below(b.term, a.term)
}

/// Of the queries `a`, `b` and one more.
pub(super) fn lower_bound(trial: &mut Trial) -> Case {
    trial.excuse = excuses::lower_unknown_type;
    let [a, b, _] = trial.peers()?;
    let meet = trial.compose(a, b);
    trial.claim_below("the composition and its left operand", [meet, a], Leeway::Precision)?;
    trial.claim_below("the composition and its right operand", [meet, b], Leeway::Precision)?;
    assume_incomparable(trial, a, b)
}

/// Of the queries `c`, `a` and `b`.
pub(super) fn greatest(trial: &mut Trial) -> Case {
    trial.excuse = excuses::higher_germ;
    let [lower, a, b] = trial.peers()?;
    trial.assume_ascending(&[lower.term, a.term])?;
    trial.assume_ascending(&[lower.term, b.term])?;
    let meet = trial.compose(a, b);
    trial.claim_below("a lower bound and the composition", [lower, meet], Leeway::Precision)?;
    assume_incomparable(trial, a, b)?;
    trial.assume_informative(lower)
}

/// Of any three queries.
pub(super) fn semilattice(trial: &mut Trial) -> Case {
    let [a, b, c] = trial.peers()?;
    let unknown = trial.unknown(a.ty);
    let [aa, ua, au, ab, ba, bc] = [(a, a), (unknown, a), (a, unknown), (a, b), (b, a), (b, c)]
        .map(|(left, right)| trial.compose(left, right));
    let groupings = [trial.compose(ab, c), trial.compose(a, bc)];
    trial.claim_equivalent("idempotence", [a, aa])?;
    trial.claim_equivalent("the left unit", [a, ua])?;
    trial.claim_equivalent("the right unit", [a, au])?;
    trial.claim_equivalent("commutativity", [ab, ba])?;
    unless(trial.claim_equivalent("associativity", groupings), |why| {
        trial.is_excused = excuses::injected_error(why);
        trial.is_excused
    })?;
    assume_incomparable(trial, a, b)?;
    trial.assume_informative(groupings[0])
}

#[test]
fn a_composition_is_below_its_operands() {
    for_programs(200, 40, operands, lower_bound);
}

#[test]
fn a_composition_is_above_every_lower_bound() {
    let program = |seed| {
        let Fan { declarations, lower, uppers: [a, b, _] } = fan(seed);
        evaluating(&declarations, [&lower, &a, &b])
    };
    for_programs(200, 45, program, greatest);
}

#[test]
fn composition_is_a_semilattice() {
    for_programs(100, 35, operands, semilattice);
}
