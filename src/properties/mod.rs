//! The paper's theorems as tests, over generated programs.
//!
//! Each test tries a fixed run of seeds. `GEQ_CASES` sets how many, and `GEQ_SEED` the first.

mod approximation;
mod audits;
mod comparison;
mod composition;
mod conjectures;
mod engines;
mod exceptions;
mod guarantees;
pub(crate) mod lab;
mod patterns;
mod recovery;
mod reduction;
mod round_trip;
mod safety;
mod surface;
mod totality;

use std::ops::Range;

use crate::generate;
use lab::Lab;

/// Why a case did not confirm its property.
#[derive(Debug)]
pub(crate) enum Unconfirmed {
    /// Its premise is false, or it met a limit.
    Vacuous,
    /// It is a counterexample.
    Refuted(String),
}

/// A case, or a part of one.
pub(crate) type Case<T = ()> = Result<T, Unconfirmed>;

/// Goes on only if the premise holds.
fn assume(premise: bool) -> Case {
    if premise { Ok(()) } else { Err(Unconfirmed::Vacuous) }
}

/// Refutes the property unless the claim holds.
fn claim(holds: bool, otherwise: impl FnOnce() -> String) -> Case {
    if holds { Ok(()) } else { Err(Unconfirmed::Refuted(otherwise())) }
}

/// Takes a counterexample for a vacuous case if its reason is one of the known [`exceptions`].
fn unless<T>(case: Case<T>, is_exception: impl FnOnce(&str) -> bool) -> Case<T> {
    match case {
        Err(Unconfirmed::Refuted(why)) if is_exception(&why) => Err(Unconfirmed::Vacuous),
        case => case,
    }
}

/// The seeds to try: `cases` of them from 0, unless the environment says otherwise.
pub(crate) fn seeds(cases: u64) -> Range<u64> {
    let setting = |name, default| match std::env::var(name) {
        Ok(text) => text.parse().unwrap_or_else(|_| panic!("{name} is not a number: {text}")),
        Err(_) => default,
    };
    let first = setting("GEQ_SEED", 0);
    first..first + setting("GEQ_CASES", cases)
}

/// The program with this number among those of `geq gen --seed 0`.
pub(crate) fn generated(index: u64) -> String {
    generate::program(0, index, generate::DEFAULT_SIZE)
}

/// Asserts that no seed refutes `property`, and that at least `percent` of them confirm it.
#[track_caller]
fn for_all(cases: u64, percent: u64, mut property: impl FnMut(&mut Lab, u64) -> Case) {
    let (mut lab, seeds) = (Lab::new(), seeds(cases));
    let (mut confirmed, mut refutations) = (0, Vec::new());
    for seed in seeds.clone() {
        let case = property(&mut lab, seed);
        let programs = lab.take_programs();
        match case {
            Ok(()) => confirmed += 1,
            Err(Unconfirmed::Vacuous) => {}
            Err(Unconfirmed::Refuted(why)) => {
                refutations.push(format!("GEQ_SEED={seed} GEQ_CASES=1: {why}\n{programs}"));
            }
        }
    }
    let (tried, refuted) = (seeds.end - seeds.start, refutations.len());
    println!("{confirmed} of {tried} cases confirm it, and {refuted} refute it");
    refutations.sort_by_key(String::len);
    refutations.truncate(3);
    assert!(refuted == 0, "the shortest counterexamples:\n\n{}", refutations.join("\n"));
    assert!(confirmed * 100 >= tried * percent, "fewer than {percent}% of the cases say anything");
}
