//! Terms and definitions without their casts. Nothing evaluates a type in those, so any will do for an unknown one.

use rustc_hash::FxHashMap;

use super::Scheme;
use super::survey::{Grade, Survey, is_trap, nodes};
use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DataId, DefId, Label, Program, Term, TermId, Terms};

/// Gives each definition of a cycle its twin, whose type is the inferred one.
pub(super) fn definitions(
    program: &mut Program,
    gauge: &mut Gauge,
    survey: &Survey,
    schemes: &[(DefId, Scheme)],
) -> Result<(), Stop> {
    let ids = (program.next_definition().0..).map(DefId);
    let twins = schemes.iter().map(|&(def, _)| def).zip(ids).collect();
    let mut stripped = Vec::new();
    // A stop must not leave a twin that calls one which does not exist.
    for &(def, Scheme { ty, .. }) in schemes {
        let ty = term(program, gauge, survey, ty, &twins)?;
        stripped.push((
            def,
            ty,
            term(program, gauge, survey, program.signature[def].body, &twins)?,
        ));
    }
    stripped.into_iter().for_each(|(def, ty, body)| program.define_twin(def, ty, body));
    Ok(())
}

/// `root` without casts. It calls twins, among them the `new` ones that a cycle is about to get.
pub(super) fn term(
    program: &mut Program,
    gauge: &mut Gauge,
    survey: &Survey,
    root: TermId,
    new: &FxHashMap<DefId, DefId>,
) -> Result<TermId, Stop> {
    let any = program.terms.data(DataId::NAT, &[]);
    let trap = program.terms.intern(Term::Err { ty: TermId::ERASED, label: Label::NONE });
    let mut stripped = FxHashMap::default();
    for term in nodes(program, gauge, vec![root])? {
        let Program { terms, signature } = program;
        let result = match terms[term] {
            _ if terms.type_of_unknown(term).is_some_and(|ty| is_kind(terms, ty)) => any,
            Term::Cast { term, .. } => stripped[&term],
            Term::Unknown { .. } => trap,
            node if is_trap(terms, node) => trap,
            Term::Global(def) if new.contains_key(&def) => terms.intern(Term::Global(new[&def])),
            Term::Global(def) if survey.grade(term) > Grade::Static => {
                signature[def].twin().unwrap_or(trap)
            }
            node => {
                let parts = terms.children(term).into_iter().map(|(part, _)| stripped[&part]);
                terms.with_children(node, &parts.collect::<Vec<_>>())
            }
        };
        stripped.insert(term, result);
    }
    Ok(stripped[&root])
}

/// Whether `ty` is written as that of a type, or of a family of them.
pub(super) fn is_kind(terms: &Terms, mut ty: TermId) -> bool {
    while let Term::Pi { codomain, .. } = terms[ty] {
        ty = codomain;
    }
    matches!(terms[ty], Term::Universe(_))
}
