//! Conservativity and the gradual guarantees.

use geq_machine::{Cause, DataId, Fault, Term, TermId};

use super::lab::{Lab, contains, subterms, well_typed};
use super::{Case, Unconfirmed, assume, claim, for_all, unless};
use crate::generate::specimens::{self, Omission, Twins, twins};
use crate::load::{Checked, Declaration};
use crate::reference::Options;

fn is_gradual(term: Term) -> bool {
    matches!(
        term,
        Term::Cast { .. } | Term::Unknown { .. } | Term::Err { .. } | Term::Compose { .. }
    )
}

/// Whether some command of a file elaborates to a term with a part that is `wanted`.
pub(super) fn elaboration_has(lab: &Lab, checked: &Checked, wanted: fn(Term) -> bool) -> bool {
    let program = lab.program();
    let mut elaborated = checked.declarations.iter().flat_map(|declaration| match *declaration {
        Declaration::Definition(id) => {
            vec![program.signature[id].ty, program.signature[id].body]
        }
        Declaration::Data(id) => {
            let data = &program.signature[id];
            let fields = data.ctors.iter().flat_map(|&ctor| &program.signature[ctor].fields);
            data.params.iter().chain(fields).copied().collect()
        }
        Declaration::Query(index) => vec![checked.queries[index as usize].term],
    });
    elaborated.any(|term| subterms(&program.terms, term).any(|part| wanted(program.terms[part])))
}

#[test]
fn conservativity() {
    for_all(200, 95, |lab, seed| {
        let checked = lab.load(&specimens::static_program(seed))?;
        let is_static = !elaboration_has(lab, &checked, is_gradual);
        claim(is_static, || "its elaboration is not static".to_owned())?;

        // Under binders `J` leaves casts and compositions stuck, but those make nothing unknown.
        let form = lab.evaluate(checked.queries[0].term)?;
        let is_lost = |term| matches!(term, Term::Unknown { .. } | Term::Err { .. });
        claim(!contains(&form, is_lost), || format!("it gives {}", lab.print(&form)))
    });
}

/// Whether `term` has a subterm of this `kind` whose normal form holds what is `wanted`.
fn has_a_part(
    lab: &Lab,
    term: TermId,
    kind: impl Fn(Term) -> bool,
    wanted: fn(Term) -> bool,
) -> bool {
    let terms = &lab.program().terms;
    subterms(terms, term).filter(|&part| kind(terms[part])).any(|part| {
        lab.reference(part, Options::default()).is_ok_and(|form| contains(&form, wanted))
    })
}

/// Whether the `rejection` of a twin of `precise` is one of the exceptions that come of comparing
/// witnesses inside types.
fn is_about_a_witness(lab: &Lab, precise: TermId, rejection: &str) -> bool {
    let terms = &lab.program().terms;
    let is_type = |term| matches!(term, Term::Pi { .. } | Term::Data { .. } | Term::Eq { .. });
    let is_cast_proof =
        |term| matches!(term, Term::Cast { to, .. } if matches!(terms[to], Term::Eq { .. }));
    let notes = rejection.lines().rev().filter_map(|line| line.strip_prefix("note: "));
    let mut notes = notes.map(|note| note.trim_start_matches("unfolded, "));
    match notes.find_map(|note| note.split_once(" is not consistent with ")) {
        // Two `refl`s are compared by their witnesses, so the other proof is neutral.
        Some((a, b)) if a.starts_with("`refl ") != b.starts_with("`refl ") => true,
        // The error is written in a type, or is in a proof that a type may depend on.
        Some(("`err`", _) | (_, "`err`")) => {
            let kind = |term| is_type(term) || is_cast_proof(term);
            has_a_part(lab, precise, kind, |term| matches!(term, Term::Err { .. }))
        }
        _ => has_a_part(lab, precise, is_type, |term| {
            matches!(term, Term::Err { .. } | Term::Compose { .. })
        }),
    }
}

