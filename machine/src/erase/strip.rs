//! Terms and definitions without their casts. Nothing evaluates a type in those, so any will do for `?`.

use rustc_hash::FxHashMap;

use super::survey::{Grade, Survey, nodes};
use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DataId, DefId, Program, Term, TermId};

/// Gives `def` its twin, whose type is the `inferred` one.
pub(super) fn definition(
    program: &mut Program,
    gauge: &mut Gauge,
    survey: &Survey,
    def: DefId,
    inferred: TermId,
) -> Result<(), Stop> {
    let ty = term(program, gauge, survey, inferred, None)?;
    let twin = program.next_definition();
    let body = term(program, gauge, survey, program.signature[def].body, Some([def, twin]))?;
    program.define_twin(def, ty, body);
    Ok(())
}

/// `root` without casts. It calls twins, among them the one that a `recursive` definition is to get.
pub(super) fn term(
    program: &mut Program,
    gauge: &mut Gauge,
    survey: &Survey,
    root: TermId,
    recursive: Option<[DefId; 2]>,
) -> Result<TermId, Stop> {
    let any = program.terms.data(DataId::NAT, &[]);
    let mut stripped = FxHashMap::default();
    for term in nodes(program, gauge, vec![root])? {
        let Program { terms, signature } = program;
        let result = match (terms[term], recursive) {
            (Term::Cast { term, .. }, _) => stripped[&term],
            (Term::Unknown { .. }, _) => any,
            (Term::Global(def), Some([own, twin])) if def == own => {
                terms.intern(Term::Global(twin))
            }
            // One that has none is a synonym for a type, and has been checked where it is used.
            (Term::Global(def), _) if survey.grade(term) > Grade::Static => {
                signature[def].twin.unwrap_or(any)
            }
            (node, _) => {
                let parts = terms.children(term).into_iter().map(|(part, _)| stripped[&part]);
                terms.with_children(node, &parts.collect::<Vec<_>>())
            }
        };
        stripped.insert(term, result);
    }
    Ok(stripped[&root])
}
