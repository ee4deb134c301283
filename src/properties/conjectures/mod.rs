//! The conjectures of the paper's section 7.2.2.
//!
//! A premise is judged by the paper's rules for precision, and a conclusion by
//! [observation](crate::reference::observation). Each property is one of a program's text, so that
//! a counterexample can be shrunk.

mod casts;
mod excuses;
mod meets;
mod trial;

use std::collections::BTreeMap;
use std::time::Duration;

use super::lab::Lab;
use super::{Case, Unconfirmed, for_all};
use crate::generate::{Language, shrink};
use crate::reference::observation::Kind;
use trial::Trial;

/// A failing run shows no more counterexamples than this.
const MOST_SHRUNK: usize = 3;

type Property = fn(&mut Trial) -> Case;

/// A program that evaluates each of these terms.
fn evaluating<'a>(declarations: &str, terms: impl IntoIterator<Item = &'a String>) -> String {
    terms.into_iter().fold(declarations.to_owned(), |text, term| text + "#eval " + term + "\n")
}

fn shrunk(lab: &mut Lab, text: &str, property: Property) -> String {
    shrink(text, Language::Geq, Duration::MAX, |text| {
        let case = Trial::new(lab, text).and_then(|mut trial| property(&mut trial));
        lab.take_programs();
        matches!(case, Err(Unconfirmed::Refuted(_)))
    })
}

/// As [`for_all`], but it shrinks what refutes `property`. It also asserts that few cases are
/// excused, and that those which confirm it have every kind of value.
#[track_caller]
fn for_programs(cases: u64, percent: u64, program: impl Fn(u64) -> String, property: Property) {
    let (mut confirmed, mut excused, mut refuted) = (0, 0, 0);
    let mut kinds = BTreeMap::new();
    for_all(cases, percent, |lab, seed| {
        let text = program(seed);
        let mut trial = Trial::new(lab, &text)?;
        let case = property(&mut trial);
        match case {
            Ok(()) => {
                confirmed += 1;
                trial.kinds.iter().for_each(|&kind| *kinds.entry(kind).or_insert(0) += 1);
            }
            Err(Unconfirmed::Vacuous) => excused += u64::from(trial.is_excused),
            Err(Unconfirmed::Refuted(_)) if refuted < MOST_SHRUNK => {
                refuted += 1;
                let text = shrunk(lab, &text, property);
                return property(&mut Trial::new(lab, &text)?);
            }
            Err(Unconfirmed::Refuted(_)) => {}
        }
        case
    });
    println!("{excused} are excused, and the others have {kinds:?}");
    assert!(excused <= 1 + confirmed / 10, "too many cases are excused");
    for kind in [Kind::Data, Kind::Function, Kind::Injection, Kind::Proof, Kind::Type] {
        assert!(kinds.get(&kind).unwrap_or(&0) >= &(confirmed / 100), "too few have {kind:?}");
    }
}
