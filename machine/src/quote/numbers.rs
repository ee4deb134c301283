//! Counts of `suc`s, as terms.

use num_bigint::BigUint;

use crate::limits::Stop;
use crate::term::{CtorId, DefId, Term, TermId, Terms};

pub(super) fn numeral(terms: &mut Terms, number: &BigUint) -> TermId {
    match u64::try_from(number) {
        Ok(number) => terms.intern(Term::Numeral(number)),
        Err(_) => terms.numeral(&number.to_u64_digits()),
    }
}

/// What `term` stands for, if it is a numeral.
pub(super) fn number(terms: &Terms, term: TermId) -> Option<BigUint> {
    let digits = |limb: u64| [limb as u32, (limb >> u32::BITS) as u32];
    terms.limbs(term).map(|limbs| BigUint::new(limbs.into_iter().flat_map(digits).collect()))
}

/// How a run of `suc`s on what is no numeral is written.
pub(super) struct Spelling {
    /// A longer run is `add count tail`, where the program has an `add`.
    pub(super) longest: u32,
    /// The annotation of each `suc`.
    pub(super) ty: TermId,
}

impl Spelling {
    /// `count` `suc`s on `tail`. They took no memory to count, so `spend` is told of each node.
    pub(super) fn successors(
        &self,
        terms: &mut Terms,
        add: Option<DefId>,
        mut count: BigUint,
        mut tail: TermId,
        mut spend: impl FnMut(&Terms) -> Result<(), Stop>,
    ) -> Result<TermId, Stop> {
        if let Some(number) = number(terms, tail) {
            return Ok(numeral(terms, &(count + number)));
        }
        if let Term::App { function, argument } = terms[tail]
            && let Term::App { function: head, argument: first } = terms[function]
            && add.is_some_and(|add| terms[head] == Term::Global(add))
            && let Some(more) = number(terms, first).filter(|more| *more > self.longest.into())
        {
            (count, tail) = (count + more, argument);
        }
        if let Some(add) = add.filter(|_| count > self.longest.into()) {
            while let Term::Ctor { ctor: CtorId::SUC, fields, .. } = terms[tail] {
                (count, tail) = (count + 1_u8, terms[fields][0]);
            }
            let (add, count) = (terms.intern(Term::Global(add)), numeral(terms, &count));
            return Ok(terms.apply(add, &[count, tail]));
        }
        for _ in 0..u64::try_from(count).unwrap_or(u64::MAX) {
            spend(terms)?;
            tail = terms.ctor(CtorId::SUC, self.ty, &[tail]);
        }
        Ok(tail)
    }
}