/// The queries of two twins. It is the static guarantee that the second has one.
///
/// A rejection is excused if it is cured by nothing more than spelling out the levels that the
/// elaborator has to guess at an unknown type, or if it is about a witness inside a type.
fn twin_queries(lab: &mut Lab, twins: &Twins) -> Case<[TermId; 2]> {
    let Twins { declarations, precise, imprecise, with_levels } = twins;
    let first = format!("{declarations}#eval {precise} :: Bool\n");
    let both = |second| format!("{first}#eval {second} :: Bool\n");
    let [precise, imprecise] = unless(lab.queries(&both(imprecise)), |rejection| {
        lab.load(&both(with_levels)).is_ok()
            || lab.queries(&first).is_ok_and(|[it]| is_about_a_witness(lab, it.term, rejection))
    })?;
    well_typed(lab.program(), &[(imprecise.term, imprecise.ty)])?;
    Ok([precise.term, imprecise.term])
}

#[test]
fn static_gradual_guarantee() {
    for_all(200, 98, |lab, seed| twin_queries(lab, &twins(seed, Omission::Small)).map(drop));
}

#[test]
fn static_gradual_guarantee_in_higher_universes() {
    for_all(200, 98, |lab, seed| twin_queries(lab, &twins(seed, Omission::Large)).map(drop));
}

/// Exceptions are so rare that the usual seeds meet none.
#[test]
fn each_exception_is_excused() {
    let mut lab = Lab::new();
    for (seed, omission) in [
        (761, Omission::Large),   // A projection from a large pair.
        (751, Omission::Large),   // A match on one.
        (2111, Omission::Large),  // A proof that a large function gives.
        (46789, Omission::Small), // A variable for a proof.
        (47495, Omission::Small), // A stuck witness.
        (82664, Omission::Small), // A false proof that a type depends on.
    ] {
        let twins = twins(seed, omission);
        let case = twin_queries(&mut lab, &twins);
        assert!(matches!(case, Err(Unconfirmed::Vacuous)), "{seed}: {case:?}");
    }
}

/// A few programs have a witness that would excuse any rejection.
#[test]
fn an_ordinary_mistake_is_hardly_ever_excused() {
    for_all(200, 95, |lab, seed| {
        let twins = twins(seed, Omission::Large);
        let [imprecise, with_levels] =
            [&twins.imprecise, &twins.with_levels].map(|twin| format!("(and {twin} 0)"));
        let case = twin_queries(lab, &Twins { imprecise, with_levels, ..twins });
        assume(matches!(case, Err(Unconfirmed::Refuted(_))))
    });
}

/// Whether a cast failed for no reason but the level of a germ.
fn is_about_levels(lab: &Lab, fault: &Fault) -> bool {
    let Some(sides) = &fault.sides else { return false };
    let name = |data: DataId| lab.program().signature[data].name.split('@').next();
    match (fault.cause, sides.each_ref().map(|side| side.terms[side.root])) {
        (Cause::TooLarge, [Term::Pi { .. } | Term::Eq { .. }, _]) => true,
        (Cause::Cast, [Term::Universe(_), Term::Universe(_)]) => true,
        (Cause::Cast, [Term::Data { data: a, .. }, Term::Data { data: b, .. }]) => {
            name(a) == name(b)
        }
        _ => false,
    }
}

#[test]
fn dynamic_gradual_guarantee() {
    for_all(200, 70, |lab, seed| {
        let omission = if seed % 3 == 0 { Omission::Large } else { Omission::Small };
        let [precise, imprecise] = twin_queries(lab, &twins(seed, omission))?;
        let before = lab.result(precise)?;
        assume(before != "err")?;
        let (after, faults) = (lab.result(imprecise)?, lab.machine(imprecise)?.faults);
        let case = claim(after == before || after == "?", || format!("{before} becomes {after}"));
        unless(case, |_| faults.iter().any(|fault| is_about_levels(lab, fault)))
    });
}
