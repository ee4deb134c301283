//! What is printed can be read back.

use geq_machine::{NormalForm, Term};

use super::lab::contains;
use super::{assume, claim, for_all, unless};
use crate::generate::specimens::{self, Specimen};

/// Whether the surface language has no way to write this that means the same.
fn cannot_be_written(term: Term) -> bool {
    match term {
        Term::Err { .. } | Term::Cast { .. } => true,
        Term::Float(float) => float.get().is_sign_negative() || !float.get().is_finite(),
        _ => false,
    }
}

/// Whether its text may lack something that the type checker needs: the endpoints of a stuck
/// witness, the type of an equality, or the level of an unknown type.
fn may_print_too_little(form: &NormalForm) -> bool {
    let is_unknown = |part| matches!(form.terms[part], Term::Unknown { .. });
    contains(form, |term| match term {
        Term::Compose { .. } | Term::Eq { .. } => true,
        Term::Pi { domain, codomain } => is_unknown(domain) || is_unknown(codomain),
        _ => false,
    })
}

#[test]
fn a_printed_result_checks_back_to_itself() {
    for_all(300, 50, |lab, seed| {
        let Specimen { declarations, term, ty } = specimens::typed(seed);
        let program = |term: &str| format!("{declarations}#eval ({term}) :: {ty}\n");
        let [query] = lab.queries(&program(&term))?;
        let form = lab.evaluate(query.term)?;
        assume(!contains(&form, cannot_be_written))?;
        let text = lab.print(&form);
        let [query] = unless(lab.queries(&program(&text)), |_| may_print_too_little(&form))?;
        let again = lab.result(query.term)?;
        claim(again == text, || format!("{text} comes back as {again}"))
    });
}
