//! Numerals of any size: one word, or a constructor whose fields are words.

use super::{CtorId, DataId, Term, TermId, TermList, Terms};

impl Terms {
    /// The numeral with these `limbs`, in base 2^64 and least significant first.
    ///
    /// A number has one id: a [`Term::Numeral`] if it fits, and else a [`CtorId::LIMBS`].
    ///
    /// ```
    /// # use geq_machine::{Term, Terms};
    /// let mut terms = Terms::new();
    /// let (seven, large) = (terms.numeral(&[7, 0]), terms.numeral(&[7, 1]));
    /// assert_eq!(terms[seven], Term::Numeral(7));
    /// assert_eq!(terms.limbs(large), Some(vec![7, 1]));
    /// ```
    pub fn numeral(&mut self, limbs: &[u64]) -> TermId {
        let length = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
        match limbs[..length] {
            [] => self.intern(Term::Numeral(0)),
            [word] => self.intern(Term::Numeral(word)),
            ref limbs => {
                let nat = self.data(DataId::NAT, &[]);
                let fields: Vec<_> =
                    limbs.iter().map(|&it| self.intern(Term::Numeral(it))).collect();
                self.ctor(CtorId::LIMBS, nat, &fields)
            }
        }
    }

    /// The limbs of `term`, if it is as [`numeral`](Self::numeral) makes it. Zero has one limb.
    pub fn limbs(&self, term: TermId) -> Option<Vec<u64>> {
        let word = |term: &TermId| match self[*term] {
            Term::Numeral(word) => Some(word),
            _ => None,
        };
        let Term::Ctor { ctor: CtorId::LIMBS, ty, fields } = self[term] else {
            return Some(vec![word(&term)?]);
        };
        let limbs: Vec<u64> = self[fields].iter().map(word).collect::<Option<_>>()?;
        let is_nat = self[ty] == Term::Data { data: DataId::NAT, params: TermList::EMPTY };
        (is_nat && matches!(limbs[..], [_, .., 1..=u64::MAX])).then_some(limbs)
    }
}
