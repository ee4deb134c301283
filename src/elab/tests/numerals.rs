//! From digits to limbs.

use num_bigint::BigUint;

use super::rejects;
use crate::load::{Disk, Input, Options, Workspace};
use crate::syntax::MAX_DIGITS;

#[test]
fn a_numeral_of_any_length_has_its_value() {
    let (mut workspace, one) = (Workspace::new(Disk), BigUint::from(1_u8));
    let long = [BigUint::from(7_u8).pow(20_001), BigUint::from(10_u8).pow(9000) + 1_u8];
    for number in [(&one << 64) - 1_u8, &one << 64, &one << 128].into_iter().chain(long) {
        let text = &format!("#eval 00{number}");
        let file = workspace.load(Input::Text { name: "test.geq", text }, &Options::default());
        let limbs = workspace.program().terms.limbs(file.queries[0].term);
        assert_eq!(limbs, Some(number.to_u64_digits()));
    }
}

#[test]
fn one_that_is_too_long_is_told_the_limit() {
    rejects(&[(&format!("#eval 1{}", "0".repeat(MAX_DIGITS)), "the limit of 1000000 digits")]);
}
