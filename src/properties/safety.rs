//! Type safety: elaboration is sound, progress, preservation and canonicity.

use geq_machine::{Term, TermId};

use super::lab::{Lab, well_typed};
use super::{Case, assume, claim, for_all, generated};
use crate::generate::specimens;
use crate::load::{Checked, Declaration};
use crate::reference::{Options, Order};

/// Each query and definition of a file, with its type.
fn judgements(lab: &mut Lab, checked: &Checked) -> Vec<(TermId, TermId)> {
    let mut judgements: Vec<_> =
        checked.queries.iter().map(|query| (query.term, query.ty)).collect();
    for declaration in &checked.declarations {
        if let &Declaration::Definition(id) = declaration {
            judgements.push((lab.intern(Term::Global(id)), lab.program().signature[id].ty));
        }
    }
    judgements
}

/// Claims that a program is accepted, and that its elaboration is well typed.
pub(super) fn is_sound(lab: &mut Lab, text: &str) -> Case {
    let checked = lab.load(text)?;
    let judgements = judgements(lab, &checked);
    assume(!judgements.is_empty())?;
    well_typed(lab.program(), &judgements)
}

#[test]
fn elaboration_is_sound() {
    for_all(150, 95, |lab, seed| is_sound(lab, &generated(seed)));
}

#[test]
fn progress_and_preservation_in_leftmost_order() {
    for_all(100, 80, |lab, seed| {
        let query = lab.any_query(seed)?;
        assume(lab.keeps_its_type(query.term, query.ty, Options::default())? > 0)
    });
}

#[test]
fn progress_and_preservation_in_random_order() {
    for_all(100, 80, |lab, seed| {
        let query = lab.any_query(seed)?;
        let options =
            Options { order: Order::Random { seed }, literal: seed % 2 == 1, ..Options::default() };
        assume(lab.keeps_its_type(query.term, query.ty, options)? > 0)
    });
}

#[test]
fn canonicity() {
    for_all(300, 95, |lab, seed| {
        let [query] = lab.queries(&specimens::closed_bool(seed))?;
        let result = lab.result(query.term)?;
        claim(["true", "false", "?", "err"].contains(&&*result), || format!("a Bool is {result}"))
    });
}
