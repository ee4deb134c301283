//! Terms and definitions without their casts. Nothing evaluates a type in those, so any will do for an unknown one.

use rustc_hash::FxHashMap;

use super::survey::{Grade, Survey, is_trap, nodes};
use crate::gauge::Gauge;
use crate::limits::Stop;
use crate::term::{DataId, DefId, Label, Program, Term, TermId, Terms};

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
    let trap = program.terms.intern(Term::Err { ty: TermId::ERASED, label: Label::NONE });
    let mut stripped = FxHashMap::default();
    for term in nodes(program, gauge, vec![root])? {
        let Program { terms, signature } = program;
        let result = match (terms[term], recursive) {
            _ if terms.type_of_unknown(term).is_some_and(|ty| is_kind(terms, ty)) => any,
            (Term::Cast { term, .. }, _) => stripped[&term],
            (Term::Unknown { .. }, _) => trap,
            (node, _) if is_trap(terms, node) => trap,
            (Term::Global(def), Some([own, twin])) if def == own => {
                terms.intern(Term::Global(twin))
            }
            (Term::Global(def), _) if survey.grade(term) > Grade::Static => {
                signature[def].twin().unwrap_or(trap)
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

/// Whether `ty` is written as that of a type, or of a family of them.
pub(super) fn is_kind(terms: &Terms, mut ty: TermId) -> bool {
    while let Term::Pi { codomain, .. } = terms[ty] {
        ty = codomain;
    }
    matches!(terms[ty], Term::Universe(_))
}
