//! The forms that a number takes in a term, and how it is written.

use geq_machine::{Arithmetic, CtorId, Signature, Term, TermId, Terms};
use num_bigint::BigUint;

use super::decimal::{decimal, from_limbs, least_digits};
use super::walk::Walk;
use super::{Style, TooLong};

/// A message shows only the start of a numeral, which is not worth converting a longer one for.
const READABLE_DIGITS: u64 = 10_000;

/// Whether `term` is a numeral. Its limbs, if it has any, are not subterms in print.
pub(super) fn is_numeral(term: Term) -> bool {
    matches!(term, Term::Numeral(_) | Term::Ctor { ctor: CtorId::LIMBS, .. })
}

/// The limbs of a numeral.
pub(super) fn limbs(terms: &Terms, numeral: TermId) -> Vec<u64> {
    terms.limbs(numeral).expect("numerals are made by `Terms::numeral`")
}

/// The value of a numeral.
pub(super) fn value(terms: &Terms, numeral: TermId) -> BigUint {
    from_limbs(&limbs(terms, numeral))
}

/// The numeral and the tail of `add numeral tail`, which in a normal form is that many `suc`s.
#[inline]
pub(super) fn as_sucs(signature: &Signature, terms: &Terms, term: Term) -> Option<[TermId; 2]> {
    let Term::App { function, argument: tail } = term else { return None };
    let Term::App { function, argument: count } = terms[function] else { return None };
    let Term::Global(callee) = terms[function] else { return None };
    (is_numeral(terms[count]) && signature[callee].arithmetic == Some(Arithmetic::Add))
        .then_some([count, tail])
}

/// So many `suc`s on a numeral or on `zero`.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub base: TermId,
    pub sucs: u64,
}

impl Walk<'_> {
    pub(super) fn numeral(&mut self, Chain { base, sucs }: Chain) {
        match self.terms[base] {
            Term::Numeral(word) => self.output.push_display(u128::from(word) + u128::from(sucs)),
            Term::Ctor { ctor: CtorId::LIMBS, .. } => self.large(&(value(self.terms, base) + sucs)),
            _ => self.output.push_display(sucs),
        }
    }

    fn large(&mut self, number: &BigUint) {
        let digits = least_digits(number.bits());
        let room = match self.style {
            Style::Readable if digits > READABLE_DIGITS => {
                return self.output.push_display(format_args!("<about {digits} digits>"));
            }
            Style::Readable => usize::MAX,
            _ => self.room(),
        };
        match decimal(number, room, &self.printer.gauge()) {
            Ok(text) => self.output.push(&text),
            Err(TooLong) => self.give_up(),
        }
    }
}
