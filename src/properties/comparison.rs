//! The machine's conversion and consistency, which the elaborator trusts, against the reference.

use geq_machine::{Consistency, Term, TermId};

use super::lab::{Lab, well_typed};
use super::{Case, Unconfirmed, assume, claim, for_all};
use crate::generate::specimens;

/// The machine's verdict on two terms of type `ty`, if it is right about their conversion.
fn compare(lab: &mut Lab, ty: TermId, a: TermId, b: TermId) -> Case<Consistency> {
    assume(a != b)?;
    // They are convertible just when `refl a` proves `a == b` without a cast.
    let [own, claimed] = [a, b].map(|right| lab.intern(Term::Eq { ty, left: a, right }));
    let proof = lab.intern(Term::Refl { equality: own, witness: a });
    well_typed(lab.program(), &[(proof, own), (b, ty)])?;
    let are_convertible = match well_typed(lab.program(), &[(proof, claimed)]) {
        Err(Unconfirmed::Refuted(_)) => false,
        case => case.map(|()| true)?,
    };
    let verdict = lab.consistency(a, b)?;
    claim((verdict == Consistency::Convertible) == are_convertible, || {
        format!("the machine finds them {verdict:?}, and the reference does not")
    })?;
    Ok(verdict)
}

#[test]
fn the_engines_agree_on_conversion() {
    for_all(100, 80, |lab, seed| {
        let [a, b, composed] = lab.queries(&specimens::pair(seed))?;
        let other = if seed % 2 == 0 { b } else { composed };
        compare(lab, a.ty, a.term, other.term).map(drop)
    });
}

#[test]
fn static_terms_are_consistent_only_if_they_are_convertible() {
    for_all(100, 80, |lab, seed| {
        let [a, b] = lab.queries(&specimens::static_pair(seed))?;
        let verdict = compare(lab, a.ty, a.term, b.term)?;
        claim(verdict != Consistency::Consistent, || "they are merely consistent".to_owned())
    });
}
