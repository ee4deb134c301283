//! From the digits of a numeral to its term.

use geq_machine::{DataId, Term};
use num_bigint::BigUint;

use super::{Elab, Elaborator, Typed};

/// `num-bigint` reads digits in quadratic time, so it is given no more than this many.
const DIRECT_DIGITS: usize = 2000;

impl Elaborator<'_> {
    pub(super) fn numeral(&mut self, digits: &str) -> Elab<Typed> {
        let term = match digits.parse() {
            Ok(word) => self.intern(Term::Numeral(word)),
            Err(_) => {
                self.spend(digits.len())?;
                self.terms().numeral(&value(digits.as_bytes()).to_u64_digits())
            }
        };
        Ok(Typed { term, ty: self.values().data(DataId::NAT, &[]) })
    }
}

fn value(digits: &[u8]) -> BigUint {
    if digits.len() <= DIRECT_DIGITS {
        return BigUint::parse_bytes(digits, 10).expect("the lexer gives only digits");
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    // A power of ten is a smaller power of five, shifted.
    ((value(high) * BigUint::from(5_u8).pow(low.len() as u32)) << low.len()) + value(low)
}
