//! Composition is a lower bound, and cannot tell extensionally equal functions apart.

use geq_machine::{Label, Term};

use super::lab::well_typed;
use super::{assume, claim, for_all};
use crate::generate::specimens;
use crate::reference::Options;

/// `a & b` is as precise as `a` and `b` just when it can witness `a == b`. Precision reduces the
/// composition first, so this judges what it computes.
#[test]
fn a_composition_is_as_precise_as_its_operands() {
    for_all(200, 75, |lab, seed| {
        let [a, b, composed] = lab.queries(&specimens::pair(seed))?;
        assume(a.term != b.term)?;
        lab.evaluate(composed.term)?;
        let equality = lab.intern(Term::Eq { ty: composed.ty, left: a.term, right: b.term });
        let proof = lab.intern(Term::Refl { equality, witness: composed.term });
        well_typed(lab.program(), &[(proof, equality)])
    });
}

#[test]
fn a_witness_stays_as_precise_as_both_endpoints() {
    for_all(60, 70, |lab, seed| {
        let [a, b, composed] = lab.queries(&specimens::pair(seed))?;
        assume(a.term != b.term)?;
        let [from, to] = [a.term, b.term]
            .map(|right| lab.intern(Term::Eq { ty: composed.ty, left: a.term, right }));
        let refl = lab.intern(Term::Refl { equality: from, witness: a.term });
        let cast = lab.intern(Term::Cast { from, to, term: refl, label: Label::NONE });
        let omitted = lab.intern(Term::Unknown { ty: to, label: Label::NONE });
        [cast, omitted]
            .into_iter()
            .try_for_each(|proof| lab.keeps_its_type(proof, to, Options::default()).map(drop))
    });
}

#[test]
fn extensionality() {
    for_all(200, 55, |lab, seed| {
        let [first, second] = lab.queries(&specimens::extensional(seed))?;
        let (first, second) = (lab.result(first.term)?, lab.result(second.term)?);
        claim(first == second, || format!("a context gives {first} and {second}"))?;
        assume(first == "true" || first == "false")
    });
}
