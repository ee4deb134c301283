//! Recovery from an error, which must lead to no other.

use super::{assume, claim, for_all};
use crate::generate::specimens;
use crate::report::Status;
use crate::run::Checker;

/// The words that are a whole term wherever they stand.
const TERMS: [&str; 6] = ["Nat", "Bool", "Unit", "refl", "0", "1"];

#[test]
fn one_unknown_name_is_one_error() {
    let mut checker = Checker::default();
    for_all(150, 80, |_, seed| {
        let text = specimens::static_program(seed);
        let words: Vec<_> = text.split_inclusive([' ', '\n']).collect();
        let places: Vec<_> =
            (0..words.len()).filter(|&at| TERMS.contains(&words[at].trim())).collect();
        assume(!places.is_empty())?;
        let place = places[fastrand::Rng::with_seed(seed).u32(..places.len() as u32) as usize];
        let slipped = [&words[..place], &["nowhere "], &words[place + 1..]].concat().concat();
        let file = checker.check_source("slip.geq", &slipped);
        assume(file.status() == Status::Rejected)?;
        claim(file.diagnostics().len() == 1, || format!("{:#?}\n{slipped}", file.diagnostics()))
    });
}
