//! Conservativity and the gradual guarantees.

use geq_machine::{Cause, DataId, Fault, Term, TermId};

use super::lab::{Lab, contains, subterms, well_typed};
use super::{Case, assume, claim, for_all, unless};
use crate::generate::specimens::{self, Omission, Twins};
use crate::load::Declaration;
use crate::reference::Options;

fn is_gradual(term: Term) -> bool {
    matches!(
        term,
        Term::Cast { .. } | Term::Unknown { .. } | Term::Err { .. } | Term::Compose { .. }
    )
}

#[test]
fn conservativity() {
    for_all(200, 95, |lab, seed| {
        let checked = lab.load(&specimens::static_program(seed))?;
        let program = lab.program();
        let mut elaborated =
            checked.declarations.iter().flat_map(|declaration| match *declaration {
                Declaration::Definition(id) => {
                    vec![program.signature[id].ty, program.signature[id].body]
                }
                Declaration::Data(id) => {
                    let data = &program.signature[id];
                    let fields =
                        data.ctors.iter().flat_map(|&ctor| &program.signature[ctor].fields);
                    data.params.iter().chain(fields).copied().collect()
                }
                Declaration::Query(index) => vec![checked.queries[index].term],
            });
        let is_static = !elaborated
            .any(|term| subterms(&program.terms, term).any(|part| is_gradual(program.terms[part])));
        claim(is_static, || "its elaboration is not static".to_owned())?;

        // Under binders `J` leaves casts and compositions stuck, but those make nothing unknown.
        let form = lab.evaluate(checked.queries[0].term)?;
        let is_lost = |term| matches!(term, Term::Unknown { .. } | Term::Err { .. });
        claim(!contains(&form, is_lost), || format!("it gives {}", lab.print(&form)))
    });
}

/// Whether a type in `term` holds an `err` once it is normalised. The guarantees leave those out.
fn has_a_failing_type(lab: &Lab, term: TermId) -> bool {
    let terms = &lab.program().terms;
    let is_type = |&term: &TermId| {
        matches!(terms[term], Term::Pi { .. } | Term::Data { .. } | Term::Eq { .. })
    };
    subterms(terms, term).filter(is_type).any(|ty| {
        let form = lab.reference(ty, Options::default());
        form.is_ok_and(|form| contains(&form, |term| matches!(term, Term::Err { .. })))
    })
}

/// The queries of two twins. It is the static guarantee that the second has one.
fn twin_queries(lab: &mut Lab, seed: u64, omission: Omission) -> Case<[TermId; 2]> {
    let Twins { declarations, precise, imprecise } = specimens::twins(seed, omission);
    let first = format!("{declarations}#eval {precise} :: Bool\n");
    let [precise, imprecise] =
        unless(lab.queries(&format!("{first}#eval {imprecise} :: Bool\n")), || {
            lab.queries(&first).is_ok_and(|[precise]| has_a_failing_type(lab, precise.term))
        })?;
    well_typed(lab.program(), &[(imprecise.term, imprecise.ty)])?;
    Ok([precise.term, imprecise.term])
}

#[test]
fn static_gradual_guarantee() {
    for_all(200, 98, |lab, seed| twin_queries(lab, seed, Omission::Small).map(drop));
}

/// A rejection does not say whether it is one of the exceptions about levels, so this only bounds
/// how many there are.
#[test]
fn static_gradual_guarantee_in_higher_universes() {
    for_all(200, 98, |lab, seed| {
        unless(twin_queries(lab, seed, Omission::Large).map(drop), || true)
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
        let [precise, imprecise] = unless(twin_queries(lab, seed, omission), || true)?;
        let before = lab.result(precise)?;
        assume(before != "err")?;
        let (after, faults) = (lab.result(imprecise)?, lab.machine(imprecise)?.faults);
        let case = claim(after == before || after == "?", || format!("{before} becomes {after}"));
        unless(case, || faults.iter().any(|fault| is_about_levels(lab, fault)))
    });
}
