//! A verdict of failed is never wrong, and the engines find the same first failure.

use super::engines::is_agreement;
use super::lab::{Lab, NAME, auditing};
use super::{Case, Unconfirmed, assume, claim, for_all, generated};
use crate::generate::specimens::{Gaps, with_gaps};
use crate::refute::{Ending, Plan};
use crate::report::Status;
use crate::run::Engine;

/// A program with `gaps`, unless one of the static guarantee's exceptions has it rejected.
fn fillable(lab: &mut Lab, seed: u64, gaps: Gaps) -> Case<String> {
    let text = with_gaps(seed, gaps);
    assume(lab.load(&text).is_ok())?;
    Ok(text)
}

/// It says nothing of a program in which no omitted proof is reached.
fn nothing_is_blamed(text: &str) -> Case {
    let [machine, reference] = [Engine::Machine, Engine::Reference]
        .map(|engine| auditing(engine).check_source(NAME, text).into_record());
    // A normal form may have an `err` under a false hypothesis, which leaves the status as it is.
    for record in [&machine, &reference] {
        assume(record.status != Status::Limit)?;
        claim(record.status == Status::Ok, || format!("{record:#?}"))?;
    }
    let [machine, reference] = [machine, reference].map(|it| it.audit.unwrap_or_default());
    claim(machine.unreached == reference.unreached, || format!("{machine}\n{reference}"))?;
    assume(machine.held + machine.unchecked.len() > 0)
}

/// It says nothing of a program for which no case is made.
fn nothing_is_refuted(text: &str, seed: u64) -> Case {
    let plan = Plan { cases: 20, size: Some(4), seed, fuel: Some(20_000) };
    let mut checker = auditing(Engine::Machine);
    let trials = checker.check_source(NAME, text).refute(&[], plan);
    let mut passed = 0;
    for trial in trials.map_err(|error| Unconfirmed::Refuted(error.to_string()))? {
        claim(!matches!(trial.ending, Ending::Refuted { .. }), || format!("{trial:#?}"))?;
        passed += trial.passed;
    }
    assume(passed > 0)
}

#[test]
fn a_proof_that_could_be_filled_in_is_never_blamed() {
    for_all(100, 30, |lab, seed| nothing_is_blamed(&fillable(lab, seed, Gaps::Proofs)?));
}

#[test]
fn a_proof_that_could_be_filled_in_is_never_refuted() {
    for_all(100, 70, |lab, seed| nothing_is_refuted(&fillable(lab, seed, Gaps::Proofs)?, seed));
}

#[test]
fn data_and_functions_that_could_be_filled_in_are_never_blamed() {
    for_all(100, 30, |lab, seed| nothing_is_blamed(&fillable(lab, seed, Gaps::Values)?));
}

#[test]
fn data_and_functions_that_could_be_filled_in_are_never_refuted() {
    for_all(100, 70, |lab, seed| nothing_is_refuted(&fillable(lab, seed, Gaps::Values)?, seed));
}

#[test]
fn the_engines_find_the_same_first_failure() {
    for_all(200, 98, |lab, seed| is_agreement(lab.compare(&generated(seed), true)));
}
