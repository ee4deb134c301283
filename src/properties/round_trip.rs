//! What is printed with `--explicit` can be read back.

use geq_machine::{NormalForm, Term};

use super::lab::{contains, subterms};
use super::{claim, for_all, unless};
use crate::generate::specimens::{self, Specimen};

/// Whether it has a stuck cast, whose two types may be inconsistent, and whose source is not printed.
fn has_a_stuck_cast(form: &NormalForm) -> bool {
    let is_unknown = |ty| matches!(form.terms[ty], Term::Unknown { .. });
    contains(form, |term| matches!(term, Term::Cast { to, .. } if !is_unknown(to)))
}

/// Whether it has a proof that is written as a cast, which composes its witness once more.
fn has_a_clashing_witness(NormalForm { terms, root }: &NormalForm) -> bool {
    let clashes = |part| matches!(terms[part], Term::Err { .. } | Term::Compose { .. });
    subterms(terms, *root).any(|proof| {
        matches!(terms[proof], Term::Refl { witness, .. } if subterms(terms, witness).any(clashes))
    })
}

#[test]
fn a_printed_result_checks_back_to_itself() {
    for_all(300, 90, |lab, seed| {
        let Specimen { declarations, term, ty } = specimens::typed(seed);
        let program = |term: &str| format!("{declarations}#eval ({term}) :: {ty}\n");
        let [query] = lab.queries(&program(&term))?;
        let (form, text) = lab.explicit_result(query.term)?;
        let [query] = unless(lab.queries(&program(&text)), |_| has_a_stuck_cast(&form))?;
        let (_, again) = lab.explicit_result(query.term)?;
        let is_same = claim(again == text, || format!("{text} comes back as {again}"));
        unless(is_same, |_| has_a_clashing_witness(&form))
    });
}
